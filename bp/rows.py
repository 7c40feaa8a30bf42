"""The rows that cuts and branching add to the master."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sarpd.bp.arcs import Arcs
from sarpd.bp.columns import Columns
from sarpd.bp.prices import pack_bits


@dataclass(frozen=True, eq=False)
class ArcRow:
    """Bounds the flow on a set of arcs. Its dual reaches pricing as a reward on them."""

    arcs: np.ndarray  # a flag, or a small whole factor, for each arc
    lower: float = -math.inf
    upper: float = math.inf
    is_cut: bool = False

    @cached_property
    def indices(self) -> np.ndarray:
        return np.flatnonzero(self.arcs)


@dataclass(frozen=True, eq=False)
class SubsetRow:
    """Of an odd set of rows, a plan's routes can cover at most (size - 1) / 2 disjoint pairs.

    Pairs are only counted if the route stays inside `memory` between the two. Counting fewer
    keeps the cut valid, and lets more labels dominate each other.
    """

    members: np.ndarray  # a flag for each row
    memory: np.ndarray  # a flag for each node; it includes those of the members
    lower = -math.inf
    is_cut = True

    @cached_property
    def upper(self) -> float:
        return float(self.members.sum() // 2)


Row = ArcRow | SubsetRow


def coefficients(rows: Sequence[Row], columns: Columns, arcs: Arcs) -> np.ndarray:
    """Columns by rows."""
    matrix = np.zeros((len(columns), len(rows)), dtype=np.int32)
    on_arcs = {index: row for index, row in enumerate(rows) if isinstance(row, ArcRow)}
    subsets = {index: row for index, row in enumerate(rows) if isinstance(row, SubsetRow)}
    if on_arcs and len(columns):
        used = np.array([row.arcs[columns.arcs] for row in on_arcs.values()])
        matrix[:, list(on_arcs)] = np.add.reduceat(used, columns.starts[:-1], 1, np.int32).T
    if subsets:
        members = pack_bits(np.array([row.members for row in subsets.values()]).T)
        memory = pack_bits(np.array([row.memory for row in subsets.values()]).T)
        matrix[:, list(subsets)] = arcs.walks(columns).coefficients(members, memory, len(subsets))
    return matrix
