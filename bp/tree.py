"""The search over nodes: best first, but depth first until there is a plan."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from sarpd.bp.branching import Brancher
from sarpd.bp.columns import Columns
from sarpd.bp.context import Context, Undecided
from sarpd.bp.cuts import routes_needed
from sarpd.bp.frontier import Frontier
from sarpd.bp.narrowing import Narrower
from sarpd.bp.node import Node
from sarpd.bp.node_solver import NodeSolver
from sarpd.bp.pool import Pool
from sarpd.bp.primal import PlanSearch
from sarpd.bp.rows import Row, with_full_memory
from sarpd.core.rounding import round_up


class Tree:
    """Plans and bounds go to the client as they come. `Undecided` calls for a careful search."""

    def __init__(self, context: Context, root: Node) -> None:
        self.context = context
        self._brancher, self._plans = Brancher(context), PlanSearch(context)
        self._narrower = Narrower(context, self._search_pool)
        self._paused_at = context.work
        self._most_routes = root.routes[1]
        self._frontier = Frontier(root)
        self.root_solver: NodeSolver | None = None
        self.has_branched = False
        self._steps = self._search(root)

    @property
    def bound(self) -> float:
        """No plan below the cutoff costs less."""
        return self._frontier.bound(self.context.cutoff)

    @property
    def routes(self) -> tuple[int, int] | None:
        """The least and the most that a plan below the cutoff can have, as far as is known."""
        nodes = self._frontier.open_nodes()
        ranges = [node.routes for node in nodes if node.bound < self.context.cutoff]
        if not ranges or self._frontier.least_leaf_bound < self.context.cutoff:
            return None
        return min(least for least, _ in ranges), max(most for _, most in ranges)

    @property
    def is_bounding_fleet(self) -> bool:
        """Whether vehicles are most of the cost, and the root's child with fewer is still open."""
        context = self.context
        nodes = self._frontier.open_nodes(1)
        return any(
            node.depth == 1
            and node.routes[1] < self._most_routes
            and node.bound < min(context.cutoff, 2 * node.routes[1] * context.arcs.least_route_cost)
            for node in nodes
        )

    def step(self) -> bool:
        """Search a little further. False once no node is left."""
        context = self.context
        context.work_elsewhere += context.work - self._paused_at
        goes_on = next(self._steps, False) is None
        self._paused_at = context.work
        return goes_on

    def _search(self, root: Node) -> Iterator[None]:
        context, statistics = self.context, self.context.statistics
        if root.routes[0] > root.routes[1]:
            self._frontier = Frontier(None)
        for node in self._frontier:
            self._report()
            if node.bound >= context.cutoff:
                continue
            if context.gives_bounds:
                statistics.nodes += 1
                statistics.depth = max(statistics.depth, node.depth)
            solver = NodeSolver(
                context, self._brancher, self._plans, self._narrower, node, self._report
            )
            if node is root:
                self.root_solver = solver
            children = yield from solver.solve()
            if node is root and context.gives_bounds and node.bound < math.inf:
                bound = float(min(node.bound, context.client.objective))
                statistics.root_bound = max(bound, statistics.root_bound or 0.0)
            dives = context.client.objective == math.inf or not context.gives_bounds
            self._frontier.close(node, children, context.cutoff, dives=dives)
            self.has_branched = True
        self._report()

    def _report(self) -> None:
        context = self.context
        if context.gives_bounds:
            report_bound(context, round_up(self.bound, context.cost_step))

    def _search_pool(
        self, routes: Columns, first: Columns, cuts: Sequence[Row], steps: int
    ) -> None:
        context = replace(self.context, root_prices=None, is_careful=False, gives_bounds=False)
        context.statistics.pool_ips += 1
        root = root_node(context, first)
        root.pool = Pool.of_cheapest(routes, context.arcs)
        root.rows = with_full_memory(cuts)
        root.depth, end = 1, context.work + steps
        tree = Tree(context, root)
        with suppress(Undecided):
            while context.work < end and tree.step():
                pass


def root_node(context: Context, routes: Columns) -> Node:
    arcs, pricer = context.arcs, context.pricer
    least = arcs.min_routes
    if context.settings.capacity_cuts:
        least = max(least, routes_needed(arcs.row_weight.sum(), arcs))
    return Node(
        bound=arcs.cost_floor,
        allowed=arcs.usable,
        routes=(least, arcs.max_routes),
        rows=list(pricer.first_rows()),
        columns=pricer.first_columns(routes),
        is_oriented=not pricer.is_reversible,
        penalty=min(context.cutoff, arcs.typical_cost) or 1.0,
    )


def report_bound(context: Context, bound: float) -> None:
    """Without a plan the cutoff is above what any can cost, so reaching it proves that none is."""
    proves_none = context.client.objective == math.inf and bound >= context.cutoff
    context.client.raise_bound(math.inf if proves_none else bound, context.pricer.name)
