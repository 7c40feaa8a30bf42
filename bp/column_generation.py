"""Solves the LP of a node by column generation, and proves a bound along the way."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sarpd.bp.columns import Columns
from sarpd.bp.context import Context
from sarpd.bp.master import Master, Solution
from sarpd.bp.node import Node
from sarpd.bp.pricer import Pricer
from sarpd.bp.prices import Prices
from sarpd.bp.smoothing import Smoothing
from sarpd.core.rounding import plan_bound

# A dearer heuristic is tried only if the cheaper ones found fewer columns than this.
_ENOUGH_COLUMNS = 10

_LEAST_ROWS_TO_SMOOTH = 12

# Past this many columns for each request, the less promising half is dropped.
_COLUMNS_PER_ROW = 12
_LEAST_COLUMN_LIMIT = 600

# Artificial columns are priced up to this many cutoffs. Beyond that, the LP would lose accuracy.
_HIGHEST_PENALTY = 1e5

_FIRST_PRICING_LIMIT = 2_000_000
_LIMIT_PER_POLISH = 50_000

# A long convergence stops for a bound after this many iterations, and then ever more rarely.
_FIRST_PROBE = 50
_PROBE_SPACING = 1.5
_PROBE_ATTEMPTS = 3
_PROBE_LIMIT_PER_ITERATION = 20_000
_PROBE_SAFETY = 1.5  # on the shrinkage that the columns seen so far call for
_PROBE_GAIN = 1.01  # the least factor by which a probe must promise to raise the bound


class Converged(NamedTuple):
    """An optimal LP solution. A plan with route r costs at least `bound` + r's reduced cost."""

    solution: Solution
    prices: Prices
    bound: float


class ColumnGeneration:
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
        self._value_at_cleanup = math.inf

    def converge(
        self, improve_plan: Callable[[Solution, int], None] = lambda solution, effort: None
    ) -> Converged | None:
        """None if the node's bound reached the cutoff first.

        While that takes long, `improve_plan` is called now and then, with a relative effort.
        """
        context, node, master = self._context, self._node, self._master
        smoothing = self._new_smoothing()
        self._value_at_cleanup = math.inf
        iteration, next_probe, limit = 0, float(_FIRST_PROBE), _FIRST_PRICING_LIMIT
        while node.bound < context.cutoff:
            solution = self._solve_master()
            iteration += 1
            if context.settings.alns:
                context.client.take_turn(context.pricer.work + context.statistics.lp_steps)
            if iteration >= next_probe and self._source.heuristics:
                next_probe *= _PROBE_SPACING
                if self._probe(next(smoothing.points(solution)), solution, iteration):
                    improve_plan(solution, 1)
            if self._add_heuristic_columns(solution, smoothing):
                continue
            converged = self._add_exact_columns(solution, smoothing, limit)
            if converged is None or node.bound >= context.cutoff:
                continue
            if converged.bound == -math.inf:
                # The search may never end, so the plan gets its turn before a longer one starts.
                improve_plan(solution, limit // _LIMIT_PER_POLISH)
                limit *= 4
            elif solution.is_artificial and master.penalty < _HIGHEST_PENALTY * context.cutoff:
                master.raise_penalty()
            else:
                return converged
        return None

    def approach(self, iterations: int) -> Solution:
        """Improve the LP by heuristic pricing alone. This proves nothing."""
        smoothing = self._new_smoothing()
        for _ in range(iterations):
            solution = self._solve_master()
            if not self._add_heuristic_columns(solution, smoothing):
                return solution
        return self._solve_master()

    def _new_smoothing(self) -> Smoothing:
        context = self._context
        # It costs more than it saves on a small LP, and where pricing is an inspection.
        pays = bool(self._source.heuristics) and context.arcs.num_rows >= _LEAST_ROWS_TO_SMOOTH
        return Smoothing(self._master, context.settings.smoothing and pays)

    def _solve_master(self) -> Solution:
        context, master = self._context, self._master
        solution = master.solve()
        limit = _COLUMNS_PER_ROW * context.arcs.num_rows + 2 * len(master.rows)
        limit = max(limit, _LEAST_COLUMN_LIMIT)
        # Only after progress, or the same columns could come and go for ever.
        progressed = solution.value < self._value_at_cleanup * (1 - 1e-9)
        if context.settings.column_cleanup and len(master.columns) > limit and progressed:
            self._value_at_cleanup = solution.value
            master.keep(master.promising(solution.duals, self._node.allowed, limit // 2))
            solution = master.solve()
        return solution

    def _add_heuristic_columns(self, solution: Solution, smoothing: Smoothing) -> bool:
        for duals in smoothing.points(solution) if self._source.heuristics else ():
            self._context.statistics.smoothed_calls += duals is not solution.duals
            prices = self._master.prices(duals, self._node.allowed)
            found = 0
            for heuristic in self._source.heuristics:
                columns = heuristic(prices, solution.columns)
                smoothing.observe(duals, columns, prices, solution)
                found += self._add(columns, solution)
                if found >= _ENOUGH_COLUMNS:
                    break
            if found:
                return True
        return False

    def _add_exact_columns(
        self, solution: Solution, smoothing: Smoothing, limit: int
    ) -> Converged | None:
        """None if there were any to add. The bound is minus infinity if the search gave up."""
        for duals in smoothing.points(solution):
            prices = self._master.prices(duals, self._node.allowed)
            columns, bound = self._price_exactly(duals, prices, limit)
            smoothing.observe(duals, columns, prices, solution)
            if self._node.bound >= self._context.cutoff or self._add(columns, solution):
                return None
        return Converged(solution, prices, bound)

    def _probe(self, duals: np.ndarray, solution: Solution, iteration: int) -> bool:
        """Get a bound long before convergence, from duals shrunk until no route prices out.

        Returns False if the present bound is too good for that to be worth trying.
        """
        master, node = self._master, self._node
        if master.dual_value(duals) < _PROBE_GAIN * node.bound:
            return False
        prices = master.prices(duals, node.allowed)
        columns = self._source.heuristics[-1](prices, solution.columns)
        for attempt in range(_PROBE_ATTEMPTS):
            earned = columns.costs - prices.reduced_costs(columns)
            excess = (earned / columns.costs.clip(min=prices.tolerance)).max(initial=1) - 1
            duals = duals / (1 + _PROBE_SAFETY * excess)
            if master.dual_value(duals) < _PROBE_GAIN * node.bound:
                return attempt > 0
            self._context.statistics.probes += 1
            prices = master.prices(duals, node.allowed)
            limit = _PROBE_LIMIT_PER_ITERATION * iteration
            columns, _ = self._price_exactly(duals, prices, limit)
            if not len(columns):
                break
        return True

    def _price_exactly(
        self, duals: np.ndarray, prices: Prices, limit: int
    ) -> tuple[Columns, float]:
        """The one place where a bound is made: it holds for any duals with the right signs."""
        context, node = self._context, self._node
        priced = self._source.price(prices, limit)
        most = self._source.most_columns(context.most_routes(node.routes[1]))
        bound = plan_bound(self._master.dual_value(duals), priced.least, most, prices.tolerance)
        if bound > node.bound:
            node.bound = float(bound)
            self._on_bound()
        return priced.columns, bound

    def _add(self, columns: Columns, solution: Solution) -> int:
        if not len(columns):
            return 0
        master = self._master
        reduced_costs = columns.costs - master.matrix(columns) @ solution.duals
        return master.add_columns(columns[reduced_costs < -master.tolerance(solution.duals)])
