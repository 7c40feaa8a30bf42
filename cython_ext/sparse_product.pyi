import numpy as np

def product(
    starts: np.ndarray,
    rows: np.ndarray,
    values: np.ndarray,
    num_rows: int,
    group_starts: np.ndarray,
    members: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each group of a matrix's columns, their sum. Both matrices are given by column."""
