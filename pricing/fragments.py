"""Pricing of route fragments, for instances whose routes are too long to price whole.

Without windows and passengers, a route falls apart at each stop where the drone is aboard. The
pieces are single bus arcs, and sorties with the bus's path beneath them. Whether a piece is
feasible does not depend on the others, except for the load and the horizon, which are relaxed.
"""

from collections.abc import Callable

import numpy as np

from cython_ext.fragments import FragmentSearch
from pricing.columns import Columns
from pricing.exact import Priced
from pricing.graph import LANDING, LAUNCH, Graph
from pricing.prices import Prices

_COLUMNS_PER_ROW = 3


def has_fragments(graph: Graph) -> bool:
    return not graph.data.num_passengers and not graph.data.has_windows


class FragmentPricer:
    heuristics = ()

    def __init__(self, graph: Graph, checkpoint: Callable[[], None]) -> None:
        self._graph = graph
        self._search = FragmentSearch(graph.problem, checkpoint)

    def most_columns(self, routes: int) -> int:
        """Each fragment has a bus arc, and each of those ends at a stop or ends a route."""
        return self._graph.arcs.num_rows + routes

    def price(self, prices: Prices) -> Priced:
        graph = self._graph
        by_arc = prices.by_arc.copy()
        bus = by_arc[: graph.size**2]
        plain = np.flatnonzero(bus < -prices.tolerance)
        plain_prices = bus[plain]
        # The search needs bus arcs that are not negative. Rounding them up to 0 overprices a
        # fragment by at most the best arc out of each stop.
        overpriced = -bus.reshape(graph.size, -1).min(axis=1).clip(max=0).sum()
        bus.clip(min=0, out=bus)
        arcs, starts, found = self._search.below(by_arc, -prices.tolerance)

        columns = Columns.join([self._costed(plain, np.arange(len(plain) + 1)), self._costed(arcs, starts)])
        best = np.argsort(np.append(plain_prices, found), kind="stable")
        least = found.min(initial=-prices.tolerance) - overpriced
        return Priced(columns[best[: _COLUMNS_PER_ROW * graph.size]], least)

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
