"""Branch-cut-and-price for the SARP-D, and the thesis's column generation."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sarpd.bp.columns import Columns
from sarpd.bp.context import Context, Undecided
from sarpd.bp.price_then_branch import price_then_branch
from sarpd.bp.tree import branch_and_price
from sarpd.instances.result import Run
from sarpd.instances.route import Route
from sarpd.methods.diagnosis import has_unservable_request
from sarpd.methods.graph_client import GraphClient
from sarpd.methods.settings import Settings
from sarpd.pricing.fragment_solver import LimitsBind, branch_on_fragments
from sarpd.pricing.fragments import FragmentPricer, suits_fragments
from sarpd.pricing.graph import Graph
from sarpd.pricing.heuristics import greedy_start
from sarpd.pricing.preprocessing import well_formed_arcs
from sarpd.pricing.pricer import RoutePricer
from sarpd.pricing.settings import PricingStatistics


def solve_exactly(
    run: Run, settings: Settings, seed: int, threads: int, known_routes: Sequence[Route]
) -> None:
    try:
        _branch(run, settings, seed, threads, known_routes, is_careful=False)
    except Undecided:
        # The best solution is at the very edge of a limit, where the checker is a little stricter
        # than the search. Plans that were left out in its favour must get their turn.
        every_plan = replace(
            settings,
            pricing=replace(settings.pricing, deadlines=False),
            search=replace(settings.search, fragments=False),
        )
        best = [report.route for report in run.best.routes] if run.best else []
        _branch(run, every_plan, seed, threads, best, is_careful=True)


def solve_root(run: Run, settings: Settings, seed: int, known_routes: Sequence[Route]) -> None:
    search = replace(settings.search, alns=False, column_cleanup=False)
    if start := _start(run, replace(settings, search=search), seed, known_routes):
        client, pricer, columns = start
        price_then_branch(Context(pricer, client, search, rounds_bounds=False), columns)


def _branch(
    run: Run,
    settings: Settings,
    seed: int,
    threads: int,
    known_routes: Sequence[Route],
    *,
    is_careful: bool,
) -> None:
    if not (start := _start(run, settings, seed, known_routes)):
        return
    client, pricer, columns = start
    context = Context(pricer, client, settings.search, is_careful=is_careful)
    minutes = sum(route.schedule.end for route in run.best.routes) if run.best else math.inf
    if settings.search.fragments and suits_fragments(client.graph, minutes):
        with suppress(LimitsBind):
            branch_on_fragments(context, FragmentPricer(client.graph, run.checkpoint), columns)
            return
    branch_and_price(context, columns, threads)


def _start(
    run: Run, settings: Settings, seed: int, known_routes: Sequence[Route]
) -> tuple[GraphClient, RoutePricer, Columns] | None:
    """Build the graph, and find a first plan and columns. None if the instance is infeasible."""
    switches = settings.pricing
    graph = Graph(
        run.instance,
        run.checkpoint,
        removes_arcs=switches.arc_removal,
        sets_deadlines=switches.deadlines,
    )
    statistics = run.statistics.setdefault("pricing", PricingStatistics())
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
    if has_unservable_request(run, graph):
        return None
    if settings.search.alns:
        requests = graph.arcs.num_rows
        batches.append(client.improve(client.best_plan(), requests * min(requests // 4 + 1, 10)))
    columns = Columns.join(batches)

    pricer = RoutePricer(graph, switches, statistics, run.checkpoint, seed)
    pricer.relaxation.expect(client.best_plan())
    return client, pricer, columns[np.isfinite(columns.costs)]
