"""Verifies a lower bound on the cost of every plan of a SARP-D instance.

    python verifier.py instance.json proof.json

This file stands alone. docs/problem.md has the rules of the problem, and docs/proofs.md the format.
A proof holds hints, never claims: a tree of branches, and duals for each leaf. The argument is:

1. Each branch splits a sum that is whole in every plan, so each plan belongs to some leaf.
2. Each row "sum >= side" of a leaf is one of its branches, or a cut that this file builds from the
   instance. So the leaf's plans keep it. With duals y >= 0, or any for an equation, such a plan
   costs at least y . sides plus its reduced cost, which is its cost less y . sums.
3. Pricing finds a number that no plan's reduced cost is below, over whole routes or over arcs.

Any duals and any sets give a valid bound, so a forged proof can only get a weak one or a refusal.
All arithmetic is in integers. Costs and times are rounded down, and limits up.
"""

import json
import math
import re
import reprlib
import sys
from collections import Counter
from collections.abc import Collection
from decimal import Decimal
from heapq import heappop, heappush
from itertools import product

FORMAT = "sarpd-proof/1"
MOST_BYTES, MOST_ARCS, MOST_DEPTH, MOST_LABELS = 256 * 2**20, 2001**2, 1000, 10**7

ONE = 10**50  # The instance's numbers are held exactly, as multiples of 1 / ONE.
NEVER = 10**30 * ONE  # a limit that is not given
TOLERANCE = ONE // 10**6  # by which a plan may pass a limit
MINUTE = 10**12  # Pricing counts time in ticks of 1 / MINUTE, and weight likewise.
TICK = ONE // MINUTE
BUS, LAUNCH, LANDING, UNSERVED = 0, 1, 2, 3  # the kinds of arc. The last is a request left out.
NO_ARC = -1  # stands for the time of an arc that no route has
ABOARD, GONE = 0, -1  # a drone that carries no parcel; one that lands alone at the depot
Riders = tuple[tuple[int, int], ...]  # each pickup on board, and the stops passed since

# Part 1: reading. What is not understood is refused, since it might lower the optimum.

TRAVEL = "metric speed cost_per_distance service_time distances times"
BUS_KEYS = f"""{TRAVEL} seats parcel_capacity fixed_cost count start end returns shift has_drone
    budgets max_duration cost_per_minute"""
DRONE_KEYS = f"{TRAVEL} endurance launch_time recovery_time lands_alone_at_depot ready_at_depot"
STOP_KEYS, REQUEST_KEYS = "at window service_time", "id delay_penalty vehicles unserved_penalty"
BUDGET_RATES = "per_stop per_sortie per_distance per_drone_distance"
TOP_KEYS = """format name convention clock_times depot depot_id depots depot_opens horizon drone
    time_windows max_intermediate_stops round_times vehicle vehicle_types passengers parcels"""


class Refusal(Exception):
    """The files cannot be verified, for the reason given."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise Refusal(message)


def listed(value: object, name: str, length: int | None = None) -> list[object]:
    if not isinstance(value, list) or length not in (None, len(value)):
        raise Refusal(f"{name} must be a list" + ("" if length is None else f" of {length}"))
    return value


def whole(value: object, name: str, least: int = -(10**50), most: int = 10**50) -> int:
    if type(value) is not int or not least <= value <= most:
        raise Refusal(f"{name} must be a whole number from {least:.7g} to {most:.7g}")
    return value


def exact(value: object, name: str, least: int = 0) -> int:
    """A number or a clock time, times ONE. The bounds need that only coordinates are negative."""
    if isinstance(value, str) and re.fullmatch("[0-9]{1,4}:[0-5][0-9]", value):
        value = 60 * int(value[:-3]) + int(value[-2:])
    if type(value) is bool or not isinstance(value, int | Decimal) or not least <= value <= 10**15:
        raise Refusal(f"{name} must be a number from {least:g} to 1e+15")
    require(int(Decimal(value).as_tuple().exponent) >= -50, f"{name} has over 50 decimals")
    numerator, denominator = value.as_integer_ratio()
    return numerator * ONE // denominator


def identifier(value: object) -> str:
    require(type(value) in (str, int), "an id must be text or a whole number")
    return str(value)


class Keys:
    """A JSON object with only `known` keys. One that is null or absent needs a default."""

    def __init__(self, value: object, name: str, known: str) -> None:
        if not isinstance(value, dict):
            raise Refusal(f"{name} must be an object")
        for key in sorted(value.keys() - known.split()):
            raise Refusal(f"{name}: the verifier does not know the key {reprlib.repr(key)}")
        self.name = name
        self.given: dict[str, object] = {k: v for k, v in value.items() if v is not None}

    def get(self, key: str, default: object = None) -> object:
        require(key in self.given or default is not None, f"{self.name}: {key!r} is missing")
        return self.given.get(key, default)

    def number(self, key: str, default: int | None = None) -> int:
        if key in self.given or default is None:
            return exact(self.get(key), f"{self.name}: {key}")
        return default

    def numbers(self, key: str, default: list[int], least: int = 0) -> list[int]:
        """As many as the default has. One alone need not be in a list."""
        value, name = self.given.get(key, default), f"{self.name}: {key}"
        values = listed(value if isinstance(value, list) else [value], name, len(default))
        return [exact(each, name, least) for each in values] if key in self.given else default

    def choice(self, key: str, options: Collection[object], default: object = None) -> object:
        if (value := self.get(key, default)) not in options:
            raise Refusal(f"{self.name}: {key} must be in {options}, not {reprlib.repr(value)}")
        return value

    def flag(self, key: str, default: bool = False) -> bool:
        return bool(self.choice(key, [False, True], default))

    def items(self, key: str, length: int | None = None) -> list[object]:
        return listed(self.given[key], f"{self.name}: {key}", length) if key in self.given else []

    def parts(self, key: str, known: str) -> "list[Keys]":
        return [Keys(each, f"{key}[{n}]", known) for n, each in enumerate(self.items(key))]


class Carrier:
    """How a bus or a drone travels between places: the main depot, the stops, the other depots."""

    def __init__(self, keys: Keys, instance: "Instance") -> None:
        self.points, self.rounds_up = instance.points, instance.rounds_up
        self.rate, self.service = keys.number("cost_per_distance"), keys.number("service_time")
        self.speed, self.metric, size = keys.number("speed"), None, len(self.points)
        require(self.speed >= ONE // 10**9, f"{keys.name}: speed must be at least 1e-9")
        self.distances = [listed(row, "distances", size) for row in keys.items("distances", size)]
        self.times = [listed(row, "times", size) for row in keys.items("times", size)]
        has_only_times = self.times and not any("at" in s.place.given for s in instance.stops)
        if not (self.distances or has_only_times):
            require(all(NEVER not in point for point in self.points), "a place has no coordinates")
            self.metric = keys.choice("metric", ["euclidean", "manhattan"])

    def leg(self, start: int, end: int) -> tuple[int, int] | None:
        """Distance and minutes, each less than 1e-30 too small. None if there is no way."""
        if any(matrix and matrix[start][end] is None for matrix in (self.distances, self.times)):
            return None
        distance = exact(self.distances[start][end], "each distance") if self.distances else 0
        if self.metric:
            x, y = (abs(self.points[start][axis] - self.points[end][axis]) for axis in (0, 1))
            distance = x + y if self.metric == "manhattan" else math.isqrt(x * x + y * y)
        minutes = 60 * distance * ONE // self.speed
        minutes = exact(self.times[start][end], "each time") if self.times else minutes
        if self.rounds_up:
            minutes -= ONE // 10**9
            require(TICK < minutes % ONE < ONE - TICK, "round_times: a leg is at the very edge")
            minutes = -(-minutes // ONE) * ONE
        return distance, minutes


class Stop:
    """`first` is the first stop of its request. Stop 0 stands for a route's own depots."""

    def __init__(self, place: Keys, request: Keys, first: int, usual_rate: int) -> None:
        self.place, self.request, self.first = place, request, first
        self.opens, self.closes = place.numbers("window", [0, NEVER])
        self.rate = request.number("delay_penalty", usual_rate)
        self.penalty = request.number("unserved_penalty", NEVER)
        self.drone = request.choice("drone", [False, True, "only"], False)
        self.types = {identifier(each) for each in request.items("vehicles")}


class Bus:
    """A type of bus, with all that it inherits from `vehicle`."""

    def __init__(self, instance: "Instance", keys: Keys) -> None:
        self.keys, self.id, stops = keys, identifier(keys.get("id", "")), instance.stops
        self.road, self.per_minute = Carrier(keys, instance), keys.number("cost_per_minute", 0)
        self.flight = instance.flight if keys.flag("has_drone", True) else None
        self.count = min(keys.number("count", NEVER) // ONE, len(instance.requests))
        self.start = instance.depot(keys.given.get("start"), 0)
        self.end = instance.depot(keys.given.get("end"), self.start)
        self.returns, shift = keys.flag("returns", True), keys.numbers("shift", [0, NEVER])
        self.ready = max(instance.top.number("depot_opens", 0), shift[0])
        self.home_by = min(instance.top.number("horizon"), shift[1])
        self.service = [0] + [s.place.number("service_time", self.road.service) for s in stops[1:]]
        self.seats = keys.numbers("seats", instance.seats[0])
        self.capacities = keys.numbers("parcel_capacity", instance.weights[0])
        self.budgets = keys.parts("budgets", f"id limit {BUDGET_RATES}")
        uses = [(self.id in s.types or "vehicles" not in s.request.given, s.drone) for s in stops]
        self.may_drive = [may and drone != "only" for may, drone in uses]
        self.may_fly = [bool(may and drone and self.flight) for may, drone in uses]

    def leg(self, kind: int, tail: int, head: int) -> tuple[int, int] | None:
        """The distance and minutes of an arc. None if no route of this type can have it."""
        carrier = self.road if kind == BUS else self.flight
        may_leave = (self.may_fly if kind == LANDING else self.may_drive)[tail]
        may_enter = (self.may_fly if kind == LAUNCH else self.may_drive)[head]
        if tail == head or not (self.count and carrier and may_leave and may_enter):
            return None
        if head == 0 and not self.returns:
            return (0, 0) if kind == BUS else None
        return carrier.leg(tail or self.start, head or self.end)


class Instance:
    def __init__(self, content: object) -> None:
        self.top = top = Keys(content, "the instance", TOP_KEYS)
        top.choice("format", ["sarpd-instance/1"], "sarpd-instance/1")
        self.is_hard = top.choice("time_windows", ["soft", "hard"]) == "hard"
        self.rounds_up = top.choice("round_times", ["none", "up"], "none") == "up"
        self.eta = top.number("max_intermediate_stops", NEVER) // ONE
        rides = top.parts("passengers", f"{REQUEST_KEYS} pickup dropoff seats max_ride_time")
        parcels = top.parts("parcels", f"{REQUEST_KEYS} {STOP_KEYS} weight drone endurance")
        self.stops = [Stop(Keys({}, "", ""), Keys({}, "", ""), 0, 0)]
        for end, (first, ride) in product(("pickup", "dropoff"), enumerate(rides, start=1)):
            self.stops.append(Stop(Keys(ride.get(end), ride.name, STOP_KEYS), ride, first, ONE))
        self.stops += [Stop(p, p, n, ONE // 2) for n, p in enumerate(parcels, len(self.stops))]
        self.size, self.passengers = len(self.stops), len(rides)
        self.requests = [n for n in range(1, self.size) if self.stops[n].first == n]

        depots, nowhere = top.parts("depots", "id at"), [NEVER, NEVER]
        self.points = [top.numbers("depot", nowhere, -(10**15))]
        for place in [stop.place for stop in self.stops[1:]] + depots:
            self.points.append(place.numbers("at", nowhere, -(10**15)))
        self.depots = {identifier(each.get("id")): self.size + n for n, each in enumerate(depots)}
        self.depots |= {identifier(top.get("depot_id")): 0} if "depot_id" in top.given else {}
        require(len(self.depots) == len(depots) + ("depot_id" in top.given), "depots share an id")

        drone = Keys(top.get("drone", {}), "drone", DRONE_KEYS)
        self.flight = Carrier(drone, self) if "drone" in top.given else None
        keys = ("launch_time", "service_time", "recovery_time", "endurance")
        minutes = [drone.number(key) if self.flight else 0 for key in keys]
        self.launching, self.dropping, self.landing, usual = minutes
        self.endurance = [stop.request.number("endurance", usual) for stop in self.stops]
        self.head_start = self.launching * drone.flag("ready_at_depot")  # of a launch at 0
        self.lands_alone = drone.flag("lands_alone_at_depot")

        vehicle = Keys(top.get("vehicle"), "vehicle", f"{BUS_KEYS} min_count")
        types = top.parts("vehicle_types", f"{BUS_KEYS} id") or [vehicle]
        require(len(types) * self.size**2 <= MOST_ARCS, "the instance has too many stops or types")
        require({"seats", "parcel_capacity"} <= vehicle.given.keys(), "vehicle lacks a capacity")
        for each in types:
            inherited = (vehicle.given.keys() - each.given.keys()) & {"distances", "times"}
            has_own_pace = each.given.keys() & {"speed", "metric"}
            require(not (inherited and has_own_pace), "a type's speed or metric would be ignored")
            each.given = vehicle.given | each.given
        self.seats = self.amounts("seats", types[0].get("seats"), rides, 1)
        limit, first = types[0].get("parcel_capacity"), 2 * len(rides) + 1
        self.weights = self.amounts("weight", limit, parcels, first)
        self.buses = [Bus(self, each) for each in types]
        require(len(ids := {bus.id for bus in self.buses}) == len(types), "types share an id")
        require(all(stop.types <= ids for stop in self.stops), "vehicles names an unknown type")
        self.least_routes = -(-vehicle.number("min_count", 0) // ONE)
        self.most_routes = min(vehicle.number("count", NEVER) // ONE, len(self.requests))

    def amounts(self, key: str, limit: object, requests: list[Keys], first: int) -> list[list[int]]:
        """By stop, and by the kinds that a bus's limit has."""
        kinds = max(len(limit), 1) if isinstance(limit, list) else 1
        return [[0] * kinds] * first + [each.numbers(key, [ONE] * kinds) for each in requests]

    def depot(self, name: object, default: int) -> int:
        require(name is None or identifier(name) in self.depots, "a start or an end is no depot")
        return default if name is None else self.depots[identifier(name)]

    def ignored(self) -> list[str]:
        """Keys that the bound leaves out. Each only forbids plans or adds to their cost."""
        parts = [bus.keys for bus in self.buses] + [stop.request for stop in self.stops]
        idle = {"budgets": [], "cost_per_minute": 0, "max_duration": None, "max_ride_time": None}
        keys = [key for key in idle if any(p.given.get(key, idle[key]) != idle[key] for p in parts)]
        return keys + ["parcel_capacity after its first kind"] * (len(self.weights[0]) > 1)

    def loose(self, limit: int, tolerance: int = TOLERANCE) -> int:
        """In ticks: with the tolerance, and with room for a checker that adds in floating point."""
        return -(-(limit + tolerance + self.size * (ONE // 10**10 + limit // 2**51)) // TICK)

    def moves(self, riders: Riders, bus: Bus) -> dict[int, Riders]:
        """The stops that a bus with these riders may go to next, and its riders after each."""
        found: dict[int, Riders] = {} if riders else {0: ()}
        aboard, step = dict(riders), int(self.eta < self.size)
        for stop, first in enumerate([each.first for each in self.stops[1:]], start=1):
            after = [(rider, passed + step) for rider, passed in riders if rider != first]
            fits = (first in aboard) == (first != stop)  # Only a drop-off has its rider aboard.
            if fits and stop <= self.passengers:
                after.append((stop, 0))
                taken = (sum(self.seats[n][k] for n, _ in after) for k in range(len(bus.seats)))
                fits = all(people <= bus.seats[kind] for kind, people in enumerate(taken))
            if fits and all(passed <= self.eta for _, passed in after):
                found[stop] = tuple(sorted(after))
        return found


# Part 2: the plan. It is checked under all keys, also those that the bound ignores.

Event = tuple[str, int]
Tie = tuple[Event, Event, int]  # The second event comes at least so many minutes after the first.
MIDNIGHT: Event = ("midnight", 0)
PLAN_TOLERANCE = TOLERANCE - ONE // 10**9  # This leaves room for all rounding.


def plan_cost(instance: Instance, routes: list[Keys]) -> int:
    """Times ONE squared. A plan that breaks a rule is refused."""
    total, served, used, last = 0, [], list[str](), instance.size - 1
    named = {bus.id: bus for bus in instance.buses}
    for route in routes:
        name = identifier(route.get("vehicle", min(named) if len(named) == 1 else None))
        require(name in named, "a route names an unknown type")
        stops = [whole(stop, "a stop", 1, last) for stop in route.items("stops")]
        triples = [listed(sortie, "a sortie", 3) for sortie in route.items("sorties")]
        sorties = [[whole(stop, "a stop", 0, last) for stop in triple] for triple in triples]
        served += stops + [parcel for _, parcel, _ in sorties]
        require(stops and len(served) == len(set(served)), "a route is empty, or repeats a stop")
        total, used = total + route_cost(instance, named[name], stops, sorties), [*used, name]
    require(instance.least_routes <= len(used) <= instance.most_routes, "too few or many routes")
    require(all(used.count(n) <= named[n].count for n in used), "a type has too many routes")
    left_out = [instance.stops[stop].penalty for stop in set(instance.requests) - set(served)]
    require(NEVER not in left_out, "a request is not served")
    return total + sum(left_out) * ONE


def route_cost(instance: Instance, bus: Bus, route: list[int], sorties: list[list[int]]) -> int:
    """Events are numbered by their place on the path. Those at a parcel have that of its launch."""
    path, last, stops, distances = [0, *route, 0], len(route) + 1, instance.stops, [0, 0]
    ties: list[Tie] = [(MIDNIGHT, ("arrive", 0), bus.ready)]
    limits: list[Tie] = []  # Here the second event comes at most so long after the first.
    services, home = [(("start", at), path[at]) for at in range(1, last)], ("leave", last)

    def travel(kind: int, tail: int, head: int) -> int:
        if (leg := bus.leg(kind, tail, head)) is None:
            raise Refusal(f"this bus or its drone cannot go from {tail} to {head}")
        distances[kind != BUS] += leg[0]
        return leg[1]

    riders: Riders = ()
    for at, stop in enumerate(path):
        require(stop in (moves := instance.moves(riders, bus)), "a ride breaks a rule")
        riders = moves[stop]
        ties += [(("leave", at - 1), ("arrive", at), travel(BUS, path[at - 1], stop))] if at else []
        ties += [(("arrive", at), ("start", at), 0), (MIDNIGHT, ("start", at), stops[stop].opens)]
        ties.append((("start", at), ("leave", at), bus.service[stop]))
    require(all(stop in path for sortie in sorties for stop in sortie[::2]), "a sortie is astray")
    free, handling = 0, instance.dropping + instance.landing
    for launch, parcel, recovery in sorted(sorties, key=lambda sortie: path.index(sortie[0])):
        at, to = path.index(launch), path.index(recovery, 1)
        require(free <= at < to and (launch or recovery), "a sortie is out of order")
        free, begins, serves, ends = to, ("launch", at), ("fly", at), ("land", to)
        ties.append((("start", at), begins, 0 if at else -instance.head_start))
        ties += [(("land", at), begins, 0), (begins, ("leave", at), instance.launching)]
        ties.append((begins, serves, instance.launching + travel(LAUNCH, launch, parcel)))
        ties += [(MIDNIGHT, serves, max(stops[parcel].opens, bus.ready)), (ends, ("leave", to), 0)]
        ties.append((serves, ends, handling + travel(LANDING, parcel, recovery)))
        if recovery or not instance.lands_alone:
            ties.append((("arrive", to), ends, instance.landing))
        services.append((serves, parcel))
        limits.append((begins, ends, instance.endurance[parcel]))
    for at, stop in enumerate(path):
        if stop <= instance.passengers and "max_ride_time" in stops[stop].request.given:
            most = bus.service[stop] + stops[stop].request.number("max_ride_time")
            limits.append((("start", at), ("start", path.index(stop + instance.passengers)), most))
    if "max_duration" in bus.keys.given:
        limits.append((("start", 0), home, bus.keys.number("max_duration")))

    # A limit puts its first event off. One that is passed within the tolerance is widened just
    # enough. Rides and the day can pass their excess on to windows, so they share the tolerance.
    spare = PLAN_TOLERANCE // (1 + len(limits) - len(sorties))
    for first, final, most in limits:
        needed = least_times(ties, first)[final]
        require(needed <= most + spare, "a sortie, a ride or the day takes too long")
        ties.append((final, first, -max(most, needed)))
    times = least_times(ties, MIDNIGHT)
    delays = [(max(times[event] - stops[n].closes, 0), stops[n].rate) for event, n in services]
    require(not instance.is_hard or max(delays)[0] <= spare, "a window is missed")
    require(times[home] <= bus.home_by + spare, "a route ends too late")

    for kind, capacity in enumerate(bus.capacities):
        weight = sum(instance.weights[stop][kind] for _, stop in services)
        require(weight <= capacity + PLAN_TOLERANCE, "a bus is overloaded")
    uses = [(last - 1) * ONE, len(sorties) * ONE, *distances]
    for budget in bus.budgets:
        used = sum(budget.number(key, 0) * uses[n] for n, key in enumerate(BUDGET_RATES.split()))
        require(used // ONE <= budget.number("limit") + PLAN_TOLERANCE, "a budget is overdrawn")
    cost = bus.keys.number("fixed_cost", 0) * ONE + bus.road.rate * distances[0]
    cost += bus.flight.rate * distances[1] if bus.flight else 0
    cost += bus.per_minute * (times[home] - bus.ready)
    return cost + (0 if instance.is_hard else sum(late * rate for late, rate in delays))


def least_times(ties: list[Tie], origin: Event) -> dict[Event, int]:
    """Longest paths. No cycle is positive, since no limit is less than the path that it closes."""
    times, before = {origin: 0}, None
    while times != before:
        before = dict(times)
        for first, second, minutes in ties:
            if first in times:
                times[second] = max(times.get(second, -NEVER), times[first] + minutes)
    return times


# Part 3: rows and their duals. Costs count in 1 / unit, which the proof chooses.

Table = list[list[list[int]]]  # by kind, tail and head
Stops = Collection[int]
CUTS = ["most_routes", "least_routes", "connectivity", "capacity", "minutes", "subset"]


class Network:
    """One type of bus in ticks and in units of cost, each rounded so that no route is lost."""

    def __init__(self, instance: Instance, bus: Bus, unit: int) -> None:
        self.instance, self.bus, stops, size = instance, bus, instance.stops, instance.size
        self.ready, self.home_by = bus.ready // TICK, instance.loose(bus.home_by)
        self.opens = [max(stop.opens, bus.ready) // TICK for stop in stops]
        self.closes = [min(instance.loose(stop.closes, 0), self.home_by) for stop in stops]
        hard = [instance.loose(stop.closes if instance.is_hard else NEVER) for stop in stops]
        self.deadline = [min(each, self.home_by) for each in hard]  # for the start of service
        is_charged = [not instance.is_hard and each < self.home_by for each in self.closes]
        self.rate = [stops[n].rate * unit // ONE * is_charged[n] for n in range(size)]  # of delay
        self.service = [minutes // TICK for minutes in bus.service]
        self.weight = [weights[0] // TICK for weights in instance.weights]
        self.capacity = min(instance.loose(bus.capacities[0]), sum(self.weight) + 1)
        self.launching, self.landing = instance.launching // TICK, instance.landing // TICK
        self.dropping = instance.dropping // TICK  # the drone's service at its parcel
        self.first_launch = (bus.ready - instance.head_start) // TICK
        self.longest = [instance.loose(minutes) for minutes in instance.endurance]  # by parcel

        self.time: Table = [[[NO_ARC] * size for _ in stops] for _ in range(3)]
        self.cost: Table = [[[0] * size for _ in stops] for _ in range(3)]
        fixed = bus.keys.number("fixed_cost", 0) * ONE
        for kind, tail, head in product(range(3 if bus.flight else 1), range(size), range(size)):
            # No bus goes home from a pickup, or to a drop-off first, or from there to its pickup.
            is_early = stops[head].first != head if tail == 0 else stops[tail].first == head
            if kind == BUS and (is_early or (head == 0 and tail <= instance.passengers)):
                continue
            if (leg := bus.leg(kind, tail, head)) and leg[1] // TICK <= self.home_by - self.ready:
                flying = bus.flight.rate * leg[0] if bus.flight else 0
                cost = bus.road.rate * leg[0] + fixed * (tail == 0) if kind == BUS else flying
                self.time[kind][tail][head] = leg[1] // TICK
                self.cost[kind][tail][head] = cost * unit // ONE**2

        # A launch is postponed until its sortie lasts the endurance or, if it cannot, up to the
        # tolerance more. No sortie has such an excess if all its parts are multiples of 1e-4.
        given = [minutes // TICK for minutes in instance.endurance]
        parts = {self.launching, self.landing, self.dropping, *self.service, *given}
        parts.update(*[row for rows in self.time for row in rows])
        is_on_grid = all((part + 1) % (MINUTE // 10**4) <= 1 for part in parts)  # within a tick
        self.endurance = [ticks + 4 * size + 8 for ticks in given] if is_on_grid else self.longest

        # No path is quicker than this from leaving one stop to reaching another.
        self.soonest = [[0] * size] * size
        if instance.passengers and size <= 500:
            rows = [[self.home_by + 1 if t == NO_ARC else t for t in row] for row in self.time[BUS]]
            for via, row in product(range(1, size), rows):
                first = row[via] + self.service[via]
                row[:] = [min(row[stop], first + rest) for stop, rest in enumerate(rows[via])]
            self.soonest = rows

    def delay(self, stop: int, start: int) -> int:
        late = start - self.closes[stop]
        return self.rate[stop] * late // MINUTE if late > 0 else 0


class Prices:
    """`total` is y . sides, and each arc's price is its cost less what it earns in the rows.

    Earnings are rounded up. Each cut is a method, which builds its row from the hint's sets."""

    def __init__(self, instance: Instance, networks: list[Network], unit: int) -> None:
        self.instance, self.networks, self.total = instance, networks, 0
        self.every = list(range(instance.size))
        self.by_type = [[[row[:] for row in rows] for rows in each.cost] for each in networks]
        optional = [n for n in instance.requests if instance.stops[n].penalty < NEVER]
        self.unserved = {n: instance.stops[n].penalty * unit // ONE for n in optional}
        # Charges that pricing may add or leave out, since they are never negative.
        self.straddles: list[list[tuple[Stops, int]]] = [[] for _ in self.every]
        self.subsets: list[tuple[Stops, Stops, int]] = []

    def earn(self, dual: int, kind: int, tails: Stops, heads: Stops, only: int = -1) -> None:
        """Pays these arcs of all types of bus, or of `only` one."""
        if kind == UNSERVED:
            self.unserved |= {n: self.unserved[n] - dual for n in heads if n in self.unserved}
            return
        for price, tail in product(self.by_type if only < 0 else [self.by_type[only]], tails):
            row = price[kind][tail]
            for head in heads:
                row[head] -= dual

    def stops(self, value: object, least: int = 1) -> set[int]:
        return {whole(n, "a stop", least, self.every[-1]) for n in listed(value, "a set of stops")}

    def equations(self, stop: int, served: int, balanced: int) -> None:
        """A stop is driven to, flown to or left out, once. Buses leave it as often as they come."""
        served = served if stop else 0
        self.total += served
        self.earn(served + balanced, BUS, self.every, [stop])
        self.earn(-balanced, BUS, [stop], self.every)
        self.earn(served, LAUNCH, self.every, [stop])
        self.earn(served, UNSERVED, [], [self.instance.stops[stop].first])

    def branch(self, branch: Keys, is_high: bool, dual: int) -> None:
        """A plan has a whole number of any arcs: at most `at_most`, or else at least one more."""
        most = whole(branch.get("at_most"), "at_most")
        self.total += dual * (most + 1) if is_high else -dual * most
        for block in branch.parts("branch", "kind tails heads type"):
            tails, heads = (self.stops(block.get(end, self.every), 0) for end in ("tails", "heads"))
            kind = whole(block.get("kind"), "kind", BUS, UNSERVED)
            only = whole(block.get("type", -1), "type", -1, len(self.networks) - 1)
            self.earn(dual if is_high else -dual, kind, tails, heads, only)

    def most_routes(self, cut: Keys, dual: int) -> None:
        """The limit on one type or on the fleet. Also, each route serves a request."""
        counts = [bus.count for bus in self.instance.buses]
        only = whole(cut.get("type", -1), "type", -1, len(counts) - 1)
        most = sum(counts) if only < 0 else counts[only]
        self.total -= dual * min(most, self.instance.most_routes)
        self.earn(-dual, BUS, [0], self.every, only)

    def least_routes(self, cut: Keys, dual: int) -> None:
        """Cut a bus's capacity into k + 1 parts. Its parcels together exceed at most k of them."""
        capacity, weights = max(each.capacity for each in self.networks), self.networks[0].weight
        required = [weights[n] for n in self.instance.requests if n not in self.unserved]
        needed = [self.instance.least_routes, min(len(required), 1), -(-sum(required) // capacity)]
        for k in range(1, 12):
            needed.append(-(-sum(max((k + 1) * w - 1, 0) // capacity for w in required) // k))
        self.total += dual * max(needed)
        self.earn(dual, BUS, [0], self.every)

    def connectivity(self, cut: Keys, dual: int) -> None:
        """A bus enters the set, unless `stop` is left out or flown with both ends outside."""
        stop = whole(cut.get("stop"), "stop", 1, self.every[-1])
        inside = self.stops(cut.get("stops")) | {stop}
        self.total += dual
        self.earn(dual, BUS, set(self.every) - inside, inside)
        self.earn(dual, UNSERVED, [], [self.instance.stops[stop].first])
        self.earn(dual, LAUNCH, set(self.every) - inside, [stop])
        self.straddles[stop].append((inside, dual))  # One that lands inside gives that back.

    def capacity(self, cut: Keys, dual: int) -> None:
        """The requests weigh (k - 1) Q + r, with r <= Q, so k routes must enter their stops.

        If d of those are missing, at least (d - 1) Q + r is left out, or flown by routes that stay
        outside. Each such parcel counts min(1, weight / r). None outweighs Q, so they count d.
        """
        firsts, by_landing = self.stops(cut.get("stops")), cut.flag("by_landing")
        require(firsts and firsts <= set(self.instance.requests), "a capacity cut needs requests")
        capacity = max(each.capacity for each in self.networks)
        weights = [each * (each <= capacity) for each in self.networks[0].weight]
        routes = max(1, -(-sum(weights[stop] for stop in firsts) // capacity))
        rest = sum(weights[stop] for stop in firsts) - (routes - 1) * capacity
        self.total += dual * routes
        outside = [n for n in self.every if self.instance.stops[n].first not in firsts]
        self.earn(dual, BUS, outside, firsts)  # A route's first stop inside is no drop-off.
        for stop in firsts:
            share = dual if weights[stop] >= rest else -(-dual * weights[stop] // rest)
            self.earn(share, UNSERVED, [], [stop])
            self.earn(share * by_landing, LANDING, [stop], outside)
            self.earn(share * (not by_landing), LAUNCH, outside, [stop])

    def minutes(self, cut: Keys, dual: int) -> None:
        """A route that enters the set, or starts there, serves and leaves its stops in one day."""
        inside = self.stops(cut.get("stops"), 0)
        self.earn(dual, BUS, set(self.every) - inside | {0}, inside)
        for (index, network), tail in product(enumerate(self.networks), inside):
            day, row = max(network.home_by - network.ready, 1), self.by_type[index][BUS][tail]
            for head, driving in enumerate(network.time[BUS][tail]):
                row[head] += dual * (network.service[tail] + driving) // day

    def subset(self, cut: Keys, dual: int) -> None:
        """Each request is served once, so the routes hold at most half as many pairs of them.

        A route that forgets a half pair on the bus arcs outside the `memory` counts no more."""
        members, last_arc = self.stops(cut.get("stops")), len(self.every) ** 2 - 1
        memory = [whole(arc, "an arc", 0, last_arc) for arc in cut.items("memory")]
        self.total -= dual * (len(members) // 2)
        self.subsets.append((members, memory, dual))


# Part 4: pricing whole routes, by labeling.


class Label:
    """The start of a route. It is no worse in any field than the real ones that it stands for.

    A sortie's launch may yet be postponed to a time x <= `latest`. The bus then leaves at
    max(time, x + driven), and the drone leaves its parcel at max(free, x + flown). For each kink
    (at, rate), a stop since the launch costs rate * (x - at) more, if that is positive."""

    def __init__(self, time: int, free: int) -> None:
        self.time = time  # when the bus leaves its stop
        self.stop = self.cost = self.load = self.services = 0
        # Bits by request: those that it may not serve next, has served, and has served again.
        self.memory = self.served = self.twice = 0
        self.odd = 0  # bits by subset cut: those of which it has half a pair
        self.riders: Riders = ()
        self.end_sortie(ABOARD, free)

    def end_sortie(self, parcel: int, free: int) -> None:
        self.parcel, self.free = parcel, free  # `free` is when the drone can next be launched
        self.driven = self.flown = self.latest = 0
        self.from_depot = self.is_dominated = False
        self.kinks: tuple[tuple[int, int], ...] = ()

    def copy(self) -> "Label":
        new = Label.__new__(Label)
        new.stop, new.cost, new.load, new.services = self.stop, self.cost, self.load, self.services
        new.time, new.free, new.parcel, new.is_dominated = self.time, self.free, self.parcel, False
        new.driven, new.flown, new.latest = self.driven, self.flown, self.latest
        new.from_depot, new.kinks, new.riders = self.from_depot, self.kinks, self.riders
        new.memory, new.served, new.twice, new.odd = self.memory, self.served, self.twice, self.odd
        return new

    def postponing(self, launch: int) -> int:
        """Its cost, times MINUTE."""
        return sum([rate * (launch - at) for at, rate in self.kinks if launch > at])

    def postpone(self, launch: int) -> bool:
        """The launch cannot start sooner than this. False if that misses a deadline."""
        if self.kinks and (cost := self.postponing(launch)):
            self.cost += cost // MINUTE
            self.kinks = tuple([(max(at, launch), rate) for at, rate in self.kinks])
        self.time = max(self.time, launch + self.driven)
        self.free = max(self.free, launch + self.flown)
        return launch <= self.latest


class RouteSearch:
    """Searches all routes of one type, and some that serve a request twice.

    The `hint` says which requests each stop remembers (ng-routes), and may relax the load and the
    clock. That only adds routes. Times may be 0, and may break the triangle inequality."""

    def __init__(self, net: Network, price: Table, prices: Prices, hint: Keys) -> None:
        self.net, self.price, self.size, every = net, price, len(prices.every), prices.every
        self.instance, self.passengers = net.instance, net.instance.passengers
        self.bit = [1 << stop.first for stop in net.instance.stops]  # that of its request
        sets = hint.items("memory", self.size) or [[]] * self.size
        self.remembers = [sum(1 << stop for stop in prices.stops(each)) for each in sets]
        self.weight = net.weight if hint.flag("load", True) else [0] * self.size
        self.has_clock, self.charges = hint.flag("clock", True), [cut[2] for cut in prices.subsets]
        self.members, self.keeps = [0] * self.size, [0] * self.size**2  # cuts, by stop and by arc
        for index, (members, memory, _) in enumerate(prices.subsets):
            for stop in members:
                self.members[stop] |= 1 << index
            for arc in memory:
                self.keeps[arc] |= 1 << index
        self.moves: dict[Riders, dict[int, Riders]] = {}

        def cheapest(kind: int, tails: Stops, heads: Stops) -> int:
            arcs = [(t, h) for t, h in product(tails, heads) if net.time[kind][t][h] != NO_ARC]
            return min((price[kind][tail][head] for tail, head in arcs), default=NEVER)

        # By the time of day, the rest of a route costs at least this. It enters each stop once at
        # most, no sooner than that time, and it may have a sortie to end.
        self.back = [min(cheapest(LANDING, [n], every), 2**60) for n in every]  # by parcel
        flown = [cheapest(LAUNCH, every, [n]) + self.back[n] for n in every]
        into = [min(cheapest(BUS, every, [n]), flown[n]) for n in every]
        self.slot = max(net.home_by - net.first_launch, 0) // 128 + 1
        self.rest = [
            min(0, *self.back) + sum(min(0, into[n] + net.delay(n, time)) for n in every)
            for time in range(net.first_launch, net.home_by + 1, self.slot)
        ]

    def least(self) -> int:
        """No route's reduced cost is below this. If the best route repeats a request, all stops
        remember that one, and the search starts again. So it ends, with a valid number."""
        self.best, self.labels = Label(0, 0), 0
        self.buckets: dict[tuple[int, int, Riders], list[Label]] = {}
        self.queue: list[tuple[int, int, int, Label]] = []
        self.store(Label(self.net.ready, self.net.first_launch))
        while self.queue:
            require(self.labels <= MOST_LABELS, f"a leaf takes over {MOST_LABELS!s} labels")
            label = heappop(self.queue)[3]
            if label.services >= self.size:  # It has a cycle, which might never end.
                self.best, self.queue = label, []
            elif self.best.cost < 0 and self.labels > 10_000:  # These duals are not worth a search.
                self.best.cost, self.queue = self.rest[0], []
            elif not label.is_dominated:
                self.extend(label)
        self.remembers = [kept | self.best.twice for kept in self.remembers]
        return self.least() if self.best.twice else self.best.cost

    def extend(self, label: Label) -> None:
        net, here = self.net, label.stop
        if label.riders not in self.moves:
            self.moves[label.riders] = self.instance.moves(label.riders, net.bus)
        for stop, riders in self.moves[label.riders].items():
            if net.time[BUS][here][stop] != NO_ARC and not 0 < stop == label.parcel:
                self.drive(label, stop, riders)
        for parcel in range(self.size if label.parcel == ABOARD else 0):
            if net.time[LAUNCH][here][parcel] != NO_ARC:
                self.launch(label, parcel)

    def is_hopeless(self, cost: int, time: int, stop: int, riders: Riders) -> bool:
        """Whether no route beats the best from here, if the bus and the drone are not free sooner.

        Each rider's drop-off is to come. `rest` has paid no more for it than its delay now."""
        net = self.net
        for pickup, _ in riders:
            dropoff = pickup + self.passengers
            if (arrival := time + net.soonest[stop][dropoff]) > net.deadline[dropoff]:
                return True
            cost += net.delay(dropoff, arrival) - net.delay(dropoff, time)
        return cost + self.rest[(time - net.first_launch) // self.slot] >= self.best.cost

    def serve(self, label: Label, stop: int, start: int, since_launch: int) -> bool:
        """Accounts for a service by bus or drone, but for its delay so far. False if it may not."""
        net, bit = self.net, self.bit[stop]
        if label.parcel > ABOARD:
            label.latest = min(label.latest, net.deadline[stop] - since_launch)
            if net.rate[stop]:
                label.kinks += ((max(net.closes[stop], start) - since_launch, net.rate[stop]),)
        if self.passengers < stop <= 2 * self.passengers or stop == 0:
            return True
        label.twice, label.served = label.twice | label.served & bit, label.served | bit
        label.services, label.load = label.services + 1, label.load + self.weight[stop]
        label.cost += self.charge(label.odd & self.members[stop], 2**62)
        label.odd ^= self.members[stop]
        return label.load <= net.capacity and not label.memory & bit

    def charge(self, cuts: int, enough: int) -> int:
        """The sum of these cuts' duals, or some of it that is more than `enough`."""
        total = 0
        while cuts and total <= enough:
            index = cuts.bit_length() - 1
            total, cuts = total + self.charges[index], cuts ^ 1 << index
        return total

    def launch(self, before: Label, parcel: int) -> None:
        net, here, label = self.net, before.stop, before.copy()
        outward = net.launching + net.time[LAUNCH][here][parcel]
        start = max(before.free + outward, net.opens[parcel])
        label.cost += self.price[LAUNCH][here][parcel] + net.delay(parcel, start)
        label.parcel, label.from_depot, label.latest = parcel, here == 0, net.home_by
        label.driven, label.flown = net.launching, outward + net.dropping
        label.free = start + net.dropping
        if start > net.deadline[parcel] or label.flown + net.landing > net.longest[parcel]:
            return
        earliest = max(before.free, label.free + net.landing - net.endurance[parcel])
        if not (self.serve(label, parcel, start, outward) and label.postpone(earliest)):
            return
        if here and self.instance.lands_alone:  # The bus plays no further part in such a sortie.
            gone = label.copy()
            if self.land(gone, 0, net.ready, 0) <= net.home_by:
                gone.memory |= self.bit[parcel]
                gone.end_sortie(GONE, 0)
                self.store(gone)
        self.store(label)

    def land(self, label: Label, stop: int, arrival: int, driven: int) -> int:
        """When the landing ends, or past the day if it cannot. Postponing does not move that."""
        net, parcel = self.net, label.parcel
        back = net.time[LANDING][parcel][stop]
        landed = max(arrival, label.free + back) + net.landing
        if back == NO_ARC or max(driven, label.flown + back) + net.landing > net.longest[parcel]:
            return net.home_by + 1
        label.cost += self.price[LANDING][parcel][stop]
        return landed if label.postpone(landed - net.endurance[parcel]) else net.home_by + 1

    def drive(self, before: Label, stop: int, riders: Riders) -> None:
        net, parcel = self.net, before.parcel
        minutes, service = net.time[BUS][before.stop][stop], net.service[stop]
        arrival, driven = before.time + minutes, before.driven + minutes
        start = max(arrival, net.opens[stop])
        is_drained = parcel > ABOARD and driven + net.landing > net.longest[parcel]
        if start > net.deadline[stop] or is_drained:
            return
        cost = before.cost + self.price[BUS][before.stop][stop] + net.delay(stop, start)
        if self.is_hopeless(cost, start, stop, riders):
            return
        label = before.copy()
        label.stop, label.riders, label.cost, label.time = stop, riders, cost, start
        label.odd &= self.keeps[before.stop * self.size + stop]
        if not self.serve(label, stop, start, driven):
            return
        if parcel <= ABOARD:
            label.free = start if parcel == ABOARD else 0
            return self.leave(label, start + service, 0)
        label.driven = driven
        if stop or not (label.from_depot or self.instance.lands_alone):
            ends = label.copy()
            landed = self.land(ends, stop, arrival, driven)
            ends.end_sortie(ABOARD, max(ends.time, landed))
            self.leave(ends, max(ends.time + service, landed), self.bit[parcel])
        label.driven += service  # Or the drone flies on, and lands after this service.
        if stop and label.postpone(start + service + net.landing - net.endurance[parcel]):
            self.leave(label, max(label.time, start + service), 0)

    def leave(self, label: Label, time: int, delivered: int) -> None:
        """The stop keeps only what it remembers. A request joins the memory when it is complete."""
        label.time = time
        if label.stop:
            label.memory = (label.memory | delivered) & self.remembers[label.stop]
            label.memory |= self.bit[label.stop] if label.stop > self.passengers else 0
            self.store(label)
        elif time <= self.net.home_by and label.cost < self.best.cost:
            self.best = label

    def store(self, label: Label) -> None:
        if label.time > self.net.home_by:
            return
        if not self.has_clock:  # No schedule is earlier than this.
            label.time, label.free, label.kinks = self.net.ready, self.net.first_launch, ()
        if label.parcel > ABOARD:  # Its cheapest landing, here and now, would be no worse.
            landed = label.copy()
            landed.cost += self.back[label.parcel]
            landed.end_sortie(ABOARD, label.time)
            if self.is_dominated(landed):
                return
        if not self.is_dominated(label):
            bucket = self.buckets.setdefault((label.stop, label.parcel, label.riders), [])
            bucket[:] = [other for other in bucket if not self.dominates(label, other)] + [label]
            self.labels += 1
            heappush(self.queue, (label.time, label.services, self.labels, label))

    def is_dominated(self, label: Label) -> bool:
        for other in self.buckets.get((label.stop, label.parcel, label.riders), ()):
            if self.dominates(other, label):
                break
        return label.is_dominated

    def dominates(self, one: Label, other: Label) -> bool:
        """Each step is monotone in these fields, so whatever completes the other completes it."""
        if one.cost > other.cost or one.time > other.time or one.free > other.free:
            return False
        if one.load > other.load or one.driven > other.driven or one.flown > other.flown:
            return False
        if one.latest < other.latest or one.from_depot > other.from_depot:
            return False
        lead = other.cost - one.cost if one.memory & other.memory == one.memory else -1
        if lead >= 0 and one.odd:  # Each further half pair can cost one charge more.
            lead -= self.charge(one.odd & ~other.odd, lead)
        # Its cost of postponing is convex, and the other's is linear between the other's kinks.
        for launch, _ in (*other.kinks, (other.latest, 0)) if lead >= 0 and one.kinks else ():
            if one.postponing(launch) - other.postponing(launch) > lead * MINUTE:
                return False
        other.is_dominated = lead >= 0
        return other.is_dominated


# Part 5: pricing arcs, which is weaker but quick however long the routes are.


def least_by_arcs(prices: Prices) -> int:
    """No plan's routes together have a reduced cost below this.

    Each stop is entered by one bus arc at most, and the depots by one for each route. So take the
    least price into each off all arcs into it. No bus arc is negative then, and those beneath no
    sortie can be left out. Each parcel has one sortie at most, and no two share a bus arc."""
    types, every = list(zip(prices.networks, prices.by_type, strict=True)), prices.every
    shift, by_parcel = [0] * len(every), [0] * len(every)
    for (net, price), tail, head in product(types, every, every):
        if net.time[BUS][tail][head] != NO_ARC:
            shift[head] = min(shift[head], price[BUS][tail][head])
    for net, price in types:
        search = SortieSearch(net, price, shift)
        for parcel in every:
            by_parcel[parcel] = search.least(parcel, prices.straddles[parcel], by_parcel[parcel])
    return sum(shift[1:]) + prices.instance.most_routes * shift[0] + sum(by_parcel)


class SortieSearch:
    """Searches sorties with the bus's path beneath them. Only the battery limits them."""

    def __init__(self, net: Network, price: Table, shift: list[int]) -> None:
        self.net, self.price, self.best, self.labels = net, price, 0, 0
        self.roads = [  # by tail: the arcs in the order of their prices, none of them negative
            sorted((price[BUS][tail][h] - shift[h], h) for h, t in enumerate(times) if t != NO_ARC)
            for tail, times in enumerate(net.time[BUS])
        ]

    def least(self, parcel: int, cuts: list[tuple[Stops, int]], best: int) -> int:
        """The least price of a sortie to the parcel, or `best` if that is less."""
        net, landings, self.best, self.labels = self.net, self.price[LANDING][parcel], best, 0
        spare = net.longest[parcel] - net.launching - net.landing
        backs = [(n, back) for n, back in enumerate(net.time[LANDING][parcel]) if back != NO_ARC]
        cheapest = min([landings[stop] for stop, _ in backs], default=NEVER)
        for launch in range(len(self.roads)):
            outward, paid = net.time[LAUNCH][launch][parcel], self.price[LAUNCH][launch][parcel]
            if outward == NO_ARC or paid + cheapest >= self.best:
                continue
            reach, crossed = spare - outward - net.dropping, [c for c in cuts if launch not in c[0]]
            ends = {n: paid + landings[n] for n, back in backs if back <= reach and n != launch}
            for (inside, dual), stop in product(crossed, ends):
                ends[stop] += dual if stop in inside else 0
            if net.instance.lands_alone and 0 in ends:  # Then the bus may take all day.
                self.follow(launch, parcel, {0: ends.pop(0)}, 0, 0)
            self.follow(launch, parcel, ends, 1, spare)
        return self.best

    def follow(self, launch: int, parcel: int, ends: dict[int, int], pace: int, spare: int) -> None:
        """Paths come cheapest first, so only one that is quicker to its stop can be of use."""
        net, cheapest, quickest = self.net, min(ends.values(), default=NEVER), {parcel: -1}
        queue = [(0, 0, launch)]  # the price, the minutes times `pace`, and the stop
        while queue and queue[0][0] + cheapest < self.best:
            paid, minutes, here = heappop(queue)
            if minutes < quickest.get(here, spare + 1):
                quickest[here], self.labels = minutes, self.labels + 1
                require(self.labels <= MOST_LABELS, f"a leaf takes over {MOST_LABELS!s} labels")
                self.best = min(self.best, paid + ends.get(here, NEVER))
                minutes += 0 if here == launch else pace * net.service[here]
                for more, stop in self.roads[here] if here or not launch else ():
                    if paid + more + cheapest >= self.best:
                        break
                    heappush(queue, (paid + more, minutes + pace * net.time[BUS][here][stop], stop))


# Part 6: the tree, and the verdict.

UNKNOWN: dict[str, object] = dict.fromkeys(["status", "lower_bound", "objective", "message"])


def leaf_bound(prices: Prices, proof: Keys, leaf: Keys, path: list[tuple[Keys, bool]]) -> int:
    size, cuts, duals = len(prices.every), proof.items("cuts"), Counter[int]()
    served, balanced = (leaf.items(key, size) or [0] * size for key in ("served", "balanced"))
    for stop in prices.every:
        prices.equations(stop, whole(served[stop], "a dual"), whole(balanced[stop], "a dual"))
    for depth, dual in enumerate(leaf.items("branches", len(path))):
        prices.branch(*path[depth], whole(dual, "a dual", 0))
    for index, dual in (listed(pair, "a cut with its dual", 2) for pair in leaf.items("cuts")):
        duals[whole(index, "a cut's number", 0, len(cuts) - 1)] += whole(dual, "a dual", 0)
    for index in duals:  # Each is built once, or a small file could fill any memory.
        cut = Keys(cuts[index], f"cuts[{index}]", "rule type stops stop memory by_landing")
        getattr(prices, str(cut.choice("rule", CUTS)))(cut, duals[index])
    bound = prices.total + sum(min(price, 0) for price in prices.unserved.values())
    if leaf.choice("leaf", ["routes", "arcs"]) == "arcs":
        return bound + least_by_arcs(prices)
    hints = proof.parts("labeling", "memory load clock")
    require(len(hints) == len(prices.networks), "labeling must have an entry for each type of bus")
    by_type = zip(prices.networks, prices.by_type, hints, strict=True)
    least = min(RouteSearch(net, price, prices, hint).least() for net, price, hint in by_type)
    return bound + prices.instance.most_routes * least


def verify(instance_text: str | bytes, proof_text: str | bytes) -> dict[str, object]:
    instance = Instance(parsed(instance_text, "the instance"))
    content = parsed(proof_text, "the proof")
    require(isinstance(content, dict) and content.get("format") == FORMAT, f"this is no {FORMAT}")
    proof = Keys(content, "the proof", "format instance decimals plan labeling cuts tree")
    unit = 10 ** whole(proof.get("decimals"), "decimals", 0, 30)
    networks = [Network(instance, bus, unit) for bus in instance.buses]

    # A branch is followed by its low subtree and then its high one. The last leaf ends the list.
    bounds, path, is_whole = list[int](), list[tuple[Keys, bool]](), False
    for node in proof.parts("tree", "branch at_most leaf served balanced branches cuts"):
        require(not is_whole, "the tree goes on after its last leaf")
        if "branch" in node.given:
            path.append((node, False))
            require(len(path) <= MOST_DEPTH, f"the tree is deeper than {MOST_DEPTH}")
            continue
        bounds.append(leaf_bound(Prices(instance, networks, unit), proof, node, path))
        while path and path[-1][1]:
            path.pop()
        is_whole, path[-1:] = not path, [(branch, True) for branch, _ in path[-1:]]
    require(is_whole, "the tree lacks a leaf, so it does not cover every plan")

    # The bound is on a plan's cost as it is rounded down here. A plan has two arcs for each stop at
    # most, so that cost has a ceiling. Without delays, it is a multiple of any step of its terms.
    penalties = Prices(instance, [], unit).unserved.values()
    costs = {cost for net in networks for rows in net.cost for row in rows for cost in row}
    delays = [max(net.delay(n, net.home_by) for net in networks) + 1 for n in range(instance.size)]
    found = UNKNOWN | {"ignored": instance.ignored(), "leaves": len(bounds)}
    if min(bounds) > 2 * instance.size * max(costs) + sum(delays) + sum(penalties):
        return found | {"status": "infeasible"}
    step = 1 if any(any(net.rate) for net in networks) else math.gcd(*costs, *penalties) or 1
    bound = max(-(-min(bounds) // step) * step, 0)

    # A float may round either way, so both figures give way by far more than that.
    found |= {"status": "bound", "lower_bound": bound / unit * (1 - 1e-13)}
    try:
        require("plan" in proof.given, "the proof holds none")
        cost = plan_cost(instance, proof.parts("plan", "vehicle stops sorties"))
    except Refusal as refusal:
        return found | {"message": f"no plan is confirmed: {refusal}"}
    status = "optimal" if bound * ONE**2 * 10**6 >= cost * unit * (10**6 - 1) else "bound"
    return found | {"status": status, "objective": cost / ONE**2 * (1 + 1e-13)}


def parsed(text: str | bytes, name: str) -> object:
    def members(pairs: list[tuple[str, object]]) -> dict[str, object]:
        require(len(pairs) == len(dict(pairs)), f"{name} has an object with the same key twice")
        return dict(pairs)

    require(len(text) <= MOST_BYTES, f"{name} is larger than {MOST_BYTES} bytes")
    try:
        return json.loads(text, parse_float=Decimal, object_pairs_hook=members)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise Refusal(f"{name} is not JSON that can be read: {error}") from None


if __name__ == "__main__":
    try:
        require(len(sys.argv) == 3, "usage: python verifier.py instance.json proof.json")
        with open(sys.argv[1], "rb") as one, open(sys.argv[2], "rb") as other:
            answer = verify(one.read(MOST_BYTES + 1), other.read(MOST_BYTES + 1))
    except (Refusal, OSError, MemoryError, RecursionError) as error:  # A traceback would exit 1.
        answer = UNKNOWN | {"status": "refused", "message": str(error) or "out of memory"}
    print(json.dumps(answer))
    sys.exit({"infeasible": 1, "refused": 2}.get(str(answer["status"]), 0))
