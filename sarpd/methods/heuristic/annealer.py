"""Runs the compiled annealing in slices, with checkpoints and the checker between them."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sarpd.bp.master.columns import Columns
from sarpd.core.running import portable
from sarpd.core.running.work import spend
from sarpd.cython_ext.common.problem import Problem
from sarpd.cython_ext.heuristic import Annealing, Surcharges
from sarpd.instances.route_rule import RouteRule
from sarpd.instances.tolerance import TOLERANCE
from sarpd.methods.heuristic.asking import asking
from sarpd.methods.heuristic.budget import Budget
from sarpd.methods.heuristic.fleet_data import FleetData
from sarpd.methods.heuristic.proximity import detours_cost, nearest_stops, usual
from sarpd.methods.heuristic.tuning import CoolingTuning

_LEAST_SLICES = 12  # of a cooling, each at one temperature
_WORK_PER_STEP = 3.5e-8


_PRICE_RANGE = (1e-3, 1e9)  # of lateness, as multiples of the cost of a minute's drive
_FORBIDDEN_PRICE_RANGE = (1.0, 1e9)  # as multiples of the cost of a usual trip from the depot

# The checker takes about this much work for a stop.
_CHECK_WORK_PER_STOP = 2_000

# Each time that the checker refuses a plan, the search keeps to the next share of its tolerance.
_TOLERANCE_SHARES = (0.99, 0.5, 0.0)

_SLICE_WORK = 400_000  # between two checkpoints


@dataclass
class HeuristicStatistics:
    iterations: int = 0
    coolings: int = 0
    recombinations: int = 0
    recombination_gains: int = 0
    recombination_seconds: float = 0.0


class Annealer:
    """`offer` takes a better plan now and then, and returns False if the checker refuses it."""

    def __init__(
        self,
        data: FleetData,
        offer: Callable[[Columns], bool],
        checkpoint: Callable[[], None],
        seed: int,
        statistics: HeuristicStatistics,
        tuning: CoolingTuning,
        rule: RouteRule | None = None,
    ) -> None:
        checkpoint()
        self.data = data
        self.tuning = tuning
        self.checkpoint = checkpoint
        self.statistics = statistics
        self.clock: Callable[[], float] = time.perf_counter  # that of its timed budgets
        self.num_requests = data.num_requests
        self.detours_cost = all(map(detours_cost, data.types))
        self._offer = offer
        self._seed = seed % 2**64
        self._nearby = nearest_stops(typical := data.typical)
        self._minute_cost = usual(typical.arc_cost[0, 1:]) / usual(typical.bus_time)
        self._offered, self._offered_cost, self._work_at_offer = Columns.of(), math.inf, 0
        self._tolerances = list(_TOLERANCE_SHARES)
        self._iterations, self._seconds = 0, 0.0
        self._lateness_price = self._overload_price = math.inf
        self.charge = 0.0
        self.rule = rule
        outward = typical.arc_cost[0, 0]
        self._trip_cost = usual(outward[np.isfinite(outward), None])
        self._weight_cost = self._trip_cost / usual(typical.weight[:, None])
        self._surcharges = None
        if rule:
            self._surcharges = Surcharges(asking(rule, data, checkpoint), 10 * self._trip_cost)
        self.kernel = self._new_kernel()

    @property
    def has_plan(self) -> bool:
        return self.kernel.best_cost < math.inf

    @property
    def best(self) -> Columns:
        return self.data.columns(*self.kernel.best_routes())

    @property
    def draft(self) -> Columns:
        return self.data.columns(*self.kernel.routes())

    @property
    def archived(self) -> Columns:
        return self.data.columns(*self.kernel.archive.routes())

    @property
    def fixed_cost(self) -> float:
        """That of the draft's buses."""
        return float(
            portable.product(self.data.fixed_costs, np.array(self.kernel.draft.used_by_type))
        )

    @property
    def work_per_iteration(self) -> float:
        return (self.kernel.work + 1) / (self.kernel.iterations + 1)

    def budget(self, iterations: float) -> Budget:
        return Budget(lambda: self._iterations, math.ceil(iterations), in_iterations=True)

    def iterations_in(self, budget: Budget) -> float:
        return budget.iterations(rate=(self._iterations + 1) / (self._seconds + 1e-4))

    def start_from(self, routes: Columns) -> None:
        """Take disjoint routes, and insert the other requests as far as they fit and pay."""
        self.kernel.start_from(routes.arcs, routes.starts, self.data.types_of(routes))
        self.kernel.complete()

    def tolerate_lateness(self, tolerates: bool) -> None:
        """Whether drafts may pass hard windows and the horizon, at a price that adapts."""
        if tolerates != (self._lateness_price < math.inf):
            self._lateness_price = self._minute_cost if tolerates else math.inf
            self._set_prices()

    def tolerate_overload(self, tolerates: bool) -> None:
        """The same for the first kind of weight."""
        if tolerates != (self._overload_price < math.inf):
            self._overload_price = self._weight_cost if tolerates else math.inf
            self._set_prices()

    def charge_minutes(self, price: float) -> None:
        """Let drafts pay this much more for each minute that a bus drives."""
        if price != self.charge:
            self.charge = price
            self.kernel.charge_minutes(price)

    def serve_all(self, budget: Budget) -> None:
        while self.kernel.draft.num_unserved and budget.left:
            self._run_slice(0.0, self.iterations_in(budget))

    def cool(self, budget: Budget, heat: float) -> None:
        """Anneal the draft from this temperature down."""
        self.statistics.coolings += 1
        tuning, quench = self.tuning, self.tuning.quench_share
        cold = tuning.cold_with_timed_rides if self.data.has_timed_rides else tuning.cold
        heat, most = max(heat, cold), self.iterations_in(budget) / _LEAST_SLICES
        margin = tuning.archive_margin
        if self.data.has_windows and not self.data.has_timed_rides:
            margin = tuning.archive_margin_with_windows
        while budget.left:
            kernel, left = self.kernel, 1 - budget.share_spent
            share = cold * left / quench
            if left > quench:
                share = cold * (heat / cold) ** ((left - quench) / (1 - quench))
            draft = kernel.draft
            driving = draft.cost - self.fixed_cost - draft.penalties
            driving = max(0.0, min(driving, kernel.best_draft_cost))
            kernel.archives_below = kernel.best_draft_cost + margin * driving
            served = self.num_requests - draft.num_declined
            temperature = share * driving / served if served else share * self._trip_cost
            temperature *= tuning.charged_heat if self.charge else 1
            self._run_slice(temperature, min(most, self.iterations_in(budget)))

    def offer_best(self) -> None:
        self._work_at_offer = self.kernel.work
        if self.kernel.best_cost >= self._offered_cost:
            return
        if self._offer(best := self.best):
            self._offered, self._offered_cost = best, self.kernel.best_cost
        elif self._tolerances:
            # It is within the search's tolerance of a limit, but not the checker's.
            self.data = self.data.with_tolerance(self._tolerances.pop(0) * TOLERANCE)
            self.kernel, self._work_at_offer = self._new_kernel(), 0
            self._set_prices()
            if self.charge:
                self.kernel.charge_minutes(self.charge)
            self.start_from(self._offered)

    def _new_kernel(self) -> Annealing:
        self._counted = 0
        return Annealing(
            [Problem(each) for each in self.data.types],
            self._nearby,
            self._poll,
            detours_cost=self.detours_cost,
            seed=self._seed,
            min_routes=self.data.min_routes,
            max_routes=self.data.max_routes,
            penalties=self.data.penalties,
            surcharges=self._surcharges,
        )

    def _poll(self) -> None:
        self._count_work()
        self.checkpoint()

    def _count_work(self) -> None:
        spend(_WORK_PER_STEP * (self.kernel.work - self._counted))
        self._counted = self.kernel.work

    def _run_slice(self, temperature: float, iterations: float) -> None:
        self.checkpoint()
        kernel, start = self.kernel, self.clock()
        done, late = -kernel.iterations, -kernel.late_iterations
        overloaded = -kernel.overloaded_iterations
        kernel.run(temperature, max(1, math.ceil(iterations)), _SLICE_WORK)
        done, late = done + kernel.iterations, late + kernel.late_iterations
        self._count_work()
        self._seconds += self.clock() - start
        overloaded += kernel.overloaded_iterations
        self._iterations += done
        self.statistics.iterations += done
        if not kernel.draft.num_unserved:
            self._adapt_prices(
                is_late=2 * late > done,
                is_overloaded=overloaded > self.tuning.overloaded_share * done,
            )
        checking = _CHECK_WORK_PER_STOP * self.data.size
        if self.tuning.check_share * (kernel.work - self._work_at_offer) > checking:
            self.offer_best()

    def _adapt_prices(self, *, is_late: bool, is_overloaded: bool) -> None:
        """Each rises if the draft mostly passed its limit, and falls if not."""

        def adapted(price: float, rises: bool, scale: float, span: tuple[float, float]) -> float:
            moved = price * (self.tuning.price_rise if rises else self.tuning.price_fall)
            return min(max(moved, span[0] * scale), span[1] * scale) if price < math.inf else price

        if surcharges := self._surcharges:
            surcharges.forbidden_price = adapted(
                surcharges.forbidden_price, is_late, self._trip_cost, _FORBIDDEN_PRICE_RANGE
            )
        self._lateness_price = adapted(
            self._lateness_price, is_late, self._minute_cost, _PRICE_RANGE
        )
        self._overload_price = adapted(
            self._overload_price, is_overloaded, self._weight_cost, _PRICE_RANGE
        )
        if surcharges or min(self._lateness_price, self._overload_price) < math.inf:
            self._set_prices()

    def _set_prices(self) -> None:
        self.kernel.tolerate(lateness=self._lateness_price, overload=self._overload_price)
