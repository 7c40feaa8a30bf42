"""The problem as the verifier sees it, and the two relaxations that it can price.

Each prices at least the columns that the verifier does, and no more dearly. So the verifier finds
at least the search's bound. If it did not, the proof would be weaker, and still not false.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from sarpd import verifier
from sarpd.bp.master.columns import Columns
from sarpd.bp.master.subproblems import Priced
from sarpd.bp.routing.prices import Prices
from sarpd.bp.routing.relaxation import Relaxation
from sarpd.bp.routing.rows import unpack_bits
from sarpd.core.errors import InputError
from sarpd.core.files.writing import to_json
from sarpd.instances.model import Instance
from sarpd.instances.parts import Carrier, Vehicle, kinds
from sarpd.instances.readers.json_format import instance_to_dict
from sarpd.instances.variations import vary
from sarpd.instances.vehicle_types import VehicleType
from sarpd.pricing.graph.fleet import FleetGraph, fleet_data, fleet_graph
from sarpd.pricing.graph.graph import Graph
from sarpd.pricing.relaxations.arc_pricer import ArcPricer, ArcRelaxation
from sarpd.pricing.relaxations.best_bus import best_bus_graph
from sarpd.pricing.tuning import PricingTuning

_Bus = TypeVar("_Bus", Vehicle, VehicleType)


def as_verifier_reads(instance: Instance) -> verifier.Instance:
    try:
        content = verifier.parsed(to_json(instance_to_dict(instance)), "the instance")
        return verifier.Instance(content)
    except verifier.Refusal as refusal:
        raise InputError(f"no proof can be verified for this instance: {refusal}") from None


def without_ignored_keys(instance: Instance) -> Instance:
    def plain(bus: _Bus) -> _Bus:
        if bus.parcel_capacity is not None:
            bus = replace(bus, parcel_capacity=kinds(bus.parcel_capacity)[0])
        return replace(bus, budgets=(), max_duration=None, cost_per_minute=0.0)

    return replace(
        instance,
        vehicle=plain(instance.vehicle),
        vehicle_types=tuple(map(plain, instance.vehicle_types)),
        passengers=tuple(replace(each, max_ride_time=None) for each in instance.passengers),
        parcels=tuple(replace(each, weight=kinds(each.weight)[0]) for each in instance.parcels),
    )


def without_windows(instance: Instance) -> Instance:
    return vary(instance, window_width=None)


def cost_ceiling(instance: Instance) -> float:
    """Above the verifier's: a bound that passes it proves that there is no plan."""
    dearest, size = 0.0, instance.num_stops + 1
    for bus in instance.fleet:
        driving = bus.vehicle.cost_per_distance * _longest(bus.network.bus_distance)
        flying = (
            bus.drone.cost_per_distance * _longest(bus.network.drone_distance) if bus.drone else 0
        )
        dearest = max(dearest, driving + bus.vehicle.fixed_cost, flying)
    network = instance.network
    minutes = (instance.horizon + 1e-3 - network.closes).clip(min=0)
    delays = (network.penalty * minutes).sum() if instance.time_windows == "soft" else 0.0
    penalties = network.unserved_penalty[np.isfinite(network.unserved_penalty)].sum()
    return float(2 * size * dearest + delays + penalties) or 1.0


def checkable_step(instance: Instance, step: float) -> float:
    """The search's step of costs, or 0 unless it also divides them as exact decimals."""

    def are_on_step(values: np.ndarray | float) -> bool:
        return np.array_equal(np.round(values, round(-math.log10(step))), values)

    def keeps_step(carrier: Carrier) -> bool:
        if carrier.distances is None:
            return not carrier.cost_per_distance
        return carrier.cost_per_distance % 1 == 0 and are_on_step(carrier.distances)

    if not step:
        return 0.0
    buses = [bus.vehicle for bus in instance.fleet]
    sums = np.append(instance.network.unserved_penalty, [bus.fixed_cost for bus in buses])
    carriers: list[Carrier] = [*buses, *filter(None, [instance.drone])]
    return step if are_on_step(sums) and all(map(keeps_step, carriers)) else 0.0


def arc_relaxation(
    instance: Instance, checkpoint: Callable[[], None], tuning: PricingTuning
) -> Relaxation:
    """It knows no windows, removes no arcs, counts no waits and has no cuts on rides."""
    instance = without_windows(instance)
    data = fleet_data(instance, checkpoint)
    fleet = fleet_graph(data, checkpoint, removes_arcs=False, sets_deadlines=False)
    graph = fleet.graphs[0]
    if fleet.arcs.types:
        graph = best_bus_graph(instance, fleet, checkpoint, is_plain=True)
    relaxation = ArcRelaxation(_PricerWithoutWaits(graph, checkpoint, tuning))
    assert relaxation.fragments
    soonest = np.zeros(graph.size)
    relaxation.fragments = replace(relaxation.fragments, earliest=soonest, own_cuts=lambda _: [])
    relaxation.holds_plans = not fleet.arcs.types
    return relaxation


def labeling_hints(memory: Sequence[np.ndarray], fleet: FleetGraph) -> list[object]:
    """By type, from a tightener's ng-sets and the limits that it tracks.

    One that it does not track has still removed arcs, if a step or two can break it.
    """
    hints: list[object] = []
    for graph, bits, tracks in zip(fleet.graphs, memory[::2], memory[1::2], strict=True):
        data, stops = graph.data, graph.first_stops
        step = max(data.bus_time.max() + data.service.max(), data.longest_sortie.max())
        hints.append(
            {
                "load": bool(tracks[0] or 2 * data.weight.max() > data.capacity),
                "clock": bool(tracks[1] or 4 * step > data.horizon),
                "memory": [stops[flags].tolist() for flags in unpack_bits(bits, len(stops))],
            }
        )
    return hints


class _PricerWithoutWaits(ArcPricer):
    def __init__(self, graph: Graph, checkpoint: Callable[[], None], tuning: PricingTuning) -> None:
        super().__init__(graph, checkpoint, tuning)
        self.stay = graph.data.service

    def price(self, prices: Prices, limit: int = 0) -> Priced:
        return super().price(replace(prices, wait_charge=np.zeros(self.graph.size)), limit)

    def costed(self, arcs: np.ndarray, starts: np.ndarray) -> Columns:
        columns = super().costed(arcs, starts)
        return replace(columns, waits=np.zeros(len(columns)))


def _longest(distances: np.ndarray) -> float:
    return float(distances.max(where=np.isfinite(distances), initial=0))
