"""Cuts that connect fragments of routes to node 0."""

from collections.abc import Hashable
from functools import partial

import numpy as np

from sarpd.bp.master.solution import Solution
from sarpd.bp.routing.arcs import BACK, MOVE, OUT, Arcs
from sarpd.bp.routing.cuts.sets import LEAST_VIOLATION, cut_limit
from sarpd.bp.routing.rows import ArcRow
from sarpd.cython_ext.cuts import Block, Network

# The LP can meet a cut cheaply if many cheap moves cross it. So the separation adds this much flow
# to every cheap move, and then finds cuts that few of them cross (Koch and Martin 1998).
_CREEP_FLOW = 0.04


def connectivity_cuts(solution: Solution, arcs: Arcs) -> list[ArcRow]:
    """Sets of nodes around one that too little flow from node 0 enters.

    Valid because that node is covered by an arc out from elsewhere, or else the vehicle has
    entered the set. The same holds for the way back. The vehicle has also entered if only the
    other end of that sortie is inside, so the sortie need count only with both ends outside.
    An optional node may also be left out, so its loop counts too.
    """
    used, flows = solution.flows
    sides = [OUT] if solution.mirror or arcs.num_kinds == 1 else [OUT, BACK]
    near = arcs.cheap_moves
    if solution.mirror:
        near = np.union1d(near, arcs.reversed(near))
    cuts: list[ArcRow] = []
    for creep in (_CREEP_FLOW, _CREEP_FLOW / 4, 0.0):
        if len(cuts) < cut_limit(arcs) // 4:
            crept = np.append(flows, np.full(len(near), creep))
            cuts += _thin_cuts(np.append(used, near), crept, sides, arcs)[len(cuts) :]
    return cuts


def _thin_cuts(used: np.ndarray, flows: np.ndarray, sides: list[int], arcs: Arcs) -> list[ArcRow]:
    kind, tail, head = arcs.ends(used)
    is_optional = np.append(arcs.is_optional, False)[arcs.node_owner]
    avoidable = arcs.has_arc_out | is_optional
    # Leaving a request out counts as a last step from node 0 to each of its nodes.
    is_loop, excused = (kind == MOVE) & (tail == head), np.flatnonzero(is_optional)
    by_row = np.bincount(arcs.node_row[head[is_loop]], flows[is_loop], arcs.num_rows)
    left_out = by_row[arcs.node_owner[excused]]
    found: dict[Hashable, tuple[float, int, int, np.ndarray]] = {}
    for side in sides:
        start, end = (tail, head) if side == OUT else (head, tail)
        moves = np.flatnonzero((kind == MOVE) & (flows > 0) & ~is_loop)
        links = np.append(moves, np.flatnonzero(kind == side))
        network = Network(
            arcs.num_nodes,
            np.append(start[links], np.zeros_like(excused)).astype(np.int32),
            np.append(end[links], excused).astype(np.int32),
            np.append(flows[links], left_out),
            len(links) - len(moves) + len(excused),
        )
        # A node that the vehicle must go to makes one cut for any set around it, so later sets can
        # leave it out. That also keeps the searches short.
        for node in np.argsort(avoidable, kind="stable")[1:].tolist():
            if cut := network.thin_cut(0, node, 1 - LEAST_VIOLATION):
                inflow, inside = cut
                found[(side, node) if avoidable[node] else inside.tobytes()] = (
                    inflow,
                    side,
                    node,
                    inside,
                )
            if not avoidable[node]:
                network.add_source(node)

    cuts = []
    ranked = sorted(found.values(), key=lambda cut: (cut[0] - 1) / cut[3].sum() ** 0.5)
    for _, side, node, inside in ranked[: cut_limit(arcs)]:
        blocks = [Block(MOVE, ~inside, inside)]
        if arcs.has_arc_out[node]:
            ends = (~inside, arcs.only(node)) if side == OUT else (arcs.only(node), ~inside)
            blocks.append(Block(side, *ends, is_paired=True))
        cut_for = partial(ArcRow, lower=1, is_cut=True, rule="connectivity", node=node)
        cuts.append(cut_for(blocks=blocks, singles=arcs.loop_at(node)))
    return cuts
