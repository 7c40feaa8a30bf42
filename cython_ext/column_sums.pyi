import numpy as np

def totals(arcs: np.ndarray, starts: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each column, the sum of `values` over its arcs."""

def selected(
    arcs: np.ndarray, starts: np.ndarray, chosen: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The (arcs, starts) of the columns with these numbers."""
