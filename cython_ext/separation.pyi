from collections.abc import Callable

import numpy as np

class Separator:
    def __init__(self, visits: np.ndarray, values: np.ndarray) -> None: ...
    def triples(
        self, least_violation: float, limit: int, checkpoint: Callable[[], None]
    ) -> list[tuple[float, tuple[int, ...]]]: ...
    def grow(self, seed: int, size: int) -> tuple[float, tuple[int, ...]]: ...
