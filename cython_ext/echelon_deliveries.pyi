from collections.abc import Callable
from typing import Any

import numpy as np

class DeliveryAnnealer:
    work: int
    def __init__(
        self, area: Any, neighbours: np.ndarray, checkpoint: Callable[[], None], seed: int
    ) -> None:
        """`neighbours` lists all communities for each, the nearest first."""
    def plan(
        self, line: int, start: float, demands: np.ndarray, iterations: int
    ) -> tuple[float, list[list[tuple[int, int]]]] | None:
        """The cost, and each van's communities and units. None if one is out of reach."""
