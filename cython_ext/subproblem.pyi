import numpy as np

from sarpd.cython_ext.cabins import Cabins
from sarpd.cython_ext.problem import Problem

class Subproblem:
    def __init__(
        self,
        problem: Problem,
        cabins: Cabins,
        *,
        prices: np.ndarray,
        deadlines: np.ndarray,
        kept_memory: np.ndarray,
        kept_cuts: np.ndarray,
        cut_members: np.ndarray,
        cut_prices: np.ndarray,
        cost_noise: float,
        tracks_clock: bool,
        tracks_load: bool,
        tracks_steps: bool,
        skipping_prices: np.ndarray | None = None,
    ) -> None: ...
