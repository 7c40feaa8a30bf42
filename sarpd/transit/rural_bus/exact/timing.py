"""What the timetable alone implies: which calls exclude each other, and floors on the costs."""

from collections.abc import Callable
from itertools import groupby
from typing import NamedTuple

import numpy as np

from sarpd.transit.rural_bus.exact.graph import Graph


class Layer(NamedTuple):
    """The calls of one bus in one wave, all with parcels aboard or all without."""

    wave: int
    first_call: int
    end_call: int
    people: int  # the most on one trip


class Timing:
    """All of it rests on quickest paths through the requests, so on no triangle inequality."""

    def __init__(self, graph: Graph, checkpoint: Callable[[], None]) -> None:
        self._graph = graph
        self._checkpoint = checkpoint
        nodes, calls = graph.request_nodes, graph.calls
        self._stops, self._stop_of_call = np.unique(calls.place, return_inverse=True)
        self._people = np.bincount(graph.bus[graph.bus >= 0], minlength=len(calls.bus_starts))
        # By stop and request: from leaving the one to reaching the other, on one trip.
        self._soonest = graph.travel[np.ix_(self._stops, graph.place[nodes])]
        onward = graph.between(nodes, nodes) + graph.service[nodes, None]
        for via in range(len(nodes)):
            checkpoint()
            np.minimum(onward, onward[:, via, None] + onward[via], out=onward)
            np.minimum(self._soonest, self._soonest[:, via, None] + onward[via], out=self._soonest)
        self.layers = self._layers(self._waves())

    @property
    def ride_floor(self) -> float:
        """Each passenger is taken from their best stop at once."""
        graph, calls, total = self._graph, self._graph.calls, 0.0
        for index, bus in enumerate(graph.bus[1 : 1 + graph.num_passengers].tolist()):
            own = slice(*calls.bus_starts[bus : bus + 2])
            total += (calls.lead[own] + self._soonest[self._stop_of_call[own], index]).min()
        return float(total)

    @property
    def drive_floor(self) -> float:
        """Each request and each end is entered by its cheapest way."""
        graph, nodes = self._graph, self._graph.request_nodes
        direct = graph.between(nodes, nodes)
        np.fill_diagonal(direct, np.inf)
        entering = np.vstack([direct, graph.travel[np.ix_(self._stops, graph.place[nodes])]])
        ends = np.arange(graph.first_end, graph.first_boarding)
        home = graph.between(np.arange(1, graph.first_end), ends).min(axis=0, initial=1e18)
        return float(entering.min(axis=0).sum() + home @ graph.demand[ends - 1])

    def _waves(self) -> np.ndarray:
        """By call, from 1 in order of time; 0 for one that has nothing to hand over.

        No vehicle can make a trip from one call of a wave and be in time for another.
        """
        graph, calls, stop = self._graph, self._graph.calls, self._stop_of_call
        nodes = graph.request_nodes
        back = graph.service[nodes, None] + graph.travel[np.ix_(graph.place[nodes], self._stops)]
        useful = np.flatnonzero(
            (self._people[calls.bus] > 0) | calls.has_parcels & (graph.room > 0)
        )
        waves, wave = np.zeros(len(stop), dtype=int), 1
        quickest: dict[int, np.ndarray] = {}  # from a stop to all, with a trip between
        earliest = np.full(len(self._stops), np.inf)  # at each stop, after a trip of this wave
        for call in useful[np.argsort(calls.time[useful], kind="stable")].tolist():
            if stop[call] not in quickest:
                self._checkpoint()
                quickest[stop[call]] = (self._soonest[stop[call], :, None] + back).min(axis=0)
            if earliest[stop[call]] <= calls.time[call]:
                wave += 1
                earliest[:] = np.inf
            waves[call] = wave
            after = calls.time[call] + graph.transfer + quickest[stop[call]]
            np.minimum(earliest, after, out=earliest)
        return waves

    def _layers(self, waves: np.ndarray) -> list[Layer]:
        calls, layers, first = self._graph.calls, [], 0
        keys = zip(waves.tolist(), calls.bus.tolist(), calls.has_parcels.tolist(), strict=True)
        for (wave, bus, _), group in groupby(keys):
            end = first + len(list(group))
            if wave:
                layers.append(Layer(wave, first, end, min(self._graph.seats, self._people[bus])))
            first = end
        return sorted(layers)
