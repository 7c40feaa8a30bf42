"""What a routing search branches on. When all these sums are whole, so is the solution."""

import math
from collections.abc import Hashable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from sarpd.bp.master.layout import Row
from sarpd.bp.master.master import Master
from sarpd.bp.master.solution import Solution
from sarpd.bp.routing.arcs import MOVE, OUT, Arcs
from sarpd.bp.routing.relaxation import Relaxation
from sarpd.bp.routing.rows import ArcRow, TypeRow
from sarpd.bp.search.branching import (
    CountCandidate,
    RowCandidate,
    estimated_gains,
    fractional,
    sides,
)
from sarpd.bp.search.context import Context
from sarpd.core.running import portable
from sarpd.cython_ext.cuts import Block

_INTEGRALITY = 1e-6
_FEW_CANDIDATES = 3  # of a kind that must leave room for the links


class Flow(NamedTuple):
    """On some single arcs, or on blocks of them."""

    key: Hashable
    flow: float
    arcs: Sequence[int] = ()
    blocks: Sequence[Block] = ()  # if given, `arcs` only names those of them that are worth banning
    rule: str = ""  # what its blocks count: see `ArcRow`

    def row(self, lower: float, upper: float) -> ArcRow:
        singles = {} if self.blocks else dict.fromkeys(self.arcs, 1.0)
        return ArcRow(blocks=self.blocks, singles=singles, lower=lower, upper=upper, rule=self.rule)

    def unused_at_zero(self) -> tuple[int, ...]:
        return tuple(self.arcs)


class Assignment(NamedTuple):
    """Whether vehicles of one type serve a request."""

    vehicle_type: int
    request: int
    flow: float

    @property
    def key(self) -> Hashable:
        return "type", self.vehicle_type, self.request

    def row(self, lower: float, upper: float) -> TypeRow:
        return TypeRow(
            vehicle_type=self.vehicle_type, request=self.request, lower=lower, upper=upper
        )

    def unused_at_zero(self) -> tuple[int, ...]:
        return ()


RouteCandidate = CountCandidate | Flow | Assignment


def candidates(
    relaxation: Relaxation, master: Master, solution: Solution
) -> CountCandidate | Sequence[RowCandidate]:
    """The problem's own sets of arcs come first, then the number of routes or of one type's.

    After those, strong branching chooses among which type serves a request, and flows on arcs.
    """
    arcs = relaxation.arcs
    if sets := _own_sets(relaxation, solution):
        return sets
    if counts := _counts(arcs, master, solution):
        return counts[0]
    flows = _sets_and_links(arcs, master, solution) or _single_arcs(solution)
    if arcs.type_node is not None:
        return flows  # They tell the types apart, and let them go on sharing one search.
    return [*_assignments(arcs, solution)[:_FEW_CANDIDATES], *flows]


def decisive_count(
    context: Context, arcs: Arcs, master: Master, solution: Solution
) -> CountCandidate | None:
    """The number of vehicles whose branches promise most, if they close enough of the gap."""
    gap = context.cutoff - solution.value
    best, best_score = None, (context.layout.tuning.decisive_gain * gap) ** 2
    for count in _counts(arcs, master, solution):
        gains = estimated_gains(context, master, solution.value, sides_of(count, arcs))
        if math.prod(gains) > best_score:
            best, best_score = count, math.prod(gains)
    return best


def every_candidate(arcs: Arcs, master: Master, solution: Solution) -> list[RouteCandidate]:
    """For someone else to choose from. Each splits the node validly, whatever the others are."""
    flows = _sets_and_links(arcs, master, solution) or _single_arcs(solution)
    return [*_counts(arcs, master, solution), *_assignments(arcs, solution), *flows]


def sides_of(candidate: RouteCandidate, arcs: Arcs) -> tuple[Row, Row]:
    """The rows that have the effect of its two branches."""
    if not isinstance(candidate, CountCandidate):
        return sides(candidate.row, candidate.flow)
    if candidate.multiplicity:
        counting = partial(TypeRow, vehicle_type=candidate.multiplicity - 1)
        return sides(lambda lower, upper: counting(lower=lower, upper=upper), candidate.flow)
    starts = Flow(None, candidate.flow, blocks=[Block(MOVE, arcs.only(0), arcs.everywhere)])
    return sides(starts.row, candidate.flow)


def _own_sets(relaxation: Relaxation, solution: Solution) -> list[Flow]:
    sets = relaxation.branching_sets(solution)
    flow = dict(zip(*(part.tolist() for part in solution.flows), strict=True)) if sets else {}
    found = (Flow(arcs, sum(flow.get(arc, 0.0) for arc in arcs), arcs) for arcs in sets)
    return fractional(found, _INTEGRALITY)


def _counts(arcs: Arcs, master: Master, solution: Solution) -> list[CountCandidate]:
    flows = [arcs.routes_in(solution)]
    if arcs.types:
        flows += portable.product(solution.values, arcs.by_type(solution.columns)).tolist()
    # Artificial columns can leave a count outside its range, where a branch would gain nothing.
    counts = [
        CountCandidate(index, flow)
        for index, (flow, (least, most)) in enumerate(
            zip(flows, master.multiplicities, strict=True)
        )
        if least < flow < most
    ]
    found = fractional(counts, _INTEGRALITY)
    return sorted(found, key=lambda count: count.multiplicity > 0)


def _sets_and_links(arcs: Arcs, master: Master, solution: Solution) -> list[Flow]:
    """Entries to a set that takes all the routes' time, arcs out to a node, and links."""
    used, flows = solution.flows
    kind, tail, head = arcs.ends(used)
    moves, size = kind == MOVE, arcs.num_nodes

    def links(among: np.ndarray) -> list[Flow]:
        first, place = np.unique(np.minimum(used, arcs.reversed(used))[among], return_inverse=True)
        pairs = zip(first.tolist(), arcs.reversed(first).tolist(), strict=True)
        totals = np.bincount(place, flows[among]).tolist()
        found = (Flow(pair, flow, pair) for pair, flow in zip(pairs, totals, strict=True))
        return fractional(found, _INTEGRALITY)

    entered = []
    for row, dual in zip(master.rows, solution.duals[master.first_added_row :], strict=True):
        if dual and isinstance(row, ArcRow) and row.ties_fragments and row.is_cut:
            inside = row.blocks[0].heads
            flow = flows[moves & ~inside[tail] & inside[head]].sum()
            blocks = Block(MOVE, ~inside, inside).both_ways()
            entered.append(Flow(inside.tobytes(), flow, blocks=blocks, rule="entries"))
    reached = np.bincount(head[kind == OUT], flows[kind == OUT], size)
    indirect = [
        Flow(
            node,
            reached[node],
            range(OUT * size**2 + node, (OUT + 1) * size**2, size),
            [Block(OUT, arcs.everywhere, arcs.only(node))],
            "launches",
        )
        for node in np.flatnonzero((reached > _INTEGRALITY) & (reached < 1 - _INTEGRALITY)).tolist()
    ]
    return (
        fractional(entered, _INTEGRALITY)[:_FEW_CANDIDATES]
        + fractional(indirect, _INTEGRALITY)
        + links(moves)
        + links(~moves)
    )


def _single_arcs(solution: Solution) -> list[Flow]:
    """A mirrored solution has no direction yet."""
    if solution.mirror:
        return []
    pairs = zip(*(part.tolist() for part in solution.flows), strict=True)
    return fractional((Flow(arc, flow, (arc,)) for arc, flow in pairs), _INTEGRALITY)


def _assignments(arcs: Arcs, solution: Solution) -> list[Assignment]:
    if not arcs.types:
        return []
    visits = arcs.visits(solution.columns) * solution.values[:, None]
    served = portable.product(arcs.by_type(solution.columns).T, visits)
    found = (
        Assignment(vehicle_type, request, served[vehicle_type, request])
        for vehicle_type, request in np.argwhere(served).tolist()
    )
    return fractional(found, _INTEGRALITY)
