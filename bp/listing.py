"""Decides whether all routes within the gap can be listed in reasonable time, and lists them.

A list ends most searches at once, but its size grows like a power of the gap. So parts of the gap
are listed first, to see what the whole would take.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sarpd.bp.columns import Columns
from sarpd.bp.context import Context
from sarpd.bp.pool import Pool
from sarpd.bp.pricer import Narrowed

# Listing may take this share of all work so far and at most these steps: at the root, and below.
_AT_ROOT, _BELOW_ROOT = (1.5, 120_000_000), (0.2, 20_000_000)
_LEAST_STEPS = 3_000_000  # these need no trial, and are all where the checker sees each route

# The trials list these shares of the gap. The work is taken to grow at least with this power.
_TRIAL_GAPS, _LEAST_POWER = (0.2, 0.4), 2.0

# A search that gave up is taken to need just those steps at this share of its gap, and this many
# times as many for each such gap more.
_EASY_SHARE, _GROWTH = 0.6, 100


class Failure(NamedTuple):
    """The steps and the gap at which a search last gave up."""

    steps: float = 0.0
    gap: float = math.inf

    def may_succeed(self, steps: float, gap: float) -> bool:
        return bool(steps >= self.steps * _GROWTH ** min(gap / self.gap - _EASY_SHARE, 2))


class Lister:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._start = context.own_work
        self._failure = Failure()
        self._last_call = self._start, math.inf  # the work and the gap then

    def pool(self, narrowed: Narrowed, gap: float, *, is_root: bool) -> Pool | None:
        context = self._context
        share, most = _AT_ROOT if is_root else _BELOW_ROOT
        earned = share * (context.own_work - self._start)
        if is_root:
            earned = min(earned, self._price_of_waiting(gap))
        earned = max(earned, _LEAST_STEPS)
        if narrowed.routes is None or not self._failure.may_succeed(earned, gap):
            return None
        steps = _LEAST_STEPS if context.is_careful else int(min(earned, most))
        routes = None
        if steps <= _LEAST_STEPS or self._looks_within(narrowed.routes, gap, steps):
            routes = narrowed.routes(gap, steps, context.is_careful)
        if routes is None:
            self._failure = Failure(steps, gap)
            return None
        if context.is_careful:
            routes = context.client.checked(routes)
            routes = routes[np.isfinite(routes.costs)]
        context.statistics.enumerations += 1
        return Pool.of_cheapest(routes, context.arcs)

    def _price_of_waiting(self, gap: float) -> float:
        """A list that takes more is better left until cuts have gone on as they did lately."""
        (work, earlier_gap), now = self._last_call, self._context.own_work
        self._last_call = now, gap
        saved_share = 1 - (gap / earlier_gap) ** _LEAST_POWER
        return (now - work) / saved_share if saved_share > 0 else math.inf

    def _looks_within(
        self, routes: Callable[[float, int, bool], Columns | None], gap: float, steps: int
    ) -> bool:
        context, taken = self._context, []
        for share in _TRIAL_GAPS:
            start = context.own_work
            limit = max(steps * share**_LEAST_POWER, _LEAST_STEPS / 2)
            if routes(share * gap, int(limit), False) is None:
                return False
            taken.append(context.own_work - start + 1)
        power = math.log(taken[1] / taken[0], _TRIAL_GAPS[1] / _TRIAL_GAPS[0])
        return bool(taken[1] < steps * _TRIAL_GAPS[1] ** max(power + 0.3, 1))
