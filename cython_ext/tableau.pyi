from collections.abc import Callable

import numpy as np

class Tableau:
    basis: tuple[np.ndarray, np.ndarray]  # of columns and rows; one that is singular is repaired
    def __init__(self, checkpoint: Callable[[], None], *, is_sparse: bool = False) -> None:
        """The basis is held as sparse factors, or else as a full inverse."""
    def add_columns(
        self, starts: np.ndarray, rows: np.ndarray, values: np.ndarray, costs: np.ndarray
    ) -> None: ...
    def add_rows(
        self,
        starts: np.ndarray,
        rows: np.ndarray,
        values: np.ndarray,
        lower: np.ndarray,
        upper: np.ndarray,
    ) -> None:
        """The entries are given by column, with the new rows numbered from 0."""
    def keep(self, kept_columns: np.ndarray, kept_rows: np.ndarray) -> None: ...
    def set_first_costs(self, costs: np.ndarray) -> None: ...
    def primal(self) -> np.ndarray: ...
    def dual(self) -> np.ndarray: ...
