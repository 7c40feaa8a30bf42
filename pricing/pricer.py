"""The pricing problem as the master sees it: heuristics in order, then the exact search."""

import random
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from sarpd.bp.columns import Columns
from sarpd.bp.pricer import Heuristic, Narrowed, Priced, Pricer, Tightening
from sarpd.bp.prices import Prices
from sarpd.pricing.exact import ExactLabeling
from sarpd.pricing.graph import Graph
from sarpd.pricing.heuristics import NARROW_BEAM, WIDE_BEAM, Beam, beam_columns, lns_columns
from sarpd.pricing.labeler import Labeler
from sarpd.pricing.settings import PricingSettings, PricingStatistics, StageStatistics

# Up to so many stops and label extensions, an exact search is quicker than the heuristics.
_TINY_STOPS = 10
_TINY_EFFORT = 20_000

# A stop usually remembers no more requests than this.
_NG_LIMIT = 20


class RoutePricer(Pricer):
    """Finds columns by search. Its counterpart for a complete list of columns is `Pool`."""

    prices_subset_rows = True

    def __init__(
        self,
        graph: Graph,
        settings: PricingSettings,
        statistics: PricingStatistics,
        checkpoint: Callable[[], None],
        seed: int = 0,
    ) -> None:
        super().__init__(graph.arcs)
        self._labeler = Labeler(graph, settings, statistics, checkpoint)
        self._exact = ExactLabeling(self._labeler)
        self._statistics = statistics
        self._random = random.Random(seed)
        self.relaxation = self._labeler.relaxation
        self._heuristics: list[Heuristic] = [self._lns] if settings.lns else []
        if settings.heuristic_labeling:
            self._heuristics += [
                partial(self._beam, NARROW_BEAM, statistics.narrow_beam),
                partial(self._beam, WIDE_BEAM, statistics.wide_beam),
            ]
        self._is_tiny = graph.size - 1 <= _TINY_STOPS

    @property
    def heuristics(self) -> list[Heuristic]:
        """Cheapest first."""
        exact_is_quicker = self._is_tiny and self.effort <= _TINY_EFFORT
        return [] if exact_is_quicker else self._heuristics

    @property
    def effort(self) -> int:
        """The label extensions that the last exact call took."""
        return self._exact.effort

    @property
    def work(self) -> int:
        """All label extensions so far: a clock that is the same in every run."""
        return self._statistics.extensions

    def price(self, prices: Prices, limit: int = 0) -> Priced:
        start = time.perf_counter()
        priced = self._exact.price(prices, limit)
        _count(self._statistics.exact, start, priced.columns)
        return priced

    def narrow(
        self, prices: Prices, gap: float, limit: int, route_limit: int, *, lists_all: bool = False
    ) -> Narrowed:
        start = time.perf_counter()
        narrowed = self._exact.narrow(prices, gap, limit, route_limit, lists_all)
        _count(self._statistics.narrowing, start, narrowed.routes)
        return narrowed

    def narrow_for_good(self, prices: Prices, gap: float) -> None:
        """From now on, rule out delays that put a reduced cost `gap` above the least."""
        self._labeler.deadlines = self._labeler.deadlines_within(prices, gap)

    def tighten(self, columns: Columns, how_far: Tightening) -> bool:
        sizes = {"least": 0, "usual": _NG_LIMIT, "full": self.arcs.num_rows + 1}
        return self.relaxation.tighten(columns, sizes[how_far])

    def admits(self, columns: Columns) -> np.ndarray:
        return self.relaxation.admits(columns)

    def real_routes(self, columns: Columns) -> np.ndarray:
        return self.arcs.elementary(columns) & self.relaxation.feasible(columns)

    def _lns(self, prices: Prices, solution: Columns) -> Columns:
        start, labeler = time.perf_counter(), self._labeler
        seed = self._random.getrandbits(63)
        columns = lns_columns(labeler.graph, prices, solution, labeler.checkpoint, seed)
        _count(self._statistics.lns, start, columns)
        return columns

    def _beam(self, beam: Beam, stage: StageStatistics, prices: Prices, _: Columns) -> Columns:
        start = time.perf_counter()
        columns = beam_columns(self._labeler, prices, beam)
        _count(stage, start, columns)
        return columns


def _count(stage: StageStatistics, start: float, columns: Columns | None) -> None:
    stage.calls += 1
    stage.columns += len(columns) if columns else 0
    stage.seconds += time.perf_counter() - start
