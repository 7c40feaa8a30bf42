from collections.abc import Callable

import numpy as np

from sarpd.cython_ext.labeling import Labeling

def routes(forward: Labeling) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]: ...
def needed_arcs(
    forward: Labeling, backward: Labeling, threshold: float, checkpoint: Callable[[], None]
) -> np.ndarray: ...
