"""What column generation asks of a problem at one node."""

import math
from abc import ABC, abstractmethod
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from sarpd.bp.master.columns import Columns
from sarpd.bp.master.solution import Solution
from sarpd.bp.master.subproblems import Priced

PricesT = TypeVar("PricesT")  # the master's duals, in the form that the pricer reads


class DualGuess(NamedTuple):
    duals: np.ndarray  # by request
    radius: float  # how far each is likely to be from its optimal value


class ColumnSource(ABC, Generic[PricesT]):
    """The first four methods give the bound of subproblems.py. The others only save time."""

    @abstractmethod
    def prices(self, duals: np.ndarray) -> PricesT: ...

    @abstractmethod
    def exact(self, prices: PricesT, limit: int) -> Priced:
        """It may give up after `limit` steps."""

    @abstractmethod
    def most_columns(self) -> np.ndarray:
        """By subproblem, in a plan of the node that is below the cutoff."""

    @abstractmethod
    def rounding_margin(self, prices: PricesT) -> float:
        """For the dual value and all the reduced costs of one such plan together."""

    def note_bound(self, duals: np.ndarray) -> None:
        """The last call of `exact` was at these duals, and has raised the node's bound."""
        return

    @property
    def num_heuristics(self) -> int:
        return 0

    @property
    def num_local_heuristics(self) -> int:
        """So many of the first stages may miss the best columns by far, and cannot judge duals."""
        return 0

    def add_given_columns(self, solution: Solution) -> int:
        """Add columns from elsewhere to the master before a round of pricing, and count them."""
        return 0

    def heuristic(self, stage: int, prices: PricesT, used: Columns) -> Columns:
        """Stage 0 is the cheapest. `used` are the columns of the master's solution."""
        return Columns.of()

    def try_harder(self, solution: Solution, limit: int) -> None:
        """Exact pricing has given up with no column to show, and is about to get more steps."""
        return

    @property
    def gains_from_thinning(self) -> bool:
        """Whether exact pricing is far quicker if some requests have no dual."""
        return False

    @property
    def may_price_apart(self) -> bool:
        """Whether a worker's exact pricing is of as much use as this one's."""
        return True

    @property
    def is_stabilised(self) -> bool:
        return False

    @property
    def highest_duals(self) -> np.ndarray | float:
        """By request, the cost of a column that covers just it, and that no count limits.

        An LP whose box kept a dual above this would be unbounded.
        """
        return math.inf

    def dual_guess(self) -> DualGuess | None:
        """For the first LP, before any duals are known."""
        return None

    def num_used(self, solution: Solution) -> float:
        """How many times a bound near this solution pays the least reduced cost."""
        return float(solution.values.sum())

    def cut_early(self, solution: Solution, *, is_due: bool) -> tuple[Solution, bool]:
        """The solution after any cuts that come before pricing, and whether none is left to add.

        Cuts are due, at the latest, when the last round of pricing found no column.
        """
        return solution, True

    def tighten_early(self, solution: Solution) -> bool:
        """It may drop columns that it will no longer price. True if it has tightened anything."""
        return False
