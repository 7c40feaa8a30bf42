"""Rows that make fragments form routes: flow balance, and a connection to the depot."""

import numpy as np

from sarpd.bp.arcs import Arcs
from sarpd.bp.rows import ArcRow
from sarpd.cython_ext.min_cut import thin_cut

_MOST_CUTS = 30


def balance_rows(arcs: Arcs) -> list[ArcRow]:
    """The vehicle leaves each node as often as it comes."""
    moves = arcs.node >= 0
    return [
        ArcRow((arcs.node == node).astype(np.int8) - (moves & (arcs.tail == node)), 0, 0)
        for node in range(1, arcs.num_nodes)
    ]


def connectivity_cuts(flows: np.ndarray, arcs: Arcs, least_violation: float) -> list[ArcRow]:
    """Sets of nodes around a row's own node that too little flow from the depot enters.

    Valid because the row is covered from outside the set, or else the vehicle has entered it.
    The same holds for the way back.
    """
    size = arcs.num_nodes
    moves = arcs.node >= 0
    # Rows often share a set, and then their cuts do much the same: keep the most violated.
    found: dict[bytes, tuple[float, ArcRow]] = {}
    for sides, tail, head in (
        (arcs.covers_indirectly, arcs.tail, arcs.head),
        (~moves & ~arcs.covers_indirectly, arcs.head, arcs.tail),
    ):
        cells = tail * size + head
        driven = np.bincount(cells[moves], flows[moves], size * size).reshape(size, size)
        flown = np.bincount(cells[sides], flows[sides], size * size).reshape(size, size)
        for node in arcs.row_node.tolist():
            capacities = driven.copy()
            capacities[:, node] += flown[:, node]
            inside = thin_cut(capacities, node, 1 - least_violation)
            if inside is not None:
                usable = moves | (sides & (head == node) & np.isfinite(arcs.cost))
                crossing = usable & inside[head] & ~inside[tail]
                inflow = capacities[~inside][:, inside].sum()
                if inflow < found.get(inside.tobytes(), (1,))[0]:
                    found[inside.tobytes()] = inflow, ArcRow(crossing, lower=1, is_cut=True)
    return [cut for _, cut in sorted(found.values(), key=lambda entry: entry[0])[:_MOST_CUTS]]
