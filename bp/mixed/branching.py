"""Chooses the count to branch on."""

import math
from collections.abc import Hashable, Sequence

from sarpd.bp.mixed.master import Master
from sarpd.bp.mixed.program import Count, Program, Solution
from sarpd.bp.mixed.rows import Row
from sarpd.bp.settings import SearchStatistics

_STRONG_CANDIDATES = 6
_PIVOTS = 40


def fractional_counts(program: Program, solution: Solution) -> list[Count]:
    """Those of the first group that has any, the farthest from whole first."""
    for group in program.counts(solution):
        if found := [count for count in group if count.is_fractional]:
            return sorted(found, key=_balance, reverse=True)
    return []


def sides(count: Count) -> tuple[Row, Row]:
    term, floor = (count.features, 1.0), math.floor(count.flow)
    return Row.of(term, upper=floor), Row.of(term, lower=floor + 1)


def _balance(count: Count) -> float:
    return count.flow % 1 * (1 - count.flow % 1)


class StrongBranching:
    """Tries a few counts: those that gained most elsewhere in the tree, and some new ones."""

    def __init__(self, statistics: SearchStatistics) -> None:
        self._statistics = statistics
        self._past: dict[Hashable, float] = {}

    def choose(self, counts: Sequence[Count], master: Master, value: float, gap: float) -> Count:
        tried = [count for count in counts if count.key in self._past]
        tried.sort(key=lambda count: -self._past[count.key])
        untried = [count for count in counts if count.key not in self._past]
        tried = tried[: max(_STRONG_CANDIDATES // 2, _STRONG_CANDIDATES - len(untried))]
        shortlist = (tried + untried)[:_STRONG_CANDIDATES]
        if len(shortlist) == 1:
            return shortlist[0]
        return max(shortlist, key=lambda count: self._score(count, master, value, gap))

    def _score(self, count: Count, master: Master, value: float, gap: float) -> float:
        """The product of the two gains that the present columns predict."""
        self._statistics.strong_branching_lps += 2
        gains = (reached - value for reached in master.values_with(sides(count), _PIVOTS))
        score = math.prod(min(max(gain, 1e-3 * gap), gap) for gain in gains)
        self._past[count.key] = (self._past.get(count.key, score) + score) / 2
        return score
