"""Rules out what is too dear for a better plan: first arcs, and then all but a list of routes.

Valid because a plan costs at least the bound plus the reduced cost of any one of its columns.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sarpd.bp.column_generation import Converged
from sarpd.bp.columns import Columns
from sarpd.bp.context import Context
from sarpd.bp.master import Master
from sarpd.bp.node import Node
from sarpd.bp.pool import Pool
from sarpd.bp.pricer import Narrowed
from sarpd.bp.rows import Row

# Arcs are fixed again once the gap has shrunk to this share of what it was the last time.
_SHRINK = 0.85

# Fixing may take this share of the work since it last ran, or so many steps, or so many pricings.
_FIXING_SHARE, _LEAST_FIXING_STEPS, _FIXING_EFFORTS = 0.5, 3_000_000, 10

# Listing may take this share of all work so far.
_LISTING_SHARE, _LEAST_LISTING_STEPS, _MOST_LISTING_STEPS = 0.2, 2_000_000, 60_000_000
_CHECKED_STEPS = 3_000_000  # the limit where each route goes through the checker

# A search that gave up is taken to need just those steps at this share of its gap, and this many
# times as many for each such gap more.
_EASY_SHARE, _GROWTH = 0.6, 100

# A search for plans among the routes within part of the gap gets this share of the work.
_SEARCH_SHARE, _LEAST_SEARCH_STEPS = 0.12, 4_000_000
_FATIGUE = 0.6
_ENOUGH_ROUTES = 3000

# Takes routes, some of them to start from, cuts and a limit on steps.
SearchPool = Callable[[Columns, Columns, Sequence[Row], int], None]


class _Failure(NamedTuple):
    """The steps and the gap at which a search last gave up."""

    steps: float = 0.0
    gap: float = math.inf

    def may_succeed(self, steps: float, gap: float) -> bool:
        return bool(steps >= self.steps * _GROWTH ** min(gap / self.gap - _EASY_SHARE, 2))


class Narrower:
    def __init__(self, context: Context, search_pool: SearchPool) -> None:
        self._context = context
        self._search_pool = search_pool
        self._start = self._searched_at = self._fixed_at = context.own_work
        self._fixing = self._listing = _Failure()
        self._search_share = _SEARCH_SHARE
        self._part_of_gap = 0.15

    def narrow(self, node: Node, master: Master, converged: Converged) -> np.ndarray:
        """Returns which of the master's columns are left."""
        context, prices, settings = self._context, converged.prices, self._context.settings
        if node.pool is not None:
            gap = context.cutoff - converged.bound
            node.pool = node.pool.below(prices, gap)
            return prices.reduced_costs(master.columns) < gap + prices.tolerance
        if settings.arc_fixing and context.root_prices:
            root_prices, root_bound = context.root_prices
            context.pricer.narrow_for_good(root_prices, context.cutoff - root_bound)
        if settings.arc_fixing or settings.enumeration:
            self._fix_and_list(node, master, converged)
        return ~master.columns.uses_other_than(node.open_arcs())

    def _fix_and_list(self, node: Node, master: Master, converged: Converged) -> None:
        context, prices = self._context, converged.prices
        gap = context.cutoff - converged.bound
        is_due = self._search_steps() >= _LEAST_SEARCH_STEPS
        if gap >= _SHRINK * node.narrowed_at and not is_due:
            return
        node.narrowed_at = gap
        steps = _FIXING_SHARE * (context.own_work - self._fixed_at)
        steps = max(steps, _LEAST_FIXING_STEPS, _FIXING_EFFORTS * context.pricer.effort)
        narrowed = None
        if self._fixing.may_succeed(steps, gap):
            narrowed = context.pricer.narrow(prices, gap, int(steps))
            self._fixed_at = context.own_work
            self._fixing = _Failure() if narrowed else _Failure(steps, gap)
        if narrowed and context.settings.arc_fixing:
            context.statistics.arcs_fixed += int(np.count_nonzero(prices.allowed & ~narrowed.arcs))
            node.allowed, node.banned = prices.allowed & narrowed.arcs, ()
        if narrowed and context.settings.enumeration:
            self._list(node, narrowed, gap)
        if is_due and node.pool is None:
            self._search_for_plans(master, converged, narrowed)
            if context.cutoff - converged.bound < _SHRINK * gap and node.bound < context.cutoff:
                self._fix_and_list(node, master, converged)

    def _list(self, node: Node, narrowed: Narrowed, gap: float) -> None:
        context = self._context
        if narrowed.routes is None:
            return
        steps = max(_LISTING_SHARE * (context.own_work - self._start), _LEAST_LISTING_STEPS)
        if not self._listing.may_succeed(steps, gap):
            return
        steps = min(steps, _MOST_LISTING_STEPS if node.depth == 0 else _MOST_LISTING_STEPS // 4)
        steps = min(steps, _CHECKED_STEPS) if context.is_careful else steps
        routes = narrowed.routes(gap, int(steps), context.is_careful)
        if routes is None:
            self._listing = _Failure(steps, gap)
        if routes is not None and context.is_careful:
            routes = context.client.checked(routes)
            routes = routes[np.isfinite(routes.costs)]
        if routes is not None:
            context.statistics.enumerations += 1
            node.pool = Pool.of_cheapest(routes, context.arcs)

    def _search_steps(self) -> float:
        context = self._context
        is_on = (
            context.settings.pool_ip and context.pricer.prices_routes and context.pricer.holds_plans
        )
        return is_on * self._search_share * (context.own_work - self._searched_at)

    def _search_for_plans(
        self, master: Master, converged: Converged, narrowed: Narrowed | None
    ) -> None:
        """Among the routes met, and those within a part of the gap that is small enough to list."""
        context = self._context
        steps, before = int(self._search_steps()), context.client.objective
        gap = self._part_of_gap * (context.cutoff - converged.bound)
        narrowed = narrowed or context.pricer.narrow(converged.prices, gap, steps // 4)
        listed = narrowed.routes(gap, steps // 2, False) if narrowed and narrowed.routes else None
        if listed is None:
            self._part_of_gap /= 2
        elif len(listed) < _ENOUGH_ROUTES:
            self._part_of_gap = min(1.5 * self._part_of_gap, 0.8)
        met = master.columns[context.pricer.real_routes(master.columns)]
        routes = Columns.join([met, listed or Columns.of(), context.client.routes_seen()])
        self._search_pool(routes, met, master.tight_cuts(), steps)
        self._searched_at = context.own_work
        gained = context.client.objective < before
        self._search_share = _SEARCH_SHARE if gained else _FATIGUE * self._search_share
