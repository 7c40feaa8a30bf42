import numpy as np

class Walks:
    def __init__(
        self, arcs: np.ndarray, starts: np.ndarray, node_row: np.ndarray, num_rows: int
    ) -> None: ...
    def coefficients(
        self, members: np.ndarray, memory: np.ndarray | None, num_cuts: int
    ) -> np.ndarray:
        """Columns by cuts. `members` (by row) and `memory` (by move; None: all) are bit sets."""
    def penalties(
        self, members: np.ndarray, memory: np.ndarray | None, prices: np.ndarray
    ) -> np.ndarray:
        """The product of those coefficients and `prices`, without the matrix."""
    def memory_for(self, members: np.ndarray) -> np.ndarray:
        """Moves that a cut on the flagged rows must remember to count these columns in full."""
