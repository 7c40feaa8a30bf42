"""The routes that exact pricing searches: a superset of the feasible ones, tightened on demand.

A bound over more routes is still a bound, so each of these relaxations is valid at any stage.
"""

from collections.abc import Iterator

import numpy as np

from sarpd.bp.master.columns import Columns
from sarpd.bp.routing.rows import pack_bits, unpack_bits
from sarpd.pricing.graph.graph import Graph
from sarpd.pricing.graph.walks import BUS, LANDING, LAUNCH
from sarpd.pricing.settings import PricingSettings, PricingStatistics
from sarpd.pricing.tuning import MemoryTuning

# A resource that lasts for more steps than this many for each stop does not end a cycle in time.
_STEPS_PER_STOP = 10

# A start plan that uses this much of a limit suggests that the limit will bind.
_NEARLY_BINDING = 0.9
_USUAL_PARCELS = 8  # on a route


class NgRoutes:
    """ng-routes, with the load, the horizon, the day and each sum left out until broken."""

    def __init__(
        self,
        graph: Graph,
        settings: PricingSettings,
        statistics: PricingStatistics,
        tuning: MemoryTuning,
    ) -> None:
        self._tuning = tuning
        self._graph = graph
        self._statistics = statistics
        data = graph.data
        self.load_can_bind = bool(data.weight.sum() > data.capacity)
        self.tracks_load = self.load_can_bind and not settings.lazy_resources
        self.tracks_clock = data.has_windows or data.has_ties or not settings.lazy_resources
        self.tracks_sums = np.full(len(data.sums), not settings.lazy_resources)
        self._clock_was_relaxed = not self.tracks_clock
        self.tracks_day = (
            data.max_duration == np.inf or data.underprices_ties or not settings.lazy_resources
        )
        self._day_was_relaxed = not self.tracks_day
        # By stop and request: a label at the stop remembers having served the request.
        self._ng_size = tuning.first_size
        self.remembers = _nearest_requests(graph, tuning.first_size)
        # Memory is only worth shortening for the sake of dominance.
        if not (settings.ng_routes and settings.dominance):
            self.remembers[:] = True
        self.memory_bits = pack_bits(self.remembers)

        drive = np.where(np.isfinite(data.arc_cost[BUS]), data.bus_time, np.inf)
        shortest_step = (drive + data.service)[1:, 1:].min(initial=np.inf)
        span = (data.deadline - data.opens)[1:].max(initial=0)
        self._clock_ends_cycles = bool(shortest_step * _STEPS_PER_STOP * data.size > span)
        lightest = data.weight[1:].min(initial=np.inf)
        self._load_ends_cycles = bool(lightest * _STEPS_PER_STOP * data.size > data.capacity)
        is_inner = np.isfinite(data.arc_cost[BUS, 1:, 1:])
        self._sum_ends_cycles = np.array(
            [
                uses[BUS, 1:, 1:].min(where=is_inner, initial=np.inf) * _STEPS_PER_STOP * data.size
                > limit
                for uses, limit in data.sums
            ],
            dtype=bool,
        )
        # Where requests are optional, only the limits keep one bus from circling the best prizes.
        self._has_prizes = bool(np.isfinite(data.unserved_penalty).any())

    @property
    def leading_sum(self) -> int:
        """The first tracked sum that ends cycles, unless the load does so. Otherwise -1."""
        ending = np.flatnonzero(self.tracks_sums & self._sum_ends_cycles)
        by_load = self.tracks_load and self._load_ends_cycles
        return -1 if by_load or not len(ending) else ending.item(0)

    @property
    def tracks_steps(self) -> bool:
        """Whether stops must be counted, so that a cycle of negative cost comes to an end."""
        by_clock = self.tracks_clock and self._clock_ends_cycles
        by_load = self.tracks_load and self._load_ends_cycles
        return not (by_clock or by_load or self.leading_sum >= 0)

    def expect(self, plan: Columns) -> None:
        """Track a limit from the start if a good plan suggests that it will be needed."""
        data = self._graph.data
        usual = data.weight.sum() / max(1, np.count_nonzero(data.weight))
        # A route of large parcels is full well below the capacity. With no plan, guess its load.
        load = self._loads(plan).max() if len(plan) else _USUAL_PARCELS * usual
        if load >= min(_NEARLY_BINDING * data.capacity, data.capacity - usual):
            self.tracks_load = self.load_can_bind
        self.tracks_sums |= self._pass_sums(plan, _NEARLY_BINDING).any(axis=1)
        if self._has_prizes and not self.tracks_clock:
            minutes = _totals(plan, data.bus_time + data.service)
            self.tracks_clock = bool(minutes.max(initial=0) >= _NEARLY_BINDING * data.horizon)
            self._clock_was_relaxed = not self.tracks_clock

    def state(self) -> tuple[np.ndarray, np.ndarray]:
        """The ng-sets and the limits that are tracked. Neither array is ever changed."""
        flags = [self.tracks_load, self.tracks_clock, self.tracks_day]
        return self.memory_bits, np.append(flags, self.tracks_sums)

    def catch_up(self, memory_bits: np.ndarray, tracks: np.ndarray) -> None:
        """Become at least as tight as another was in that `state`."""
        self.tracks_load |= bool(tracks[0])
        self.tracks_clock |= bool(tracks[1])
        self._clock_was_relaxed |= not tracks[1]
        self.tracks_day |= bool(tracks[2])
        self.tracks_sums |= tracks[3:]
        if (memory_bits & ~self.memory_bits).any():
            self.remembers |= unpack_bits(memory_bits, self.remembers.shape[1])
            self.memory_bits = pack_bits(self.remembers)

    def remember_everywhere(self, request: int) -> None:
        self.remembers[:, request] = True
        self.memory_bits = pack_bits(self.remembers)

    def widen_neighbourhoods(self, columns: Columns) -> bool:
        """Let each stop remember a few more requests, if some of `columns` have a cycle."""
        if self._ng_size >= self._tuning.widest or self._graph.arcs.elementary(columns).all():
            return False
        self._ng_size += self._tuning.growth
        self.remembers |= _nearest_requests(self._graph, self._ng_size)
        self.memory_bits = pack_bits(self.remembers)
        return True

    def tighten(self, columns: Columns, ng_limit: int) -> bool:
        """Rule out those of `columns` that are not real routes. True if anything changed."""
        return self._restore_limits(columns) | self.extend_memory(columns, ng_limit)

    def _restore_limits(self, columns: Columns) -> bool:
        graph, before = self._graph, self.state()[1].sum()
        telling = graph.arcs.elementary(columns) | self._has_prizes
        overloaded = self._loads(columns) > graph.data.capacity + graph.data.tolerance
        if (overloaded & telling).any():
            self.tracks_load = self.load_can_bind
        overdrawn = self._pass_sums(columns)
        self.tracks_sums |= (overdrawn & telling).any(axis=1)
        if not (self.tracks_clock and self.tracks_day):
            suspects = columns[telling & ~overloaded & ~overdrawn.any(axis=0)]
            if not self.feasible(suspects).all():
                self.tracks_clock = self.tracks_day = True
        restored = int(self.state()[1].sum() - before)
        self._statistics.resources_restored += restored
        return bool(restored)

    def extend_memory(self, columns: Columns, ng_limit: int) -> bool:
        """Rule out the shortest cycles of each column. True if anything changed."""
        remembered = self.remembers.sum()
        for walk in columns[~self._graph.arcs.elementary(columns)]:
            for request, between in sorted(self._cycles(walk), key=lambda cycle: len(cycle[1]))[:2]:
                forgetful = [stop for stop in between if not self.remembers[stop, request]]
                if self.remembers[forgetful].sum(axis=1).max(initial=0) < ng_limit:
                    self.remembers[forgetful, request] = True
        added = int(self.remembers.sum() - remembered)
        self._statistics.ng_additions += added
        self.memory_bits = pack_bits(self.remembers)
        return bool(added)

    def admits(self, columns: Columns) -> np.ndarray:
        """Which columns, made under an earlier relaxation, are still part of this one."""
        data = self._graph.data
        admitted = np.ones(len(columns), dtype=bool)
        if self.tracks_load:
            admitted &= self._loads(columns) <= data.capacity + data.tolerance
        admitted &= ~self._pass_sums(columns)[self.tracks_sums].any(axis=0)
        if (self.tracks_clock and self._clock_was_relaxed) or (
            self.tracks_day and self._day_was_relaxed
        ):
            admitted &= self.feasible(columns)
        return admitted & self.remembers_no_cycle(columns)

    def remembers_no_cycle(self, columns: Columns) -> np.ndarray:
        admitted = np.ones(len(columns), dtype=bool)
        cyclic = np.flatnonzero(~self._graph.arcs.elementary(columns))
        remembers = self.remembers.T.tolist()
        for index, walk in zip(cyclic, columns[cyclic], strict=True):
            admitted[index] = not any(
                all(remembers[request][stop] for stop in between)
                for request, between in self._cycles(walk)
            )
        return admitted

    def feasible(self, columns: Columns) -> np.ndarray:
        """Which columns keep every limit. They may still serve a request twice."""
        return np.isfinite(self._graph.priced(columns.arcs, columns.starts).costs)

    def _loads(self, columns: Columns) -> np.ndarray:
        arcs = self._graph.arcs
        return columns.sums(np.append(arcs.row_weight, 0)[arcs.rows(columns.arcs)])

    def _pass_sums(self, columns: Columns, share: float = 1.0) -> np.ndarray:
        """Sums by columns: whether each uses more than this share of the limit."""
        data = self._graph.data
        passes = np.zeros((len(data.sums), len(columns)), dtype=bool)
        if data.sums:
            is_route = ~self._graph.arcs.are_loops(columns)
            for index, (uses, limit) in enumerate(data.sums):
                passes[index] = is_route & (_totals(columns, uses) > share * limit + data.tolerance)
        return passes

    def _cycles(self, walk: np.ndarray) -> Iterator[tuple[int, list[int]]]:
        """Each repeated service, with the stops that could forget the one before it.

        This mirrors the memory rule of cython_ext/labeling/extension.pxd.
        """
        data = self._graph.data
        passengers = data.num_passengers
        stops: list[int] = []
        ended_at: dict[int, int] = {}
        for kind, tail, head in self._graph.steps(walk):
            if kind == LANDING:
                ended_at[tail - passengers - 1] = len(stops) - 1
                continue
            request = head - 1 if head <= passengers else head - passengers - 1
            if request in ended_at and not passengers < head <= 2 * passengers:
                yield request, stops[ended_at[request] :]
            if kind != LAUNCH:
                stops.append(head)
            if head > passengers:
                ended_at[request] = len(stops)


def _totals(columns: Columns, by_arc: np.ndarray) -> np.ndarray:
    """Arcs of a kind that `by_arc` lacks count as 0."""
    known = columns.arcs < by_arc.size
    return columns.sums(by_arc.reshape(-1)[columns.arcs * known] * known)


def _nearest_requests(graph: Graph, count: int) -> np.ndarray:
    """For each stop, the requests that a route could most easily serve before and after it."""
    data = graph.data
    leaves = data.opens + data.service
    waits = np.maximum(0, data.opens - data.closes[:, None] - data.bus_time)
    delays = np.maximum(0, leaves[:, None] + data.bus_time - data.closes)
    apart = data.bus_time + waits + delays
    last_stops = np.arange(data.num_passengers + 1, data.size)
    round_trip = apart[:, graph.first_stops] + apart[last_stops].T
    nearest = np.argsort(round_trip, axis=1, kind="stable")[:, :count]
    remembers = np.zeros(round_trip.shape, dtype=bool)
    np.put_along_axis(remembers, nearest, True, axis=1)
    return remembers
