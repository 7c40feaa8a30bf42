"""Puts a routing search together."""

from collections.abc import Callable

from sarpd.bp.routing.context import RouteContext
from sarpd.bp.routing.enumeration import Failure
from sarpd.bp.routing.fixing import Fixing
from sarpd.bp.routing.node_solver import RouteNodeSolver
from sarpd.bp.routing.primal.plan_search import PlanSearch
from sarpd.bp.routing.primal.pool_search import PoolSearch
from sarpd.bp.routing.rows import ArcRow, FleetRow, SubsetRow, TypeRow
from sarpd.bp.search.branching import Brancher
from sarpd.bp.search.node import Node
from sarpd.bp.search.tree import TREE_PARTS, Tree
from sarpd.core.running.pace import Paced
from sarpd.cython_ext.cuts import Block

ROUTE_TREE_PARTS = (*TREE_PARTS, ArcRow, SubsetRow, TypeRow, FleetRow, Block, Failure)


class RouteSolvers(Paced):
    """The nodes that it solves share what branching, fixing and diving have learnt."""

    PACE = ("_brancher", "_plans", "_fixing")

    def __init__(self, context: RouteContext) -> None:
        self._context, self._brancher, self._plans = context, Brancher(context), PlanSearch(context)
        pool_search = PoolSearch(context, lambda inner, root: route_tree(inner, root).step)
        self._fixing = Fixing(context, pool_search)

    def __call__(self, node: Node, on_bound: Callable[[], None]) -> RouteNodeSolver:
        shared = self._brancher, self._plans, self._fixing
        return RouteNodeSolver(self._context, *shared, node, on_bound)


def route_tree(context: RouteContext, root: Node) -> Tree[RouteNodeSolver]:
    return Tree(context, root, RouteSolvers(context))
