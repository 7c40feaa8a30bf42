import numpy as np

class RouteArchive:
    @property
    def is_full(self) -> bool: ...
    def routes(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """As (arcs, starts, costs)."""
    def clear(self) -> None: ...
