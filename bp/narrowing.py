"""Rules out what is too dear for a better plan: first arcs, and then all but a list of routes.

Valid because a plan costs at least the bound plus the reduced cost of any one of its columns.
"""

from collections.abc import Callable, Sequence

import numpy as np

from sarpd.bp.column_generation import Converged
from sarpd.bp.columns import Columns
from sarpd.bp.context import Context
from sarpd.bp.listing import Failure, Lister
from sarpd.bp.master import Master
from sarpd.bp.node import Node
from sarpd.bp.pricer import Narrowed
from sarpd.bp.rows import Row

# Arcs are fixed again once the gap has shrunk by this share: at the root, and below it. The share
# times the work since must also reach this part of what fixing took, unless it is this large.
_SHRINK_AT_ROOT, _SHRINK = 0.05, 0.15
_WORTH_FIXING, _SURE_SHRINK = 0.6, 0.5

# Fixing may take this share of the work since it last ran, or so many steps, or so many pricings.
_FIXING_SHARE, _LEAST_FIXING_STEPS, _FIXING_EFFORTS = 0.5, 3_000_000, 10

# A search for plans among the routes within part of the gap gets this share of the work.
_SEARCH_SHARE, _LEAST_SEARCH_STEPS = 0.12, 4_000_000
_FATIGUE = 0.6
_ENOUGH_ROUTES = 3000

# Takes routes, some of them to start from, cuts and a limit on steps.
SearchPool = Callable[[Columns, Columns, Sequence[Row], int], None]


class Narrower:
    def __init__(self, context: Context, search_pool: SearchPool) -> None:
        self._context = context
        self._search_pool = search_pool
        self._searched_at = self._fixed_at = context.own_work
        self._fixing = Failure()
        self._lister = Lister(context)
        self._search_share = _SEARCH_SHARE
        self._part_of_gap = 0.15
        self._fixing_steps = 0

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
        is_due = self._search_steps() >= _LEAST_SEARCH_STEPS
        narrowed = self._fix(node, converged)
        if is_due and node.pool is None:
            self._search_for_plans(master, converged, narrowed)
            if node.bound < self._context.cutoff:
                self._fix(node, converged)

    def _fix(self, node: Node, converged: Converged) -> Narrowed | None:
        context, prices = self._context, converged.prices
        gap, start = context.cutoff - converged.bound, context.own_work
        shrink, work = 1 - gap / node.narrowed_at, start - self._fixed_at
        least_shrink = _SHRINK if node.depth else _SHRINK_AT_ROOT
        is_worth = shrink > _SURE_SHRINK or shrink * work >= _WORTH_FIXING * self._fixing_steps
        if shrink < least_shrink or not is_worth:
            return None
        node.narrowed_at = gap
        efforts = _FIXING_EFFORTS * context.pricer.effort
        steps = int(max(_FIXING_SHARE * work, _LEAST_FIXING_STEPS, efforts))
        if not self._fixing.may_succeed(steps, gap):
            return None
        narrowed = context.pricer.narrow(prices, gap, steps)
        self._fixed_at, self._fixing_steps = context.own_work, context.own_work - start
        self._fixing = Failure() if narrowed else Failure(steps, gap)
        if narrowed and context.settings.arc_fixing:
            context.statistics.arcs_fixed += int(np.count_nonzero(prices.allowed & ~narrowed.arcs))
            node.allowed, node.banned = prices.allowed & narrowed.arcs, ()
        if narrowed and context.settings.enumeration:
            node.pool = self._lister.pool(narrowed, gap, is_root=node.depth == 0)
        return narrowed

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
