"""Splits a node on a sum that is whole in every plan, and fractional in the LP's solution."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, zip_longest
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from sarpd.bp.master.layout import Row
from sarpd.bp.master.master import Master
from sarpd.bp.master.solution import Solution
from sarpd.bp.master.subproblems import Multiplicity
from sarpd.bp.search.column_source import PricesT
from sarpd.bp.search.context import Context
from sarpd.bp.search.errands import AtNode
from sarpd.bp.search.node import Node
from sarpd.bp.search.scoring_apart import ScoringApart
from sarpd.core.running.pace import Paced


class RowCandidate(Protocol):
    """A sum that each child bounds by a row."""

    @property
    def key(self) -> Hashable:
        """The same wherever in the tree it comes up."""

    @property
    def flow(self) -> float:
        """The sum in the solution at hand."""

    def row(self, lower: float, upper: float) -> Row: ...

    def unused_at_zero(self) -> tuple[int, ...]:
        """Arcs that pricing need not try where the sum is 0. It may name none."""


class CountCandidate(NamedTuple):
    """The number of columns that one of the node's multiplicities bounds."""

    multiplicity: int
    flow: float


CandidateT = TypeVar("CandidateT", bound=RowCandidate | CountCandidate)


def balance(flow: float) -> float:
    """0 for a whole flow, and the most halfway between two."""
    return flow % 1 * (1 - flow % 1)


def fractional(candidates: Iterable[CandidateT], tolerance: float) -> list[CandidateT]:
    """Those that are not whole, the farthest from it first."""
    found = [candidate for candidate in candidates if balance(candidate.flow) > tolerance]
    return sorted(found, key=lambda candidate: -balance(candidate.flow))


class Brancher(Paced):
    """Strong branching on a few candidates, chosen by what they gained elsewhere in the tree."""

    PACE = ("_past_scores", "_branched_at")

    def __init__(self, context: Context) -> None:
        self._context, self._tuning = context, context.layout.tuning
        self._past_scores: dict[Hashable, float] = {}
        self._branched_at = context.own_work

    def split(
        self,
        node: Node,
        master: Master,
        solution: Solution,
        choice: CountCandidate | Sequence[RowCandidate],
    ) -> list[Node]:
        """Two children that together hold every plan of the node."""
        child, duals = self._child(node, master, solution.duals)
        if isinstance(choice, CountCandidate):
            # Such a branch moves the duals too far for a box around the parent's to help.
            child.duals = duals if self._tuning.closing_step < math.inf else None
            index, floor = choice.multiplicity, math.floor(choice.flow)
            before, (least, most) = node.multiplicities[:index], node.multiplicities[index]
            return [
                replace(child, multiplicities=(*before, half, *node.multiplicities[index + 1 :]))
                for half in (Multiplicity(least, floor), Multiplicity(floor + 1, most))
            ]
        chosen = self._strongest(choice, node, master, solution)
        below, above = sides(chosen.row, chosen.flow)
        child.duals = np.append(duals, 0)
        banned = node.banned + chosen.unused_at_zero() if below.upper == 0 else node.banned
        return [
            replace(child, rows=[*master.rows, below], banned=banned),
            replace(child, rows=[*master.rows, above]),
        ]

    def drop_spare(self, node: Node, master: Master, duals: np.ndarray) -> np.ndarray:
        """Drop the idle cuts, and all but as many columns as a child inherits.

        Returns the duals of the rows that are left.
        """
        count = self._tuning.inherited_per_request * master.num_requests
        count += self._tuning.inherited_per_added_row * len(master.rows)
        promising = master.promising(duals, node.may_use(master.columns), count)
        fixed, added = np.split(duals, [master.first_added_row])
        kept = ~master.slack_cuts() | (np.abs(added) > master.tolerance(duals))
        master.keep(promising, kept)
        return np.append(fixed, added[kept])

    def _child(self, node: Node, master: Master, duals: np.ndarray) -> tuple[Node, np.ndarray]:
        """What both children share, and the duals of its rows."""
        if self._context.settings.column_cleanup:
            duals = self.drop_spare(node, master, duals)
        master.solve()  # for the basis
        child = replace(
            node,
            rows=list(master.rows),
            columns=master.columns,
            penalty=master.penalty,
            basis=master.basis,
            depth=node.depth + 1,
            objective=self._context.client.objective,
        )
        return child, duals

    def _strongest(
        self, candidates: Sequence[RowCandidate], node: Node, master: Master, solution: Solution
    ) -> RowCandidate:
        context, tuning = self._context, self._tuning
        if len(candidates) == 1 or not context.settings.strong_branching or context.hunts_for_plan:
            return candidates[0]
        steps = tuning.strong_share * (context.own_work - self._branched_at)
        pivots = master.first_added_row + len(master.rows)
        start = context.own_work
        scored: list[tuple[float, RowCandidate]] = []
        waiting = self._in_order(candidates)[: tuning.most_strong_candidates]
        apart = ScoringApart[RowCandidate](context, node, master, partial(_scores, solution.value))
        while waiting:
            has_enough = len(scored) + len(apart) >= tuning.strong_candidates
            if has_enough and context.own_work > start + steps / apart.lanes:
                break
            candidate = waiting.pop(0)
            scored.append((_score(context, master, solution.value, candidate), candidate))
            if len(scored) == 1:
                first = max(context.own_work - start, 1)
                count = max(tuning.strong_candidates, int(steps / first)) - 1
                waiting = apart.share(waiting[:count], first) + waiting[count:]
        # A few pivots show little in a large and degenerate LP.
        second_look = (context.own_work - start) / len(scored) * pivots / tuning.strong_pivots
        scored += apart.scores()
        for score, candidate in scored:
            past, unit_score = self._past_scores, score / balance(candidate.flow)
            past[candidate.key] = (past.get(candidate.key, unit_score) + unit_score) / 2
        scored.sort(key=lambda pair: -pair[0])
        best = [candidate for _, candidate in scored[: int(steps / second_look)]]
        chosen = scored[0][1]
        if len(best) > 1 and pivots > tuning.strong_pivots:
            gains = partial(estimated_gains, context, master, solution.value, pivots=pivots)
            chosen = max(best, key=lambda each: math.prod(gains(sides(each.row, each.flow))))
        self._branched_at = context.own_work
        return chosen

    def _in_order(self, candidates: Sequence[RowCandidate]) -> list[RowCandidate]:
        """Those that gained most elsewhere lead, but leave half of the first places to new ones."""
        past, first = self._past_scores, self._tuning.strong_candidates
        tried = [candidate for candidate in candidates if candidate.key in past]
        tried.sort(key=lambda candidate: -past[candidate.key] * balance(candidate.flow))
        untried = [candidate for candidate in candidates if candidate.key not in past]
        known = max(first // 2, first - len(untried))
        head, new = tried[:known], first - min(known, len(tried))
        rest = chain.from_iterable(zip_longest(tried[known:], untried[new:]))
        return [*head, *untried[:new], *(each for each in rest if each is not None)]


def _score(context: Context, master: Master, value: float, candidate: RowCandidate) -> float:
    return math.prod(estimated_gains(context, master, value, sides(candidate.row, candidate.flow)))


def _scores(value: float, candidates: Sequence[RowCandidate], at: AtNode[PricesT]) -> list[float]:
    at.master.solve()
    return [_score(at.context, at.master, value, candidate) for candidate in candidates]


def sides(row: Callable[[float, float], Row], flow: float) -> tuple[Row, Row]:
    floor = math.floor(flow)
    return row(-math.inf, floor), row(floor + 1, math.inf)


def estimated_gains(
    context: Context, master: Master, value: float, rows: tuple[Row, Row], pivots: int = 0
) -> tuple[float, float]:
    """How far each row would raise the LP's `value`, as the present columns predict it."""
    # Without a plan the cutoff says nothing about the gap.
    gap = max(min(context.cutoff - value, value or math.inf), 1e-9 * value)
    context.statistics.strong_branching_lps += 2
    reached = master.values_with(rows, pivots or context.layout.tuning.strong_pivots)
    below, above = (float(min(max(each - value, 1e-4 * gap), gap)) for each in reached)
    return below, above
