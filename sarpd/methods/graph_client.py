"""Connects a search on the pricing graph to the run, the checker and the ALNS."""

import math
from dataclasses import replace

import numpy as np

from sarpd.bp.client import Client
from sarpd.bp.columns import Columns
from sarpd.instances.checker import check_route
from sarpd.instances.result import Run
from sarpd.methods.alns import Alns, AlnsStatistics
from sarpd.methods.settings import Settings
from sarpd.pricing.graph import Graph


class GraphClient(Client):
    def __init__(self, run: Run, graph: Graph, settings: Settings, seed: int) -> None:
        super().__init__(run, graph.routes)
        self.graph = graph
        self.alns_statistics = run.statistics.setdefault("alns", AlnsStatistics())
        self._settings = settings
        self._seed = seed

    def refuses(self, routes: Columns) -> np.ndarray:
        reports = (check_route(self._run.instance, route) for route in self.graph.routes(routes))
        return np.array([not report.feasible for report in reports], dtype=bool)

    def best_plan(self) -> Columns:
        best = self._run.best
        return self.graph.columns(report.route for report in best.routes) if best else Columns.of()

    def improve(self, routes: Columns, iterations: int) -> Columns:
        # The same fall in temperature as in a full run, over fewer iterations.
        full = self._settings.alns
        cooling = math.pow(full.cooling, full.iterations / iterations)
        settings = replace(full, iterations=iterations, cooling=cooling)
        self._seed += 1
        alns = Alns(self.graph, settings, self.alns_statistics, self.checkpoint, self._seed)
        try:
            return alns.search(routes)
        finally:  # One check at the end, even of a stopped search, costs less than one a step.
            alns.offer_best(self.offer)
