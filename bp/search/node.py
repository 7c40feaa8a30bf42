"""A node of the search tree."""

import math
from dataclasses import dataclass, field

import numpy as np

from sarpd.bp.lp.protocol import Basis
from sarpd.bp.master.columns import Columns
from sarpd.bp.master.layout import Row
from sarpd.bp.master.subproblems import Multiplicity
from sarpd.core.running.pace import Pace


@dataclass(kw_only=True)
class Node:
    """All that is needed to take up a part of the search, in this process or another.

    It is plain data: numbers, arrays and rows, with no reference to a pricer, an LP or a run.
    """

    bound: float  # no plan in this part costs less, unless it is past the cutoff anyway
    depth: int = 0
    # That of the best plan when it was made. Plans that are no cheaper may be missing from it.
    objective: float = math.inf
    part: int = 0  # its number in the record of a proof, if one is kept

    # Which plans it holds.
    rows: list[Row]  # the relaxation's own, cuts and branching rows
    multiplicities: tuple[Multiplicity, ...] = ()
    # A flag for each arc, shared with the parent until more are fixed. Empty if none ever is.
    allowed: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=bool))
    banned: tuple[int, ...] = ()  # the arcs that branching has forbidden since
    # Once arcs are fixed for each type by itself, the flags that its columns keep to as well.
    allowed_by_type: tuple[np.ndarray, ...] = ()
    pool: Columns | None = None  # every column that can still matter, once they are enumerated
    is_oriented: bool = True  # if not, its rows let fragments be used either way round

    # Where its work starts. None of this is needed for a valid bound.
    columns: Columns
    penalty: float  # the cost of an artificial column
    basis: Basis | None = None  # the parent's, for these columns and all rows but a new last one
    duals: np.ndarray | None = None  # good ones to start from, for all rows
    memory: tuple[np.ndarray, ...] = ()  # how far the parent's pricing had been tightened
    gap_at_fixing: float = math.inf  # when arcs were last fixed
    # For fixing at every node: a root's duals before any cut, their tolerance, and their bound.
    root_duals: tuple[np.ndarray, float, float] | None = None
    pace: Pace | None = None  # of its solver, if work on it has begun

    def open_arcs(self) -> np.ndarray:
        """The flags of `allowed`, less the banned arcs."""
        if not self.banned:
            return self.allowed
        flags = self.allowed.copy()
        flags[list(self.banned)] = False
        return flags

    def may_use(self, columns: Columns) -> np.ndarray:
        if not len(self.allowed):
            return np.ones(len(columns), dtype=bool)
        is_open = ~columns.uses_other_than(self.open_arcs())
        for index, allowed in enumerate(self.allowed_by_type):
            is_own = columns.known_subproblems == index
            is_open[is_own] &= ~columns[is_own].uses_other_than(allowed)
        return is_open
