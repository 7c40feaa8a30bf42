"""Reduced-cost fixing: rules out arcs that are too dear for a better plan, and then routes.

Valid because a plan costs at least the bound plus the reduced cost of any one of its columns.
"""

import numpy as np

from sarpd.bp.master.master import Master
from sarpd.bp.routing.context import RouteContext
from sarpd.bp.routing.enumeration import Enumerator, Failure
from sarpd.bp.routing.matrix import Matrix
from sarpd.bp.routing.pricer import Fixer, Survivors
from sarpd.bp.routing.prices import Prices
from sarpd.bp.routing.primal.pool_search import PoolSearch
from sarpd.bp.routing.unserved import loops_below
from sarpd.bp.search.column_generation import Converged
from sarpd.bp.search.node import Node
from sarpd.core.running.pace import Paced


class Fixing(Paced):
    PACE = ("_pool_search", "_enumerator", "_fixed_at", "_last_steps", "_failure")

    def __init__(self, context: RouteContext, pool_search: PoolSearch) -> None:
        self._context, self._tuning = context, context.tuning.fixing
        self._pool_search = pool_search
        self._enumerator = Enumerator(context)
        self._fixed_at, self._last_steps = context.own_work, 0
        self._failure = Failure()

    def fix(self, node: Node, master: Master, converged: Converged[Prices]) -> np.ndarray:
        """Returns which of the master's columns are left."""
        context, prices, settings = self._context, converged.prices, self._context.settings
        if node.pool is not None:
            limit = context.cutoff - converged.bound + prices.tolerance
            node.pool = node.pool[prices.reduced_costs(node.pool) < limit]
            return prices.reduced_costs(master.columns) < limit
        fixer = context.pricer.fixer
        if fixer and settings.arc_fixing and node.root_duals:
            duals, tolerance, root_bound = node.root_duals
            matrix = Matrix(context.arcs, [], None, halves=False)
            root_prices = matrix.prices(duals, context.arcs.usable, tolerance)
            fixer.fix_for_good(root_prices, context.cutoff - root_bound)
        if settings.arc_fixing or settings.enumeration:
            is_search_due = self._pool_search.is_due
            survivors = self._fix_arcs(fixer, node, converged) if fixer else None
            if is_search_due and node.pool is None:
                self._pool_search.search(node, master, converged, survivors)
                if fixer and node.bound < context.cutoff:
                    self._fix_arcs(fixer, node, converged)  # A better plan leaves a smaller gap.
        return node.may_use(master.columns)

    def _fix_arcs(self, fixer: Fixer, node: Node, converged: Converged[Prices]) -> Survivors | None:
        context, tuning, prices = self._context, self._tuning, converged.prices
        gap, start = context.cutoff - converged.bound, context.own_work
        shrink, work = 1 - gap / node.gap_at_fixing, start - self._fixed_at
        least_shrink = tuning.shrink if node.depth else tuning.shrink_at_root
        pays = (
            shrink > tuning.sure_shrink or shrink * work >= tuning.worth_fixing * self._last_steps
        )
        if shrink < least_shrink or not pays:
            return None
        node.gap_at_fixing = gap
        pricings = tuning.pricings * context.pricer.effort
        steps = int(max(tuning.share * work, tuning.least_steps, pricings))
        if not self._failure.may_succeed(steps, gap):
            return None
        if self._failure.steps:  # Pricing stays slow until it succeeds.
            steps *= tuning.retry_factor
        survivors = fixer.fix(prices, gap, steps)
        self._fixed_at, self._last_steps = context.own_work, context.own_work - start
        self._failure = Failure() if survivors else Failure(steps, gap)
        if survivors and context.settings.arc_fixing:
            allowed = prices.allowed & survivors.arcs
            allowed[context.arcs.loops.arcs] = False
            allowed[loops_below(prices, gap + prices.tolerance).arcs] = True
            context.statistics.arcs_fixed += int(np.count_nonzero(prices.allowed & ~allowed))
            node.allowed, node.banned, node.allowed_by_type = allowed, (), survivors.by_type
        # Otherwise the cheapest column for some requests may be no route, and cuts could reject it.
        if survivors and context.settings.enumeration and context.relaxation.has_real_routes:
            node.pool = self._enumerator.pool(survivors, gap, node.depth)
        return survivors
