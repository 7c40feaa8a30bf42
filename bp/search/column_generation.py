"""Solves the LP of a node by column generation, and proves a bound along the way."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Generic, NamedTuple

import numpy as np

from sarpd.bp.master.master import Master
from sarpd.bp.master.solution import Solution
from sarpd.bp.search.column_source import ColumnSource, PricesT
from sarpd.bp.search.context import Context
from sarpd.bp.search.errands import AtNode
from sarpd.bp.search.node import Node
from sarpd.bp.search.pricing_ahead import Ahead, PricingAhead
from sarpd.bp.search.pricing_rounds import PricingRounds, Round
from sarpd.bp.search.stabilisation import Stabilisation
from sarpd.bp.search.steps import Steps
from sarpd.bp.search.thinning import Thinning

# Duals are scaled down by this power of the factor that the columns found so far would need.
_SCALE_CAUTION = 1.1


class Converged(NamedTuple, Generic[PricesT]):
    """An optimal LP solution. A plan with column r costs at least `bound` + r's reduced cost."""

    solution: Solution
    prices: PricesT
    bound: float


def feasible_scale(costs: np.ndarray, reduced_costs: np.ndarray) -> float:
    """The most that the duals may be multiplied by, if none of these columns is to price out."""
    out = (reduced_costs < 0) & (costs >= 0)
    return float((costs[out] / (costs[out] - reduced_costs[out])).min(initial=1))


class ColumnGeneration(Generic[PricesT]):
    def __init__(
        self,
        context: Context,
        source: ColumnSource[PricesT],
        node: Node,
        master: Master,
        on_bound: Callable[[], None] = lambda: None,
    ) -> None:
        self._context, self._tuning = context, context.tuning.generation
        self._source = source
        self._node = node
        self._master = master
        self._rounds = PricingRounds(context, source, node, master, on_bound)
        self._stabilisation = Stabilisation(context, source, master)
        self._value_at_cleanup = math.inf
        self._limit = self._tuning.least_pricing_limit
        self._bounded_at = context.own_work
        self._thinning: Thinning | None = None
        self._ahead = PricingAhead(context, node, master)

    @property
    def best_duals(self) -> np.ndarray | None:
        """For the master's rows as they are, if any are known."""
        duals, master = self._stabilisation.centre, self._master
        fits = duals is not None and len(duals) == master.first_added_row + len(master.rows)
        return duals if fits else None

    def converge(self) -> Steps[Converged[PricesT] | None]:
        """None if the node's bound reached the cutoff first."""
        context, source, node, master = self._context, self._source, self._node, self._master
        work, highest_penalty = context.pricing_work, context.layout.tuning.highest_penalty
        if node.duals is not None:
            self._stabilisation.start_at(node.duals, context.cutoff)
        elif not work.has_converged:
            self._stabilisation.start_from_guess()
        node.duals, last = None, None
        while node.bound < context.cutoff:
            yield
            start = context.work
            solution, may_end = source.cut_early(self._solve_master(), is_due=last is not None)
            work.master += (context.work - start - work.master) / 4
            last = None if self._tightens_early(solution) else self._price(solution)
            if self._thins_anew(solution, last):
                last = None
            if last is None or not may_end or node.bound >= context.cutoff:
                continue
            if not last.is_complete:
                source.try_harder(solution, self._limit)
                self._limit *= 3
            elif solution.is_artificial and master.penalty < highest_penalty * context.cutoff:
                master.raise_penalty()
            else:
                self._stabilisation.release()
                self._ahead.forget()
                work.has_converged = True
                work.least_exact = min(work.least_exact, work.exact)
                return Converged(solution, last.prices, last.bound)
        return None

    def come_near(self, tolerance: float) -> Steps[Solution | None]:
        """Price by heuristics until the LP's value moves by less than this. It proves nothing.

        None if exact pricing is so quick that the LP may as well converge.
        """
        node, stabilisation = self._node, self._stabilisation
        values: list[float] = []
        if node.duals is None or not self._rounds.useful_heuristics():
            return None
        stabilisation.start_at(node.duals, self._context.cutoff)
        while True:
            yield
            solution = self._solve_master()
            values = [solution.value, *values[: self._tuning.still_iterations]]
            if len(values) > self._tuning.still_iterations and np.ptp(values) < tolerance:
                break
            is_held = stabilisation.holds_back(solution)
            added = self._price_ahead(solution, has_heuristics=True)
            if not (
                added or self._add_heuristic_columns(solution, self._rounds.useful_heuristics())
            ):
                if not is_held:
                    break
                stabilisation.widen(solution)
            stabilisation.follow()
        stabilisation.release()
        node.duals = solution.duals
        return solution

    def approach(self, iterations: int) -> Solution:
        """Improve the LP by heuristic pricing alone. This proves nothing."""
        for _ in range(iterations):
            solution = self._solve_master()
            if not self._add_heuristic_columns(solution, range(self._source.num_heuristics)):
                return solution
        return self._solve_master()

    @property
    def _best_bound(self) -> float:
        """The node's own, or that of another relaxation."""
        return max(self._node.bound, self._context.client.lower_bound)

    def _solve_master(self) -> Solution:
        context, master, tuning = self._context, self._master, self._context.layout.tuning
        solution = master.solve()
        limit = tuning.columns_per_request * master.num_requests
        limit = max(
            limit + tuning.columns_per_added_row * len(master.rows), tuning.least_column_limit
        )
        # Only once the value has moved, or the same columns could come and go for ever.
        has_moved = not math.isclose(solution.value, self._value_at_cleanup)
        if context.settings.column_cleanup and len(master.columns) > limit and has_moved:
            self._value_at_cleanup = solution.value
            is_usable = self._node.may_use(master.columns)
            master.keep(master.promising(solution.duals, is_usable, limit // 2))
            solution = master.solve()
        if not solution.is_artificial:
            context.pricing_work.value = solution.value
        return solution

    def _thins_anew(self, solution: Solution, last: Round[PricesT] | None) -> bool:
        """Whether other requests pay from now on. The LP has not converged while some do not."""
        work, tuning, stabilisation = self._context.pricing_work, self._tuning, self._stabilisation
        if self._thinning:
            is_near = self._best_bound >= (1 - tuning.near_share) * solution.value
            is_near &= not stabilisation.holds_back(solution)
            is_easy = work.exact < tuning.easy_share * tuning.thinning_steps
            if not (is_near or is_easy or (last and last.is_complete)):
                return False
        else:
            is_stuck = work.most_given_up >= tuning.thinning_steps and not work.has_completed
            is_stuck |= work.is_thinned
            may_thin = is_stuck and stabilisation.is_on and self._source.gains_from_thinning
            if not (may_thin and (guess := self._source.dual_guess())):
                return False
            self._thinning = Thinning(guess, tuning)
        ceilings = self._thinning.next_ceilings()
        stabilisation.start_under(ceilings, self._thinning.guess)
        work.exact, work.is_thinned = math.inf, ceilings is not None
        if ceilings is None:
            self._thinning, work.has_completed = None, True
        return True

    def _tightens_early(self, solution: Solution) -> bool:
        """Each tightening costs a new convergence, so what is cheap comes before the first."""
        work = self._context.pricing_work
        is_cheap = work.exact < self._tuning.cheap_pricing * work.master
        if work.has_converged or not is_cheap or not self._source.tighten_early(solution):
            return False
        work.exact = math.inf
        self._ahead.forget()
        return True

    def _price(self, solution: Solution) -> Round[PricesT] | None:
        """None if the LP has changed. Otherwise the exact round at the solution's own duals."""
        stabilisation, stages = self._stabilisation, self._rounds.useful_heuristics()
        is_held = stabilisation.holds_back(solution)
        last, given = None, self._source.add_given_columns(solution)
        given += self._price_ahead(solution, has_heuristics=bool(stages))
        enough = self._tuning.enough_columns
        if added := given + (given < enough and self._add_heuristic_columns(solution, stages)):
            self._bound_at_centre(solution, is_tailing_off=added < enough)
        elif is_held and stages:
            stabilisation.widen(solution)
        elif (last := self._add_exact_columns(solution)) and is_held:
            stabilisation.widen(solution)
            last = None
        stabilisation.follow()
        self._context.pricing_work.estimate = stabilisation.centre_value
        return last

    def _price_ahead(self, solution: Solution, *, has_heuristics: bool) -> int:
        """Add the workers' columns, and give them the duals that this process will not price."""
        context, ahead, added = self._context, self._ahead, 0
        for each in ahead.take():
            added += self._rounds.add(each.columns, solution)
            if len(each.duals) == len(solution.duals):
                self._stabilisation.observe(each.duals, each.columns, solution)
            if each.is_complete:
                context.pricing_work.note_exact(each.steps, is_complete=True)
                self._bounded_at = context.own_work
        if ahead.is_due and self._source.may_price_apart:
            for duals in list(self._stabilisation.points(solution))[not has_heuristics :]:
                if ahead.is_due:
                    ahead.send(duals, partial(_price_apart, duals, solution, ahead.limit))
        return added

    def price_once(self, duals: np.ndarray, solution: Solution, limit: int) -> Ahead:
        start = self._context.work
        found = self._rounds.exact(duals, solution, limit)
        steps = self._context.work - start
        self._bound_below(duals, found, solution)
        return Ahead(duals, found.columns, self._node.bound, steps, found.is_complete)

    def _add_heuristic_columns(self, solution: Solution, stages: Sequence[int]) -> int:
        local = self._source.num_local_heuristics
        general = [stage for stage in stages if stage >= local]
        return self._add_from(solution, range(local), are_local=True) or self._add_from(
            solution, general, are_local=False
        )

    def _add_from(self, solution: Solution, stages: Sequence[int], *, are_local: bool) -> int:
        for duals in self._stabilisation.points(solution) if stages else ():
            self._context.statistics.smoothed_calls += duals is not solution.duals
            found = self._rounds.heuristic(duals, solution, stages)
            self._stabilisation.observe(duals, found.columns, solution, may_move=not are_local)
            if found.added:
                return found.added
        return 0

    def _add_exact_columns(self, solution: Solution) -> Round[PricesT] | None:
        context = self._context
        self._limit = max(self._limit, context.own_work, 2 * context.pricing_work.likely_exact)
        for duals in self._stabilisation.points(solution):
            if duals is not solution.duals and self._ahead.is_pricing(duals):
                continue
            found = self._rounds.exact(duals, solution, self._limit)
            self._stabilisation.observe(duals, found.columns, solution)
            self._bound_below(duals, found, solution)
            self._bounded_at = context.own_work
            if found.added or self._node.bound >= context.cutoff:
                return None
        return found

    def _bound_at_centre(self, solution: Solution, *, is_tailing_off: bool) -> None:
        """Now and then, price the best duals so far. That also times exact pricing."""
        context, stabilisation = self._context, self._stabilisation
        start, duals = context.own_work, stabilisation.centre
        steps = max(context.pricing_work.likely_exact, self._tuning.least_bounding_steps)
        share = self._tuning.bounding_share * (self._tuning.tail_factor if is_tailing_off else 1)
        is_due = share * (start - self._bounded_at) > steps
        if is_due and duals is not None and stabilisation.centre_value > self._best_bound:
            found = self._rounds.exact(duals, solution, 2 * steps)
            stabilisation.observe(duals, found.columns, solution)
            self._bound_below(duals, found, solution)
            self._bounded_at = context.own_work

    def _bound_below(self, duals: np.ndarray, found: Round[PricesT], solution: Solution) -> None:
        """Price again with the duals scaled down until nothing that was found prices out.

        A bound pays the least reduced cost once for every route that a plan could have. Scaling
        costs it that only once for each route that the LP uses.
        """
        context, master = self._context, self._master
        gap = context.cutoff - self._best_bound
        is_wide = gap >= context.layout.tuning.wide_gap * context.cutoff
        usual = context.pricing_work.exact
        if not (is_wide and found.added and found.is_complete and usual < math.inf):
            return
        scale = feasible_scale(found.columns.costs, master.reduced_costs(found.columns, duals))
        duals = duals * scale**_SCALE_CAUTION
        if context.cutoff - master.dual_value(duals) < self._tuning.worthwhile_gap * gap:
            self._rounds.exact(duals, solution, int(2 * usual))
            context.pricing_work.exact = usual  # Lower duals price more quickly.


def _price_apart(duals: np.ndarray, solution: Solution, limit: int, at: AtNode[PricesT]) -> Ahead:
    generation = ColumnGeneration(at.context, at.column_source(), at.node, at.master)
    return generation.price_once(duals, solution, limit)
