import numpy as np

class Network:
    def __init__(
        self,
        size: int,
        tails: np.ndarray,
        heads: np.ndarray,
        capacities: np.ndarray,
        last_steps: int = 0,
    ) -> None:
        """The last `last_steps` links can only be taken straight into the sink."""
    def add_source(self, node: int) -> None:
        """From now on, flow may also start here."""
    def thin_cut(
        self, source: int, sink: int, enough: float, avoided: int = -1
    ) -> tuple[float, np.ndarray] | None:
        """What the least cut holds, and the sink's side of it. None if it holds `enough`."""
