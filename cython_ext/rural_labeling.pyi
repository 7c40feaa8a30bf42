from collections.abc import Callable

import numpy as np

from sarpd.cython_ext.rural_line import Line

class Labeler:
    steps: int  # of the last search
    def __init__(self, line: Line, timing: object, checkpoint: Callable[[], None]) -> None:
        """`timing` is the `Timing` of `sarpd.transit.rural_bus`."""
    def search(
        self,
        prices: np.ndarray,
        neighbours: np.ndarray,
        cuts: tuple[np.ndarray, np.ndarray, np.ndarray],
        *,
        has_clock: bool,
        width: int,
        step_limit: int,
    ) -> float:
        """
        The least reduced cost found; minus infinity if it gave up at the step limit.

        `prices`, by head and tail, are added to the costs. `neighbours` has for each node the bits
        of the requests that it remembers. `cuts` are the members, memory and charges of the subset
        rows. Without the clock, any trip may follow one of an earlier wave. A `width` above 0
        limits the labels of a cell, so that the search proves nothing.
        """
    def routes(self, below: float, most: int) -> tuple[np.ndarray, np.ndarray]:
        """The (arcs, starts) of some routes of the last search, best first."""
