"""What a problem gives the search: a source of columns."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from sarpd.bp.arcs import Arcs
from sarpd.bp.columns import Columns
from sarpd.bp.prices import Prices
from sarpd.bp.rows import ArcRow
from sarpd.bp.solution import Solution

# Takes prices and the columns in the master's solution. It proves nothing when it finds none.
Heuristic = Callable[[Prices, Columns], Columns]

# A step that is likely to pay, whichever columns end up in the solution; enough to rule out a whole
# solution that is no plan; as much as usually pays; all there is.
Tightening = Literal["early", "least", "usual", "full"]


class Priced(NamedTuple):
    """Columns, best first, and a reduced cost that no column is below.

    `least` is as computed: the search takes the rounding error off. It is minus infinity after
    work that was cut short. For pieces of routes, it is for those that end at node 0, and the
    others of one plan add up to at least `elsewhere`.
    """

    columns: Columns
    least: float
    elsewhere: float = 0.0


class Narrowed(NamedTuple):
    """The arcs of the columns below some reduced cost, and perhaps a way to list those.

    `routes(gap, limit, lists_all)` holds until the pricer's next call, for that gap or a smaller
    one. It gives None after `limit` steps. Unless it lists all, a route may be left out if one that
    covers the same rows costs no more.
    """

    arcs: np.ndarray
    routes: Callable[[float, int, bool], Columns | None] | None = None


class Pricer(ABC):
    """A problem writes `price`. All the rest is optional, and only makes the search quicker."""

    name = "routes"  # of the relaxation, for the user

    # Whether its columns are whole routes. If not, see `PiecePricer`.
    prices_routes = True

    # Whether whole flows make routes that the checker can judge. If not, it only gives bounds.
    holds_plans = True

    # Whether its columns are pieces that mostly cost the same when travelled the other way.
    is_reversible = False

    # By tail and head, what a move takes at least. Only rows that tie pieces ask for it.
    minutes: np.ndarray | None = None

    # Whether it is much quicker while the master has no cuts, so that it should start with none.
    starts_without_cuts = False

    # Whether `price` adds the charges of subset-row cuts. If not, it meets none.
    prices_subset_rows = False

    # Whether those must remember whole nodes, and all that have no row, instead of single moves.
    needs_node_memory = False

    def __init__(self, arcs: Arcs) -> None:
        self.arcs = arcs

    @abstractmethod
    def price(self, prices: Prices, limit: int = 0) -> Priced:
        """Columns with a reduced cost below `-prices.tolerance`, if there are any.

        The search may cover more than the feasible routes. It may give up after `limit` steps,
        unless that is 0.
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

    def first_rows(self) -> list[ArcRow]:
        """Rows that a relaxation needs beside those of every master."""
        return []

    def first_columns(self, routes: Columns) -> Columns:
        """Columns to start from, given some whole routes."""
        return routes

    def separate(self, solution: Solution, arcs: Arcs) -> list[ArcRow]:
        """For pieces: cuts that the solution breaks. Whole flows with a subtour break some."""
        return []

    def arc_sets_to_branch_on(self, solution: Solution) -> Sequence[tuple[int, ...]]:
        """Sets that split the plans better than single links do. Those come when all are whole."""
        return ()

    def most_columns(self, routes: int) -> int:
        """How many columns a plan with this many routes can have."""
        return routes

    def narrow(self, prices: Prices, gap: float, limit: int) -> Narrowed | None:
        """What is left of the columns with a reduced cost below `gap`. None after `limit` steps."""
        return None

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
