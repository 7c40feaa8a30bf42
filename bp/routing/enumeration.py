"""Decides whether all routes within the gap can be enumerated in reasonable time, and does so.

A pool of them ends most searches at once, but its size grows like a power of the gap. So parts of
the gap are enumerated first, to see what the whole would take.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from sarpd.bp.master.columns import Columns
from sarpd.bp.routing.context import RouteContext
from sarpd.bp.routing.pool import cheapest_by_set
from sarpd.bp.routing.pricer import Survivors
from sarpd.core.running.pace import Paced

# The trials take these shares of the gap. The work is taken to grow at least with this power.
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


class Enumerator(Paced):
    PACE = ("_start", "_tried_at", "_failure", "_last_call")

    def __init__(self, context: RouteContext) -> None:
        self._context, self._tuning = context, context.tuning.enumeration
        self._start = self._tried_at = context.own_work
        self._failure = Failure()
        self._last_call = self._start, math.inf  # the work and the gap then

    @property
    def likely_steps(self) -> float:
        return self._failure.steps

    def pool(self, survivors: Survivors, gap: float, depth: int) -> Columns | None:
        context, tuning = self._context, self._tuning
        work = context.own_work - self._start
        since = tuning.share_since * (context.own_work - self._tried_at)
        earned = tuning.share * work
        most = min(max(tuning.most_steps, since), tuning.most_steps_at_root)
        if depth == 0:
            earned = min(tuning.share_at_root * work, self._price_of_waiting(gap))
            most = tuning.most_steps_at_root
        earned = max(earned, tuning.least_steps)
        is_due = depth >= tuning.least_depth and self._failure.may_succeed(earned, gap)
        if survivors.routes is None or not is_due:
            return None
        steps, self._tried_at = int(min(earned, most)), context.own_work
        routes, keeps_all = None, bool(context.hooks and context.hooks.keeps_all_routes)
        if steps <= tuning.least_steps or self._looks_within(
            survivors.routes, gap, steps, keeps_all
        ):
            routes = survivors.routes(gap, steps, keeps_all)
        if routes is None:
            self._failure = Failure(steps, gap)
            return None
        context.statistics.enumerations += 1
        return routes if keeps_all else cheapest_by_set(routes, context.arcs)

    def _price_of_waiting(self, gap: float) -> float:
        """The most steps that enumeration is worth now.

        Since the last call, cuts have taken some work and made enumeration cheaper by some share.
        If that share of its steps is more than that work, another round of cuts is the better buy.
        """
        (work, earlier_gap), now = self._last_call, self._context.own_work
        self._last_call = now, gap
        saved_share = 1 - (gap / earlier_gap) ** _LEAST_POWER
        return (now - work) / saved_share if saved_share > 0 else math.inf

    def _looks_within(
        self,
        routes: Callable[[float, int, bool], Columns | None],
        gap: float,
        steps: int,
        keeps_all: bool,
    ) -> bool:
        context, taken = self._context, []
        for share in _TRIAL_GAPS:
            start = context.own_work
            limit = max(steps * share**_LEAST_POWER, self._tuning.least_steps / 2)
            if routes(share * gap, int(limit), keeps_all) is None:
                return False
            taken.append(context.own_work - start + 1)
        power = math.log(taken[1] / taken[0], _TRIAL_GAPS[1] / _TRIAL_GAPS[0])
        return bool(taken[1] < steps * _TRIAL_GAPS[1] ** max(power + 0.3, 1))
