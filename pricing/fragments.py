"""Pricing of route fragments, for instances whose routes are too long to price whole.

Without windows and passengers, a route falls apart at each stop where the drone is aboard. The
pieces are single bus arcs, and sorties with the bus's path beneath them. Whether a piece is
feasible does not depend on the others, except for the load and the horizon, which are relaxed.
"""

from collections.abc import Callable

import numpy as np

from sarpd.bp.columns import Columns
from sarpd.bp.pricer import Priced, Pricer
from sarpd.bp.prices import Prices
from sarpd.cython_ext.fragments import FragmentSearch
from sarpd.pricing.graph import Graph
from sarpd.pricing.walks import LANDING, LAUNCH

_COLUMNS_PER_ROW = 3

# Routes that can serve this many requests, or all, are too long to price whole.
_LONG_ROUTE = 14


def suits_fragments(graph: Graph, plan_minutes: float) -> bool:
    """Whether the limits that fragments relax leave room for long routes.

    `plan_minutes` is how long the routes of a good plan take together.
    """
    data = graph.data
    if data.num_passengers or data.has_windows:
        return False
    length = min(1.0, _LONG_ROUTE / graph.arcs.num_rows)  # as a share of all requests
    return length * plan_minutes <= data.horizon and length * data.weight.sum() <= data.capacity


class FragmentPricer(Pricer):
    def __init__(self, graph: Graph, checkpoint: Callable[[], None]) -> None:
        super().__init__(graph.arcs)
        self._graph = graph
        self._search = FragmentSearch(graph.problem, checkpoint)

    def most_columns(self, routes: int) -> int:
        """Each fragment has a bus arc, and each of those ends at a stop or ends a route."""
        return self._graph.arcs.num_rows + routes

    def price(self, prices: Prices, limit: int = 0) -> Priced:
        """Single bus arcs first. Sorties are searched, and a bound found, once none prices out."""
        size = self._graph.size
        by_arc = prices.by_arc.copy()
        bus = by_arc[: size**2]
        plain = np.flatnonzero(bus < -prices.tolerance)
        if len(plain):
            plain = plain[np.argsort(bus[plain], kind="stable")[: _COLUMNS_PER_ROW * size]]
            return Priced(self._costed(plain, np.arange(len(plain) + 1)), -np.inf)

        # The search needs bus arcs that are not negative at all. Rounding them up to 0 overprices
        # a fragment by at most the best arc out of each stop.
        overpriced = -bus.reshape(size, size).min(axis=1).clip(max=0).sum()
        bus.clip(min=0, out=bus)
        arcs, starts, found = self._search.below(by_arc, -prices.tolerance)
        best = np.argsort(found, kind="stable")[: _COLUMNS_PER_ROW * size]
        least = found.min(initial=-prices.tolerance) - overpriced
        return Priced(self._costed(arcs, starts)[best], least)

    def split(self, routes: Columns) -> Columns:
        """The fragments of some routes."""
        graph, ends = self._graph, [0]
        in_flight = False
        for position, (kind, _, _) in enumerate(graph.steps(routes.arcs), start=1):
            in_flight = kind == LAUNCH or (in_flight and kind != LANDING)
            if not in_flight:
                ends.append(position)
        return self._costed(routes.arcs, np.array(ends))

    def chain(self, fragments: Columns) -> Columns:
        """Disjoint routes from fragments, the first that fits each time, at their true cost.

        That cost may be infinite. If the fragments form whole routes, those are the result.
        """
        graph, arcs = self._graph, self._graph.arcs
        starting: dict[int, list[tuple[list[int], set[int]]]] = {}
        for walk in fragments:
            rows = set(arcs.row[walk].tolist()) - {-1}
            starting.setdefault(int(arcs.tail[walk[0]]), []).append((walk.tolist(), rows))

        routes: list[list[int]] = []
        served: set[int] = set()
        stop = 0
        while stop or len(routes) < arcs.max_routes:
            step = next((f for f in starting.get(stop, ()) if served.isdisjoint(f[1])), None)
            if stop == 0:
                if step is None:
                    break
                routes.append([])
            walk_on, rows = step or ([stop * graph.size], set())  # else straight to the depot
            routes[-1] += walk_on
            served |= rows
            stop = int(arcs.head[walk_on[-1]])
        chained = Columns.of(routes)
        return graph.priced(chained.arcs, chained.starts)

    def _costed(self, arcs: np.ndarray, starts: np.ndarray) -> Columns:
        arcs, starts = arcs.astype(np.int32), starts.astype(np.int64)
        unpriced = Columns(arcs, starts, np.zeros(len(starts) - 1))
        return Columns(arcs, starts, unpriced.total(self._graph.arcs.cost))
