import numpy as np

class Walks:
    def __init__(
        self,
        arcs: np.ndarray,
        starts: np.ndarray,
        arc_row: np.ndarray,
        arc_node: np.ndarray,
        num_rows: int,
        num_nodes: int,
    ) -> None: ...
    def coefficients(
        self, members: np.ndarray, memory: np.ndarray, num_cuts: int
    ) -> np.ndarray: ...
    def penalties(
        self, members: np.ndarray, memory: np.ndarray, prices: np.ndarray
    ) -> np.ndarray: ...
    def memory_for(self, members: np.ndarray) -> np.ndarray: ...
