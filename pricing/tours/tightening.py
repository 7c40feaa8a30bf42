"""What tours remember, and the legs that they may still use. Both only ever get tighter."""

import numpy as np

from sarpd.bp.master.columns import Columns
from sarpd.bp.routing.pricer import Tightener, Tightening
from sarpd.bp.routing.rows import pack_bits
from sarpd.pricing.graph.graph import Graph
from sarpd.pricing.labeling.ng_routes import NgRoutes
from sarpd.pricing.settings import PricingSettings, PricingStatistics
from sarpd.pricing.tours.legs import every_leg, keep_to
from sarpd.pricing.tuning import MemoryTuning, TourTuning


class TourTightener(Tightener):
    # By stop, a bit for each stop that it remembers. Each holds the one before it, and the last is
    # that of the tours that are priced. The others only give bounds for it.
    memories: list[np.ndarray]

    def __init__(
        self,
        graph: Graph,
        settings: PricingSettings,
        statistics: PricingStatistics,
        tuning: TourTuning,
    ) -> None:
        super().__init__(graph.arcs)
        self.legs, self._tuning = every_leg(graph.arcs), tuning
        first = MemoryTuning(first_size=tuning.first_memory)
        self._ng_routes = NgRoutes(graph, settings, statistics, first)
        # By stop and request: how many others the stop remembered before it.
        self._rank = np.full(self._ng_routes.remembers.shape, np.inf)
        self._apart = graph.data.bus_time[:, 1:]
        self._rank_new_requests()

    def tighten(self, columns: Columns, how_far: Tightening) -> bool:
        """Branching gains little on one long route, so the ng-sets have no limit."""
        if how_far == "early" or not self._ng_routes.extend_memory(columns, self.arcs.num_nodes):
            return False
        self._rank_new_requests()
        return True

    def admits(self, columns: Columns) -> np.ndarray:
        return self._ng_routes.remembers_no_cycle(columns) & keep_to(self.legs, columns, self.arcs)

    def real_routes(self, columns: Columns) -> np.ndarray:
        return self.arcs.elementary(columns) & self._ng_routes.feasible(columns)

    def memory(self) -> tuple[np.ndarray, ...]:
        return *self._ng_routes.state(), self.legs.copy()

    def catch_up(self, memory: tuple[np.ndarray, ...]) -> None:
        """The other's legs hold all tours below its cutoff, which a node carries with it."""
        before = self._ng_routes.memory_bits
        self._ng_routes.catch_up(*memory[:-1])
        self.legs = self.legs & memory[-1]
        if self._ng_routes.memory_bits is not before:
            self._rank_new_requests()

    def _rank_new_requests(self) -> None:
        """The nearest first."""
        remembers, tuning = self._ng_routes.remembers, self._tuning
        is_new = remembers & np.isinf(self._rank)
        order = np.argsort(np.where(is_new, self._apart, np.inf), axis=1, kind="stable")
        known = np.isfinite(self._rank).sum(axis=1, keepdims=True)
        self._rank[is_new] = (known + np.argsort(order, axis=1))[is_new]
        smaller = np.arange(tuning.first_sweep, remembers.sum(axis=1).mean(), tuning.sweep_growth)
        self.memories = [
            pack_bits(self._rank < size)[:, 0] << np.uint64(1) for size in (*smaller, np.inf)
        ]
