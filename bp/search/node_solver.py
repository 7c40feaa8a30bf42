"""The work at one node: price and strengthen the LP, until the node closes or must split."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Generic

from sarpd.bp.master.master import Master
from sarpd.bp.master.solution import Solution
from sarpd.bp.search.branching import Brancher, CountCandidate, RowCandidate
from sarpd.bp.search.column_generation import ColumnGeneration, Converged
from sarpd.bp.search.column_source import ColumnSource, PricesT
from sarpd.bp.search.context import Context
from sarpd.bp.search.errands import record_of
from sarpd.bp.search.node import Node
from sarpd.bp.search.steps import Steps
from sarpd.core.running.pace import Paced


class NodeSolver(ABC, Paced, Generic[PricesT]):
    """`solve` is the one loop. A kind of master fills in its steps."""

    def __init__(
        self, context: Context, brancher: Brancher, node: Node, on_bound: Callable[[], None]
    ) -> None:
        self.context, self.node = context, node
        self.master = Master(
            context, node.columns, node.rows, node.multiplicities, node.penalty, node.basis
        )
        self._brancher, self._on_bound = brancher, on_bound
        self._generation: ColumnGeneration[PricesT] | None = None

    def record(self) -> Node:
        """For a later start. Only at a pause do the node and its master agree."""
        record = record_of(self.context, self.node, self.master)
        record.duals = self._generation.best_duals if self._generation else None
        record.pace = self.pace()
        return record

    def solve(self) -> Steps[list[Node]]:
        """The children. If there are none, the node's bound is final."""
        context, node = self.context, self.node
        self.take_up(node.pace or {})
        node.pace = None
        while True:
            yield from self._strengthen_early()
            converged = yield from self._new_generation().converge()
            if converged:
                self._learn_from(converged)
            if converged is None or node.bound >= context.cutoff:
                return []
            rows = list(self.master.rows)
            if self.master.is_out_of_scale or self._strengthen(converged):
                continue
            if not self._is_worth_splitting(converged.solution) or node.bound >= context.cutoff:
                return []
            if self.master.is_out_of_scale:
                continue
            solution = self.master.solve()
            if self.master.rows == rows:
                # Without the box, a degenerate LP may move to duals that pricing would refute.
                solution = replace(solution, duals=converged.solution.duals)
            if choice := self._candidates(solution):
                return self._brancher.split(node, self.master, solution, choice)
            if self._settle(solution):
                return []

    def _new_generation(self) -> ColumnGeneration[PricesT]:
        source, node = self.column_source(), self.node
        self._generation = ColumnGeneration(self.context, source, node, self.master, self._on_bound)
        return self._generation

    @abstractmethod
    def column_source(self) -> ColumnSource[PricesT]: ...

    def _strengthen_early(self) -> Steps[None]:
        """Called before each convergence. It may add rows without waiting for that."""
        yield from ()

    def _learn_from(self, converged: Converged[PricesT]) -> None:
        """Called for each converged LP. It may look for plans."""
        return

    @abstractmethod
    def _strengthen(self, converged: Converged[PricesT]) -> bool:
        """Try to cut the solution off. False if it stands."""

    @abstractmethod
    def _is_worth_splitting(self, solution: Solution) -> bool:
        """If not, the node keeps its bound for good."""

    @abstractmethod
    def _candidates(self, solution: Solution) -> CountCandidate | Sequence[RowCandidate]:
        """One count, or sums in order of preference. There are none if the solution is whole."""

    @abstractmethod
    def _settle(self, solution: Solution) -> bool:
        """Offer the plan of a whole solution. False if the master must be solved again."""
