"""Turns LP solutions into plans. Nothing here affects a bound."""

import numpy as np

from sarpd.bp.column_generation import Converged
from sarpd.bp.columns import Columns
from sarpd.bp.context import Context
from sarpd.bp.diving import dive
from sarpd.bp.master import Master
from sarpd.bp.node import Node
from sarpd.bp.pieces import chained
from sarpd.bp.solution import Solution

_POLISH_ITERATIONS_PER_ROW = 5

# The first dive comes after so many steps, and each further one after so many times its own.
_WORK_BEFORE_DIVE, _REST_AFTER_DIVE = 15_000_000, 12

# It rarely gains unless the solution has fewer columns than this share of the rows.
_NEARLY_WHOLE = 0.35

# The steps between two polishes. That is several times what one takes.
_WORK_PER_POLISHED_ROW = 50_000


class PlanSearch:
    """Dives and polishes, as far as pricing pays for."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._next_dive = _WORK_BEFORE_DIVE
        self._next_polish = 0
        self._is_first = True

    def consider(self, node: Node, master: Master, converged: Converged) -> None:
        context = self._context
        work = context.work
        is_nearly_whole = len(converged.solution.values) < _NEARLY_WHOLE * context.arcs.num_rows
        dives = context.settings.diving and work >= self._next_dive and is_nearly_whole
        if node.bound >= context.cutoff or not (dives or self._is_first):
            return
        self._is_first = False

        polish(context, converged.solution)
        if dives and node.bound < context.cutoff:
            for solution in dive(context, node, master, converged.solution):
                polish(context, solution)
            rest = max(_WORK_BEFORE_DIVE, _REST_AFTER_DIVE * (context.work - work))
            self._next_dive = context.work + rest

    def polish_now_and_then(self, solution: Solution) -> None:
        context = self._context
        if context.work >= self._next_polish:
            polish(context, solution)
            self._next_polish = context.work + _WORK_PER_POLISHED_ROW * context.arcs.num_rows


def round_solution(context: Context, solution: Solution) -> Columns:
    """Disjoint feasible routes, the most used first. They are offered if they cover every row."""
    real = context.pricer.real_routes(solution.columns)
    visits = context.arcs.visits(solution.columns)
    missing = context.arcs.demand.copy()
    chosen: list[int] = []
    for index in np.lexsort((solution.columns.costs, -solution.values.round(6))):
        for _ in range(max(1, round(solution.values[index])) if real[index] else 0):
            if (visits[index] <= missing).all() and len(chosen) < context.arcs.max_routes:
                missing -= visits[index]
                chosen.append(index)
    routes = solution.columns[chosen]
    if not missing.any():
        context.client.offer(routes)
    return routes


def polish(context: Context, solution: Solution, effort: int = 1) -> None:
    """Complete the routes of an LP solution, and search briefly around the plan."""
    if not context.pricer.holds_plans:
        return
    if context.pricer.prices_routes:
        _improve(context, round_solution(context, solution), effort)
    else:
        _improve(context, chained(solution, context.arcs), effort)


def _improve(context: Context, routes: Columns, effort: int) -> None:
    if context.settings.alns:
        context.client.improve(routes, effort * _POLISH_ITERATIONS_PER_ROW * context.arcs.num_rows)
