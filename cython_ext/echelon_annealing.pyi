from collections.abc import Callable

import numpy as np

from sarpd.cython_ext.echelon_draft import Draft

class Annealer:
    def __init__(
        self, draft: Draft, neighbours: np.ndarray, checkpoint: Callable[[], None], seed: int
    ) -> None:
        """`neighbours` lists for each order some of its period, the nearest first."""
    def anneal(
        self, first: int, end: int, iterations: int, heat: float, last_heat: float
    ) -> list[tuple[int, list[int]]] | None:
        """Complete the draft, and anneal the routes of these orders, which are whole periods.

        Returns each best route's group and orders, or None if an order fits no departure.
        """
