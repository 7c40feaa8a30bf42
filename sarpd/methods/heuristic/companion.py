"""The heuristic in the service of an exact search, with which it takes turns."""

from collections.abc import Sequence

from sarpd.bp.master.columns import Columns
from sarpd.core.running.pace import Paced
from sarpd.instances.result import Run
from sarpd.instances.route import Route
from sarpd.methods.heuristic.annealer import Annealer, HeuristicStatistics
from sarpd.methods.heuristic.fleet_data import FleetData
from sarpd.methods.heuristic.strategy import prepare, search
from sarpd.methods.heuristic.tuning import CoolingTuning, StrategyTuning, TurnTuning
from sarpd.methods.settings import Settings, tuning_of
from sarpd.pricing.graph.problem_data import ProblemData

_FIRST_HEAT = 0.3
_POLISH_HEAT, _FOLLOWING_HEAT = 0.05, 0.1
_WORK_PER_STEP = 0.8  # that takes as long
_COMPLETING_ROUNDS = 10
_LEAST_TURN_REQUESTS = 300  # more do not lengthen the shortest turn


class Companion(Paced):
    """Its turns are measured in work, not in seconds, so a seed still gives one result.

    `types` is in the order of the instance's fleet. Routes come and go as columns whose subproblem
    is the index of their type, if there are several. An unserved request has no column.
    """

    PACE = ("_steps_seen", "_work_owed", "_iterations_taken", "_gained_at")

    def __init__(
        self, run: Run, types: Sequence[ProblemData], seed: int, settings: Settings
    ) -> None:
        self._run = run
        self._data = data = FleetData(types)
        self._tuning = tuning_of(settings, TurnTuning)
        self._strategy = tuning_of(settings, StrategyTuning)
        cooling = tuning_of(settings, CoolingTuning)
        self._statistics = run.statistics.setdefault("heuristic", HeuristicStatistics())
        self._annealer = Annealer(
            data, self._offer, self.checkpoint, seed, self._statistics, cooling, rule=run.rule
        )
        self._steps_seen = self._tuning.head_start
        self._work_owed = 0.0
        self._iterations_taken = 0.0
        self._gained_at = 0.0  # in iterations taken
        self._is_in_turn = False

    def first_routes(self, *, anneals: bool) -> Columns:
        """Offer a first plan. The routes may leave requests unserved."""
        annealer, requests = self._annealer, self._run.instance.num_requests
        try:
            annealer.start_from(self._best_plan())
            if anneals:
                budget = annealer.budget(requests * min(requests, self._tuning.first_iterations))
                prepare(annealer, budget, self._strategy)
                annealer.cool(budget, _FIRST_HEAT)
        finally:
            annealer.offer_best()
        return annealer.best if annealer.has_plan else annealer.draft

    def checkpoint(self) -> None:
        self._run.checkpoint()

    def polish(self, routes: Columns, iterations: float, heat: float = _POLISH_HEAT) -> None:
        """Complete disjoint routes, and search around them."""
        try:
            self._annealer.start_from(routes)
            self._annealer.cool(self._annealer.budget(iterations), heat)
        finally:
            self._annealer.offer_best()

    def follow(self, routes: Columns, steps: int) -> None:
        """The same at more length. An LP's routes often have a shape that no cooling comes upon."""
        self.polish(routes, self._iterations_in(_WORK_PER_STEP * steps), _FOLLOWING_HEAT)

    def complete(self, routes: Sequence[Route]) -> None:
        self.polish(self._data.walks(routes), self._tuning.first_iterations * _COMPLETING_ROUNDS)

    def iterations_due(self, steps: int, *, is_spare: bool = False) -> float:
        """Those of a turn that begins now, or 0. The exact search has taken `steps` in all.

        Where a core `is_spare`, a wide gap earns more.
        """
        run, tuning = self._run, self._tuning
        if self._is_in_turn or steps <= self._steps_seen:
            return 0
        gap = 1 - max(run.lower_bound, 0) / run.objective if run.objective else 0.0
        fruitless = self._iterations_taken - self._gained_at
        eagerness = min(1.0, tuning.patience * run.instance.num_requests**2 / (fruitless + 1))
        eagerness *= tuning.spare_factor if is_spare else 1
        share = max(tuning.least_share, eagerness * min(1.0, gap / tuning.wide_gap))
        if steps > tuning.late_steps:
            share = max(share, tuning.late_share)
        self._work_owed += share * tuning.work_per_step * (steps - self._steps_seen)
        self._steps_seen = steps
        iterations = self._iterations_in(self._work_owed)
        least = tuning.least_iterations * min(run.instance.num_requests, _LEAST_TURN_REQUESTS)
        if iterations < max(least, tuning.growth * self._iterations_taken):
            return 0
        self._work_owed, self._is_in_turn = 0.0, True
        self._iterations_taken += iterations
        return iterations

    def anneal(self, iterations: float) -> bool:
        """From the best plan. Whether it found a better one."""
        run, annealer, before = self._run, self._annealer, self._run.objective
        try:
            if run.best:
                annealer.start_from(self._best_plan())
            search(annealer, annealer.budget(iterations), self._strategy, recombines=False)
        finally:
            annealer.offer_best()
        return run.objective < before

    def end_turn(self, has_gained: bool | None) -> None:
        self._is_in_turn = False
        if has_gained:
            self._gained_at = self._iterations_taken

    def routes_seen(self) -> Columns:
        """Those of the good plans that it has met."""
        archive = self._annealer.kernel.archive
        routes = self._annealer.archived
        if archive.is_full:
            archive.clear()
        return routes

    def _iterations_in(self, work: float) -> float:
        if not self._annealer.kernel.iterations:  # A worker, or a resumed run, has yet to time one.
            self.polish(self._best_plan(), self._run.instance.num_requests)
        return work / self._annealer.work_per_iteration

    def _best_plan(self) -> Columns:
        return self._data.walks(self._run.routes)

    def _offer(self, plan: Columns) -> bool:
        if self._data.cost(plan) >= self._run.objective * (1 - 1e-12):
            return True
        return self._run.offer(self._data.routes(plan)).feasible
