"""Splits a node on a fractional flow. When all arc flows are whole, so is the solution."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sarpd.bp.arcs import Arcs
from sarpd.bp.context import Context
from sarpd.bp.master import Master, Solution
from sarpd.bp.node import Node
from sarpd.bp.rows import ArcRow

_INTEGRALITY = 1e-6
_STRONG_CANDIDATES = 10
_PIVOTS = 40

# Children inherit this many non-basic columns for each row.
_COLUMNS_PER_ROW = 8


class Candidate(NamedTuple):
    arcs: np.ndarray  # indices
    flow: float

    @property
    def key(self) -> bytes:
        return self.arcs.tobytes()

    @property
    def balance(self) -> float:
        """0 for a whole flow, and the most halfway between two."""
        return self.flow % 1 * (1 - self.flow % 1)


class Brancher:
    """Strong branching on a few candidates, chosen by what they gained elsewhere in the tree."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._past_scores: dict[bytes, float] = {}

    def split(self, node: Node, master: Master, solution: Solution) -> list[Node]:
        """Two children that hold every plan of the node, or none if no flow is fractional."""
        context = self._context
        candidates = _candidates(context.arcs, solution)
        if not candidates:
            return []
        count = _COLUMNS_PER_ROW * context.arcs.num_rows
        if context.settings.column_cleanup:
            promising = master.promising(master.solve().duals, node.allowed, count)
            master.keep(promising, ~master.slack_cuts())
        master.solve()
        child = replace(
            node,
            rows=master.rows,
            columns=master.columns,
            penalty=master.penalty,
            basis=master.basis,
            depth=node.depth + 1,
        )
        chosen = candidates[0]
        if context.settings.strong_branching and len(candidates) > 1:
            shortlist = self._shortlist(candidates)
            chosen = max(shortlist, key=lambda option: self._score(master, solution.value, option))

        below, above = _sides(context.arcs, chosen)
        if np.array_equal(below.arcs, context.arcs.begins_route):
            least, most = node.routes
            return [
                replace(child, routes=(least, int(below.upper))),
                replace(child, routes=(int(above.lower), most)),
            ]
        allowed = node.allowed & ~below.arcs if below.upper == 0 else node.allowed
        return [
            replace(child, rows=[*master.rows, below], allowed=allowed),
            replace(child, rows=[*master.rows, above]),
        ]

    def _shortlist(self, candidates: list[Candidate]) -> list[Candidate]:
        past = self._past_scores
        tried = [candidate for candidate in candidates if candidate.key in past]
        tried.sort(key=lambda candidate: -past[candidate.key] * candidate.balance)
        untried = [candidate for candidate in candidates if candidate.key not in past]
        tried = tried[: max(_STRONG_CANDIDATES // 2, _STRONG_CANDIDATES - len(untried))]
        return (tried + untried)[:_STRONG_CANDIDATES]

    def _score(self, master: Master, value: float, candidate: Candidate) -> float:
        """The product of the two gains that the present columns predict."""
        context = self._context
        context.statistics.strong_branching_lps += 2
        gap = max(context.cutoff - value, 1e-9 * value)
        gains = (master.value_with(row, _PIVOTS) - value for row in _sides(context.arcs, candidate))
        score = math.prod(min(max(gain, 1e-4 * gap), gap) for gain in gains)
        unit_score = score / candidate.balance
        self._past_scores[candidate.key] = (
            self._past_scores.get(candidate.key, unit_score) + unit_score
        ) / 2
        return score


def _candidates(arcs: Arcs, solution: Solution) -> list[Candidate]:
    """The number of routes, whether a row is covered indirectly, links, and last single arcs."""
    flows = solution.columns.flows(solution.values, len(arcs))
    used = np.flatnonzero(flows > _INTEGRALITY)

    def fractional(sets: list[np.ndarray]) -> list[Candidate]:
        found = (Candidate(members, float(flows[members].sum())) for members in sets)
        return sorted(
            (candidate for candidate in found if candidate.balance > _INTEGRALITY),
            key=lambda candidate: -candidate.balance,
        )

    indirect = np.flatnonzero(arcs.covers_indirectly & np.isfinite(arcs.cost))
    flown = np.unique(arcs.row[used[arcs.covers_indirectly[used]]])
    links = np.unique(np.sort([used, arcs.reverse[used]], axis=0), axis=1).T
    by_vehicle = (arcs.node[links] >= 0).any(axis=1)
    return (
        fractional([np.flatnonzero(arcs.begins_route)])
        + fractional([indirect[arcs.row[indirect] == row] for row in flown])
        + fractional(list(links[by_vehicle]))
        + fractional(list(links[~by_vehicle]))
    ) or fractional(list(used[:, None]))


def _sides(arcs: Arcs, candidate: Candidate) -> tuple[ArcRow, ArcRow]:
    flags = np.zeros(len(arcs), dtype=bool)
    flags[candidate.arcs] = True
    floor = math.floor(candidate.flow)
    return ArcRow(flags, upper=floor), ArcRow(flags, lower=floor + 1)
