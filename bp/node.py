"""A node of the search tree."""

from dataclasses import dataclass

import numpy as np

from sarpd.bp.columns import Columns
from sarpd.bp.lp import Basis
from sarpd.bp.pool import Pool
from sarpd.bp.rows import Row


@dataclass(kw_only=True)
class Node:
    """All that is needed to take up a part of the search again."""

    bound: float  # no plan in this part costs less, unless it is past the cutoff anyway
    allowed: np.ndarray  # a flag for each arc, shared with the parent until more arcs are fixed
    banned: tuple[int, ...] = ()  # the arcs that branching has forbidden since
    routes: tuple[int, int]  # the least and the most
    rows: list[Row]
    columns: Columns
    penalty: float  # the cost of an artificial column
    basis: Basis | None = None  # the parent's, for these columns and all rows but a new last one
    duals: np.ndarray | None = None  # good ones to start from, for all rows
    pool: Pool | None = None  # every route that can still matter, once they are listed
    is_oriented: bool = True  # if not, its rows let pieces be used either way round
    depth: int = 0
    narrowed_at: float = np.inf  # the gap when arcs were last fixed

    def open_arcs(self) -> np.ndarray:
        """The flags of `allowed`, less the banned arcs."""
        if not self.banned:
            return self.allowed
        flags = self.allowed.copy()
        flags[list(self.banned)] = False
        return flags
