import numpy as np

from sarpd.cython_ext.tableau import Tableau

class Simplex(Tableau):
    pivots: int
    @property
    def steps(self) -> int: ...
    def solve(self) -> float | None:
        """The optimal value. None if there is none, or if it was not found."""
    def estimate(self, row: np.ndarray, lower: float, upper: float, pivots: int) -> float:
        """The value that so many dual pivots reach with one more row. Nothing changes."""
