from collections.abc import Callable

import numpy as np

class Line:
    def __init__(self, graph: object, costs: object) -> None:
        """They are the `Graph` and the `Costs` of `sarpd.transit.rural_bus`."""
    def costs(
        self, arcs: np.ndarray, starts: np.ndarray, checkpoint: Callable[[], None] | None = None
    ) -> np.ndarray:
        """Of columns, each with its best calls. Infinite for one that breaks a rule."""
    def best_calls(self, walk: np.ndarray) -> np.ndarray:
        """One for each trip of a feasible column."""
