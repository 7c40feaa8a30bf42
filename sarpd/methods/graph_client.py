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

    def checked(self, routes: Columns) -> Columns:
        costs = []
        for route in self.graph.routes(routes):
            self.checkpoint()
            report = check_route(self._run.instance, route)
            costs.append(report.objective if report.feasible else np.inf)
        return Columns(routes.arcs, routes.starts, np.array(costs))

    def improve(self, routes: Columns, iterations: int) -> None:
        self._companion.polish(routes, iterations)

    def take_turn(self, steps: int) -> None:
        self._companion.take_turn(steps)
