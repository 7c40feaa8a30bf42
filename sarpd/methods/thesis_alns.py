"""The thesis's ALNS as a method of its own."""

from sarpd.instances.result import Run
from sarpd.methods.alns import Alns, AlnsStatistics
from sarpd.methods.diagnosis import has_unservable_request
from sarpd.methods.settings import Settings
from sarpd.pricing.graph import Graph


def solve_alns(run: Run, settings: Settings, seed: int) -> None:
    graph = Graph(run.instance, run.checkpoint)
    statistics = run.statistics["alns"] = AlnsStatistics()
    if not has_unservable_request(run, graph):
        start = graph.columns(run.routes)
        alns = Alns(graph, settings.alns, statistics, run.checkpoint, seed)
        alns.search(start, lambda plan: run.offer(graph.routes(plan)).feasible)
