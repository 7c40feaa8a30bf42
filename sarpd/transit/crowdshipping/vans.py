"""The vans, in a run of the SARP-D's solver inside the whole run."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from sarpd.core.messages import counted
from sarpd.core.result import Progress
from sarpd.core.running.limits import Stopped
from sarpd.core.running.trials import FleetRange, Trials
from sarpd.instances.result import Run
from sarpd.instances.route import Route
from sarpd.methods.dispatch import apply_method
from sarpd.methods.explanation import find_obstacles
from sarpd.methods.fleet_shortage import narrow_fleet
from sarpd.methods.obstacles import Obstacle
from sarpd.methods.settings import Settings
from sarpd.transit.crowdshipping.explanations import customers_named
from sarpd.transit.crowdshipping.halves import Halves
from sarpd.transit.crowdshipping.parts import TOLERANCE
from sarpd.transit.crowdshipping.run import CrowdRun
from sarpd.transit.crowdshipping.van_instance import van_instance
from sarpd.transit.shared.nesting import InnerLimits

_NO_PLAN = "The vans have no plan"
# The SARP-D's rules, in this model's terms.
_RULE_WORDS = {
    "horizon": ", as a route takes too long [duration]",
    "missing_road": ", as no roads lead there and back [duration]",
    "parcel_capacity": ", as a route's parcels are too many [van_capacity]",
}


class Vans:
    """They do not depend on the lockers, so their bound holds at every level and locker count."""

    def __init__(self, run: CrowdRun, halves: Halves) -> None:
        self._run, self._halves, self._instance = run, halves, run.instance
        self._numbers = np.array([0, *run.instance.van_customers])
        self._loads = np.array([0, *(each.by_van for each in run.instance.customers)])
        self._room = math.floor(run.instance.van.capacity + TOLERANCE)
        self._known = halves.plan.routes  # a warm start's

    def obstacle(self) -> str | None:
        """The reasons for having no plan that take no search."""
        van, reasons = self._instance.van, list(self._unservable())
        parcels = int(self._loads.sum())
        if not reasons and parcels and van.count is not None and parcels > van.count * self._room:
            need = counted(-(-parcels // self._room), "van")
            has = counted(parcels, "parcel needs", "parcels need")
            reasons.append(f"{has} {need}, and the count is {van.count} [van_count]")
        return f"{_NO_PLAN}: {'; '.join(reasons)}." if reasons else None

    def remedy(self) -> str | None:
        """What a search can add, once it is proven that the vans have no plan."""
        if any(self._unservable()):
            return None
        instance, run = van_instance(self._instance), self._run
        blamed: dict[int, Obstacle] = {}
        find_obstacles(instance, run.checkpoint, blamed)
        if blamed:
            return self._beyond_detours(blamed)
        if (count := instance.vehicle.count) is None:
            return None
        by_load = -(-int(self._loads.sum()) // self._room)
        is_each_servable = not self._too_far(TOLERANCE)
        fleet = FleetRange(
            max(count, by_load - 1), instance.num_requests if is_each_servable else None
        )
        narrow_fleet(Trials(run), instance, fleet)
        return None if fleet.enough is None else f"For the fleet, {fleet.text('van')} [van_count]."

    def _unservable(self) -> Iterator[str]:
        instance, van = self._instance, self._instance.van
        if heavy := np.flatnonzero(self._loads > self._room).tolist():
            who = customers_named(instance, heavy, None)
            yield f"a van holds {van.capacity:g}, too few for {who} [van_capacity]"
        # In a matrix, the way through other customers may be the shorter one.
        margin = 2 * TOLERANCE + 1e-12 * van.max_duration
        if van.distances is None and (far := self._too_far(margin)):
            who = customers_named(instance, far, None)
            yield f"the trip to {who} alone takes over {van.max_duration:g} minutes [duration]"

    def _beyond_detours(self, blamed: dict[int, Obstacle]) -> str:
        by_rules = defaultdict(list)
        for stop in sorted(blamed):
            by_rules[blamed[stop].rules].append(self._numbers.item(stop))
        return " ".join(
            f"No van can serve {customers_named(self._instance, numbers, None)}, even with detours "
            f"through others{''.join(_RULE_WORDS[rule] for rule in sorted(rules))}."
            for rules, numbers in by_rules.items()
        )

    def begin(self) -> None:
        """A plan in no time, so that a run that stops early has one. The search starts afresh."""
        self._halves.offer_routes(self._nearest_neighbours())

    def solve(self, method: str, seed: int, settings: Settings, pause: Callable[[], None]) -> None:
        """`pause` is called at the search's checkpoints, and may do other work."""
        if not self._instance.van_customers:
            return
        self._run.checkpoint()
        whole, limits = self._run, _PausingLimits(self._run, pause)
        stage, told = whole.stage(math.inf, math.inf), None

        def tell(progress: Progress) -> None:
            nonlocal told
            limits.count_nodes(progress.nodes)
            if run.best is not told:
                told = run.best
                routes = (self._numbers[list(route.stops)].tolist() for route in run.routes)
                self._halves.offer_routes(sorted(filter(None, routes)))
            if run.lower_bound < math.inf:
                stage.raise_bound(run.lower_bound, run.bound_source or "the vans' model")

        run = Run(van_instance(self._instance), limits, tell)
        # With a message in place, the solver does not search for a reason in its own terms.
        run.statistics, run.message = stage.statistics, _NO_PLAN
        if self._known:
            stops = (np.searchsorted(self._numbers, route.stops) for route in self._known)
            run.offer([Route(each.tolist()) for each in stops])
        try:
            apply_method(run, method, seed, settings, run.routes)
        except Stopped as stop:
            if stop.reason == "model_size":
                whole.message = f"For the vans, {run.message}"
            raise
        finally:
            limits.count_nodes(run.nodes)
        if run.lower_bound == math.inf:
            whole.message = self._why_infeasible()
            whole.raise_bound(math.inf)
            whole.message = " ".join(filter(None, [whole.message, self.remedy()]))

    def _too_far(self, margin: float) -> list[int]:
        """The customers who take too long in a van of their own."""
        instance, van = self._instance, self._instance.van
        minutes = 60 * (instance.roads[0] + instance.roads[:, 0]) / van.speed
        limit = van.max_duration + margin
        return [n for n in instance.van_customers if minutes[n] + instance.service_time(n) > limit]

    def _why_infeasible(self) -> str:
        van = self._instance.van
        vans = "vans" if van.count is None else counted(van.count, "van")
        limits = f"{vans} with a capacity of {van.capacity:g} and {van.max_duration:g} minutes"
        if self._too_far(TOLERANCE):
            return f"{_NO_PLAN}: {limits} cannot serve all the customers."
        return (
            f"{_NO_PLAN}: each customer can be served alone, but not all by {limits} [van_count]."
        )

    def _nearest_neighbours(self) -> Iterator[list[int]]:
        """Where this leaves a customer out, or takes too many vans, the checker says so."""
        instance, van = self._instance, self._instance.van
        service = np.array([0.0, *map(instance.service_time, range(1, len(self._loads)))])
        pace, is_left = 60 / van.speed, self._loads > 0
        to_finish = service + pace * instance.roads[:, 0]
        while is_left.any():
            self._run.checkpoint()
            stops, room, minutes = [0], self._room, van.max_duration
            while True:
                legs = pace * instance.roads[stops[-1]]
                fits = is_left & (self._loads <= room) & (legs + to_finish <= minutes)
                if not fits.any():
                    break
                stops.append(stop := int(np.where(fits, legs, np.inf).argmin()))
                room, minutes = room - self._loads[stop], minutes - legs[stop] - service[stop]
                is_left[stop] = False
            if len(stops) == 1:
                return
            yield stops[1:]


class _PausingLimits(InnerLimits):
    def __init__(self, outer: CrowdRun, pause: Callable[[], None]) -> None:
        super().__init__(outer)
        self._pause = pause

    def check(self) -> None:
        super().check()
        self._pause()
