"""What a problem gives the search: a source of columns."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from sarpd.bp.arcs import Arcs
from sarpd.bp.columns import Columns
from sarpd.bp.prices import Prices

# Takes prices and the columns in the master's solution. It proves nothing when it finds none.
Heuristic = Callable[[Prices, Columns], Columns]

# Enough to rule out a whole solution that is no plan; as much as usually pays; all there is.
Tightening = Literal["least", "usual", "full"]


class Priced(NamedTuple):
    """Columns, best first, and a reduced cost that no column is below.

    `least` is as computed: the search takes the rounding error off. It is minus infinity after
    work that was cut short.
    """

    columns: Columns
    least: float


class Narrowed(NamedTuple):
    """What is left once routes above some reduced cost are ruled out. None: too much to list."""

    arcs: np.ndarray | None
    routes: Columns | None


class Pricer(ABC):
    """A problem writes `price`. All the rest is optional, and only makes the search quicker."""

    # Whether `price` adds the charges of subset-row cuts. If not, it meets none.
    prices_subset_rows = False

    def __init__(self, arcs: Arcs) -> None:
        self.arcs = arcs

    @abstractmethod
    def price(self, prices: Prices, limit: int = 0) -> Priced:
        """Columns with a reduced cost below `-prices.tolerance`, if there are any.

        The search may cover more than the feasible routes. It may give up once it holds `limit`
        partial routes, unless that is 0.
        """

    @property
    def heuristics(self) -> Sequence[Heuristic]:
        """Tried before `price`, cheapest first."""
        return ()

    @property
    def effort(self) -> int:
        """The steps that the last call of `price` took. Cutting stops when they are many."""
        return 0

    @property
    def work(self) -> int:
        """All steps so far: a clock that is the same in every run, and paces the dives."""
        return 0

    def most_columns(self, routes: int) -> int:
        """How many columns a plan with this many routes can have."""
        return routes

    def narrow(
        self, prices: Prices, gap: float, limit: int, route_limit: int, *, lists_all: bool = False
    ) -> Narrowed:
        """The arcs of all routes with a reduced cost below `gap`, and then those routes.

        Unless it `lists_all`, a route may be left out if one that covers the same costs no more.
        """
        return Narrowed(None, None)

    def narrow_for_good(self, prices: Prices, gap: float) -> None:
        """At every node from now on, routes may be left out that are `gap` above the least."""
        return

    def tighten(self, columns: Columns, how_far: Tightening) -> bool:
        """Stop pricing those of `columns` that are not real routes. True if anything changed."""
        return False

    def admits(self, columns: Columns) -> np.ndarray:
        """Which columns, made before some call of `tighten`, could still be priced."""
        return np.ones(len(columns), dtype=bool)

    def real_routes(self, columns: Columns) -> np.ndarray:
        """Which columns are feasible routes, and not just members of a relaxation."""
        return self.arcs.elementary(columns)
