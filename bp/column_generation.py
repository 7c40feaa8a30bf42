"""Solves the LP of a node by column generation, and proves a bound along the way."""

import math
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from sarpd.bp.context import Context
from sarpd.bp.dual_guesses import feasible_scale
from sarpd.bp.master import Master
from sarpd.bp.node import Node
from sarpd.bp.pricer import Pricer
from sarpd.bp.prices import Prices
from sarpd.bp.pricing_rounds import PricingRounds, Round
from sarpd.bp.solution import Solution
from sarpd.bp.stabilisation import Stabilisation

Outcome = TypeVar("Outcome")

# Work that pauses now and then, so that other work can have a turn.
Steps = Generator[None, None, Outcome]

_LEAST_ROWS_TO_SMOOTH = 12

# Past this many columns for each request, the less promising half is dropped.
_ROUTES_PER_ROW, _PIECES_PER_ROW = 12, 16
_LEAST_COLUMN_LIMIT = 600

# Artificial columns are priced up to this many cutoffs. Beyond that, the LP would lose accuracy.
_HIGHEST_PENALTY = 1e5

# Exact pricing may take as many steps as all work before it, and at least these.
_LEAST_PRICING_LIMIT = 5_000_000
_STEPS_PER_POLISH = 2_000_000

# While heuristics still find columns, pricing for a bound gets this share of the work.
_BOUNDING_SHARE, _LEAST_BOUNDING_STEPS = 0.25, 1_000_000

# While the gap is this wide, scaled duals are priced too if they may leave this share of it.
_WIDE_GAP, _WORTHWHILE_GAP = 0.03, 0.6
_SCALE_CAUTION = 1.1

# Pieces get cuts once the LP's value is within this share of the gap from the bound.
_NEAR_SHARE = 0.06

# Pricing counts as cheap up to so many solves of the master.
_CHEAP_PRICING = 6


class Converged(NamedTuple):
    """An optimal LP solution. A plan with column r costs at least `bound` + r's reduced cost."""

    solution: Solution
    prices: Prices
    bound: float


def finish(steps: Steps[Outcome]) -> Outcome:
    while True:
        try:
            next(steps)
        except StopIteration as end:
            outcome: Outcome = end.value
            return outcome


class ColumnGeneration:
    def __init__(
        self,
        context: Context,
        source: Pricer,
        node: Node,
        master: Master,
        on_bound: Callable[[], None],
    ) -> None:
        self._context = context
        self._source = source
        self._node = node
        self._master = master
        self._rounds = PricingRounds(context, source, node, master, on_bound)
        # It costs more than it saves on a small LP, on short columns, and in a pool.
        self._stabilises = context.settings.smoothing and source.prices_routes
        self._stabilises &= bool(source.heuristics) and master.num_requests >= _LEAST_ROWS_TO_SMOOTH
        self._stabilisation = Stabilisation(master, is_on=self._stabilises)
        self._value_at_cleanup = math.inf
        self._limit = _LEAST_PRICING_LIMIT
        self._bounding_steps = _LEAST_BOUNDING_STEPS
        self._bounded_at = context.own_work

    def converge(
        self,
        improve_plan: Callable[[Solution, int], None] = lambda solution, effort: None,
        cut_early: Callable[[Solution], Solution | None] | None = None,
    ) -> Steps[Converged | None]:
        """None if the node's bound reached the cutoff first.

        `improve_plan` is called, with a relative effort, when exact pricing gives up. `cut_early`
        may add rows and give the new solution. It has added none to the one that is returned.
        """
        context, node, master = self._context, self._node, self._master
        if node.duals is not None:
            self._stabilisation.start_at(node.duals, context.cutoff)
        elif not context.pricing_work.has_converged:
            self._stabilisation.start_from(context.client.best_routes(), context.arcs)
        node.duals, converged = None, None
        while node.bound < context.cutoff:
            yield
            start = context.work
            solution, is_cut_out = self._solve_master(), cut_early is None
            if cut_early and (converged or self._is_near_bound(solution)):
                after = cut_early(solution)
                solution, is_cut_out = after or solution, after is None
            work = context.pricing_work
            work.master += (context.work - start - work.master) / 4
            converged = None if self._tightens_early(solution) else self._price(solution)
            if not (converged and is_cut_out) or node.bound >= context.cutoff:
                continue
            if converged.bound == -math.inf:
                # The search may never end, so the plan gets its turn before a longer one starts.
                improve_plan(solution, self._limit // _STEPS_PER_POLISH)
                self._limit *= 3
            elif solution.is_artificial and master.penalty < _HIGHEST_PENALTY * context.cutoff:
                master.raise_penalty()
            else:
                self._stabilisation.release()
                work.has_converged = True
                work.least_exact = min(work.least_exact, work.exact)
                return converged
        return None

    def approach(self, iterations: int) -> Solution:
        """Improve the LP by heuristic pricing alone. This proves nothing."""
        for _ in range(iterations):
            solution = self._solve_master()
            if not self._add_heuristic_columns(solution, range(len(self._source.heuristics))):
                return solution
        return self._solve_master()

    @property
    def _best_bound(self) -> float:
        """The node's own, or that of another rung."""
        return max(self._node.bound, self._context.client.lower_bound)

    def _solve_master(self) -> Solution:
        context, master = self._context, self._master
        solution = master.solve()
        each = _ROUTES_PER_ROW if context.pricer.prices_routes else _PIECES_PER_ROW
        limit = max(each * master.num_requests + 2 * len(master.rows), _LEAST_COLUMN_LIMIT)
        # Only once the value has moved, or the same columns could come and go for ever.
        has_moved = not math.isclose(solution.value, self._value_at_cleanup)
        if context.settings.column_cleanup and len(master.columns) > limit and has_moved:
            self._value_at_cleanup = solution.value
            master.keep(master.promising(solution.duals, self._rounds.allowed, limit // 2))
            solution = master.solve()
        return solution

    def _is_near_bound(self, solution: Solution) -> bool:
        """Cuts are wasted on a solution that pricing is about to change a lot."""
        upper, bound = min(self._context.cutoff, 2 * solution.value), self._node.bound
        return solution.value - bound < _NEAR_SHARE * (upper - bound)

    def _tightens_early(self, solution: Solution) -> bool:
        """Each tightening costs a new convergence, so what is cheap comes before the first."""
        source, work = self._source, self._context.pricing_work
        if work.has_converged or work.exact >= _CHEAP_PRICING * work.master:
            return False
        if not source.tighten(solution.columns, "early"):
            return False
        work.exact = math.inf
        self._master.keep(source.admits(self._master.columns))
        return True

    def _price(self, solution: Solution) -> Converged | None:
        """None if the LP has changed. The bound is minus infinity if the search gave up."""
        stabilisation, stages = self._stabilisation, self._rounds.useful_heuristics()
        is_held = stabilisation.is_confined and solution.is_artificial
        converged = None
        if self._add_heuristic_columns(solution, stages):
            self._bound_at_centre(solution)
        elif is_held and stages:
            stabilisation.widen(solution)
        elif (converged := self._add_exact_columns(solution)) and is_held:
            stabilisation.widen(solution)
            converged = None
        stabilisation.follow()
        self._context.pricing_work.estimate = stabilisation.centre_value
        if solution.value > 0:
            self._context.pricing_work.doubt = 1 - stabilisation.centre_value / solution.value
        return converged

    def _add_heuristic_columns(self, solution: Solution, stages: Sequence[int]) -> bool:
        for duals in self._stabilisation.points(solution) if stages else ():
            self._context.statistics.smoothed_calls += duals is not solution.duals
            found = self._rounds.heuristic(duals, solution, stages)
            self._stabilisation.observe(duals, found.columns, solution)
            if found.added:
                return True
        return False

    def _add_exact_columns(self, solution: Solution) -> Converged | None:
        context = self._context
        self._limit = max(self._limit, context.own_work)
        for duals in self._stabilisation.points(solution):
            found = self._rounds.exact(duals, solution, self._limit)
            self._stabilisation.observe(duals, found.columns, solution)
            self._bound_below(duals, found, solution)
            self._bounded_at = context.own_work
            if found.added or self._node.bound >= context.cutoff:
                return None
        return Converged(solution, found.prices, found.bound)

    def _bound_at_centre(self, solution: Solution) -> None:
        """Now and then, price the best duals so far. That also times exact pricing."""
        context, stabilisation = self._context, self._stabilisation
        start, duals = context.own_work, stabilisation.centre
        is_due = _BOUNDING_SHARE * (start - self._bounded_at) > self._bounding_steps
        if is_due and duals is not None and stabilisation.centre_value > self._best_bound:
            found = self._rounds.exact(duals, solution, 2 * self._bounding_steps)
            stabilisation.observe(duals, found.columns, solution)
            self._bounding_steps = max(context.own_work - start, _LEAST_BOUNDING_STEPS)
            self._bound_below(duals, found, solution)
            self._bounded_at = context.own_work

    def _bound_below(self, duals: np.ndarray, found: Round, solution: Solution) -> None:
        """Price again with the duals scaled down until nothing that was found prices out.

        A bound pays the least reduced cost once for every route that a plan could have. Scaling
        costs it that only once for each route that the LP uses.
        """
        context, master = self._context, self._master
        gap = context.cutoff - self._best_bound
        if (
            math.inf in (-found.bound, context.pricing_work.exact)
            or gap < _WIDE_GAP * context.cutoff
            or not found.added
        ):
            return
        scale = feasible_scale(found.columns.costs, master.reduced_costs(found.columns, duals))
        duals = duals * scale**_SCALE_CAUTION
        if context.cutoff - master.dual_value(duals) < _WORTHWHILE_GAP * gap:
            usual = context.pricing_work.exact  # Lower duals price more quickly.
            self._rounds.exact(duals, solution, int(2 * usual))
            context.pricing_work.exact = usual
