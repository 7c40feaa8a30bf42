"""Best-first search over nodes, and the thesis's method that stops at the root."""

import heapq
import itertools
import math
from collections.abc import Callable
from contextlib import closing, nullcontext
from functools import partial

import numpy as np

from sarpd.bp.background import Background
from sarpd.bp.branching import Brancher
from sarpd.bp.column_generation import ColumnGeneration
from sarpd.bp.columns import Columns
from sarpd.bp.context import Context
from sarpd.bp.cuts import routes_needed
from sarpd.bp.master import Master
from sarpd.bp.node import Node
from sarpd.bp.node_solver import NodeSolver
from sarpd.bp.pool_ip import PoolProblem
from sarpd.bp.primal import PlanSearch, round_solution
from sarpd.pricing.connectivity import balance_rows
from sarpd.pricing.fragment_solver import FragmentSolver
from sarpd.pricing.fragments import FragmentPricer


def branch_and_price(context: Context, columns: Columns, threads: int = 1) -> None:
    """Search until the best plan is proven. Plans and bounds go to the client as they come."""
    with closing(Background()) if threads > 1 else nullcontext() as background:
        solver = partial(NodeSolver, context, Brancher(context), PlanSearch(context, background))
        _search(context, _root(context, columns), lambda *at: solver(*at).solve())


def branch_on_fragments(context: Context, pricer: FragmentPricer, routes: Columns) -> None:
    root = _root(context, pricer.split(routes))
    root.rows += balance_rows(context.arcs)
    _search(context, root, FragmentSolver(context, pricer).solve)


def _search(
    context: Context, root: Node, solve: Callable[[Node, Callable[[], None]], list[Node]]
) -> None:
    statistics = context.statistics
    if context.settings.capacity_cuts:
        least = int(routes_needed(context.arcs.row_weight.sum(), context.arcs))
        root.routes = (least, root.routes[1])
    if root.routes[0] > root.routes[1]:
        root.bound = math.inf

    order = itertools.count()
    queue = [(root.bound, next(order), root)]
    # A leaf can end below the cutoff if the LP is inaccurate. Its bound then stays in force.
    least_leaf_bound = math.inf

    def report() -> None:
        waiting = queue[0][0] if queue else math.inf
        bound = min(node.bound, waiting, least_leaf_bound)
        _report(context, context.round_up(min(bound, context.cutoff)))

    while queue:
        node = heapq.heappop(queue)[2]
        report()
        if node.bound >= context.cutoff:
            continue
        statistics.nodes += 1
        statistics.depth = max(statistics.depth, node.depth)
        children = solve(node, report)
        if node.depth == 0 and node.bound < math.inf:
            statistics.root_bound = float(min(node.bound, context.client.objective))
        if not children and node.bound < context.cutoff:
            least_leaf_bound = min(least_leaf_bound, node.bound)
        for child in children:
            heapq.heappush(queue, (child.bound, next(order), child))
    report()


def price_then_branch(context: Context, columns: Columns) -> None:
    """The LP over all feasible routes, then an integer solve over the columns generated."""
    root = _root(context, columns)
    context.statistics.nodes = 1
    master = Master(context, root.columns, root.rows, root.routes, root.penalty)
    generation = ColumnGeneration(
        context,
        context.pricer,
        root,
        master,
        lambda: _report(context, min(root.bound, context.cutoff)),
    )
    while converged := generation.converge():
        round_solution(context, converged.solution)
        if not context.pricer.tighten(converged.solution.columns, context.arcs.num_rows + 1):
            context.statistics.root_lp = converged.solution.value
            break
        master.keep(columns=context.pricer.admits(master.columns))
    if root.bound < context.cutoff:
        routes = master.columns[context.pricer.real_routes(master.columns)]
        PoolProblem(context, routes, root.routes).solve()


def _root(context: Context, columns: Columns) -> Node:
    arcs = context.arcs
    return Node(
        bound=arcs.cost_floor,
        allowed=np.isfinite(arcs.cost),
        routes=(0, arcs.max_routes),
        rows=[],
        columns=columns,
        penalty=min(context.cutoff, arcs.typical_cost) or 1.0,
    )


def _report(context: Context, bound: float) -> None:
    """Without a plan the cutoff is above what any can cost, so reaching it proves that none is."""
    proves_none = context.client.objective == math.inf and bound >= context.cutoff
    context.client.raise_bound(math.inf if proves_none else bound)
