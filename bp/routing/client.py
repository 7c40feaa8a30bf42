"""A routing search's side of a run: routes go in, and the run gets plans."""

from collections.abc import Callable

import numpy as np

from sarpd.bp.master.columns import Columns
from sarpd.bp.search.client import Client
from sarpd.bp.search.helpers import Helpers
from sarpd.bp.settings import SearchStatistics
from sarpd.core.result import Verdict
from sarpd.core.running.run import InstanceT, PlanT, ReportT, Run


class RouteClient(Client):
    """`plan_of` turns columns into whatever the run's checker takes."""

    def __init__(
        self, run: Run[InstanceT, PlanT, ReportT], plan_of: Callable[[Columns], PlanT]
    ) -> None:
        statistics = run.statistics.setdefault("search", SearchStatistics())
        assert isinstance(statistics, SearchStatistics)
        super().__init__(run, statistics)
        self._offer: Callable[[Columns], Verdict] = lambda plan: run.offer(plan_of(plan))

    def checkpoint(self) -> None:
        self._run.nodes = self.statistics.nodes
        self._run.checkpoint()

    def raise_bound(self, bound: float, source: str) -> None:
        self._run.nodes = self.statistics.nodes
        self._run.raise_bound(bound, source)

    def offer(self, plan: Columns) -> bool:
        """Have a plan checked if it looks like the best so far. False if the checker refuses it."""
        is_no_better = plan.costs.sum() >= self.objective * (1 - 1e-12)
        return bool(is_no_better or self._offer(plan).feasible)

    def checked(self, routes: Columns) -> Columns:
        """Optional: the routes at the checker's cost, which is infinite for one that it refuses."""
        return routes

    def refuses(self, routes: Columns) -> np.ndarray:
        return np.isinf(self.checked(routes).costs)

    def improve(self, routes: Columns, iterations: int) -> None:
        """Optional: mend and complete disjoint routes, search on, and offer what is found."""

    def follow(self, routes: Columns, steps: int) -> None:
        """Optional: the same, for as long as so many steps of the exact search take."""

    def best_routes(self) -> Columns:
        """Optional: those of the best plan."""
        return Columns.of()

    def routes_seen(self) -> Columns:
        """Optional: feasible routes of good plans, at their cost."""
        return Columns.of()

    def take_turn(self, steps: int, helpers: Helpers | None = None) -> None:
        """Optional: search for plans for a while. The exact search has taken this many steps."""
