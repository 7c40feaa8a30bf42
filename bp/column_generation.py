"""Solves the LP of a node by column generation, and proves a bound along the way."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from bp.context import Context
from bp.master import Master, Solution
from bp.node import Node
from bp.smoothing import Smoothing
from pricing.columns import Columns
from pricing.exact import Priced
from pricing.pricer import Heuristic
from pricing.prices import Prices

# Past this many columns for each row of the master, the less promising half is dropped.
_COLUMNS_PER_ROW = 12
_LEAST_COLUMN_LIMIT = 600

# Artificial columns are priced up to this many cutoffs. Beyond that, the LP would lose accuracy.
_HIGHEST_PENALTY = 1e5


class Source(Protocol):
    """Where columns come from."""

    @property
    def heuristics(self) -> Sequence[Heuristic]: ...

    def price(self, prices: Prices) -> Priced: ...

    def most_columns(self, routes: int) -> int:
        """How many columns a plan with this many routes can have."""


class Converged(NamedTuple):
    """An optimal LP solution. A plan with route r costs at least `bound` + r's reduced cost."""

    solution: Solution
    prices: Prices
    bound: float


class ColumnGeneration:
    def __init__(
        self, context: Context, source: Source, node: Node, master: Master, on_bound: Callable[[], None]
    ) -> None:
        self._context = context
        self._source = source
        self._node = node
        self._master = master
        self._on_bound = on_bound
        self._value_at_cleanup = math.inf

    def converge(self) -> Converged | None:
        """None if the node's bound reached the cutoff first."""
        context, node, master = self._context, self._node, self._master
        smoothing = Smoothing(master, context.settings.smoothing and bool(self._source.heuristics))
        self._value_at_cleanup = math.inf
        while node.bound < context.cutoff:
            solution = self._solve_master()
            if self._source.heuristics and self._add_heuristic_columns(solution, smoothing):
                continue
            converged = self._add_exact_columns(solution, smoothing)
            if converged is None or node.bound >= context.cutoff:
                continue
            if not solution.is_artificial or master.penalty > _HIGHEST_PENALTY * context.cutoff:
                return converged
            master.raise_penalty()
        return None

    def approach(self, iterations: int) -> Solution:
        """Improve the LP by heuristic pricing alone. This proves nothing."""
        smoothing = Smoothing(self._master, self._context.settings.smoothing)
        for _ in range(iterations):
            solution = self._solve_master()
            if not self._add_heuristic_columns(solution, smoothing):
                return solution
        return self._solve_master()

    def _solve_master(self) -> Solution:
        context, master = self._context, self._master
        solution = master.solve()
        limit = max(_LEAST_COLUMN_LIMIT, _COLUMNS_PER_ROW * context.arcs.num_rows + 2 * len(master.rows))
        if context.settings.column_cleanup and len(master.columns) > limit:
            # Only after progress, or the same columns could come and go for ever.
            if solution.value < self._value_at_cleanup * (1 - 1e-9):
                self._value_at_cleanup = solution.value
                master.keep(master.promising(solution.duals, self._node.allowed, limit // 2))
                solution = master.solve()
        return solution

    def _add_heuristic_columns(self, solution: Solution, smoothing: Smoothing) -> bool:
        master, allowed = self._master, self._node.allowed
        for duals in smoothing.points(solution, most=1):
            prices = master.prices(duals, allowed)
            found = 0
            for heuristic in self._source.heuristics:
                columns = heuristic(prices, solution.columns)
                smoothing.observe(duals, columns, prices, solution)
                found += self._add(columns, solution)
                if found >= 10:
                    break
            if found:
                return True
        return False

    def _add_exact_columns(self, solution: Solution, smoothing: Smoothing) -> Converged | None:
        """None if there were any to add."""
        context, node, master = self._context, self._node, self._master
        for duals in smoothing.points(solution, most=1):
            prices = master.prices(duals, node.allowed)
            priced = self._source.price(prices)
            most = self._source.most_columns(self._most_routes())
            bound = master.dual_value(duals) + most * priced.least
            if bound > node.bound:
                node.bound = bound
                self._on_bound()
            smoothing.observe(duals, priced.columns, prices, solution)
            if node.bound >= context.cutoff or self._add(priced.columns, solution):
                return None
        return Converged(solution, prices, bound)

    def _add(self, columns: Columns, solution: Solution) -> int:
        if not len(columns):
            return 0
        master = self._master
        reduced_costs = columns.costs - master.matrix(columns) @ solution.duals
        return master.add_columns(columns[reduced_costs < -1e-6 * self._context.unit])

    def _most_routes(self) -> int:
        """A limit on the routes of any plan in this node that is below the cutoff."""
        cheapest = self._context.arcs.least_route_cost
        affordable = self._context.cutoff / cheapest * (1 + 1e-9) if cheapest else math.inf
        return int(min(self._master.routes[1], affordable))
