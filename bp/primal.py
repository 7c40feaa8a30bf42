"""Turns LP solutions into plans. Nothing here affects a bound."""

from dataclasses import replace

import numpy as np

from bp.column_generation import ColumnGeneration
from bp.context import Context
from bp.master import Master, Solution
from bp.node import Node
from bp.pool_ip import solve_pool
from bp.rows import ArcRow
from pricing.columns import Columns
from pricing.prices import Prices

_ITERATIONS_PER_DIVE_STEP = 15
_POLISH_ITERATIONS_PER_ROW = 3
_IP_COLUMNS = 1500
_IP_NODES = 200


def round_solution(context: Context, solution: Solution) -> Columns:
    """Disjoint feasible routes, the most used first. They are offered if they cover every row."""
    real = context.pricer.real_routes(solution.columns)
    visits = context.arcs.visits(solution.columns)
    covered = np.zeros(context.arcs.num_rows, dtype=visits.dtype)
    chosen = []
    for index in np.lexsort((solution.columns.costs, -solution.values.round(6))):
        if real[index] and not covered @ visits[index]:
            covered += visits[index]
            chosen.append(index)
    routes = solution.columns[chosen[: context.arcs.max_routes]]
    if covered.all() and routes.costs.sum() < context.client.objective:
        context.client.offer(routes)
    return routes


def polish(context: Context, routes: Columns) -> None:
    """Complete routes that came from an LP solution, and search briefly around the plan."""
    if context.settings.alns:
        context.client.improve(routes, _POLISH_ITERATIONS_PER_ROW * context.arcs.num_rows)


def solve_over_columns(context: Context, master: Master, prices: Prices) -> None:
    """A short integer solve over the master's most promising routes."""
    columns = master.columns[context.pricer.real_routes(master.columns)]
    best = np.argsort(prices.reduced_costs(columns), kind="stable")[:_IP_COLUMNS]
    solve_pool(context, columns[best], master.routes, node_limit=_IP_NODES)


def dive(context: Context, node: Node, master: Master, solution: Solution) -> Columns:
    """Fix the most used route, price the rest again, and repeat. Returns the routes reached."""
    context.statistics.dives += 1
    arcs = context.arcs
    fixed, columns = Columns.of(), master.columns
    rest = replace(node)
    while True:
        routes = round_solution(context, solution)
        fresh = routes[~np.isin(routes.keys(), fixed.keys())]
        if solution.value >= context.cutoff or not len(fresh):
            return routes
        fixed = Columns.join([fixed, fresh[:1]])
        taken = np.append(arcs.visits(fixed).any(axis=0), False)
        rest.allowed = node.allowed & ~taken[arcs.row]
        columns = Columns.join([fixed, columns[columns.total(~rest.allowed) == 0]])
        rows = [row for row in master.rows if isinstance(row, ArcRow)]
        diving = Master(context, columns, rows, master.routes, master.penalty)
        generation = ColumnGeneration(context, context.pricer, rest, diving, lambda: None)
        solution = generation.approach(_ITERATIONS_PER_DIVE_STEP)
        columns = diving.columns
