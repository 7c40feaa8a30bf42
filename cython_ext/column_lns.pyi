from collections.abc import Callable

import numpy as np

from sarpd.cython_ext.problem import Problem

def improve_routes(
    problem: Problem,
    prices: np.ndarray,
    arcs: np.ndarray,
    starts: np.ndarray,
    requests: list[int],
    checkpoint: Callable[[], None],
    *,
    rounds: int,
    threshold: float,
    seed: int,
) -> tuple[np.ndarray, np.ndarray]: ...
