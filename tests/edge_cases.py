"""Seeded instances at the edges: limits just met, huge numbers for missing arcs, a full fleet."""

import math
import random
from dataclasses import replace
from functools import cache

import numpy as np

from sarpd import Instance, Parcel, Vehicle
from sarpd.instances.checker import check_route
from tests.oracle import (
    best_partition,
    feasible_routes,
    optimal_routes,
    random_instance,
    without_windows,
)

# By how much a limit is passed: within the checker's tolerance, at its very edge, and beyond.
EXCESSES = (0, 4e-7, 4e-7, 9e-7, 9e-7, 1e-6, 1e-6, 1e-6 + 3e-10, 1.5e-6, 2.5e-6)
MISSING = (1e6, 1e9, 1e12 + 209, 1e14, 1e15)


@cache
def at_the_limits(seed):
    """A random instance, with its limits pulled in around one good route."""
    chance = random.Random(seed)
    instance = random_instance(seed)
    routes = optimal_routes(instance) or list(feasible_routes(instance))
    if not routes:
        return instance
    route = max(routes, key=lambda route: (len(route.sorties), len(route.stops)))
    schedule = check_route(instance, route).schedule

    def limit(reached, otherwise):
        tightened = reached - chance.choice(EXCESSES)
        return tightened if tightened > 0 and chance.random() < 0.6 else otherwise

    arrivals = {visit.stop: visit.arrival for visit in schedule.visits}
    arrivals |= {flight.parcel: flight.parcel_arrival for flight in schedule.flights}
    penalty = chance.choice([0.5, 0.5, 1e6])

    def pulled_in(number, stop):
        closes = limit(arrivals.get(number, 0), None)
        if closes is None or chance.random() < 0.3:
            return stop
        return replace(stop, window=(min(stop.window[0] if stop.window else 0, closes), closes))

    count = len(instance.passengers)
    passengers = [
        replace(
            ride,
            pickup=pulled_in(number, ride.pickup),
            dropoff=pulled_in(number + count, ride.dropoff),
            delay_penalty=penalty,
        )
        for number, ride in enumerate(instance.passengers, start=1)
    ]
    parcels = [
        replace(pulled_in(number, parcel), delay_penalty=penalty)
        for number, parcel in enumerate(instance.parcels, start=2 * count + 1)
    ]
    vehicle, drone = instance.vehicle, instance.drone
    load = instance.network.weight[list(route.served)].sum()
    if schedule.flights:
        longest = max(flight.recovery_end - flight.launch_start for flight in schedule.flights)
        drone = replace(drone, endurance=max(0, longest - chance.choice(EXCESSES)))
    return replace(
        instance,
        name=f"at-the-limits-{seed}",
        horizon=limit(schedule.end, instance.horizon),
        vehicle=replace(vehicle, parcel_capacity=limit(load, vehicle.parcel_capacity)),
        drone=drone,
        passengers=passengers,
        parcels=parcels,
    )


@cache
def with_missing_arcs(seed):
    """A random instance in which a huge distance, time or both stands for a missing road."""
    chance, instance = np.random.default_rng(seed), random_instance(seed)
    network, huge = instance.network, chance.choice(MISSING)
    missing = chance.random(network.bus_time.shape) < chance.choice([0.2, 0.4, 0.6])
    vehicle = replace(
        instance.vehicle,
        distances=np.where(missing, huge, network.bus_distance),
        times=np.where(missing & (chance.random() < 0.3), huge, network.bus_time),
    )
    return replace(instance, name=f"missing-arcs-{seed}", vehicle=vehicle)


def _base(seed):
    """One in four has no windows and passengers, which the exact search treats in its own way."""
    return without_windows(random_instance(seed)) if seed % 4 == 3 else random_instance(seed)


@cache
def opening_late(seed):
    """Some windows open before the depot does, and one may close just as it opens."""
    chance, instance = random.Random(seed), _base(seed)
    shift = chance.choice([480, 86_400.1])
    first_closes = min((stop.window[1] for stop in instance.stops if stop.window), default=20)

    def later(stop):
        return replace(stop, window=stop.window and tuple(end + shift for end in stop.window))

    return replace(
        instance,
        depot_opens=shift + first_closes * chance.choice([0, 0.2, 0.5, 1]),
        horizon=instance.horizon + shift + first_closes,
        passengers=[
            replace(ride, pickup=later(ride.pickup), dropoff=later(ride.dropoff))
            for ride in instance.passengers
        ],
        parcels=[later(parcel) for parcel in instance.parcels],
    )


@cache
def with_missing_roads(seed):
    chance, instance = np.random.default_rng(seed), _base(seed)
    network = instance.network

    def thinned(carrier, distances, times):
        name, matrix = ("distances", distances) if chance.random() < 0.6 else ("times", times)
        missing = chance.random(matrix.shape) < chance.choice([0.15, 0.3, 0.5])
        rate = chance.choice([0, 1, 1, 1]) * carrier.cost_per_distance
        return replace(carrier, cost_per_distance=rate, **{name: np.where(missing, None, matrix)})

    return replace(
        instance,
        vehicle=thinned(instance.vehicle, network.bus_distance, network.bus_time),
        drone=instance.drone
        and thinned(instance.drone, network.drone_distance, network.drone_time),
    )


@cache
def with_a_least_fleet(seed):
    chance = random.Random(seed)
    instance = with_missing_roads(seed) if seed % 5 == 4 else _base(seed)
    least = chance.randint(2, max(2, instance.num_requests - 1))
    count = chance.choice([None, None, least, least + 1])
    return replace(instance, vehicle=replace(instance.vehicle, count=count, min_count=least))


def deliveries(distances, weights, capacity, count=None, window=(0, 900), fixed_cost=0):
    """Parcels alone, on a matrix, with all the time that they need."""
    vehicle = Vehicle(
        speed=60,
        cost_per_distance=1,
        service_time=0,
        seats=0,
        parcel_capacity=capacity,
        fixed_cost=fixed_cost,
        count=count,
        distances=distances,
        times=np.ones_like(distances),
    )
    parcels = [Parcel(at=(0, 0), weight=weight, window=window) for weight in weights]
    return Instance(
        depot=(0, 0), horizon=999, time_windows="hard", vehicle=vehicle, parcels=parcels
    )


@cache
def sparse_roads(seed):
    """About ten stops, with most roads missing, so that few orders are cheap or none is."""
    chance = np.random.default_rng(seed)
    size = chance.integers(9, 12)
    lengths = chance.uniform(1, 8, (size, size)).round(chance.choice([0, 3]))
    present = chance.random((size, size)) < chance.choice([0.3, 0.4, 0.5])
    weights = chance.integers(1, 5, size - 1).tolist()
    return deliveries(
        np.where(present, lengths, chance.choice(MISSING)),
        weights,
        capacity=math.ceil(sum(weights) / chance.choice([1, 1.7, 2.5])),
        count=chance.choice([None, None, 2, 3]),
        window=chance.choice([None, 1]) and (0, 900),
    )


@cache
def tight_fleet(seed):
    """About ten parcels that fill the fleet, or that just cannot be packed into it."""
    chance = np.random.default_rng(seed)
    size, count = chance.integers(9, 13), int(chance.integers(2, 5))
    places = chance.uniform(-10, 10, (size, 2))
    distances = np.linalg.norm(places[:, None] - places, axis=2).round(chance.choice([0, 9]))
    weights = (
        chance.integers(2, chance.choice([10, 40]), size - 1) * chance.choice([1, 2])
    ).tolist()
    if chance.random() < 0.3:
        distances[chance.random((size, size)) < 0.2] = chance.choice(MISSING)
    return deliveries(
        distances,
        weights,
        capacity=max(math.ceil(sum(weights) / count) + int(chance.choice([0, 0, 1])), *weights),
        count=count,
        window=chance.choice([None, 1]) and (0, 900),
        fixed_cost=chance.choice([0, 20]),
    )


@cache
def delivery_optimum(instance):
    """The optimum of `deliveries`, from the shortest tour through each set of stops."""
    network, vehicle = instance.network, instance.vehicle
    lengths, stops = network.bus_distance, range(1, network.size)
    paths = np.full((1 << network.size, network.size), np.inf)  # by set and last stop
    paths[0, 0] = 0
    tours = {}
    for members in range(2, 1 << network.size, 2):
        served = [stop for stop in stops if members >> stop & 1]
        if network.weight[served].sum() <= vehicle.parcel_capacity:
            for stop in served:
                paths[members, stop] = (paths[members ^ 1 << stop] + lengths[:, stop]).min()
            tours[frozenset(served)] = vehicle.fixed_cost + (paths[members] + lengths[:, 0]).min()
    return best_partition(instance, tours)[0]
