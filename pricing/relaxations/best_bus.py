"""One type of bus that is as good as every type of a mixed fleet, for the cheaper relaxations.

It is ready first and home last, holds the most, and drives each arc as quickly and as cheaply as
any type. So it can keep the schedule of every route, at no higher cost, and its bounds hold for the
fleet. Its routes need not be those of any real bus.
"""

import math
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from sarpd.instances.fleet import Bus
from sarpd.instances.model import Instance
from sarpd.instances.parts import kinds
from sarpd.pricing.graph.fleet import FleetGraph
from sarpd.pricing.graph.graph import Graph
from sarpd.pricing.graph.problem_data import ProblemData
from sarpd.pricing.graph.walks import BUS

_LEAST_OF_NETWORKS = ("opens", "service", "bus_distance", "bus_time")
_LEAST_OF_DRONES = ("drone_distance", "drone_time")


def best_bus_graph(
    instance: Instance, fleet: FleetGraph, checkpoint: Callable[[], None], *, is_plain: bool = False
) -> Graph:
    """A plain one removes no arcs, and spreads no fixed cost."""
    bus = _best_bus(instance.fleet)
    data = ProblemData(instance, checkpoint, bus)
    datas = [graph.data for graph in fleet.graphs]
    kept_cost = _kept_fixed_cost(datas)
    least = np.full(data.arc_cost.shape, np.inf)
    for real, own in zip(instance.fleet, datas, strict=True):
        checkpoint()
        costs = _driving_costs(real, own, own.fixed_cost if is_plain else kept_cost)
        np.minimum(least[: len(costs)], costs, out=least[: len(costs)])
    data.arc_cost = data.arc_cost + least
    # Some optimal plan keeps each type's deadlines.
    shifts = (real.ready - bus.ready for real in instance.fleet)
    deadlines = [own.deadline + shift for own, shift in zip(datas, shifts, strict=True)]
    data.deadline = np.minimum(data.deadline, np.maximum.reduce(deadlines))

    graph = Graph(data, checkpoint, removes_arcs=not is_plain, sets_deadlines=False)
    graph.data.stops_can_be_left_out = False  # Two arcs may be of types that share no third.
    graph.arcs = replace(graph.arcs, cost_step=fleet.arcs.cost_step)
    return graph


def _best_bus(fleet: Sequence[Bus]) -> Bus:
    """It drives for nothing, and its drone flies at the usual cost."""
    flying = [bus for bus in fleet if bus.drone]
    first = (flying or fleet)[0]
    network = copy(first.network)
    for names, buses in ((_LEAST_OF_NETWORKS, fleet), (_LEAST_OF_DRONES, flying)):
        for name in names if buses else ():
            setattr(network, name, np.minimum.reduce([getattr(b.network, name) for b in buses]))
    # It ends a service sooner, and a ride counts from then.
    slowest = np.maximum.reduce([bus.network.service for bus in fleet])
    network.max_ride = network.max_ride + (slowest - network.service)
    durations = [bus.vehicle.max_duration for bus in fleet if bus.vehicle.max_duration is not None]
    network.may_serve = np.any([bus.network.may_serve for bus in fleet], axis=0)
    network.flyable = np.any([b.network.flyable & b.network.may_serve for b in fleet], axis=0)
    vehicle = replace(
        first.vehicle,
        cost_per_distance=0,
        cost_per_minute=0,
        fixed_cost=0,
        max_duration=max(durations) if len(durations) == len(fleet) else None,
        budgets=(),
        seats=np.max([kinds(bus.vehicle.seats) for bus in fleet], axis=0),
        parcel_capacity=np.max([kinds(bus.vehicle.parcel_capacity) for bus in fleet], axis=0),
    )
    counts = [bus.count for bus in fleet if bus.count is not None]
    return replace(
        first,
        vehicle=vehicle,
        network=network,
        count=sum(counts) if len(counts) == len(fleet) else None,
        end=next((bus.end for bus in fleet if bus.end), None),
        ready=min(bus.ready for bus in fleet),
        home_by=max(bus.home_by for bus in fleet),
    )


def _driving_costs(bus: Bus, data: ProblemData, kept_cost: float) -> np.ndarray:
    """By arc, with the fixed cost: `kept_cost` for the route, and the rest by weight.

    A route's weight is at most its capacity, so it pays no more than the whole fixed cost.
    """
    costs = np.zeros(data.arc_cost.shape)
    costs[BUS] = bus.vehicle.cost_per_distance * data.bus_distance
    costs[BUS] += data.minute_cost * (data.bus_time + data.service)
    costs[BUS, 0] += kept_cost
    halves = _cost_of_weight(data, kept_cost) * data.weight / 2
    costs[BUS] += np.add.outer(halves, halves)
    costs[1:2] += halves
    costs[2:] += halves[:, None]
    return np.where(np.isfinite(data.arc_cost), costs, np.inf)


def _cost_of_weight(data: ProblemData, kept_cost: float) -> float:
    return (data.fixed_cost - kept_cost) / (data.capacity + 2 * data.tolerance)


def _kept_fixed_cost(fleet: Sequence[ProblemData]) -> float:
    """The least fixed cost or none, whichever promises the better bound."""
    weight = fleet[0].weight.sum()
    routes = max(1, math.ceil(weight / max(data.capacity + data.tolerance for data in fleet)))
    return max(
        (min(data.fixed_cost for data in fleet), 0.0),
        key=lambda kept: kept * routes + weight * min(_cost_of_weight(d, kept) for d in fleet),
    )
