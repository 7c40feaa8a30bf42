"""The search over nodes: best first, but depth first until there is a plan."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import ClassVar, Generic, Protocol, TypeVar

from sarpd.bp.master.columns import Columns
from sarpd.bp.master.subproblems import Multiplicity
from sarpd.bp.search.context import Context
from sarpd.bp.search.frontier import Frontier
from sarpd.bp.search.node import Node
from sarpd.bp.search.steps import Steps
from sarpd.core.rounding import round_up
from sarpd.core.running.pace import Pace, Paced


class SolvesNode(Protocol):
    def solve(self) -> Steps[list[Node]]: ...

    def record(self) -> Node: ...


SolverT = TypeVar("SolverT", bound=SolvesNode)

# Makes the `NodeSolver` for a node. That calls the second argument whenever the node's bound rises.
SolverFor = Callable[[Node, Callable[[], None]], SolverT]


class Solvers(Paced):
    """A `SolverFor` whose nodes share what they learn, which a checkpoint or a worker takes up."""

    PACE: ClassVar[tuple[str, ...]] = ("context",)

    context: Context

    def __call__(self, node: Node, on_bound: Callable[[], None]) -> SolvesNode:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class TreeState:
    """Every plan costs the cutoff of `objective`, or `least_leaf_bound`, or is in an open node."""

    nodes: list[Node]
    least_leaf_bound: float
    objective: float
    root: Node  # its arcs and counts hold for all plans below the cutoff
    pace: Pace


# The records that a `TreeState` holds, beside the rows of its kind of master.
TREE_PARTS = (TreeState, Node, Columns, Multiplicity)


class Tree(Paced, Generic[SolverT]):
    """Plans and bounds go to the client as they come. At its end they may still not be a proof."""

    PACE = ("_solver_for", "has_branched", "nodes_solved", "_paused_at")

    def __init__(
        self,
        context: Context,
        root: Node,
        solver_for: SolverFor[SolverT],
        may_begin: Callable[[], bool] | None = None,
    ) -> None:
        """With `may_begin` it is a worker's part of a tree, and asks that before each later node.

        A part tells the client no bounds, since it sees only some of the plans.
        """
        self.context, self.root = context, root
        self.frontier = Frontier([root])
        self.root_solver: SolverT | None = None
        self.has_branched = False  # or has ended at its root
        self.nodes_solved = 0
        self._solver_for = solver_for
        self._paused_at = context.work
        self._may_begin = may_begin
        self._keeps_records = context.gives_bounds and bool(may_begin or context.client.means.shelf)
        self._at_hand: tuple[Node, Node] | None = None  # and its record at the last pause
        self._steps = self._search()

    @property
    def bound(self) -> float:
        """No plan below the cutoff costs less."""
        return self.frontier.bound(self.context.cutoff)

    @property
    def is_waiting(self) -> bool:
        """Whether all that it could do now is to wait for workers."""
        helpers = self.context.helpers
        is_idle = helpers is not None and not (self._at_hand or helpers.has_own_node)
        return is_idle and bool(self.frontier.open_nodes(1))

    def step(self) -> bool:
        """Search a little further. False once no node is left."""
        context = self.context
        if context.helpers:
            context.helpers.take_turn()
        context.work_elsewhere += context.work - self._paused_at
        goes_on = next(self._steps, False) is None
        self._paused_at = context.work
        return goes_on

    def state(self) -> TreeState:
        """It may be asked for at any moment, also in the middle of a step."""
        return replace(self.state_of(self.frontier.open_nodes()), pace=self.pace())

    def state_of(self, nodes: Iterable[Node]) -> TreeState:
        """As if no others were open."""
        context, (at_hand, record) = self.context, self._at_hand or (None, None)
        return TreeState(
            # What pricing has proven since the pause holds for the plans that the node had then.
            nodes=[
                replace(record, bound=node.bound) if record and node is at_hand else node
                for node in nodes
                if node.bound < context.cutoff
            ],
            least_leaf_bound=self.frontier.least_leaf_bound,
            objective=context.client.objective,
            root=replace(self.root, rows=[], columns=Columns.of(), pool=None, duals=None),
            pace={},
        )

    def solvers_pace(self) -> Pace:
        return self._solver_for.pace() if isinstance(self._solver_for, Solvers) else {}

    def resume(self, state: TreeState) -> None:
        """Go on from where another tree on the same problem was. Call it before the first step."""
        client = self.context.client
        client.objective_elsewhere = min(client.objective_elsewhere, state.objective)
        self.frontier = Frontier(state.nodes, state.least_leaf_bound)
        self.root = next((node for node in state.nodes if not node.depth), state.root)
        self.take_up(state.pace)

    def _search(self) -> Steps[None]:
        context, frontier = self.context, self.frontier
        while node := (yield from self._next_node()):
            if _holds_no_plan(node):
                frontier.close(node, [], math.inf)
                continue
            self.report()
            if node.bound >= context.cutoff:
                frontier.close(node, [], math.inf)
                continue
            children = yield from self._solve(node)
            dives = context.client.objective == math.inf or context.hunts_for_plan
            is_leaf = not children and node.bound < context.cutoff
            frontier.close(node, children, node.bound if is_leaf else math.inf, dives=dives)
            self._at_hand, self.has_branched = None, True
            self.nodes_solved += 1
        self.report()

    def _next_node(self) -> Steps[Node | None]:
        if self._may_begin and self.nodes_solved and not self._may_begin():
            return None
        while helpers := self.context.helpers:
            if node := helpers.own_node():
                return node
            if all(each.bound >= self.context.cutoff for each in self.frontier.open_nodes(1)):
                return None
            helpers.wait()
            yield
        return self.frontier.take()

    def _solve(self, node: Node) -> Steps[list[Node]]:
        context, statistics = self.context, self.context.statistics
        if context.gives_bounds and node.pace is None:
            statistics.nodes += 1
            statistics.depth = max(statistics.depth, node.depth)
        self._at_hand = node, replace(node)
        if context.helpers:
            context.helpers.take_turn()
        solver = self._solver_for(node, self.report)
        if node is self.root:
            self.root_solver = solver
        steps = solver.solve()
        while True:
            try:
                next(steps)
            except StopIteration as end:
                children: list[Node] = end.value
                return children
            if self._keeps_records:
                self._at_hand = node, solver.record()
            yield

    def report(self) -> None:
        context = self.context
        if context.gives_bounds and not self._may_begin:
            context.report_bound(round_up(self.bound, context.cost_step))


def _holds_no_plan(node: Node) -> bool:
    return any(least > most for least, most in node.multiplicities)
