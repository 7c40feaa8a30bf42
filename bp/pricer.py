from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sarpd.bp.columns import Columns
from sarpd.bp.prices import Prices


class Priced(NamedTuple):
    """Columns, best first, and a bound on the reduced cost of every route.

    The bound is never above 0, and is minus infinity after a search that was cut short.
    """

    columns: Columns
    least: float


class Narrowed(NamedTuple):
    """What is left once routes above some reduced cost are ruled out. None: too much to list."""

    arcs: np.ndarray | None
    routes: Columns | None


# Takes prices and the columns in the master's solution.
Heuristic = Callable[[Prices, Columns], Columns]
