"""The search's side of a run."""

import math
from typing import ClassVar

from sarpd.bp.settings import SearchStatistics
from sarpd.core.running.pace import Paced
from sarpd.core.running.run import AnyRun


class Client(Paced):
    """It tells the search what the best plan costs, and tells the run the search's bounds."""

    PACE: ClassVar[tuple[str, ...]] = ("statistics",)

    def __init__(self, run: AnyRun, statistics: SearchStatistics) -> None:
        self.statistics = statistics
        self.objective_elsewhere = math.inf  # of a plan that another run holds
        self.limits, self.means = run.limits, run.limits.means
        self._run = run

    @property
    def objective(self) -> float:
        """The cost of the best plan so far, or infinity."""
        return min(self._run.objective, self.objective_elsewhere)

    @property
    def lower_bound(self) -> float:
        return self._run.lower_bound

    @property
    def best_plan(self) -> object:
        """In a form that only `take_plan` reads, here or in another process."""
        return self._run.best_plan

    def take_plan(self, plan: object) -> None:
        self._run.take_plan(plan)

    def checkpoint(self) -> None:
        """May raise `Stopped`."""
        self._run.checkpoint()

    def raise_bound(self, bound: float, source: str) -> None:
        self._run.raise_bound(bound, source)
