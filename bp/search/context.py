"""What every part of the search on one master shares."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np

from sarpd.bp.master.costs import CostRange, cutoff_for, unit_for
from sarpd.bp.master.layout import Layout
from sarpd.bp.search.client import Client
from sarpd.bp.search.helpers import Helpers
from sarpd.bp.settings import SearchSettings, SearchStatistics
from sarpd.bp.tuning import DEFAULT_SEARCH_TUNING, SearchTuning
from sarpd.core.result import OPTIMALITY_GAP
from sarpd.core.running.limits import Stopped
from sarpd.core.running.pace import Paced


class PrecisionExhausted(Stopped):
    """A node has nothing left to branch on, and yet its bound falls short of a proof."""

    def __init__(self) -> None:
        super().__init__("lp_failure")


@dataclass
class PricingWork(Paced):
    """The steps that parts of an iteration have lately taken, and how far they have come."""

    PACE = (
        *("master", "heuristics", "exact", "likely_exact", "least_exact", "has_completed"),
        *("most_given_up", "is_thinned", "value", "estimate", "has_converged"),
    )

    master: float = 0.0
    heuristics: dict[int, float] = field(default_factory=dict)  # by stage
    exact: float = math.inf  # infinite also if it gave up
    likely_exact: int = 0  # what it last took, or else the most that it has since taken in vain
    least_exact: float = math.inf  # at any converged LP
    has_completed: bool = False  # whether exact pricing ever has
    most_given_up: int = 0  # the longest that it has run in vain
    is_thinned: bool = False  # whether it has so far priced only the duals of thinning.py
    value: float = math.inf  # of the last LP whose solution had no artificial column
    estimate: float = -math.inf  # of the bound that the best duals so far would give
    has_converged: bool = False

    def note_exact(self, steps: int, *, is_complete: bool) -> None:
        self.exact = steps if is_complete else math.inf
        self.likely_exact = steps if is_complete else max(self.likely_exact, steps)
        self.has_completed |= is_complete
        self.most_given_up = max(self.most_given_up, 0 if is_complete else steps)


@dataclass(kw_only=True, eq=False)
class Context(ABC, Paced):
    PACE = ("work", "work_elsewhere", "pricing_work")

    client: Client
    settings: SearchSettings = field(default_factory=SearchSettings)
    tuning: SearchTuning = DEFAULT_SEARCH_TUNING
    # Whether bounds round up to the cost step. If not, an LP converges although no plan can gain.
    rounds_bounds: bool = True
    gives_bounds: bool = True  # if not, the search is over some plans only, to find a good one
    earlier_work: int = 0  # of the runs that this one resumes
    work_elsewhere: int = field(default=0, init=False)
    helpers: Helpers | None = field(default=None, init=False)
    pricing_work: PricingWork = field(default_factory=PricingWork, init=False)

    # A kind of master sets these in `__post_init__`.
    name: str = field(init=False)  # users see it as the source of a bound
    layout: Layout = field(init=False)
    costs: CostRange = field(init=False)

    @property
    @abstractmethod
    def pricing_steps(self) -> int:
        """So far, of all pricers that share the run's time."""

    @property
    def hunts_for_plan(self) -> bool:
        """Whether going deep matters more than the bound, although a plan is known."""
        return not self.gives_bounds

    @property
    def statistics(self) -> SearchStatistics:
        return self.client.statistics

    @property
    def work(self) -> int:
        """All steps so far: a clock that is the same in every run."""
        return self.statistics.lp_steps + self.pricing_steps + self.earlier_work

    @work.setter
    def work(self, steps: int) -> None:
        self.earlier_work += steps - self.work

    @property
    def own_work(self) -> int:
        """Those of them that were taken on this master."""
        return self.work - self.work_elsewhere

    @property
    def cost_step(self) -> float:
        return self.costs.step if self.rounds_bounds else 0.0

    @property
    def cutoff(self) -> float:
        """Only plans that cost less than this are still of interest."""
        return cutoff_for(self.client.objective, self.cost_step, self.costs.ceiling)

    @property
    def plan_cost(self) -> float:
        """That of the best plan, or until there is one its order of magnitude."""
        objective = self.client.objective
        return self.costs.typical if objective == math.inf else objective

    def unit(self, at_least: float = 0.0) -> float:
        """The cost that is 1 in an LP. Until there is a plan, one is taken to cost `at_least`."""
        objective = self.client.objective
        if objective == math.inf:
            objective = max(self.costs.typical, at_least)
        return unit_for(objective, self.layout.size)

    def memory(self) -> tuple[np.ndarray, ...]:
        """How far pricing has been tightened: see `Node.memory`."""
        return ()

    @property
    def takes_errands(self) -> bool:
        return self.helpers is not None and self.helpers.takes_errands

    @property
    def has_spare_worker(self) -> bool:
        """One that is free, or busy only with a guess."""
        return self.helpers is not None and self.helpers.num_spare > 0

    @property
    def plan_factor(self) -> float:
        """How many times as often as usual it should look for plans."""
        return self.tuning.workers.plan_factor if self.has_spare_worker else 1.0

    def checkpoint(self) -> None:
        self.client.checkpoint()

    def is_proof(self, bound: float) -> bool:
        """Whether the run ends with a proof if no node ends with a lower bound than this."""
        return bound >= min(self.cutoff, self.client.objective * (1 - 0.9 * OPTIMALITY_GAP))

    def report_bound(self, bound: float) -> None:
        """Without a plan, reaching the cutoff proves that none exists."""
        proves_none = self.client.objective == math.inf and bound >= self.cutoff
        self.client.raise_bound(math.inf if proves_none else bound, self.name)
