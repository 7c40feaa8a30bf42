"""The search over nodes: best first, but depth first until there is a plan."""

import heapq
import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from sarpd.bp.branching import Brancher
from sarpd.bp.columns import Columns
from sarpd.bp.context import Context
from sarpd.bp.cuts import routes_needed
from sarpd.bp.node import Node
from sarpd.bp.node_solver import NodeSolver
from sarpd.bp.primal import PlanSearch
from sarpd.core.rounding import round_up

# Takes a node and a function to call when its bound rises. Returns the node's children.
SolveNode = Callable[[Node, Callable[[], None]], list[Node]]


def branch_and_price(context: Context, columns: Columns) -> None:
    """Search until the best plan is proven. Plans and bounds go to the client as they come.

    It returns only with a proof. `Undecided` calls for a careful search.
    """
    solver = partial(NodeSolver, context, Brancher(context), PlanSearch(context))
    search(context, root_node(context, columns), lambda *at: solver(*at).solve())


def search(context: Context, root: Node, solve: SolveNode) -> None:
    statistics = context.statistics
    if context.settings.capacity_cuts:
        least = int(routes_needed(context.arcs.row_weight.sum(), context.arcs))
        root.routes = (max(least, root.routes[0]), root.routes[1])
    if root.routes[0] > root.routes[1]:
        root.bound = math.inf

    order = itertools.count()
    queue: list[tuple[float, int, Node]] = []
    node, following = root, [root]
    # A leaf can end a little below the cutoff. Its bound then stays in force.
    least_leaf_bound = math.inf

    def report() -> None:
        waiting = queue[0][0] if queue else math.inf
        bound = min(node.bound, waiting, least_leaf_bound)
        report_bound(context, round_up(min(bound, context.cutoff), context.cost_step))

    while following or queue:
        node = following.pop() if following else heapq.heappop(queue)[2]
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
        if children and context.client.objective == math.inf:
            following = [children.pop()]  # Nothing can be pruned until there is a plan.
        for child in children:
            heapq.heappush(queue, (child.bound, next(order), child))
    report()


def root_node(context: Context, columns: Columns) -> Node:
    arcs = context.arcs
    return Node(
        bound=arcs.cost_floor,
        allowed=np.isfinite(arcs.cost),
        routes=(arcs.min_routes, arcs.max_routes),
        rows=[],
        columns=columns,
        penalty=min(context.cutoff, arcs.typical_cost) or 1.0,
    )


def report_bound(context: Context, bound: float) -> None:
    """Without a plan the cutoff is above what any can cost, so reaching it proves that none is."""
    proves_none = context.client.objective == math.inf and bound >= context.cutoff
    context.client.raise_bound(math.inf if proves_none else bound)
