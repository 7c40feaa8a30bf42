"""The rows and cuts that tie fragments of routes together, and the routes that they chain into."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from sarpd.bp.master.columns import Columns
from sarpd.bp.master.solution import Solution
from sarpd.bp.routing.arcs import MOVE, Arcs
from sarpd.bp.routing.cuts.blossoms import blossoms
from sarpd.bp.routing.cuts.connectivity import connectivity_cuts
from sarpd.bp.routing.cuts.minutes import minutes_cuts
from sarpd.bp.routing.rows import ArcRow
from sarpd.cython_ext.cuts import Block


@dataclass(frozen=True, eq=False)
class Fragments:
    """Each route must fall into columns that hold a move each, and together cost no more.

    Their `minutes` and waits must add up to no more than the route takes.
    """

    minutes: np.ndarray  # by tail and head: what a move takes at least; 0 for a loop
    earliest: np.ndarray  # by node: no route is there sooner
    own_cuts: Callable[[Solution], list[ArcRow]]  # separates those that only this problem has
    is_reversible: bool = False  # whether they mostly cost the same when travelled the other way

    def first_rows(self, arcs: Arcs) -> list[ArcRow]:
        """All routes fit their days. Reversible fragments get a direction once flows are whole."""
        everywhere = arcs.everywhere
        balance = balance_rows(arcs, [0] if self.is_reversible else range(1, arcs.num_nodes))
        days = [
            Block(MOVE, arcs.only(0), everywhere),
            Block(MOVE, everywhere, everywhere, -1 / arcs.horizon, is_timed=True),
        ]
        return [*balance, ArcRow(blocks=days, lower=0, ties_fragments=True, rule="minutes")]

    def separate(self, solution: Solution, arcs: Arcs) -> list[ArcRow]:
        """Cuts that the solution breaks. Whole flows with a subtour break some."""
        cuts = connectivity_cuts(solution, arcs)
        cuts += minutes_cuts(solution, arcs, self.minutes, self.earliest)
        return self.own_cuts(solution) + (cuts or blossoms(solution, arcs))


def balance_rows(arcs: Arcs, nodes: Iterable[int]) -> list[ArcRow]:
    """The vehicle leaves each of these nodes as often as it comes."""
    everywhere = arcs.everywhere
    rows = [
        [Block(MOVE, everywhere, here), Block(MOVE, here, everywhere, -1)]
        for here in map(arcs.only, nodes)
    ]
    return [
        ArcRow(blocks=row, lower=0, upper=0, ties_fragments=True, rule="balanced") for row in rows
    ]


def chained(solution: Solution, arcs: Arcs) -> Columns:
    """Disjoint routes from the most used fragments that fit, at no cost.

    If the fragments form whole routes, those are the result. Otherwise they may break any rule.
    The loops of optional requests that they leave out come last.
    """
    starting: dict[int, list[tuple[list[int], set[int]]]] = {}
    walks = list(arcs.without_loops(solution.columns[np.argsort(-solution.values, kind="stable")]))
    if solution.mirror:
        walks = [way for walk in walks for way in (walk, arcs.reversed(walk[::-1]))]
    for walk in walks:
        kind, tail, head = arcs.ends(walk)
        visited = head[(kind == MOVE) & (head > 0) | (arcs.rows(walk) >= 0)].tolist()
        if len(visited) == len(set(visited)):
            starting.setdefault(int(tail[0]), []).append((walk.tolist(), set(visited)))

    routes: list[list[int]] = []
    served: set[int] = set()
    node, way_back = 0, [0]
    while node or len(routes) < arcs.max_routes:
        fitting = (part for part in starting.get(node, ()) if served.isdisjoint(part[1]))
        step = next((part for part in fitting if part[0] != way_back), None)
        if node == 0:
            if step is None:
                break
            routes.append([])
        walk_on, nodes = step or ([node * arcs.num_nodes], set())  # else straight to node 0
        routes[-1] += walk_on
        served |= nodes
        node = walk_on[-1] % arcs.num_nodes
        way_back = arcs.reversed(np.array(walk_on[::-1])).tolist()
    is_left_out = ~np.isin(arcs.row_node[arcs.is_optional], list(served))
    return Columns.join([Columns.of(routes, [0.0] * len(routes)), arcs.loops[is_left_out]])
