"""Solves a fleet that meets buses: for weighted minutes, or for ride and then for drive."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sarpd.core.running.run import AnyRun
from sarpd.methods.settings import Settings, tuning_of
from sarpd.transit.rural_bus.checker import check_plan
from sarpd.transit.rural_bus.exact import diagnosis
from sarpd.transit.rural_bus.exact.arcs import Costs
from sarpd.transit.rural_bus.exact.graph import Graph
from sarpd.transit.rural_bus.exact.part import Part
from sarpd.transit.rural_bus.exact.passengers import (
    arcs_by_ways,
    ways_to_passengers,
    without_parcels,
)
from sarpd.transit.rural_bus.exact.search import Search
from sarpd.transit.rural_bus.exact.timing import Timing
from sarpd.transit.rural_bus.exact.tuning import RuralTuning
from sarpd.transit.rural_bus.model import RuralBusInstance
from sarpd.transit.rural_bus.parts import TICKS_PER_MINUTE, ticks
from sarpd.transit.rural_bus.plan import Route, RuralBusPlan, RuralBusReport
from sarpd.transit.rural_bus.run import RuralRun
from sarpd.transit.shared.run import TransitRun

# Until ride is proven, the heuristic takes a tick of it for so many of drive.
_RIDE_FIRST = 1e6


class Fleet(Part):
    """`instance` is of scenario A, and has only this fleet's requests."""

    def __init__(
        self,
        whole: AnyRun,
        key: str,
        instance: RuralBusInstance,
        seed: int,
        settings: Settings,
    ) -> None:
        super().__init__(whole, key)
        names = instance.objective_names
        self.run: RuralRun = TransitRun(instance, check_plan, names, self.limits, self._tell)
        self._seed, self._settings, self._weight = seed, settings.search, instance.ride_weight
        self._tuning = tuning_of(settings, RuralTuning)

    def begin(self, known: RuralBusPlan | None) -> None:
        run, weight, instance = self.run, self._weight, self.run.instance
        if not instance.fleet.starts:
            run.message = "there are requests, but no vehicle [fleet_size]"
            run.raise_bound(0.0 if run.offer(RuralBusPlan()).feasible else math.inf)
            return
        if known:
            run.offer(RuralBusPlan(routes=getattr(known, self.key)))
        self._graph = Graph(instance)
        self._timing = timing = Timing(self._graph, run.checkpoint)
        if weight is None:
            run.raise_bound(timing.ride_floor / TICKS_PER_MINUTE, "stops")
            run.stage(math.inf).raise_bound(timing.drive_floor / TICKS_PER_MINUTE, "stops")
            self._planner = self._search(self._costs(_RIDE_FIRST, 1), None)
        else:
            self._planner = self._search(self._costs(weight, 1 - weight), run)
        self._planner.complete([])
        if not run.best and (reason := diagnosis.shortage(self._graph, timing)):
            run.message = reason
            run.raise_bound(math.inf)

    def prove(self) -> None:
        run = self.run
        if not run.instance.fleet.starts:
            return
        if self._weight not in (None, 1):
            self._prove("weighted", self._planner)
        else:
            people = self._bound_ride() if self._graph.num_passengers else None
            if not self._has_least_ride:
                people, floor = None, ticks(run.lower_bound)
                self._prove("ride", self._search(replace(self._costs(1, 0), floor=floor), run))
            if run.best and self._weight is None:
                self._least_drive(people)
        if run.lower_bound == math.inf:
            run.message = run.message or diagnosis.overload(self._graph)

    def plan_list(self) -> tuple[Route | None, ...]:
        assert self.run.best
        return self.run.best.plan.routes

    def drive_bound(self) -> int:
        """Unless it is weighted with ride. If they are ranked, for no more than the best ride."""
        return math.ceil(self.run.bounds()[-1] * TICKS_PER_MINUTE * (1 - 1e-12))

    @property
    def _has_least_ride(self) -> bool:
        return self.run.objective <= self.run.lower_bound

    def _bound_ride(self) -> Search | None:
        """By the passengers alone.

        Their search is returned if the best plan reaches its bound, and parcels can only delay
        them. Its shortcuts may put that bound below the run's own.
        """
        run = self.run
        graph, always_delays = without_parcels(self._graph, run.checkpoint)
        timing = Timing(graph, run.checkpoint)
        costs = Costs.weighing(1, 0, graph, timing)
        people = Search(run, graph, timing, costs, self._tuning, self._seed, self._relay(run))
        self._prove("passengers", people)
        if run.lower_bound == math.inf:
            run.message = diagnosis.overload(graph)
        elif not self._has_least_ride:
            duties = self._graph.duties_of(graph.plan_of(people.duties()))
            self._planner.complete(duties, self._planner.first_iterations)
        is_reached = run.best is not None and ticks(run.objective) == people.objective
        return people if always_delays and people.is_proven and is_reached else None

    def _least_drive(self, people: Search | None) -> None:
        """A tick more of ride costs more than all the drive, so the cheapest plan has the least."""
        graph, best = self._graph, self.run.best
        assert isinstance(best, RuralBusReport)
        # Crediting the known rides keeps the costs as small as the drive.
        weight, credit = ticks(best.drive) + 1, np.zeros(graph.num_nodes)
        visits = (visit for journey in best.journeys for visit in journey.visits)
        rides = {visit.request: visit.ride or 0 for visit in visits}
        credit[graph.request_nodes] = [weight * rides[request] for request in graph.requests]
        costs = Costs(weight, 1, credit, self._timing.drive_floor)
        if shelf := self.limits.means.shelf:
            # Those from a plan with more drive hold too, and the saved tree is in their terms.
            key = f"costs of {self.key} at a ride of {ticks(best.ride)}"
            costs = shelf.take(key, Costs) or costs
            shelf.keep(key, lambda: costs)
        search, allowed = self._search(costs, self.run.stage(best.ride)), None
        self._warm_up("drive", search)
        if people and not search.is_proven:
            allowed = arcs_by_ways(graph, people.graph, ways_to_passengers(people, self._settings))
        search.prove(self._settings, allowed)

    def _costs(self, ride: float, drive: float) -> Costs:
        return Costs.weighing(ride, drive, self._graph, self._timing)

    def _search(self, costs: Costs, bounded: AnyRun | None) -> Search:
        return Search(
            self.run,
            self._graph,
            self._timing,
            costs,
            self._tuning,
            self._seed,
            self._relay(bounded),
        )

    def _prove(self, name: str, search: Search) -> None:
        self._warm_up(name, search)
        search.prove(self._settings)

    def _warm_up(self, name: str, search: Search) -> None:
        self.run.statistics[name] = search.statistics
        if self._weight is None and not search.costs.drive:
            search.companion = self._planner
        if self.run.best:
            search.complete(search.graph.duties_of(self.run.best.plan))
        if self._settings.heuristic and not search.is_proven:
            search.anneal(search.first_iterations)

    def _relay(self, bounded: AnyRun | None) -> Callable[[Search], None]:
        """Passes a search's plans on to the run, and its bounds to `bounded`."""
        passed_on = math.inf

        def relay(search: Search) -> None:
            nonlocal passed_on
            if search.objective < passed_on:
                passed_on = search.objective
                plan = search.graph.plan_of(search.duties())
                if search.graph is self._graph:
                    self.run.offer(plan)
                else:
                    self._planner.complete(self._graph.duties_of(plan))
            if bounded:
                bound = min(search.lower_bound, search.objective) / TICKS_PER_MINUTE
                bounded.raise_bound(bound, search.run.bound_source)

        return relay
