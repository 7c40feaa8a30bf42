"""What the heuristic does with a budget: a first plan, then fewer buses, then many coolings."""

import math
import time

from sarpd.bp.columns import Columns
from sarpd.instances.tolerance import TOLERANCE
from sarpd.methods.heuristic.annealer import COLD, Annealer
from sarpd.methods.heuristic.budget import Budget
from sarpd.methods.heuristic.recombination import recombine

_FLEET_SHARE = 0.4
_TRIAL_SHARE = 0.01  # shows how many iterations the rest will hold
_TRIAL_HEAT = 0.3

# With e iterations for each of n requests, there are √(e / this) coolings, but at most e / n.
_COOLING_LENGTH = 10

# Coolings start at these temperatures in turn. Long routes need more to change their shape, and
# one iteration a request can repair only so much.
_HEATS = (1.2, 0.6)
_HEAT_PER_ROUTE_STOP = 1 / 30
_MOST_HEAT = 2.0
_HEAT_PER_ITERATION = 1 / 150

# The last coolings start from the best plan, at a share of that heat.
_REFINING_SHARE = 0.4
_REFINING_HEAT = 0.35

_RECOMBINATIONS = 5
_CLOSING_SHARE = 0.03  # left for the last recombination and a polish


def search(annealer: Annealer, budget: Budget, *, recombines: bool = True) -> None:
    """Improve the annealer's draft for as long as the budget lasts."""
    prepare(annealer, budget)
    annealer.cool(budget.part(_TRIAL_SHARE), _TRIAL_HEAT)
    annealer.offer_best()
    requests = annealer.num_requests
    each = annealer.iterations_in(budget) / requests
    coolings = max(1, int(min(math.sqrt(each / _COOLING_LENGTH), each / requests)))
    long_routes = _HEAT_PER_ROUTE_STOP * requests / max(1, annealer.kernel.draft.num_used)
    for left in range(coolings, 0, -1):
        heat = max(_HEATS[left % len(_HEATS)], long_routes)
        heat = min(heat, _MOST_HEAT, _HEAT_PER_ITERATION * each)
        if left <= _REFINING_SHARE * coolings and annealer.has_plan:
            annealer.start_from(annealer.best)
            heat *= _REFINING_HEAT
        elif left < coolings:
            _start_afresh(annealer)
        annealer.cool(budget.part(1 / (left + _CLOSING_SHARE * coolings)), heat)
        if recombines and coolings > 1 and (left - 1) % math.ceil(coolings / _RECOMBINATIONS) == 0:
            _recombine(annealer)
    if annealer.has_plan:
        annealer.start_from(annealer.best)
    annealer.cool(budget, COLD)


def prepare(annealer: Annealer, budget: Budget) -> None:
    """Serve all requests, with few buses if they are dear. Settle whether drafts may be late."""
    if annealer.detours_cost:
        annealer.tolerate_lateness(False)
        annealer.serve_all(budget.part(0.25))
        _save_buses(annealer, budget)
    # Where a stop can be a shortcut, a plan may have no feasible part to grow from. Without
    # windows, overtime is cheap to track, and lets long routes trade stretches.
    is_stuck = annealer.kernel.draft.num_unserved > 0
    if is_stuck or not annealer.detours_cost or not annealer.data.has_windows:
        annealer.tolerate_lateness(True)
        annealer.kernel.complete()


def _save_buses(annealer: Annealer, budget: Budget) -> None:
    """Where a bus costs more than its driving, do without one after another."""
    data, draft = annealer.data, annealer.kernel.draft
    if draft.num_unserved or 2 * data.fixed_cost * draft.num_used <= draft.cost:
        return
    fewest = max(1, math.ceil(data.weight.sum() / (data.capacity + TOLERANCE)))
    budget = budget.part(_FLEET_SHARE)
    while not annealer.kernel.draft.num_unserved:
        smallest = annealer.draft
        if len(smallest) <= fewest:
            break
        annealer.kernel.drop_tour()
        annealer.serve_all(budget)
    annealer.start_from(smallest)


def _start_afresh(annealer: Annealer) -> None:
    """Without windows, a route's overall shape outlasts any heat, so build the routes anew."""
    if annealer.has_plan and not (annealer.data.has_windows or annealer.data.fixed_cost):
        annealer.start_from(Columns.of())
        if annealer.kernel.draft.num_unserved:
            annealer.start_from(annealer.best)


def _recombine(annealer: Annealer) -> None:
    if not annealer.has_plan:
        return
    start, statistics, kernel = time.perf_counter(), annealer.statistics, annealer.kernel
    routes = Columns(*kernel.archive.routes())
    plan = recombine(annealer.data, routes, annealer.best, annealer.checkpoint)
    if plan.costs.sum() < kernel.best_cost * (1 - 1e-9):
        annealer.start_from(plan)
        statistics.recombination_gains += 1
    if kernel.archive.is_full:
        kernel.archive.clear()
    statistics.recombinations += 1
    statistics.recombination_seconds += time.perf_counter() - start
