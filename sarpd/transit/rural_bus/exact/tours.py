"""Trucks or taxis, as a capacitated VRP for the SARP-D's solver."""

import json
import math
import shlex

import numpy as np

from sarpd.core.messages import counted
from sarpd.instances.model import Instance
from sarpd.instances.parts import Parcel, Vehicle
from sarpd.instances.result import Run
from sarpd.instances.route import Route
from sarpd.methods.exact import solve_exactly
from sarpd.methods.settings import Settings
from sarpd.transit.rural_bus.exact.part import Part
from sarpd.transit.rural_bus.plan import RuralBusPlan, Tour
from sarpd.transit.rural_bus.run import RuralRun


class Tours(Part):
    """Its run counts in ticks. Stop 0 stands for each request's own base, and no arc joins the
    passengers of two buses.
    """

    def __init__(self, whole: RuralRun, key: str, seed: int, settings: Settings) -> None:
        super().__init__(whole, key)
        instance = whole.instance
        self._seed, self._settings = seed, settings
        self._are_trucks = key == "truck_tours"
        self._requests = instance.parcels if self._are_trucks else instance.passengers
        self._spare_start = (*instance.fleet.starts, instance.warehouse_place)[0]
        self._has_ends = instance.fleet.ends is not None
        self._limit: int | None
        if self._are_trucks:
            self._capacity, self._limit = instance.trucks.parcel_capacity, instance.trucks.count
            groups = bases = [instance.warehouse_place] * len(self._requests)
        else:
            self._capacity, self._limit = instance.fleet.seats, len(instance.fleet.starts)
            groups = [passenger.bus for passenger in instance.passengers]
            bases = [instance.bus_named[bus].calls[0][0] for bus in groups]
        self._group = np.unique(groups, return_inverse=True)[1]

        doors = [instance.place_number[request.to] for request in self._requests]
        homes, travel = [instance.place_number[base] for base in bases], instance.travel_ticks
        self._travel = np.zeros((len(doors) + 1, len(doors) + 1))
        self._travel[0, 1:], self._travel[1:, 0] = travel[homes, doors], travel[doors, homes]
        may_share = self._group[:, None] == self._group
        self._travel[1:, 1:] = np.where(may_share, travel[np.ix_(doors, doors)], np.inf)
        self.run: Run = Run(self._as_vrp(), self.limits, self._tell)

    def begin(self, known: RuralBusPlan | None) -> None:
        run = self.run
        run.message = self._shortage()
        if run.message:
            run.raise_bound(math.inf)
            return
        if known:
            stop = {request.id: stop for stop, request in enumerate(self._requests, start=1)}
            run.offer([Route(stop[name] for name in tour) for tour in getattr(known, self.key)])
        run.offer(self._nearest_neighbours())
        others = self._travel + np.diag(np.full(len(self._travel), np.inf))
        run.raise_bound(others.min(axis=0).sum(), "stops")

    def prove(self) -> None:
        solve_exactly(self.run, self._settings, self._seed, self.run.routes)

    def plan_list(self) -> tuple[Tour, ...]:
        routes = (route.stops for route in self.run.routes if route.stops)
        return tuple(tuple(self._requests[stop - 1].id for stop in stops) for stops in routes)

    def drive_bound(self) -> int:
        return math.ceil(min(self.run.lower_bound, self.run.objective) * (1 - 1e-12))

    def _shortage(self) -> str | None:
        """If there is none, full tours one after the other are a plan."""
        if not self._capacity:
            return (
                "the trucks have no room for a parcel [parcel_capacity]"
                if self._are_trucks
                else "the taxis have no seats [seats]"
            )
        needed = int(np.ceil(np.bincount(self._group) / self._capacity).sum())
        if self._limit is None or needed <= self._limit:
            return None
        if self._are_trucks:
            need = f"the parcels need {counted(needed, 'truck')} with room for {self._capacity}"
            return f"{need}, and the limit is {self._limit} [fleet_size]"
        more = {"starts": [self._spare_start] * needed} | ({"ends": None} if self._has_ends else {})
        option = " ".join(
            "--vary " + shlex.quote(f"fleet.{key}={json.dumps(value, ensure_ascii=False)}")
            for key, value in more.items()
        )
        return (
            "each taxi makes one tour, with passengers of one bus, so they need "
            f"{counted(needed, 'taxi')} with {counted(self._capacity, 'seat')}, and the limit is "
            f"{self._limit}. To compare scenario D with A all the same, give only D more vehicles, "
            f"as by {option}: their number limits the taxis, and their places cost nothing "
            "[fleet_size]"
        )

    def _nearest_neighbours(self) -> list[Route]:
        travel, tours = self._travel.copy(), []
        travel[:, 0] = np.inf
        while travel[0].min() < np.inf:
            stops = [0]
            while len(stops) <= self._capacity and travel[stops[-1]].min() < np.inf:
                stops.append(int(travel[stops[-1]].argmin()))
                travel[:, stops[-1]] = np.inf
            tours.append(Route(stops[1:]))
        return tours

    def _as_vrp(self) -> Instance:
        count = len(self._requests)
        vehicle = Vehicle(
            speed=60,  # so that a unit of distance takes a minute
            cost_per_distance=1,
            service_time=0,
            seats=0,
            parcel_capacity=min(self._capacity, count),
            count=self._limit if self._limit and self._limit < count else None,
            distances=self._travel,
        )
        horizon = 2 * (count + 1) * self._travel[self._travel < np.inf].max() + 1
        return Instance(
            horizon=horizon, time_windows="hard", vehicle=vehicle, parcels=(Parcel(),) * count
        )
