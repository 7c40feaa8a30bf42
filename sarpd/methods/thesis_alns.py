"""The thesis's ALNS as a method of its own."""

from sarpd.instances.result import Run
from sarpd.methods.alns import Alns
from sarpd.methods.diagnosis import has_unservable_request
from sarpd.methods.graph_client import GraphClient
from sarpd.methods.settings import Settings
from sarpd.pricing.graph import Graph


def solve_alns(run: Run, settings: Settings, seed: int) -> None:
    client = GraphClient(run, Graph(run.instance, run.checkpoint), settings, seed)
    if not has_unservable_request(run, client.graph):
        alns = Alns(client.graph, settings.alns, client.alns_statistics, run.checkpoint, seed)
        alns.search(client.best_plan(), client.offer)
