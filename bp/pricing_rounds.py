"""One round of pricing at some duals: which stages run, and the bound that it gives."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sarpd.bp.columns import Columns
from sarpd.bp.context import Context
from sarpd.bp.master import Master
from sarpd.bp.node import Node
from sarpd.bp.pricer import Pricer
from sarpd.bp.prices import Prices
from sarpd.bp.solution import Solution
from sarpd.core.rounding import plan_bound

# A dearer heuristic is tried only if the cheaper ones found fewer columns than this.
_ENOUGH_COLUMNS = 10

# A stage is skipped if a later one takes less than this many times as long.
_LITTLE_LONGER = 2.5
_FADING = 0.95


class Round(NamedTuple):
    prices: Prices
    columns: Columns
    added: int  # those that were new to the master, and price out at its solution
    bound: float = -math.inf


class PricingRounds:
    """`source` is the context's pricer, or a pool that stands in for it."""

    def __init__(
        self,
        context: Context,
        source: Pricer,
        node: Node,
        master: Master,
        on_bound: Callable[[], None],
    ) -> None:
        self._context = context
        self._source = source
        self._node = node
        self._master = master
        self._on_bound = on_bound
        self.allowed = node.open_arcs()

    def useful_heuristics(self) -> list[int]:
        """Skips a stage if a later one is little slower than it, or as quick as the master."""
        work, count = self._context.pricing_work, len(self._source.heuristics)
        taken = [*(work.heuristics.get(stage, math.inf) for stage in range(count)), work.exact]
        useful = [
            stage
            for stage in range(count)
            if min(taken[stage + 1 :]) > work.master
            and not min(taken[stage + 1 :]) < _LITTLE_LONGER * taken[stage] < math.inf
        ]
        # The graph may have shrunk since a stage was timed, so it gets another try in the end.
        for stage in work.heuristics.keys() - useful:
            work.heuristics[stage] *= _FADING
        return useful

    def heuristic(self, duals: np.ndarray, solution: Solution, stages: Sequence[int]) -> Round:
        context, prices = self._context, self._master.prices(duals, self.allowed)
        added, batches = 0, []
        for stage in stages:
            start = context.work
            batches.append(self._source.heuristics[stage](prices, solution.columns))
            context.pricing_work.heuristics[stage] = context.work - start
            added += self._add(batches[-1], solution)
            if added >= _ENOUGH_COLUMNS:
                break
        return Round(prices, Columns.join(batches), added)

    def exact(self, duals: np.ndarray, solution: Solution, limit: int) -> Round:
        """The one place where a bound is made: it holds for any duals with the right signs."""
        context, node, work = self._context, self._node, self._context.pricing_work
        prices, start = self._master.prices(duals, self.allowed), context.work
        context.client.checkpoint()
        priced = self._source.price(prices, limit)
        if self._source is context.pricer:
            work.exact = context.work - start if priced.least > -math.inf else math.inf
            work.has_completed |= work.exact < math.inf
        else:
            context.statistics.lp_steps += self._source.effort

        routes = context.most_routes(node.routes[1])
        pieces = self._source.most_columns(routes) - routes
        rest = self._master.dual_value(duals) + priced.elsewhere - pieces * prices.tolerance
        bound = plan_bound(rest, priced.least, routes, prices.tolerance)
        if bound > node.bound:
            node.bound = float(bound)
            self._on_bound()
        return Round(prices, priced.columns, self._add(priced.columns, solution), bound)

    def _add(self, columns: Columns, solution: Solution) -> int:
        if not len(columns):
            return 0
        master = self._master
        reduced_costs = master.reduced_costs(columns, solution.duals)
        return master.add_columns(columns[reduced_costs < -master.tolerance(solution.duals)])
