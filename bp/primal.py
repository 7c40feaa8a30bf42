"""Turns LP solutions into plans. Nothing here affects a bound."""

from dataclasses import replace

import numpy as np

from sarpd.bp.column_generation import ColumnGeneration, Converged
from sarpd.bp.columns import Columns
from sarpd.bp.context import Context
from sarpd.bp.master import ZERO, Master, Solution
from sarpd.bp.node import Node
from sarpd.bp.pool import Pool
from sarpd.bp.pool_ip import PoolProblem
from sarpd.bp.rows import ArcRow

_ITERATIONS_PER_DIVE_STEP = 15
_POLISH_ITERATIONS_PER_ROW = 5
_IP_COLUMNS = 1500
_IP_NODES = 200

# Steps that pricing must have spent since the last dive, and since the last integer
# solve. Each is several times what that step costs, so easy instances are not held up by them.
_WORK_PER_DIVE = 4_000_000
_WORK_PER_IP = 12_000_000


class PlanSearch:
    """Dives, polishes, and solves in integers over the columns met, as far as pricing pays for."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._next_dive, self._next_ip = _WORK_PER_DIVE, _WORK_PER_IP
        self._is_first = True

    def consider(self, node: Node, master: Master, converged: Converged) -> None:
        context = self._context
        work = context.pricer.work
        dives = work >= self._next_dive
        if node.bound >= context.cutoff or not (dives or self._is_first):
            return
        self._is_first = False

        routes, met = round_solution(context, converged.solution), master.columns
        if dives:
            if context.settings.diving:
                routes, met = _dive(context, node, master, converged.solution)
            self._next_dive = context.pricer.work + _WORK_PER_DIVE
        if node.bound < context.cutoff:
            polish(context, routes)
        if node.bound < context.cutoff and context.settings.pool_ip and work >= self._next_ip:
            self._next_ip = work + _WORK_PER_IP
            _problem_over(context, met, node, converged).solve()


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


def polish(context: Context, routes: Columns, effort: int = 1) -> None:
    """Complete routes that came from an LP solution, and search briefly around the plan."""
    if context.settings.alns:
        context.client.improve(routes, effort * _POLISH_ITERATIONS_PER_ROW * context.arcs.num_rows)


def _problem_over(
    context: Context, columns: Columns, node: Node, converged: Converged
) -> PoolProblem:
    columns = Pool.of_cheapest(columns[context.pricer.real_routes(columns)], context.arcs).columns
    reduced_costs = converged.prices.reduced_costs(columns)
    best = np.argsort(reduced_costs, kind="stable")[:_IP_COLUMNS]
    best = best[reduced_costs[best] < context.cutoff - converged.bound]
    return PoolProblem(context, columns[best], node.routes, _IP_NODES)


def _dive(
    context: Context, node: Node, master: Master, solution: Solution
) -> tuple[Columns, Columns]:
    """Fix the most used route, price the rest again, and repeat.

    Returns the routes reached, and all columns met.
    """
    context.statistics.dives += 1
    arcs = context.arcs
    fixed, met = Columns.of(), [master.columns]
    rest = replace(node)
    rows = [row for row in master.rows if isinstance(row, ArcRow) and row.is_cut]
    while True:
        routes = round_solution(context, solution)
        taken = set(fixed.identities())
        fresh = routes[[index for index, key in enumerate(routes.identities()) if key not in taken]]
        is_whole = solution.values.min(initial=1) > 1 - ZERO
        if is_whole or solution.value >= context.cutoff or not len(fresh):
            return routes, Columns.join(met)
        fixed = Columns.join([fixed, fresh[:1]])
        covered = np.append(arcs.visits(fixed).any(axis=0), False)
        rest.allowed = node.allowed & ~covered[arcs.row]
        columns = Columns.join([fixed, met[-1][met[-1].total(~rest.allowed) == 0]])
        diving = Master(context, columns, rows, master.routes, master.penalty)
        generation = ColumnGeneration(context, context.pricer, rest, diving, lambda: None)
        solution = generation.approach(_ITERATIONS_PER_DIVE_STEP)
        met.append(diving.columns)
