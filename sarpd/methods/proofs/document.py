"""Turns the record of a search into the tree and the cuts of a proof. See docs/proofs.md."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sarpd.bp.master.layout import Row
from sarpd.bp.routing.arcs import MOVE, OUT
from sarpd.bp.routing.context import RouteContext
from sarpd.bp.routing.recording import Count, Part, Witness
from sarpd.bp.routing.rows import ArcRow, SubsetRow, TypeRow
from sarpd.verifier import UNSERVED

Json = dict[str, object]
Branch = Row | Count

# Duals keep so many digits. That leaves 64 bits room for sums some ten thousand times as large.
_DIGITS = 14


def decimals_for(largest: float) -> int:
    return min(max(_DIGITS - math.ceil(math.log10(largest or 1)), 2), 30)


def counting(at_most: int, multiplicity: int = 0) -> Json:
    """A branch on the number of routes."""
    return {"branch": [{"kind": MOVE, "tails": [0], **_typed(multiplicity)}], "at_most": at_most}


class _Duals(NamedTuple):
    """Of one leaf, in the verifier's terms."""

    served: np.ndarray
    balanced: np.ndarray
    branches: np.ndarray
    cuts: defaultdict[int, float]  # by their numbers


class Document:
    """`above` are branches that the whole search lies beneath."""

    def __init__(self, context: RouteContext, bound: float, above: Sequence[Count]) -> None:
        assert context.recorder
        self._context, self._arcs = context, context.arcs
        self._parts = context.recorder.parts
        self._cuts: dict[str, int] = {}
        nodes = list(context.recorder.smallest_tree(bound))
        witnesses = [part.witness for part, _ in nodes if part.own_bound >= bound]
        largest = max(np.abs(each.duals).max() for each in witnesses if each)
        self.decimals = decimals_for(max(largest, abs(bound)))
        self.tree = [
            self._leaf(part.witness, (*above, *path))
            if part.witness and part.own_bound >= bound
            else self._branch(part)
            for part, path in nodes
        ]

    @property
    def cuts(self) -> list[object]:
        return [json.loads(cut) for cut in self._cuts]

    def _branch(self, part: Part) -> Json:
        low = self._parts[part.children[0]].branch
        if isinstance(low, Count):
            return counting(low.at_most, low.multiplicity)
        assert isinstance(low, ArcRow | TypeRow)
        return {"branch": list(self._blocks(low)), "at_most": int(low.upper)}

    def _blocks(self, row: ArcRow | TypeRow) -> Iterator[Json]:
        if isinstance(row, TypeRow):
            heads = [self._arcs.row_node.item(row.request or 0)]
            yield from ({"kind": k, "heads": heads, "type": row.vehicle_type} for k in (MOVE, OUT))
        elif row.blocks:
            kind, block = {"entries": MOVE, "launches": OUT}[row.rule], row.blocks[0]
            yield {"kind": kind, "tails": _stops(block.tails), "heads": _stops(block.heads)}
        else:
            for kind, tail, head in np.transpose(
                self._arcs.ends(np.array([*row.singles]))
            ).tolist():
                yield {"kind": UNSERVED if tail == head else kind, "tails": [tail], "heads": [head]}

    def _leaf(self, witness: Witness, path: Sequence[Branch]) -> Json:
        arcs, is_of_arcs = self._arcs, self._context.relaxation.fragments is not None
        by_request, by_count, by_row = np.split(
            witness.duals, np.cumsum([arcs.num_rows, len(witness.multiplicities)])
        )
        served, balanced = np.zeros((2, arcs.num_nodes))
        duals = _Duals(served, balanced, np.zeros(len(path)), defaultdict(float))
        served[arcs.row_node] = by_request
        if self._context.is_reversible:  # Its rows count half of the way in and half of that out.
            balanced -= served / 2
        places, ban = {id(branch): place for place, branch in enumerate(path)}, _ban(witness)
        for row, dual in zip(witness.rows, by_row.tolist(), strict=True):
            self._add_row(duals, row, dual, places.get(id(row)), ban)

        lowest = np.minimum(witness.least, 0)
        if is_of_arcs:  # Lower duals make up for what the arcs into each stop fall short.
            served[1:] += lowest[1 : arcs.num_nodes]
            balanced[0] += lowest[0]  # This moves the charge below to a route's end.
            lowest = lowest[:1]
        for multiplicity, dual in [*enumerate(by_count.tolist()), *_charges(lowest, witness)]:
            self._add_count(duals, multiplicity, dual, path)
        return {
            "leaf": "arcs" if is_of_arcs else "routes",
            "served": [*map(self._scaled, served.tolist())],
            "balanced": [*map(self._scaled, balanced.tolist())],
            "branches": [*map(self._scaled, duals.branches.tolist())],
            "cuts": [[number, self._scaled(dual)] for number, dual in duals.cuts.items()],
        }

    def _add_row(self, duals: _Duals, row: Row, dual: float, place: int | None, ban: float) -> None:
        """`place` is its depth, if it is a branch."""
        if isinstance(row, ArcRow) and (row.is_mirrored or row.rule == "entries"):
            # It counts half of a set's entries and half of its exits. The verifier counts entries.
            duals.balanced[row.blocks[0].heads] -= dual / 2
        if place is not None:
            is_banned = isinstance(row, ArcRow) and row.upper == 0 and row.rule != "entries"
            duals.branches[place] = abs(dual) + ban * is_banned
        elif isinstance(row, ArcRow) and row.rule in ("served", "balanced"):
            getattr(duals, row.rule)[row.blocks[0].heads] += dual
        elif dual:
            for cut, share in self._hints(row):
                duals.cuts[self._number(cut)] += share * abs(dual)

    def _add_count(
        self, duals: _Duals, multiplicity: int, dual: float, path: Sequence[Branch]
    ) -> None:
        """Its side is that of the last branch on it, or else the instance's."""
        for place, branch in reversed(list(enumerate(path))):
            if isinstance(branch, Count) and branch[:2] == (multiplicity, dual > 0):
                duals.branches[place] += abs(dual)
                return
        if dual < 0:
            duals.cuts[self._number({"rule": "most_routes", **_typed(multiplicity)})] -= dual
        elif dual and not multiplicity:  # A type's least number is 0.
            duals.cuts[self._number({"rule": "least_routes"})] += dual

    def _hints(self, row: Row) -> Iterator[tuple[Json, float]]:
        """The verifier's cuts, with their shares of the row."""
        arcs = self._arcs
        if isinstance(row, SubsetRow):
            assert row.divisor == 2
            assert row.memory is not None
            stops = arcs.row_node[list(row.members)].tolist()
            yield {"rule": "subset", "stops": stops, "memory": row.memory.tolist()}, 1
            return
        assert isinstance(row, ArcRow)
        assert row.rule, "the search has used a row that cannot be verified"
        cut: Json = {"rule": row.rule, "stops": _stops(row.blocks[0].heads)}
        if row.rule == "connectivity":
            cut["stop"] = row.node
        if row.rule == "capacity" and row.is_mirrored and arcs.num_kinds > 1:
            yield from ((cut, 0.5), (cut | {"by_landing": True}, 0.5))
        else:
            yield cut, 1

    def _number(self, cut: Json) -> int:
        return self._cuts.setdefault(json.dumps(cut), len(self._cuts))

    def _scaled(self, dual: float) -> int:
        return round(dual * 10**self.decimals)


def _charges(least: np.ndarray, witness: Witness) -> list[tuple[int, float]]:
    """Further duals by multiplicity, none above 0, that leave no route a negative reduced cost.

    The verifier would charge that once for each request. These charge it once for each route, and
    leave room for rounding. With types, the fleet's row takes the share that costs least.
    """
    fleet, *types = witness.multiplicities
    if not types:
        return [(0, least.item(0) - witness.tolerance)]
    most = np.array([each.most for each in types])
    shared = max(
        [0.0, *least.tolist()],
        key=lambda dual: fleet.most * dual + (most * np.minimum(least - dual, 0)).sum(),
    )
    own = np.minimum(least - shared, 0)
    own[most == 0] = -_ban(witness)
    return [(0, shared - witness.tolerance), *enumerate(own.tolist(), start=1)]


def _ban(witness: Witness) -> float:
    """The search does not price what a branch holds at 0. A high dual does that at no cost."""
    return 4 * float(np.abs(witness.duals).sum() + abs(witness.bound))


def _stops(flags: np.ndarray) -> list[int]:
    return np.flatnonzero(flags).tolist()


def _typed(multiplicity: int) -> Json:
    """The first is of all routes, and the others are by type."""
    return {"type": multiplicity - 1} if multiplicity else {}
