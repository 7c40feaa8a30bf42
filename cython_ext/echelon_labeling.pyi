from collections.abc import Callable
from typing import Any

import numpy as np

class Labeler:
    work: int
    def __init__(
        self,
        area: Any,
        first: int,
        sizes: np.ndarray,
        weights: np.ndarray,
        most_weight: int,
        neighbours: np.ndarray,
        checkpoint: Callable[[], None],
    ) -> None:
        """For the area's orders from `first` on. The arrays count from there."""
    def price(
        self,
        line: int,
        handling: float,
        due: float,
        start_cost: float,
        order_costs: np.ndarray,
        arc_rewards: np.ndarray,
        tolerance: float,
        most_steps: int,
        most_routes: int,
    ) -> tuple[list[list[int]], float, bool]:
        """Routes below `-tolerance`, a reduced cost that none is below, and whether that is exact.

        A route arrives `handling` before `due`. After `most_steps`, only cheap labels go on.
        """
