import numpy as np

class SetSearch:
    steps: int
    def __init__(
        self,
        tails: np.ndarray,
        heads: np.ndarray,
        flows: np.ndarray,
        weights: np.ndarray,
        *,
        rounds_up: bool,
    ) -> None:
        """A set needs as many routes as its `weights` add up to."""
    def around(self, seed: int, least_violation: float) -> list[tuple[float, np.ndarray]]:
        """Grow a set greedily from a row. Returns the best on the way, as (violation, flags)."""
    def improved(
        self, members: np.ndarray, least_violation: float, moves: int
    ) -> list[tuple[float, np.ndarray]]:
        """Add and drop single rows. Returns the best set on the way, if it is violated."""
