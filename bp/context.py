"""What every part of one search shares."""

import math
from dataclasses import dataclass
from typing import Protocol

from sarpd.bp.arcs import Arcs
from sarpd.bp.columns import Columns
from sarpd.bp.prices import Prices
from sarpd.bp.settings import SearchSettings, SearchStatistics
from sarpd.pricing.pricer import Pricer

# Plans within this share of the incumbent are not searched for. The reported bound says so.
_PRUNING_GAP = 1e-7

# The LP is scaled so that its value is near this, which makes its absolute tolerances relative.
_SCALED_OBJECTIVE = 1e4

# Work done in units that are off by more than this factor is done again.
SCALE_DRIFT = 4


class Client(Protocol):
    """The caller of a search. It checks plans, and holds the best plan and bound."""

    @property
    def objective(self) -> float:
        """The cost of the best plan so far, or infinity."""

    def checkpoint(self) -> None:
        """May raise `Stopped`."""

    def offer(self, plan: Columns) -> None: ...

    def raise_bound(self, bound: float) -> None: ...

    def improve(self, routes: Columns, iterations: int) -> Columns:
        """Search heuristically from disjoint routes. Offers what it finds, and returns routes."""


@dataclass
class Context:
    pricer: Pricer
    client: Client
    settings: SearchSettings
    statistics: SearchStatistics
    cost_step: float  # that of the arcs, or 0 to let an LP converge although no plan can gain
    root_prices: tuple[Prices, float] | None = None  # before any cut, with the bound they give

    @property
    def arcs(self) -> Arcs:
        return self.pricer.arcs

    @property
    def cutoff(self) -> float:
        """Only plans that cost less than this are still of interest."""
        objective, step = self.client.objective, self.cost_step
        if objective == math.inf:
            return self.arcs.cost_ceiling * (1 + 1e-3) + 1e-9
        slack = _PRUNING_GAP * objective
        return objective - max(slack, step - slack - 1e-6 * step)

    @property
    def unit(self) -> float:
        """The cost that is 1 in the LP."""
        objective = self.client.objective
        if objective == math.inf:
            objective = self.arcs.typical_cost
        return (objective or 1.0) / _SCALED_OBJECTIVE

    def round_up(self, bound: float) -> float:
        """The least cost at or above `bound` that a plan can have."""
        step = self.cost_step
        if not step or not math.isfinite(bound):
            return bound
        return max(bound, step * math.ceil(bound * (1 - 1e-10) / step))
