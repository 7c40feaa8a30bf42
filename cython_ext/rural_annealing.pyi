from collections.abc import Callable, Iterable, Sequence

import numpy as np

from sarpd.cython_ext.rural_line import Line

class Annealer:
    steps: int  # so far
    def __init__(
        self, line: Line, neighbours: np.ndarray, seed: int, checkpoint: Callable[[], None]
    ) -> None:
        """Row r - 1 of `neighbours` has all requests, the nearest to r first."""
    def start_from(
        self, routes: Iterable[tuple[int, Sequence[tuple[int, Sequence[int]]], int]]
    ) -> None:
        """A start, trips and an end each. A trip is a call and requests. The rest are added."""
    def anneal(self, iterations: int, hottest: float, coldest: float) -> None:
        """Goes on from where it stopped."""
    def best(self) -> tuple[np.ndarray, np.ndarray] | None:
        """The (arcs, starts) of the best plan since the start, if it serves every request."""
