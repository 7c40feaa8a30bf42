"""Runs the methods that work on the pricing graph, and connects them to the record of the run."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sarpd.bp.columns import Columns
from sarpd.bp.context import Context
from sarpd.bp.settings import SearchStatistics
from sarpd.bp.tree import branch_and_price, branch_on_fragments, price_then_branch
from sarpd.instances.result import Run
from sarpd.instances.route import Route
from sarpd.methods.alns import Alns, AlnsStatistics
from sarpd.methods.diagnosis import blame_a_request, blame_the_rest
from sarpd.methods.settings import Settings
from sarpd.pricing.fragment_solver import LimitsBind
from sarpd.pricing.fragments import FragmentPricer, suits_fragments
from sarpd.pricing.graph import Graph
from sarpd.pricing.heuristics import greedy_start
from sarpd.pricing.preprocessing import well_formed_arcs
from sarpd.pricing.pricer import Pricer
from sarpd.pricing.settings import PricingStatistics


def solve_alns(run: Run, settings: Settings, seed: int) -> None:
    client = GraphClient(run, Graph(run.instance, run.checkpoint), settings, seed)
    if not _has_unservable_request(run, client.graph):
        alns = Alns(client.graph, settings.alns, client.alns_statistics, run.checkpoint, seed)
        alns.search(client.best_plan(), client.offer)


def explain_infeasibility(run: Run) -> None:
    graph = Graph(run.instance, run.checkpoint)
    if not _has_unservable_request(run, graph):
        run.message = blame_the_rest(run.instance, graph)


def _has_unservable_request(run: Run, graph: Graph) -> bool:
    blame = None if run.best else blame_a_request(run.instance, graph, run.checkpoint)
    if blame:
        run.message = blame
        run.raise_bound(math.inf)
    return bool(blame)


def solve_by_columns(
    run: Run,
    settings: Settings,
    seed: int,
    known_routes: Sequence[Route],
    *,
    branches: bool,
    threads: int,
) -> None:
    """Branch-and-price, or without `branches` column generation at the root alone."""
    switches = settings.pricing
    graph = Graph(
        run.instance,
        run.checkpoint,
        removes_arcs=switches.arc_removal,
        sets_deadlines=switches.deadlines,
    )
    statistics = run.statistics["pricing"] = PricingStatistics()
    statistics.arcs_removed = int(
        well_formed_arcs(graph.data).sum() - np.isfinite(graph.arcs.cost).sum()
    )
    statistics.deadlines_set = graph.deadlines_set
    client = GraphClient(run, graph, settings, seed)
    run.raise_bound(graph.arcs.cost_floor)

    batches = [graph.columns(known_routes), graph.solo_columns()]
    if switches.greedy_start:
        batches.append(greedy_start(graph, run.checkpoint))
        statistics.greedy_columns = len(batches[-1])
        client.offer(batches[-1])
    if _has_unservable_request(run, graph):
        return
    if branches and settings.search.alns:
        requests = graph.arcs.num_rows
        batches.append(client.improve(client.best_plan(), requests * min(requests // 4 + 1, 10)))
    columns = Columns.join(batches)

    pricer = Pricer(graph, switches, statistics, run.checkpoint, seed)
    pricer.relaxation.expect(client.best_plan())
    search = settings.search if branches else replace(settings.search, column_cleanup=False)
    run.statistics["search"] = client.search_statistics
    step = graph.arcs.cost_step if branches else 0.0
    context = Context(pricer, client, search, client.search_statistics, step)
    columns = columns[np.isfinite(columns.costs)]
    minutes = sum(route.schedule.end for route in run.best.routes) if run.best else math.inf
    if not branches:
        price_then_branch(context, columns)
        return
    if search.fragments and suits_fragments(graph, minutes):
        with suppress(LimitsBind):
            branch_on_fragments(context, FragmentPricer(graph, run.checkpoint), columns)
            return
    branch_and_price(context, columns, threads)


class GraphClient:
    """The run, as a search that knows only columns sees it."""

    def __init__(self, run: Run, graph: Graph, settings: Settings, seed: int) -> None:
        self.graph = graph
        self.search_statistics = SearchStatistics()
        self.alns_statistics = run.statistics["alns"] = AlnsStatistics()
        self._run = run
        self._settings = settings
        self._seed = seed

    @property
    def objective(self) -> float:
        return self._run.objective

    def checkpoint(self) -> None:
        self._run.nodes = self.search_statistics.nodes
        self._run.checkpoint()

    def offer(self, plan: Columns) -> None:
        if plan.costs.sum() < self.objective * (1 - 1e-12):
            self._run.offer(self.graph.routes(plan))

    def raise_bound(self, bound: float) -> None:
        self._run.nodes = self.search_statistics.nodes
        self._run.raise_bound(bound)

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
