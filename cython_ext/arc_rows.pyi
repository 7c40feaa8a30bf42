import numpy as np

from sarpd.bp.rows import ArcRow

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
    ) -> None:
        """
        `tails` and `heads` flag nodes. Each arc counts `factor` times.

        A timed block holds moves, to all heads. It counts their minutes, and the wait of each
        column that starts at one of its tails.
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
    def entries(
        self,
        arcs: np.ndarray,
        starts: np.ndarray,
        waits: np.ndarray | None,
        others: np.ndarray | None,
    ) -> Entries:
        """`others` is columns by the rows that are not on arcs."""
