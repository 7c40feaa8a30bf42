from collections.abc import Callable

import numpy as np

from sarpd.cython_ext.problem import Problem

class FragmentSearch:
    def __init__(self, problem: Problem, checkpoint: Callable[[], None]) -> None: ...
    def below(
        self, prices: np.ndarray, threshold: float
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
