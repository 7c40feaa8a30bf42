from typing import TypeAlias

import numpy as np

from sarpd.bp.rows import ArcRow

# A node, whether the paired block is of arcs back, the nodes at its far end, and an amount. A
# sortie to that node pays it if the block holds one of its arcs, but its other end is not far too.
Straddle: TypeAlias = tuple[int, bool, np.ndarray, float]

class Block:
    tails: np.ndarray
    heads: np.ndarray
    def __init__(
        self,
        kind: int,
        tails: np.ndarray,
        heads: np.ndarray,
        factor: float = 1,
        *,
        is_timed: bool = False,
        is_paired: bool = False,
    ) -> None:
        """
        `tails` and `heads` flag nodes. Each arc counts `factor` times.

        A timed block holds moves, to all heads. It counts their minutes, and the wait of each
        column that starts at one of its tails.

        A paired block holds the arcs out from some far nodes to one node, or those back. In columns
        that come with waits, which are single moves or sorties, it counts only a sortie with both
        ends far. Its row must hold with that. Other columns count more, which only weakens it.
        """
    def both_ways(self) -> list[Block]:
        """Half of it, and half of the same links the other way. A timed block stays as it is."""

class Entries:
    def arrays(self, first_row: int = 0) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """(starts by column, rows, values), for the rows from `first_row` on, numbered from 0."""
    def activities(self, values: np.ndarray) -> np.ndarray:
        """By row, if the columns are used with these values."""
    def earnings(self, duals: np.ndarray) -> np.ndarray:
        """By column: what it earns at these duals."""

class RowTable:
    def __init__(
        self,
        node_row: np.ndarray,
        num_requests: int,
        kinds: int,
        minutes: np.ndarray | None,
        rows: list[ArcRow | None],
        *,
        halves: bool,
    ) -> None:
        """
        None stands for a row that is not on arcs. With `halves`, a move to a node covers half of
        its row, and a move from there the other half.
        """
    def rewards(self, duals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What each arc earns, and by node what a minute's wait does."""
    def straddle_charges(self, duals: np.ndarray) -> list[Straddle]:
        """What `rewards` gives too much to single sorties, by paired blocks."""
    def entries(
        self,
        arcs: np.ndarray,
        starts: np.ndarray,
        waits: np.ndarray | None,
        others: np.ndarray | None,
    ) -> Entries:
        """`others` is columns by the rows that are not on arcs."""
