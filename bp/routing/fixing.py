"""Reduced-cost fixing: rules out arcs that are too dear for a better plan, and then routes.

Valid because a plan costs at least the bound plus the reduced cost of any one of its columns. That
stays true of the node whatever cuts come later, so a worker may do it while they are added.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from sarpd.bp.master.columns import Columns
from sarpd.bp.master.master import Master
from sarpd.bp.routing.context import RouteContext
from sarpd.bp.routing.enumeration import Enumerator, Failure
from sarpd.bp.routing.matrix import Matrix
from sarpd.bp.routing.pricer import Fixer, Survivors
from sarpd.bp.routing.prices import Prices
from sarpd.bp.routing.primal.pool_search import PoolSearch
from sarpd.bp.routing.unserved import loops_below
from sarpd.bp.search.column_generation import Converged
from sarpd.bp.search.errands import AtNode, ask_at
from sarpd.bp.search.node import Node
from sarpd.core.running.pace import Pace, Paced


class _Fixed(NamedTuple):
    """A worker's answer."""

    node: Node
    pace: Pace
    arcs_fixed: int


class Fixing(Paced):
    PACE = ("_pool_search", "_enumerator", "_fixed_at", "_last_steps", "_failure")

    def __init__(self, context: RouteContext, pool_search: PoolSearch | None) -> None:
        self._context, self._tuning = context, context.tuning.fixing
        self._pool_search = pool_search
        self._enumerator = Enumerator(context)
        self._fixed_at, self._last_steps = context.own_work, 0
        self._failure = Failure()
        self._out: tuple[Node, Prices] | None = None  # whose fixing a worker has
        self._answers: list[_Fixed | None] = []

    def fix(self, node: Node, master: Master, converged: Converged[Prices]) -> np.ndarray:
        """Returns which of the master's columns are left."""
        context, prices, settings = self._context, converged.prices, self._context.settings
        if node.pool is not None:
            limit = context.cutoff - converged.bound + prices.tolerance
            node.pool = node.pool[prices.reduced_costs(node.pool) < limit]
            return prices.reduced_costs(master.columns) < limit
        self._fix_for_good(node)
        if settings.arc_fixing or settings.enumeration:
            pool_search = self._pool_search
            is_search_due = pool_search is not None and pool_search.is_due
            survivors = self._fix_arcs(node, master, converged)
            if pool_search and is_search_due and node.pool is None:
                pool_search.search(node, master, converged, survivors)
                if node.bound < context.cutoff:
                    self._fix_arcs(node, master, converged)  # A better plan leaves a smaller gap.
        return node.may_use(master.columns)

    def is_out(self, node: Node) -> bool:
        return self._out is not None and self._out[0] is node

    def take_in(self, node: Node, *, waits: bool = False) -> Prices | None:
        """Give the node what a worker has fixed. If that is a pool, returns the prices for it."""
        context, helpers = self._context, self._context.helpers
        while waits and helpers and self.is_out(node) and not self._answers:
            helpers.wait()
            helpers.take_turn()
        if not (self._out and self.is_out(node) and self._answers):
            return None
        prices, self._out = self._out[1], None
        if (fixed := self._answers.pop()) is None:
            node.gap_at_fixing = np.inf
            return None
        self.take_up(fixed.pace)
        context.statistics.arcs_fixed += fixed.arcs_fixed
        context.statistics.enumerations += fixed.node.pool is not None
        if fixed.arcs_fixed:
            node.allowed, node.banned = fixed.node.allowed, fixed.node.banned
            node.allowed_by_type = fixed.node.allowed_by_type
        node.pool = fixed.node.pool
        return None if node.pool is None else prices

    def _fix_for_good(self, node: Node) -> None:
        context, fixer = self._context, self._context.pricer.fixer
        if fixer and context.settings.arc_fixing and node.root_duals:
            duals, tolerance, root_bound = node.root_duals
            matrix = Matrix(context.arcs, [], None, halves=False)
            root_prices = matrix.prices(duals, context.arcs.usable, tolerance)
            fixer.fix_for_good(root_prices, context.cutoff - root_bound)

    def _fix_arcs(
        self, node: Node, master: Master, converged: Converged[Prices]
    ) -> Survivors | None:
        context, fixer = self._context, self._context.pricer.fixer
        if not fixer or self.is_out(node) or not (steps := self._steps_due(node, converged.bound)):
            return None
        likely = max(context.pricer.effort, self._last_steps, self._enumerator.likely_steps)
        if not (likely >= context.tuning.workers.least_fixing_steps and context.takes_errands):
            return self._narrow(fixer, node, converged.prices, converged.bound, steps)
        self._out, self._answers = (node, converged.prices), []
        pace = {name: value for name, value in self.pace().items() if name != "_pool_search"}
        known = converged.solution.duals, converged.bound, steps
        question = partial(_fix_apart, pace, context.own_work, *known)
        ask_at(context, node, master, question, self._answers.append, needs_lp=False)
        return None

    def _steps_due(self, node: Node, bound: float) -> int:
        """Those that fixing may take now, or 0."""
        context, tuning = self._context, self._tuning
        gap = context.cutoff - bound
        shrink, work = 1 - gap / node.gap_at_fixing, context.own_work - self._fixed_at
        least_shrink = tuning.shrink if node.depth else tuning.shrink_at_root
        pays = (
            shrink > tuning.sure_shrink or shrink * work >= tuning.worth_fixing * self._last_steps
        )
        if shrink < least_shrink or not pays:
            return 0
        node.gap_at_fixing = gap
        pricings = tuning.pricings * context.pricer.effort
        steps = int(max(tuning.share * work, tuning.least_steps, pricings))
        if not self._failure.may_succeed(steps, gap):
            return 0
        # Pricing stays slow until it succeeds.
        return steps * tuning.retry_factor if self._failure.steps else steps

    def _narrow(
        self, fixer: Fixer, node: Node, prices: Prices, bound: float, steps: int
    ) -> Survivors | None:
        context = self._context
        gap, start = context.cutoff - bound, context.own_work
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


def _fix_apart(
    pace: Pace, own_work: int, duals: np.ndarray, bound: float, steps: int, at: AtNode[Prices]
) -> _Fixed:
    context, node = at.context, at.node
    assert isinstance(context, RouteContext)
    assert context.pricer.fixer
    context.work += own_work - context.own_work
    fixing, before = Fixing(context, None), context.statistics.arcs_fixed
    fixing.take_up(pace)
    fixing._fix_for_good(node)
    if bound < context.cutoff:
        fixing._narrow(context.pricer.fixer, node, at.column_source().prices(duals), bound, steps)
    node.rows, node.columns = [], Columns.of()
    learnt = {name: value for name, value in fixing.pace().items() if name in pace}
    return _Fixed(node, learnt, context.statistics.arcs_fixed - before)
