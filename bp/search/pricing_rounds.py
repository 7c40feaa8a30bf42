"""One round of pricing at some duals: which stages run, and the bound that it gives."""

import math
from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple

import numpy as np

from sarpd.bp.master.columns import Columns
from sarpd.bp.master.master import Master
from sarpd.bp.master.solution import Solution
from sarpd.bp.master.subproblems import lagrangian_bound
from sarpd.bp.search.column_source import ColumnSource, PricesT
from sarpd.bp.search.context import Context
from sarpd.bp.search.node import Node

# The graph may have shrunk since a skipped stage was timed, so its time fades by this factor.
_FADING = 0.95


class Round(NamedTuple, Generic[PricesT]):
    prices: PricesT
    columns: Columns
    added: int  # those that were new to the master, and price out at its solution
    bound: float = -math.inf
    is_complete: bool = False


class PricingRounds(Generic[PricesT]):
    def __init__(
        self,
        context: Context,
        source: ColumnSource[PricesT],
        node: Node,
        master: Master,
        on_bound: Callable[[], None],
    ) -> None:
        self._context = context
        self._source = source
        self._node = node
        self._master = master
        self._on_bound = on_bound

    def useful_heuristics(self) -> list[int]:
        """Skips a stage if a later one is little slower than it, or as quick as the master."""
        work, count = self._context.pricing_work, self._source.num_heuristics
        little_longer = self._context.tuning.generation.little_longer
        taken = [*(work.heuristics.get(stage, math.inf) for stage in range(count)), work.exact]
        useful = [
            stage
            for stage in range(self._source.num_local_heuristics, count)
            if min(taken[stage + 1 :]) > work.master
            and not min(taken[stage + 1 :]) < little_longer * taken[stage] < math.inf
        ]
        for stage in work.heuristics.keys() - useful:
            work.heuristics[stage] *= _FADING
        return useful

    def heuristic(
        self, duals: np.ndarray, solution: Solution, stages: Sequence[int]
    ) -> Round[PricesT]:
        context, prices = self._context, self._source.prices(duals)
        added, batches = 0, []
        for stage in stages:
            start = context.work
            batches.append(self._source.heuristic(stage, prices, solution.columns))
            context.pricing_work.heuristics[stage] = context.work - start
            added += self.add(batches[-1], solution)
            if added >= context.tuning.generation.enough_columns:
                break
        return Round(prices, Columns.join(batches), added)

    def exact(self, duals: np.ndarray, solution: Solution, limit: int) -> Round[PricesT]:
        """The one place where a bound is made: it holds for any duals with the right signs."""
        context, source, node = self._context, self._source, self._node
        prices, start = source.prices(duals), context.work
        context.checkpoint()
        priced = source.exact(prices, limit)
        is_complete = priced.is_complete
        if node.pool is None:
            context.pricing_work.note_exact(context.work - start, is_complete=is_complete)

        dual_value, margin = self._master.dual_value(duals), source.rounding_margin(prices)
        bound = lagrangian_bound(dual_value, priced.least, source.most_columns(), margin)
        if bound > node.bound:
            node.bound = float(bound)
            source.note_bound(duals)
            self._on_bound()
        added = self.add(priced.columns, solution)
        return Round(prices, priced.columns, added, bound, is_complete)

    def add(self, columns: Columns, solution: Solution) -> int:
        if not len(columns):
            return 0
        master, duals = self._master, solution.duals
        prices_out = master.reduced_costs(columns, duals) < -master.tolerance(duals)
        return master.add_columns(columns if prices_out.all() else columns[prices_out])
