"""What a relaxation that starts later takes from one that has solved its root."""

import numpy as np

from sarpd.bp.master.subproblems import Multiplicity
from sarpd.bp.relaxations.contender import Contender
from sarpd.bp.routing.relaxation import Relaxation
from sarpd.bp.routing.rows import ArcRow
from sarpd.bp.search.node import Node


def narrowed(counts: tuple[Multiplicity, ...], giver: Contender) -> tuple[Multiplicity, ...]:
    """A relaxation without types knows only the first count, that of all routes."""
    known = giver.fleets or ()
    return (*known, *counts[len(known) :])


def hand_over(giver: Contender, root: Node, taker: Relaxation) -> None:
    """Give a root the other's bound, fleet sizes, fixed arcs, tight cuts and duals.

    Valid because each of them holds for all plans below the cutoff, whatever the columns are.
    """
    given, root_rows = giver.tree.root, giver.context.root_rows
    root.objective = giver.context.client.objective
    root.multiplicities = narrowed(root.multiplicities, giver)
    if root_rows is None:
        return
    root.bound = max(root.bound, giver.tree.bound)
    root.allowed = given.allowed
    rows, duals = root_rows
    fixed, added = np.split(duals, [len(duals) - len(rows)])
    unpriced = len(root.multiplicities) - len(given.multiplicities) + len(root.rows)
    if (arcs := giver.context.arcs).num_rows > taker.arcs.num_rows:
        by_node, others = np.split(fixed, [arcs.num_rows])
        merged = np.bincount(taker.arcs.node_owner[arcs.row_node], by_node)
        root.duals = np.concatenate([merged, others, np.zeros(unpriced)])
    if arcs.num_rows != taker.arcs.num_rows:
        return
    cuts = [
        index
        for index, row in enumerate(rows if taker.inherits_cuts else ())
        if isinstance(row, ArcRow) and row.is_cut and not row.ties_fragments and added[index]
    ]
    root.duals = np.concatenate([fixed, np.zeros(unpriced), added[cuts]])
    root.rows += [rows[index] for index in cuts]
