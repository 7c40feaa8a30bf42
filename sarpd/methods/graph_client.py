"""Connects a search on the pricing graph to the run, the checker and the heuristic."""

import numpy as np

from sarpd.bp.client import Client
from sarpd.bp.columns import Columns
from sarpd.instances.checker import check_route
from sarpd.instances.result import Run
from sarpd.methods.heuristic.companion import Companion
from sarpd.pricing.graph import Graph


class GraphClient(Client):
    def __init__(self, run: Run, graph: Graph, companion: Companion) -> None:
        super().__init__(run, graph.routes)
        self.graph = graph
        self._companion = companion

    def checkpoint(self) -> None:
        self._run.nodes = self.statistics.nodes
        self._companion.checkpoint()

    def refuses(self, routes: Columns) -> np.ndarray:
        reports = (check_route(self._run.instance, route) for route in self.graph.routes(routes))
        return np.array([not report.feasible for report in reports], dtype=bool)

    def improve(self, routes: Columns, iterations: int) -> None:
        self._companion.polish(routes, iterations)

    def take_turn(self, steps: int) -> None:
        self._companion.take_turn(steps)
