"""The least ride with the parcels left out, and what it tells about plans with them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sarpd.bp.master.columns import Columns
from sarpd.bp.routing.rows import ArcRow
from sarpd.bp.settings import SearchSettings
from sarpd.transit.rural_bus.exact.arcs import possible_arcs
from sarpd.transit.rural_bus.exact.graph import Graph
from sarpd.transit.rural_bus.exact.search import Search

_MOST_TIES = 30


def without_parcels(whole: Graph, checkpoint: Callable[[], None]) -> tuple[Graph, bool]:
    """A relaxation for ride, and whether a parcel always delays the passengers after it.

    Its times take any shortcut through a parcel's door, or through a stop where parcels are taken
    over. So every plan stays feasible when it loses its parcels, and no one arrives later.
    """
    graph = Graph(whole.instance, has_parcels=False)
    parcels = whole.request_nodes[whole.num_passengers :]
    doors = set(zip(whole.place[parcels].tolist(), whole.service[parcels].tolist(), strict=True))
    # Rounded straight lines miss the triangle inequality by one tick at most.
    if not doors or (whole.instance.times is None and whole.service[parcels].min() > 1):
        return graph, True
    travel = graph.travel
    stops = [(stop, whole.transfer) for stop in np.unique(whole.calls.place).tolist()]
    for via, delay in (*doors, *stops):
        checkpoint()
        np.minimum(travel, travel[:, via, None] + (delay + travel[via]), out=travel)
    homes, always_delays = graph.place[graph.request_nodes], True
    for via, delay in doors:
        checkpoint()
        always_delays &= (
            travel[:, via, None] + delay + travel[via, homes] > travel[:, homes]
        ).all()
    return graph, bool(always_delays)


class _Found(Exception):
    pass


class _Rival(Search):
    """Looks for a plan as good as a known one, with an arc to a passenger that is not `known`."""

    def __init__(self, solved: Search, known: np.ndarray) -> None:
        self._known = known.reshape(-1)
        costs = replace(solved.costs, floor=solved.objective)
        super().__init__(
            solved.run, solved.graph, solved.timing, costs, solved.tuning, 0, lambda search: None
        )

    @property
    def objective(self) -> float:
        return min(self.run.objective, self.costs.floor + 1)

    @property
    def is_proven(self) -> bool:
        return False

    def offer(self, plan: Columns) -> bool:
        if plan.costs.sum() < self.objective and not self._known[plan.arcs].all():
            self.run.offer(plan)
            raise _Found
        return True


def ways_to_passengers(solved: Search, settings: SearchSettings) -> np.ndarray:
    """By tail and head: the arcs to passengers that plans of least ride use."""
    shelf, key = solved.means.shelf, f"ways {solved.key()}"
    saved = shelf.take(key, np.ndarray) if shelf else None
    ways = _find_ways(solved, settings) if saved is None else saved
    if shelf:
        shelf.keep(key, lambda: ways)
    return ways


def _find_ways(solved: Search, settings: SearchSettings) -> np.ndarray:
    """Each round looks for a plan of least ride with an arc that none so far has."""
    graph = solved.graph
    possible = possible_arcs(graph)
    known = possible & (graph.bus < 0)
    plan = solved.best_routes()
    for _ in range(_MOST_TIES):
        known.reshape(-1)[plan.arcs] = True
        others = np.flatnonzero(possible & ~known).tolist()
        if not others:
            break
        rival = _Rival(solved, known)
        with suppress(_Found):
            row = ArcRow(singles=dict.fromkeys(others, 1.0), lower=1)
            rival.prove(replace(settings, alns=False), rows=[row])
        if rival.lower_bound > solved.objective:
            return known
        if not len(plan := rival.best_routes()):
            break
    return possible


def arcs_by_ways(whole: Graph, people: Graph, ways: np.ndarray) -> np.ndarray:
    """The arcs of the whole graph, if passengers come first in a trip and only by these ways."""
    allowed, nodes = possible_arcs(whole), people.request_nodes
    allowed[:, nodes] = False
    allowed[np.ix_(nodes, nodes)] = ways[np.ix_(nodes, nodes)]
    allowed[whole.boarding(nodes), nodes] = ways[people.boarding(nodes), nodes]
    allowed[:, whole.boarding(nodes)] &= allowed[whole.boarding(nodes), nodes]
    for node in nodes[allowed[:, nodes].sum(axis=0) == 1]:
        only_tail = allowed[:, node].argmax()
        allowed[only_tail] = np.arange(whole.num_nodes) == node
    return allowed
