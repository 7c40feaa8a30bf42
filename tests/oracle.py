"""Seeded random instances, and brute force over them that relies on the checker alone."""

import math
import random
from collections import defaultdict
from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np
import pytest

from sarpd.instances.checker import check_route
from sarpd.instances.model import Instance
from sarpd.instances.parts import Drone, Parcel, Passenger, Stop, Vehicle
from sarpd.instances.route import Route
from sarpd.instances.tolerance import TOLERANCE


def seeds(quick, in_all):
    """Run a test for each seed. Those from `quick` on are slow."""
    slow = (pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, in_all))
    return pytest.mark.parametrize("seed", [*range(quick), *slow])


def no_checkpoint():
    pass


@cache
def random_instance(seed, stops=5):
    """Every rule of the model binds in some of these."""
    chance = random.Random(seed)
    pick = chance.choice
    places = [(chance.uniform(-3, 3), chance.uniform(-3, 3)) for _ in range(pick([3, 50, 50]))]
    spread, width = pick([0, 20, 40, 60]), pick([2, 8, 20])

    def stop(after=0):
        opens = after + chance.uniform(0, spread / (1 + 3 * bool(after)))
        has_window = spread and chance.random() < 0.9
        return {
            "at": pick(places),
            "window": (opens, opens + width + 6 * (opens < 8)) if has_window else None,
            "service_time": pick([None, None, None, 0, 4]),
        }

    def penalty():
        return pick([0, 0.01, 0.03, 0.1, 0.1, 0.5])

    def passenger():
        pickup = Stop(**stop())
        dropoff = Stop(**stop(after=pickup.window[0] + 6 if pickup.window else 0))
        return Passenger(
            pickup=pickup, dropoff=dropoff, seats=pick([1, 2]), delay_penalty=penalty()
        )

    def matrices(distance, minutes):
        if chance.random() < 0.75:
            return {}
        cells = range(stops + 1)
        return {
            "distances": [[chance.uniform(0, distance) for _ in cells] for _ in cells],
            "times": [
                [pick([0, 1, 1, 1]) * chance.uniform(0, minutes) for _ in cells] for _ in cells
            ],
        }

    passengers = [passenger() for _ in range(pick([0, 0, 1, 1, 2, stops // 2]))]
    parcels = [
        Parcel(
            **stop(),
            weight=pick([0, 1, 1, 2]),
            drone=chance.random() < 0.8,
            delay_penalty=penalty(),
        )
        for _ in range(stops - 2 * len(passengers))
    ]
    vehicle = Vehicle(
        metric="manhattan",
        speed=35,
        cost_per_distance=0.2,
        service_time=pick([0, 1, 2]),
        seats=pick([2, 3, 6]),
        parcel_capacity=pick([2, 3, 5, 99]),
        fixed_cost=pick([0, 0, 1.5]),
        count=pick([None, None, None, 1, 2]),
        **matrices(6, 14),
    )
    drone = Drone(
        speed=50,
        cost_per_distance=0.02,
        service_time=pick([0, 1]),
        endurance=pick([10, 14, 20, 30]),
        launch_time=pick([0, 1, 2]),
        recovery_time=pick([0, 1, 2]),
        lands_alone_at_depot=chance.random() < 0.35,
        **matrices(6, 8),
    )
    return Instance(
        name=f"random-{seed}",
        depot=(0, 0),
        horizon=spread + pick([30, 45, 400]),
        time_windows=pick(["soft", "soft", "hard"]),
        max_intermediate_stops=pick([0, 1, 2, None]),
        round_times=pick(["none", "up"]),
        vehicle=vehicle,
        drone=drone if chance.random() < 0.9 else None,
        passengers=passengers,
        parcels=parcels,
    )


@cache
def without_windows(instance):
    """The same places, all as parcels."""
    stops = [p.pickup for p in instance.passengers] + [p.dropoff for p in instance.passengers]
    parcels = [Parcel(at=stop.at, drone=True) for stop in stops]
    parcels += [replace(parcel, window=None) for parcel in instance.parcels]
    return replace(instance, passengers=(), parcels=parcels)


def discount(instance):
    """The most that a search may underprice a route: it counts delay later, and launches sooner."""
    if instance.time_windows == "hard":
        return 0.0
    is_exact = instance.round_times == "up" and not instance.network.opens.any()
    minutes = 2e-9 + (0 if is_exact else 1.01 * TOLERANCE)
    return minutes * instance.network.penalty.sum()


def well_formed_routes(instance):
    """Every order of stops that keeps rides together, with every placement of sorties."""
    network = instance.network
    offset = network.num_passengers
    for length in range(1, network.size):
        for stops in permutations(range(1, network.size), length):
            place = {stop: position for position, stop in enumerate(stops)}
            if all(
                (pickup in place) == (pickup + offset in place)
                and place.get(pickup, 0) <= place.get(pickup + offset, 0)
                for pickup in range(1, offset + 1)
            ):
                free = {j for j in np.flatnonzero(network.flyable).tolist() if j not in place}
                yield from (Route(stops, flights) for flights in _sorties((0, *stops, 0), 0, free))


def _sorties(path, start, free):
    yield ()
    for launch in range(start, len(path) - 1):
        for landing in range(launch + 1, len(path)):
            for parcel in sorted(free):
                for rest in _sorties(path, landing, free - {parcel}):
                    yield ((path[launch], parcel, path[landing]), *rest)


@cache
def feasible_routes(instance):
    """Each feasible route, with its cost."""
    reports = (check_route(instance, route) for route in well_formed_routes(instance))
    return {report.route: report.objective for report in reports if report.feasible}


def optimum(instance):
    """The least cost of a plan, or infinity."""
    return _optimal_plan(instance)[0]


def optimal_routes(instance):
    return _optimal_plan(instance)[1]


@cache
def _optimal_plan(instance):
    routes = feasible_routes(instance)
    cheapest = {frozenset(r.served): r for r in sorted(routes, key=routes.get, reverse=True)}
    cost, sets = best_partition(instance, {s: routes[route] for s, route in cheapest.items()})
    return cost, [cheapest[served] for served in sets]


def best_partition(instance, costs):
    """The least cost of serving all stops by sets with these costs, and those sets."""
    by_first = defaultdict(list)
    for served in costs:
        by_first[min(served)].append(served)

    @cache
    def cover(left, buses, owed):
        if not left:
            return math.inf if owed else 0.0, ()
        best = math.inf, ()
        for served in by_first[min(left)] if buses else ():
            if served <= left:
                rest = left - served
                cost, sets = cover(rest, min(buses - 1, len(rest)), max(owed - 1, 0))
                if cost + costs[served] < best[0]:
                    best = cost + costs[served], (served, *sets)
        return best

    buses, least = instance.vehicle.count, instance.vehicle.min_count
    everything = frozenset(range(1, instance.network.size))
    return cover(everything, instance.num_requests if buses is None else buses, least)
