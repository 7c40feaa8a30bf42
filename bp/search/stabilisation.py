"""Keeps the duals near the best ones so far: by smoothing (Wentges), and by a box (Marsten).

It only chooses where to price, so it cannot affect a bound's validity.
"""

import math
from collections.abc import Iterator
from typing import Generic

import numpy as np

from sarpd.bp.master.columns import Columns
from sarpd.bp.master.layout import Row
from sarpd.bp.master.master import Master
from sarpd.bp.master.solution import Solution
from sarpd.bp.search.column_source import ColumnSource, DualGuess, PricesT
from sarpd.bp.search.context import Context
from sarpd.core.running import portable

_LEAST_GAP = 0.02  # No gap counts as smaller, or the first box would be too tight.


class Stabilisation(Generic[PricesT]):
    """The weight of the centre adapts to the subgradient, after Pessoa et al. (2018)."""

    def __init__(self, context: Context, source: ColumnSource[PricesT], master: Master) -> None:
        self._source, self._master = source, master
        self._tuning = context.tuning.stabilisation
        is_large = master.num_requests >= self._tuning.least_requests
        self.is_on = context.settings.smoothing and is_large and source.is_stabilised
        self._weight = 0.5
        self.centre: np.ndarray | None = None
        self._centre_least = 0.0  # the least reduced cost there, of all columns seen since
        self._num_used = 1.0
        self._boxed: np.ndarray | None = None
        self._radius = math.inf
        self._ceilings: np.ndarray | None = None
        self._context = context
        self._start: tuple[np.ndarray, list[Row]] | None = None  # duals, and their added rows

    @property
    def centre_value(self) -> float:
        """An estimate of the bound that the centre gives, from the columns seen."""
        if self.centre is None:
            return -math.inf
        return self._master.dual_value(self.centre) + self._num_used * self._centre_least

    @property
    def is_confined(self) -> bool:
        return self._radius < math.inf

    def holds_back(self, solution: Solution) -> bool:
        """Whether the solution may owe its value to the box. Ceilings do not count."""
        if self._ceilings is None or self._boxed is None:
            return self.is_confined and solution.is_artificial
        apart = np.abs(solution.duals - self._boxed)[: len(self._ceilings)]
        is_at_edge = apart[self._ceilings > 0].max() > 0.999 * self._radius
        return bool(is_at_edge) and self._radius < self._master.penalty

    def start_under(self, ceilings: np.ndarray | None, guess: DualGuess) -> None:
        """Start anew with these limits on the duals. The guess is for those that had been at 0."""
        master, before = self._master, self._ceilings
        duals = np.append(guess.duals, np.zeros(len(master.multiplicities) + len(master.rows)))
        if before is not None and self.centre is not None:
            duals[: len(before)] = np.where(before > 0, self.centre[: len(before)], guess.duals)
        if ceilings is not None:
            duals[: len(ceilings)] = duals[: len(ceilings)].clip(max=ceilings)
        self.centre, self._centre_least, self._radius = duals, 0.0, guess.radius
        self._ceilings = ceilings
        self.follow()

    def start_at(self, duals: np.ndarray, cutoff: float) -> None:
        """At these duals, few columns should price out."""
        self._start = duals, list(self._master.rows)
        value = self._master.dual_value(duals)
        upper = min(cutoff, 2 * abs(value))
        gap = max(upper - value, _LEAST_GAP * upper)
        if self.is_on and gap > 0:
            self.centre = duals
            self._radius = self._tuning.radius * gap / self._master.num_requests
            self.follow()

    def start_from_guess(self) -> None:
        """Without a box, the first duals swing wildly, the more so the longer the routes."""
        master = self._master
        if self.is_on and (guess := self._source.dual_guess()):
            others = np.zeros(len(master.multiplicities) + len(master.rows))
            self.centre, self._radius = np.append(guess.duals, others), guess.radius
            self.follow()

    def points(self, solution: Solution) -> Iterator[np.ndarray]:
        """Duals to try until one yields a column. The last are the LP's own."""
        is_behind = self.centre_value < solution.value - 1e-6 * abs(solution.value)
        if self.centre is not None and self._weight > 0 and is_behind:
            yield self._weight * self.centre + (1 - self._weight) * solution.duals
        elif (enough := self._enough_to_close(solution)) is not None:
            yield enough
        yield solution.duals

    def _enough_to_close(self, solution: Solution) -> np.ndarray | None:
        """An LP far above the cutoff has wild duals. A short step towards them may end the node."""
        master, cutoff = self._master, self._context.cutoff
        if self._start is None or self._start[1] != master.rows[: len(self._start[1])]:
            return None
        start = np.append(self._start[0], np.zeros(len(solution.duals) - len(self._start[0])))
        value = master.dual_value(start)
        rise = self._context.layout.tuning.closing_step * (cutoff - value)
        if not 0 < rise < solution.value - value:
            return None
        return start + rise / (solution.value - value) * (solution.duals - start)

    def observe(
        self, duals: np.ndarray, columns: Columns, solution: Solution, *, may_move: bool = True
    ) -> None:
        """Learn from the columns that pricing at `duals` found. The centre `may_move` there."""
        if not self.is_on:
            return
        master = self._master
        least, self._num_used = 0.0, max(1.0, self._source.num_used(solution))
        if len(columns):
            entries = master.matrix.entries(columns)
            reduced_costs = columns.costs - entries.earnings(duals)
            best = int(reduced_costs.argmin())
            least = min(0.0, reduced_costs[best])
            if self.centre is not None:
                at_centre = (columns.costs - entries.earnings(self.centre)).min()
                self._centre_least = min(self._centre_least, at_centre)
                used = self._num_used * (np.arange(len(columns)) == best)
                slope = master.binding_sides(duals) - entries.activities(used)
                if portable.product(slope, solution.duals - self.centre) > 0:
                    self._weight = max(0.0, self._weight - 0.1)
                else:
                    heavier = self._weight + 0.1 * (1 - self._weight)
                    self._weight = min(self._tuning.heaviest, heavier)
        if may_move and master.dual_value(duals) + self._num_used * least > self.centre_value:
            self.centre, self._centre_least = duals, least

    def follow(self) -> None:
        """Move the box to the centre."""
        if self.is_confined and self.centre is not None and self.centre is not self._boxed:
            self._boxed = self.centre
            middle = self.centre[: self._master.num_requests]
            least = np.minimum(middle - self._radius, self._source.highest_duals)
            most = middle + self._radius
            if self._ceilings is not None:
                most = np.minimum(most, self._ceilings)
            self._master.confine((least, most))

    def widen(self, solution: Solution) -> None:
        """No column prices out at the solution, and the box is all that holds it back."""
        self.centre, self._centre_least, self._boxed = solution.duals, 0.0, None
        self._radius *= self._tuning.widening
        if self._radius > self._master.penalty and self._ceilings is None:
            self.release()
        self.follow()

    def release(self) -> None:
        if self.is_confined:
            self._radius = math.inf
            self._master.confine(None)
