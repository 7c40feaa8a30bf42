"""The loop of every adaptive large neighbourhood search: pick, rebuild, judge and reward."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

NEW_BEST, BETTER, ACCEPTED, REJECTED = range(4)

# Costs closer than this share are the same plan, summed in another order.
_NOISE = 1e-12

Rank = tuple[float, float]  # how far a plan is from being feasible, and then its cost


@dataclass
class OperatorStatistics:
    uses: int = 0
    new_best: int = 0
    better: int = 0
    score: float = 0.0


@dataclass
class AlnsStatistics:
    iterations: int = 0
    operators: dict[str, OperatorStatistics] = field(default_factory=dict)


class Plans(ABC):
    """A problem's side of the search. It holds three plans: the trial, the current and the best."""

    @abstractmethod
    def rebuild(self, destroy: str, repair: str) -> None:
        """Make the trial from the current plan, by these two operators."""

    @abstractmethod
    def ranks(self) -> tuple[Rank, Rank, Rank]:
        """Of the trial, the current plan and the best."""

    @abstractmethod
    def accept(self) -> None:
        """The trial becomes the current plan."""

    @abstractmethod
    def keep_as_best(self) -> bool:
        """The trial becomes the best plan, unless the checker refuses it."""

    def restart(self, destroy: str) -> None:
        """Make a new current plan from the best. Only a schedule with `patience` asks for it."""
        raise NotImplementedError


class Acceptance(Protocol):
    """Hill climbing accepts nothing, and record-to-record travel what is near the best cost."""

    def accepts(self, trial: float, current: float, best: float) -> bool:
        """Whether to move to a trial that costs more than the current plan."""

    def advance(self) -> None:
        """An iteration has ended."""


@dataclass
class Annealing:
    temperature: float
    cooling: float
    chance: random.Random

    def accepts(self, trial: float, current: float, best: float) -> bool:
        return trial - current < self.temperature * self.chance.expovariate(1)

    def advance(self) -> None:
        self.temperature *= self.cooling


@dataclass(frozen=True, kw_only=True)
class Schedule:
    destroy: Sequence[str]
    repair: Sequence[str]
    iterations: int
    segment: int  # iterations between two updates of the weights
    memory: float  # the share of a weight that an update keeps
    score: Callable[[int, float], float]  # from the outcome, and the share of the cost saved
    stop_after: float = math.inf  # iterations without a new best plan
    patience: float = math.inf  # the same, before a restart
    waits_while_improving: bool = False  # whether a restarted plan's own records renew the patience


class Roulette:
    """Picks operators by weights that follow their scores."""

    def __init__(self, names: Sequence[str], memory: float, statistics: AlnsStatistics) -> None:
        self._memory = memory
        self._weights = dict.fromkeys(names, 1.0)
        self._scores: dict[str, list[float]] = {name: [] for name in names}
        self._totals = {n: statistics.operators.setdefault(n, OperatorStatistics()) for n in names}

    def pick(self, chance: random.Random) -> str:
        return chance.choices(list(self._weights), list(self._weights.values()))[0]

    def reward(self, name: str, outcome: int, score: float) -> None:
        totals = self._totals[name]
        self._scores[name].append(score)
        totals.uses += 1
        totals.new_best += outcome == NEW_BEST
        totals.better += outcome == BETTER
        totals.score += score

    def end_segment(self) -> None:
        memory = self._memory
        for name, scores in self._scores.items():
            if scores:
                weight = memory * self._weights[name] + (1 - memory) * sum(scores) / len(scores)
                self._weights[name] = max(weight, 1e-9)
                scores.clear()


def adaptive_search(
    plans: Plans,
    schedule: Schedule,
    acceptance: Acceptance,
    chance: random.Random,
    statistics: AlnsStatistics,
    checkpoint: Callable[[], None],
) -> None:
    destroyers = Roulette(schedule.destroy, schedule.memory, statistics)
    repairers = Roulette(schedule.repair, schedule.memory, statistics)
    since_best, stalled, record = 0, 0, plans.ranks()[1][1]
    for iteration in range(1, schedule.iterations + 1):
        checkpoint()
        statistics.iterations += 1
        destroy, repair = destroyers.pick(chance), repairers.pick(chance)
        plans.rebuild(destroy, repair)

        trial, current, best = plans.ranks()
        outcome = _judge(trial, current, best, acceptance)
        if outcome == NEW_BEST and not plans.keep_as_best():
            outcome = REJECTED
        score = schedule.score(outcome, 1 - trial[1] / current[1] if current[1] else 0.0)
        if outcome != REJECTED:
            plans.accept()
            current = trial
        since_best = 0 if outcome == NEW_BEST else since_best + 1
        stalled += 1
        if outcome == NEW_BEST or (schedule.waits_while_improving and current[1] < record):
            stalled, record = 0, current[1] * (1 - _NOISE)
        elif stalled >= schedule.patience:
            plans.restart(destroy)
            stalled, record = 0, plans.ranks()[1][1]
        destroyers.reward(destroy, outcome, score)
        repairers.reward(repair, outcome, score)
        acceptance.advance()
        if iteration % schedule.segment == 0:
            destroyers.end_segment()
            repairers.end_segment()
        if since_best >= schedule.stop_after:
            break


def _judge(trial: Rank, current: Rank, best: Rank, acceptance: Acceptance) -> int:
    rank = trial[0], trial[1] * (1 + _NOISE)
    if rank < best:
        return NEW_BEST
    if rank < current:
        return BETTER
    if trial[0] > current[0] or trial[1] - current[1] <= _NOISE * current[1]:
        return REJECTED
    return ACCEPTED if acceptance.accepts(trial[1], current[1], best[1]) else REJECTED
