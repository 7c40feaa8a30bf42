"""The default method: a tree and an annealer for each component, which take turns by their work."""

import math
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial

from sarpd.bp.features.search import FeatureNodeSolver, feature_site, feature_tree, keep_tree
from sarpd.bp.search.client import Client
from sarpd.bp.search.context import PrecisionExhausted
from sarpd.bp.search.tree import Tree
from sarpd.bp.settings import SearchSettings, SearchStatistics
from sarpd.bp.workers.shared_tree import SharedTree, sharing
from sarpd.bp.workers.site import Site
from sarpd.core.result import OPTIMALITY_GAP, relative_gap
from sarpd.core.running.limits import Limits
from sarpd.core.running.trials import Trials, clash
from sarpd.transit.two_echelon.checker import check_plan
from sarpd.transit.two_echelon.components import Component, decompose
from sarpd.transit.two_echelon.diagnosis import NO_ASSIGNMENT, orders_named
from sarpd.transit.two_echelon.exact.cost_range import cost_floor
from sarpd.transit.two_echelon.exact.program import EchelonProgram
from sarpd.transit.two_echelon.exact.tuning import EchelonTuning
from sarpd.transit.two_echelon.heuristic.planner import Planner
from sarpd.transit.two_echelon.model import Departure, Instance, Plan
from sarpd.transit.two_echelon.network import Network
from sarpd.transit.two_echelon.run import EchelonRun

# The annealer's steps for each of the tree's, which take longer.
_PLANNER_SHARE, _IDLE_PLANNER_SHARE = 6, 0.3

# If a tree ends with no proof and there is no time limit, its annealer gets so many more turns.
_LAST_TURNS = 20


@dataclass
class _Search:
    component: Component
    planner: Planner
    program: EchelonProgram
    tree: Tree[FeatureNodeSolver] | None
    tree_work: int = 0
    last_turns: int = 0
    shared: SharedTree[FeatureNodeSolver] | None = None

    @property
    def rank(self) -> tuple[bool, int]:
        """The lowest has the next turn."""
        return bool(self.tree and self.tree.is_waiting), self.tree_work + self.planner.work

    @property
    def is_planner_due(self) -> bool:
        share = _IDLE_PLANNER_SHARE if self.planner.is_idle else _PLANNER_SHARE
        return self.planner.work < share * self.tree_work

    @property
    def is_proven(self) -> bool:
        component = self.component
        gap = relative_gap(component.objective, component.lower_bound) if component.best else None
        return component.lower_bound == math.inf or (
            gap is not None and gap <= 0.9 * OPTIMALITY_GAP
        )


def solve(run: EchelonRun, settings: SearchSettings, tuning: EchelonTuning, seed: int) -> None:
    _search(run, settings, tuning, seed)
    if run.message == NO_ASSIGNMENT:
        name_the_clash(run)


def name_the_clash(run: EchelonRun) -> None:
    """For a proven lack of plans with no simple reason. Fewer orders never make a plan harder."""
    instance, trials = run.instance, Trials(run)

    def attempt(numbers: list[int], *, handles: bool = True) -> EchelonRun:
        orders = tuple(instance.orders[number - 1] for number in numbers)
        part = replace(instance, orders=orders, transfer=instance.transfer if handles else None)
        trial = EchelonRun(part, check_plan, trials)
        return trials.attempt(trial, lambda run: _search(run, SearchSettings(), EchelonTuning(), 0))

    numbers = list(range(1, len(instance.orders) + 1))
    unhandled = attempt(numbers, handles=False) if instance.transfer else run
    handles = unhandled.lower_bound < math.inf
    lack = "the free capacity or the time for handling" if handles else "the free capacity"
    lack = "the time for handling" if unhandled.best else lack
    numbers = clash(
        numbers,
        lambda some: (
            not trials.are_spent and attempt(some, handles=handles).lower_bound == math.inf
        ),
    )
    run.message = (
        f"{orders_named(numbers)} cannot {'all ' * (len(numbers) > 1)}be shipped: there are no "
        f"trucks, no order is split, and {lack} does not suffice"
    )


def _search(run: EchelonRun, settings: SearchSettings, tuning: EchelonTuning, seed: int) -> None:
    statistics = run.statistics["search"] = SearchStatistics()
    components = decompose(run)
    for component in components:
        component.raise_bound(cost_floor(component.network), "direct trips")
        component.resume(f"plan {component.key}", [Plan, Departure])
    planners = [Planner(component.network, component, seed) for component in components]
    for planner in planners if settings.heuristic else ():
        planner.take_turn()
    searches = []
    for component, planner in zip(components, planners, strict=True):
        program = EchelonProgram(component.network, component, planner, tuning)
        tree = feature_tree(program, Client(component, statistics), settings, tuning.search)
        keep_tree(tree, f"routes {component.key} {program.mark}")
        searches.append(_Search(component, planner, program, tree))
        if program.longest_delivery:
            run.message = (
                "there are too many delivery routes to list: the bound underprices those with "
                f"{program.longest_delivery + 1} or more stops, so the gap may never close"
            )

    with ExitStack() as stack:
        for search in searches:
            assert search.tree
            periods = search.component.network.period_numbers
            blueprint = partial(_site, run.instance, periods, settings, tuning, seed)
            search.shared = stack.enter_context(sharing(search.tree, blueprint))
        while unfinished := [search for search in searches if _goes_on(search, run)]:
            _advance(min(unfinished, key=lambda each: each.rank), settings, statistics)
            run.nodes = statistics.nodes
            if run.lower_bound == math.inf:
                run.message = NO_ASSIGNMENT
                return
    if all(search.is_proven for search in searches):
        run.message = run.message if run.best is None else None
    elif not run.message:
        raise PrecisionExhausted


def _site(
    instance: Instance,
    periods: range,
    settings: SearchSettings,
    tuning: EchelonTuning,
    seed: int,
    limits: Limits,
    worker: int,
) -> Site:
    network = Network(instance, periods, limits.check)
    run = EchelonRun(instance, partial(check_plan, orders=network.order_numbers), limits)
    program = EchelonProgram(network, run, Planner(network, run, seed + worker), tuning)
    return feature_site(run, program, settings, tuning.search)


def _goes_on(search: _Search, run: EchelonRun) -> bool:
    if search.is_proven:
        return False
    has_use_for_time = search.program.longest_delivery and run.limits.allowance < math.inf
    return bool(search.tree or search.last_turns < _LAST_TURNS or has_use_for_time)


def _advance(search: _Search, settings: SearchSettings, statistics: SearchStatistics) -> None:
    if search.tree is None:
        search.last_turns += 1
        search.planner.take_turn()
    elif settings.heuristic and search.is_planner_due:
        search.planner.take_turn()
    else:
        before = statistics.lp_steps + search.program.work
        if not search.tree.step():
            search.tree = None
        search.tree_work += statistics.lp_steps + search.program.work - before
        search.tree_work += search.shared.new_steps() if search.shared else 0
