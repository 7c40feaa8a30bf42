"""Turns the record of a search into the tree and the cuts of a proof. See docs/proofs.md."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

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


def counting(at_most: int, vehicle_type: int | None = None) -> Json:
    """A branch on the number of routes."""
    return {"branch": [{"kind": MOVE, "tails": [0], **_typed(vehicle_type)}], "at_most": at_most}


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
        low, arcs = self._parts[part.children[0]].branch, self._arcs
        if isinstance(low, Count):
            return counting(low.at_most, low.multiplicity - 1 if low.multiplicity else None)
        blocks: list[Json]
        if isinstance(low, TypeRow):
            heads = [arcs.row_node.item(low.request or 0)]
            blocks = [{"kind": k, "heads": heads, "type": low.vehicle_type} for k in (MOVE, OUT)]
        else:
            assert isinstance(low, ArcRow)
            ends = zip(
                *(each.tolist() for each in arcs.ends(np.fromiter(low.singles, int))), strict=True
            )
            blocks = [
                {"kind": UNSERVED if tail == head else kind, "tails": [tail], "heads": [head]}
                for kind, tail, head in ends
            ]
            for block in low.blocks[:1]:
                kind = {"entries": MOVE, "launches": OUT}[low.rule]
                blocks = [
                    {"kind": kind, "tails": _stops(block.tails), "heads": _stops(block.heads)}
                ]
        return {"branch": blocks, "at_most": int(low.upper)}

    def _leaf(self, witness: Witness, path: Sequence[Branch]) -> Json:
        context, arcs = self._context, self._arcs
        by_request, by_count, by_row = np.split(
            witness.duals, np.cumsum([arcs.num_rows, len(witness.multiplicities)])
        )
        served, balanced = np.zeros((2, arcs.num_nodes))
        served[arcs.row_node] = by_request
        if context.is_reversible:  # Its rows count half of the way in and half of the way out.
            balanced -= served / 2
        places = {id(branch): place for place, branch in enumerate(path)}
        branches, cuts = np.zeros(len(path)), defaultdict[int, float](float)
        for row, dual in zip(witness.rows, by_row.tolist(), strict=True):
            if isinstance(row, ArcRow) and (row.is_mirrored or row.rule == "entries"):
                balanced[row.blocks[0].heads] -= dual / 2
            if id(row) in places:
                branches[places[id(row)]] = abs(dual)
                if row.upper == 0 and isinstance(row, ArcRow) and row.rule != "entries":
                    branches[places[id(row)]] += _ban(witness)
            elif isinstance(row, ArcRow) and row.rule in ("served", "balanced"):
                (served if row.rule == "served" else balanced)[row.blocks[0].heads] += dual
            elif dual:
                for cut, share in self._hints(row):
                    cuts[self._number(cut)] += share * abs(dual)

        lowest = np.minimum(witness.least, 0)
        if context.relaxation.fragments:
            served[1:] += lowest[1 : arcs.num_nodes]
            balanced[0] += lowest[0]  # which moves the charge below from a route's start to its end
            lowest = lowest[:1]
        for index, dual in [*enumerate(by_count.tolist()), *_charges(lowest, witness)]:
            sides = [
                place
                for place, each in enumerate(path)
                if isinstance(each, Count) and each[:2] == (index, dual > 0)
            ]
            if sides:
                branches[sides[-1]] += abs(dual)
            elif dual < 0 or (dual and not index):  # A type's least number is 0.
                rule = "least_routes" if dual > 0 else "most_routes"
                cuts[self._number({"rule": rule, **_typed(index - 1 if index else None)})] += abs(
                    dual
                )
        return {
            "leaf": "arcs" if context.relaxation.fragments else "routes",
            "served": self._scaled(served.tolist()),
            "balanced": self._scaled(balanced.tolist()),
            "branches": self._scaled(branches.tolist()),
            "cuts": [list(pair) for pair in zip(cuts, self._scaled([*cuts.values()]), strict=True)],
        }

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

    def _scaled(self, duals: list[float]) -> list[int]:
        return [round(dual * 10**self.decimals) for dual in duals]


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


def _typed(vehicle_type: int | None) -> Json:
    return {} if vehicle_type is None else {"type": vehicle_type}
