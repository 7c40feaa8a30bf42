"""Turns LP solutions into plans. Nothing here affects a bound."""

from dataclasses import replace

import numpy as np

from sarpd.bp.arcs import BACK
from sarpd.bp.column_generation import ColumnGeneration, Converged
from sarpd.bp.columns import Columns
from sarpd.bp.context import Context
from sarpd.bp.master import ZERO, Master
from sarpd.bp.node import Node
from sarpd.bp.pieces import chained
from sarpd.bp.rows import ArcRow
from sarpd.bp.solution import Solution

_ITERATIONS_PER_DIVE_STEP = 15
_POLISH_ITERATIONS_PER_ROW = 5

# The steps between two dives, and between two polishes. Each is several times what that takes.
_WORK_PER_DIVE = 100_000_000
_WORK_PER_POLISHED_ROW = 50_000


class PlanSearch:
    """Dives and polishes, as far as pricing pays for."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._next_dive = _WORK_PER_DIVE
        self._next_polish = 0
        self._is_first = True

    def consider(self, node: Node, master: Master, converged: Converged) -> None:
        context = self._context
        work = context.pricer.work
        dives = work >= self._next_dive
        if node.bound >= context.cutoff or not (dives or self._is_first):
            return
        self._is_first = False

        routes = round_solution(context, converged.solution)
        if dives:
            if context.settings.diving:
                routes = _dive(context, node, master, converged.solution)
            self._next_dive = context.pricer.work + _WORK_PER_DIVE
        if node.bound < context.cutoff:
            _improve(context, routes, 1)

    def polish_now_and_then(self, solution: Solution) -> None:
        context = self._context
        if context.work >= self._next_polish:
            polish(context, solution)
            self._next_polish = context.work + _WORK_PER_POLISHED_ROW * context.arcs.num_rows


def round_solution(context: Context, solution: Solution) -> Columns:
    """Disjoint feasible routes, the most used first. They are offered if they cover every row."""
    real = context.pricer.real_routes(solution.columns)
    visits = context.arcs.visits(solution.columns)
    covered = np.zeros(context.arcs.num_rows, dtype=visits.dtype)
    chosen: list[int] = []
    for index in np.lexsort((solution.columns.costs, -solution.values.round(6))):
        if real[index] and not covered @ visits[index] and len(chosen) < context.arcs.max_routes:
            covered += visits[index]
            chosen.append(index)
    routes = solution.columns[chosen]
    if covered.all():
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


def _dive(context: Context, node: Node, master: Master, solution: Solution) -> Columns:
    """Fix the most used route, price the rest again, and repeat. Returns the routes reached."""
    context.statistics.dives += 1
    arcs = context.arcs
    fixed, met = Columns.of(), master.columns
    rest = replace(node)
    rows = [row for row in master.rows if isinstance(row, ArcRow) and row.is_cut]
    while True:
        routes = round_solution(context, solution)
        taken = set(fixed.identities())
        fresh = routes[[index for index, key in enumerate(routes.identities()) if key not in taken]]
        is_whole = solution.values.min(initial=1) > 1 - ZERO
        if is_whole or solution.value >= context.cutoff or not len(fresh):
            return routes
        fixed = Columns.join([fixed, fresh[:1]])
        covered = np.append(arcs.visits(fixed).any(axis=0), False)[arcs.node_row]
        allowed = node.allowed.reshape(-1, arcs.num_nodes, arcs.num_nodes).copy()
        allowed[:BACK, :, covered] = False
        rest.allowed = allowed.reshape(-1)
        columns = Columns.join([fixed, met[~met.uses_other_than(rest.allowed)]])
        diving = Master(context, columns, rows, master.routes, master.penalty)
        generation = ColumnGeneration(context, context.pricer, rest, diving, lambda: None)
        solution = generation.approach(_ITERATIONS_PER_DIVE_STEP)
        met = diving.columns
