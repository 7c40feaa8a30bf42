"""Branch-cut-and-price for the SARP-D, and the thesis's column generation."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from sarpd.bp.master.columns import Columns
from sarpd.bp.relaxations.schedule import branch_and_price
from sarpd.bp.relaxations.staff import route_site
from sarpd.bp.routing.checked.pricer import CheckedPricer
from sarpd.bp.routing.checked.verdicts import Checker
from sarpd.bp.routing.context import RouteContext
from sarpd.bp.routing.price_then_branch import price_then_branch
from sarpd.bp.routing.relaxation import Relaxation
from sarpd.bp.search.context import PrecisionExhausted
from sarpd.bp.tuning import SearchTuning
from sarpd.bp.workers.site import Site
from sarpd.core.files.writing import to_json
from sarpd.core.result import OPTIMALITY_GAP
from sarpd.core.running.limits import Limits
from sarpd.core.running.packing import digest
from sarpd.instances.model import Instance
from sarpd.instances.readers.json_format import instance_to_dict
from sarpd.instances.result import Run
from sarpd.instances.route import Route, Sortie
from sarpd.methods.diagnosis import has_unservable_request
from sarpd.methods.graph_client import FirstPlan, GraphClient
from sarpd.methods.heuristic.companion import Companion
from sarpd.methods.like_requests import Counting
from sarpd.methods.settings import Settings, tuning_of
from sarpd.pricing.fleet_pricer import fleet_pricer
from sarpd.pricing.graph.costs import cost_floor
from sarpd.pricing.graph.fleet import fleet_data, fleet_graph
from sarpd.pricing.graph.preprocessing import well_formed_arcs
from sarpd.pricing.graph.problem_data import ProblemData
from sarpd.pricing.graph.walks import routes_of
from sarpd.pricing.relaxations.choice import cheaper_relaxations, suits_whole_routes
from sarpd.pricing.seat_cuts import seat_cuts
from sarpd.pricing.settings import PricingStatistics
from sarpd.pricing.tours.pricer import TourPricer
from sarpd.pricing.tours.relaxation import suits_tours, tour_context
from sarpd.pricing.tuning import PricingTuning


class _Start(NamedTuple):
    context: RouteContext
    cheaper: Callable[[], list[Relaxation]]  # builds them
    columns: Columns
    tours: Callable[[], TourPricer] | None  # builds their pricer, if they suit the instance


def solve_exactly(run: Run, settings: Settings, seed: int, known_routes: Sequence[Route]) -> None:
    if run.limits.means.shelf and run.resume(f"plan {_problem_key(run)}", [Route, Sortie]):
        known_routes = [*known_routes, *run.routes]
        if run.lower_bound >= run.objective * (1 - 0.9 * OPTIMALITY_GAP):
            return
    try:
        _search(run, settings, seed, known_routes, is_priced_by_checker=False)
    except PrecisionExhausted:
        # The best solution is at the very edge of a limit, where the checker is a little stricter
        # than the search. Plans that were left out in its favour must get their turn.
        settings = replace(settings, search=replace(settings.search, fragments=False))
        _search(run, settings, seed, run.routes, is_priced_by_checker=True)


def _problem_key(run: Run) -> str:
    """A model may solve several instances, and the checkpoint vouches for all else."""
    return digest(to_json(instance_to_dict(run.instance) | {"name": None}))


def _search_key(run: Run, is_priced_by_checker: bool) -> str | None:
    """Without a plan, a rule's costs are left out: see `GraphClient`."""
    if not run.limits.means.shelf:
        return None
    return digest(_problem_key(run), is_priced_by_checker, bool(run.rule and not run.best))


def _search(
    run: Run,
    settings: Settings,
    seed: int,
    known_routes: Sequence[Route],
    *,
    is_priced_by_checker: bool,
) -> None:
    if run.rule or is_priced_by_checker:  # A bus of its own may be refused, or be dearer.
        settings = replace(settings, pricing=replace(settings.pricing, deadlines=False))
    try:
        _branch(run, settings, seed, known_routes, is_priced_by_checker)
    except FirstPlan:
        _branch(run, settings, seed, run.routes, is_priced_by_checker)


def solve_root(run: Run, settings: Settings, seed: int, known_routes: Sequence[Route]) -> None:
    settings = replace(settings, search=replace(settings.search, alns=False, column_cleanup=False))
    if start := start_at_root(run, settings, seed, known_routes):
        price_then_branch(replace(start.context, rounds_bounds=False), start.columns)


def start_at_root(
    run: Run,
    settings: Settings,
    seed: int,
    known_routes: Sequence[Route],
    is_priced_by_checker: bool = False,
    *,
    keeps_late_routes: bool = False,
) -> _Start | None:
    """For column generation without a tree. None if the instance is infeasible."""
    data = fleet_data(run.instance, run.checkpoint)
    run.raise_bound(cost_floor(*data), "stops")
    companion = Companion(run, data, seed, settings)
    if settings.pricing.greedy_start:
        first = companion.first_routes(anneals=False)
        known_routes = [*known_routes, *_routes(first, data)]
    arguments = run, data, companion, settings, seed, known_routes, is_priced_by_checker
    return _start(*arguments, keeps_late_routes=keeps_late_routes)


def _branch(
    run: Run,
    settings: Settings,
    seed: int,
    known_routes: Sequence[Route],
    is_priced_by_checker: bool,
) -> None:
    data, anneals = fleet_data(run.instance, run.checkpoint), settings.search.heuristic
    run.raise_bound(cost_floor(*data), "stops")  # On a large instance the first plan takes long.
    with ExitStack() as stack:
        companion = Companion(run, data, seed, settings)
        key, shelf = _search_key(run, is_priced_by_checker), run.limits.means.shelf
        is_resumed = bool(shelf and run.best and shelf.has(f"routes {key}", f"tours {key}"))
        if (anneals or settings.pricing.greedy_start) and not is_resumed:
            first = companion.first_routes(anneals=anneals)
            known_routes = [*known_routes, *_routes(first, data)]
        complete = companion.complete if anneals else None
        counting = Counting(run, data, settings, companion.checkpoint, complete)
        stack.callback(counting.close)
        if counting.take_turn():
            return
        start = _start(run, data, companion, settings, seed, known_routes, is_priced_by_checker)
        if not start:
            return
        context, columns = start.context, start.columns
        if run.rule:  # The heuristic may have found the first plan since.
            key = _search_key(run, is_priced_by_checker)
        context.rival = lambda: counting.take_turn() or bool(run.prover and run.prover.take_turn())
        # Plug-ins speak of whole routes, so no other relaxation may take the search from them.
        if settings.search.capacity_cuts and not run.plugins:
            context.given_rows = seat_cuts(data)
        has_others = settings.search.fragments and not run.plugins
        blueprint = partial(_site, run.instance, settings, seed, run.routes, is_priced_by_checker)
        if has_others and start.tours:
            # The best tour may break a limit that only routes know of.
            with suppress(PrecisionExhausted):
                of_tours = tour_context(context, start.tours())
                branch_and_price(
                    of_tours,
                    columns,
                    start.cheaper,
                    key and f"tours {key}",
                    partial(blueprint, True),
                )
            if context.is_proof(context.client.lower_bound):
                return
        branch_and_price(
            context,
            columns,
            start.cheaper if has_others else list,
            key and f"routes {key}",
            partial(blueprint, False),
        )


def _site(
    instance: Instance,
    settings: Settings,
    seed: int,
    plan: Sequence[Route],
    is_priced_by_checker: bool,
    has_tours: bool,
    limits: Limits,
    worker: int,
) -> Site:
    run, data = Run(instance, limits), fleet_data(instance, limits.check)
    run.offer(plan)
    companion = Companion(run, data, seed + worker, settings)
    start = _start(run, data, companion, settings, seed + worker, (), is_priced_by_checker)
    assert start, "the main process has found every request servable"
    tours = start.tours() if has_tours and start.tours else None
    context = tour_context(start.context, tours) if tours else start.context
    return route_site(run, context, start.cheaper)


def _routes(columns: Columns, data: Sequence[ProblemData]) -> list[Route]:
    return routes_of(columns, data[0].size, [each.type_id for each in data])


def _start(
    run: Run,
    data: Sequence[ProblemData],
    companion: Companion,
    settings: Settings,
    seed: int,
    known_routes: Sequence[Route],
    is_priced_by_checker: bool = False,
    *,
    keeps_late_routes: bool = False,
) -> _Start | None:
    """None if the instance is infeasible."""
    switches = settings.pricing
    # A user's cut may forbid the swap that makes a late route needless.
    keeps_late_routes |= bool(run.plugins and run.plugins.listeners["cuts"])
    graph = fleet_graph(
        data,
        companion.checkpoint,
        removes_arcs=switches.arc_removal,
        sets_deadlines=switches.deadlines,
        keeps_late_routes=keeps_late_routes,
    )
    statistics = run.statistics.setdefault("pricing", PricingStatistics())
    statistics.arcs_removed = sum(
        int(well_formed_arcs(each.data).sum() - np.isfinite(each.arcs.cost).sum())
        for each in graph.graphs
    )
    statistics.deadlines_set = sum(each.deadlines_set for each in graph.graphs)
    run.raise_bound(graph.arcs.cost_floor, "stops")
    if has_unservable_request(run, *graph.graphs):
        return None

    tuning, search_tuning = tuning_of(settings, PricingTuning), tuning_of(settings, SearchTuning)
    best = graph.columns(run.routes)
    pricer = fleet_pricer(
        graph, switches, statistics, companion.checkpoint, seed, tuning, good_plan=best
    )
    columns = Columns.join([graph.columns(dict.fromkeys(known_routes)), graph.solo_columns()])
    client = GraphClient(run, graph, companion)
    if is_priced_by_checker or run.rule or graph.underprices_ties:
        checker = Checker(
            graph.priced, client.checked if is_priced_by_checker else client.surcharged
        )
        pricer = CheckedPricer(pricer, checker, search_tuning.checking)
    context = RouteContext(
        relaxation=Relaxation(pricer, inherits_cuts=not graph.has_deadlines),
        client=client,
        rounds_bounds=not run.rule,
        settings=settings.search,
        tuning=search_tuning,
        lp=settings.search.lp,
    )
    context.relaxation.is_suited = suits_whole_routes(graph.graphs[0].data)
    if run.plugins:  # A solve without any should not wait for these to load.
        from sarpd.methods.plugins.hooks import PluginHooks
        from sarpd.methods.plugins.translation import Translation

        translation = Translation(run.instance, graph, run.rule)
        context.hooks = PluginHooks(run, run.plugins, translation, context)
    cheaper = partial(
        cheaper_relaxations, run.instance, graph, switches, statistics, companion.checkpoint, tuning
    )
    tours = partial(
        TourPricer, graph.graphs[0], switches, statistics, companion.checkpoint, tuning.tours
    )
    columns = columns[np.isfinite(columns.costs)]
    return _Start(context, cheaper, columns, tours if suits_tours(graph) else None)
