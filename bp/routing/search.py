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
from sarpd.bp.search.tree import TREE_PARTS, Solvers, Tree
from sarpd.cython_ext.cuts import Block

ROUTE_TREE_PARTS = (*TREE_PARTS, ArcRow, SubsetRow, TypeRow, FleetRow, Block, Failure)


class RouteSolvers(Solvers):
    """The nodes that it solves share what branching, fixing and diving have learnt."""

    PACE = (*Solvers.PACE, "_brancher", "_plans", "_fixing")

    context: RouteContext

    def __init__(self, context: RouteContext) -> None:
        self.context, self._brancher, self._plans = context, Brancher(context), PlanSearch(context)
        self._fixing = Fixing(context, PoolSearch(context, _steps_of_tree))

    def __call__(self, node: Node, on_bound: Callable[[], None]) -> RouteNodeSolver:
        shared = self._brancher, self._plans, self._fixing
        return RouteNodeSolver(self.context, *shared, node, on_bound)


def route_tree(context: RouteContext, root: Node) -> Tree[RouteNodeSolver]:
    return Tree(context, root, RouteSolvers(context))


def _steps_of_tree(context: RouteContext, root: Node) -> Callable[[], bool]:
    return route_tree(context, root).step
