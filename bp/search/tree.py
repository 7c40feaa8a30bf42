"""The search over nodes: best first, but depth first until there is a plan."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, Protocol, TypeVar

from sarpd.bp.master.columns import Columns
from sarpd.bp.master.subproblems import Multiplicity
from sarpd.bp.search.context import Context
from sarpd.bp.search.frontier import Frontier
from sarpd.bp.search.node import Node
from sarpd.bp.search.steps import Steps, finish
from sarpd.core.rounding import round_up
from sarpd.core.running.pace import Pace, Paced


class SolvesNode(Protocol):
    def solve(self) -> Steps[list[Node]]: ...

    def record(self) -> Node: ...


SolverT = TypeVar("SolverT", bound=SolvesNode)

# Makes the `NodeSolver` for a node. That calls the second argument whenever the node's bound rises.
SolverFor = Callable[[Node, Callable[[], None]], SolverT]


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

    PACE = ("context", "_solver_for", "has_branched", "nodes_solved", "_paused_at")

    def __init__(self, context: Context, root: Node, solver_for: SolverFor[SolverT]) -> None:
        self.context, self.root = context, root
        self.frontier = Frontier([root])
        self.root_solver: SolverT | None = None
        self.has_branched = False  # or has ended at its root
        self.nodes_solved = 0
        self._solver_for = solver_for
        self._paused_at = context.work
        self._keeps_records = context.gives_bounds and context.client.means.shelf is not None
        self._at_hand: tuple[Node, Node] | None = None  # and its record at the last pause
        self._steps = self._search()

    @property
    def bound(self) -> float:
        """No plan below the cutoff costs less."""
        return self.frontier.bound(self.context.cutoff)

    def step(self) -> bool:
        """Search a little further. False once no node is left."""
        context = self.context
        context.work_elsewhere += context.work - self._paused_at
        goes_on = next(self._steps, False) is None
        self._paused_at = context.work
        return goes_on

    def state(self) -> TreeState:
        """It may be asked for at any moment, also in the middle of a step."""
        context = self.context
        nodes = [node for node in self.frontier.open_nodes() if node.bound < context.cutoff]
        at_hand, record = self._at_hand or (None, None)
        return TreeState(
            # What pricing has proven since the pause holds for the plans that the node had then.
            nodes=[
                replace(record, bound=node.bound) if record and node is at_hand else node
                for node in nodes
            ],
            least_leaf_bound=self.frontier.least_leaf_bound,
            objective=context.client.objective,
            root=replace(self.root, rows=[], columns=Columns.of(), pool=None, duals=None),
            pace=self.pace(),
        )

    def resume(self, state: TreeState) -> None:
        """Go on from where another tree on the same problem was. Call it before the first step."""
        client = self.context.client
        client.objective_elsewhere = min(client.objective_elsewhere, state.objective)
        self.frontier = Frontier(state.nodes, state.least_leaf_bound)
        self.root = next((node for node in state.nodes if not node.depth), state.root)
        self.take_up(state.pace)

    def _search(self) -> Steps[None]:
        context, frontier = self.context, self.frontier
        while node := frontier.take():
            if _holds_no_plan(node):
                frontier.close(node, [], math.inf)
                continue
            self._report()
            if node.bound >= context.cutoff:
                frontier.close(node, [], math.inf)
                continue
            children = yield from self._solve(node)
            dives = context.client.objective == math.inf or context.hunts_for_plan
            is_leaf = not children and node.bound < context.cutoff
            frontier.close(node, children, node.bound if is_leaf else math.inf, dives=dives)
            self._at_hand, self.has_branched = None, True
            self.nodes_solved += 1
        self._report()

    def _solve(self, node: Node) -> Steps[list[Node]]:
        context, statistics = self.context, self.context.statistics
        if context.gives_bounds and node.pace is None:
            statistics.nodes += 1
            statistics.depth = max(statistics.depth, node.depth)
        self._at_hand = node, replace(node)
        solver = self._solver_for(node, self._report)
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

    def _report(self) -> None:
        context = self.context
        if context.gives_bounds:
            context.report_bound(round_up(self.bound, context.cost_step))


class SolvedNode(NamedTuple):
    bound: float  # no plan of the node costs less, up to the cutoff
    children: list[
        Node
    ]  # they share its plans. With none, `bound` is final, even below the cutoff.


def solve_node(
    context: Context, solver_for: SolverFor[SolverT], record: Node, objective: float = math.inf
) -> SolvedNode:
    """Solve one node apart from its tree, given the cost of the best plan that is known there.

    Better plans go to the context's client. It is told no bound, since it sees only this node.
    Like a tree, it may raise `Stopped`, of which `PrecisionExhausted` is one kind.
    """
    client, node = context.client, replace(record)
    client.objective_elsewhere = min(client.objective_elsewhere, objective, node.objective)
    if _holds_no_plan(node):
        return SolvedNode(math.inf, [])
    children = finish(solver_for(node, lambda: None).solve())
    return SolvedNode(min(node.bound, context.cutoff), children)


def _holds_no_plan(node: Node) -> bool:
    return any(least > most for least, most in node.multiplicities)
