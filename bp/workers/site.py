"""What a worker holds of a search, and how it does an errand for it."""

import pickle
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Generic

from sarpd.bp.search.helpers import AnswerT
from sarpd.bp.search.tree import Solvers
from sarpd.core.running.limits import Limits
from sarpd.core.running.pace import Pace
from sarpd.core.running.run import AnyRun
from sarpd.core.workers.calls import KEPT, RECALLED

# Two runs may share a cluster.
_MOST_RUNS = 2


class Site:
    """The same problem as the main process has, with a run, pricers and heuristics of its own.

    `solvers_for` builds what a tree needs, given its name.
    """

    def __init__(self, run: AnyRun, solvers_for: Callable[[str], Solvers]) -> None:
        self.run, self._solvers_for = run, solvers_for
        self.is_spoilt = (
            False  # whether work on it was broken off, and may have left it half changed
        )
        self._solvers: dict[str, Solvers] = {}

    def solvers(self, name: str, pace: Pace) -> Solvers:
        """The first time, they take up what the main process has learnt."""
        if name not in self._solvers:
            self._solvers[name] = self._solvers_for(name)
            self._solvers[name].take_up(pace)
        return self._solvers[name]


# Builds a site within these limits, for the worker with this number. It must pickle.
Blueprint = Callable[[Limits, int], Site]


@dataclass(frozen=True)
class Outcome(Generic[AnswerT]):
    answer: AnswerT | None  # None if a limit came first
    plan: object  # if the worker has a better one than the errand brought
    seconds: float


@dataclass(frozen=True, kw_only=True)
class Errand(Generic[AnswerT]):
    run_key: str
    site_key: str
    blueprint: bytes | None  # It is large, and so is sent only when a worker lacks the site.
    number: int
    action: Callable[[Site], AnswerT]
    is_guess: bool
    plan: object
    objective: float
    lower_bound: float
    seconds: float  # until the run's time limit

    def __call__(self, megabytes: float) -> Outcome[AnswerT] | None:
        """In the worker. None asks for the blueprint."""
        start, sites = time.perf_counter(), _sites_of(self.run_key)
        if self.site_key not in sites:
            if self.blueprint is None:
                return None
            limits = Limits()
            sites[self.site_key] = limits, pickle.loads(self.blueprint)(limits, self.number)
            limits.means.chores.append(partial(_heed_recall, limits))
        limits, site = sites[self.site_key]
        limits.time_limit = limits.elapsed() + self.seconds - (time.perf_counter() - start)
        limits.memory_limit, limits.interrupted = megabytes, False
        run, answers = site.run, []

        def act() -> None:
            if self.plan is not None and self.objective < run.objective:
                run.take_plan(self.plan)
            run.raise_bound(self.lower_bound)
            answers.append(self.action(site))

        # A guess only prices, and each search of a pricer starts afresh.
        harmless = ("finished", "interrupt") if self.is_guess else ("finished",)
        if limits.carry_out(act) not in harmless or site.is_spoilt:
            del sites[self.site_key]
        plan = run.best_plan if run.objective < self.objective else None
        return Outcome(answers[0] if answers else None, plan, time.perf_counter() - start)


def _heed_recall(limits: Limits) -> None:
    limits.interrupted |= RECALLED.is_set()


def _sites_of(run_key: str) -> dict[str, tuple[Limits, Site]]:
    sites = KEPT[run_key] = KEPT.pop(run_key, {})
    for old in list(KEPT)[:-_MOST_RUNS]:
        del KEPT[old]
    assert isinstance(sites, dict)
    return sites
