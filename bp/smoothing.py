"""Dual smoothing: price between the LP's duals and the best ones seen so far (Wentges).

It only chooses where to price, so it cannot affect a bound's validity.
"""

import math
from collections.abc import Iterator

import numpy as np

from sarpd.bp.columns import Columns
from sarpd.bp.master import Master, Solution
from sarpd.bp.prices import Prices


class Smoothing:
    """The weight of the centre adapts to the subgradient, after Pessoa et al. (2018)."""

    def __init__(self, master: Master, enabled: bool) -> None:
        self._master = master
        self._enabled = enabled
        self._weight = 0.5
        self._centre: np.ndarray | None = None
        self._centre_value = -math.inf

    def points(self, solution: Solution) -> Iterator[np.ndarray]:
        """Duals to try until one yields a column. The last are the LP's own."""
        is_behind = self._centre_value < solution.value * (1 - 1e-6)
        if self._centre is not None and is_behind and self._weight > 0:
            yield self._weight * self._centre + (1 - self._weight) * solution.duals
        yield solution.duals

    def observe(
        self, duals: np.ndarray, columns: Columns, prices: Prices, solution: Solution
    ) -> None:
        """Learn from the columns that pricing at `duals` found."""
        if not self._enabled:
            return
        master = self._master
        value = master.dual_value(duals)
        if len(columns):
            routes = max(1.0, solution.values.sum())
            reduced_costs = prices.reduced_costs(columns)
            best = int(reduced_costs.argmin())
            value += routes * min(0.0, reduced_costs[best])
            if self._centre is not None:
                slope = master.binding_sides(duals) - routes * master.matrix(columns[[best]])[0]
                if slope @ (solution.duals - self._centre) > 0:
                    self._weight = max(0.0, self._weight - 0.1)
                else:
                    self._weight = min(0.95, self._weight + 0.1 * (1 - self._weight))
        if value > self._centre_value:
            self._centre, self._centre_value = duals, value
