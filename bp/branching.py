"""Splits a node on a fractional flow. When all arc flows are whole, so is the solution."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bp.context import Context
from bp.master import Master, Solution
from bp.node import Node
from bp.rows import ArcRow
from pricing.arcs import Arcs

_INTEGRALITY = 1e-6
_STRONG_CANDIDATES = 12


class Candidate(NamedTuple):
    arcs: np.ndarray  # indices
    flow: float

    @property
    def fractionality(self) -> float:
        return abs(self.flow - round(self.flow))


def branch(context: Context, node: Node, master: Master, solution: Solution) -> list[Node]:
    """Two children that together hold every plan of the node, or none if no flow is fractional."""
    arcs = context.arcs
    candidates = _candidates(arcs, solution)[:_STRONG_CANDIDATES]
    if not candidates:
        return []
    chosen = candidates[0]
    if context.settings.strong_branching and len(candidates) > 1:
        chosen = max(candidates, key=lambda c: _score(context, master, solution.value, c))

    child = replace(
        node, rows=master.rows, columns=master.columns, penalty=master.penalty, depth=node.depth + 1
    )
    below, above = _sides(arcs, chosen)
    if np.array_equal(below.arcs, arcs.begins_route):
        least, most = node.routes
        return [
            replace(child, routes=(least, int(below.upper))),
            replace(child, routes=(int(above.lower), most)),
        ]
    if below.upper == 0:
        down = replace(child, allowed=node.allowed & ~below.arcs)
    else:
        down = replace(child, rows=[*master.rows, below])
    return [down, replace(child, rows=[*master.rows, above])]


def _candidates(arcs: Arcs, solution: Solution) -> list[Candidate]:
    """The number of routes, whether a row is covered indirectly, links, and last single arcs."""
    flows = solution.columns.flows(solution.values, len(arcs))
    used = np.flatnonzero(flows > _INTEGRALITY)

    def fractional(sets: list[np.ndarray]) -> list[Candidate]:
        found = (Candidate(members, float(flows[members].sum())) for members in sets)
        return sorted(
            (candidate for candidate in found if candidate.fractionality > _INTEGRALITY),
            key=lambda candidate: -candidate.fractionality,
        )

    indirect = np.flatnonzero(arcs.covers_indirectly & np.isfinite(arcs.cost))
    flown = np.unique(arcs.row[used[arcs.covers_indirectly[used]]])
    links = np.unique(np.sort([used, arcs.reverse[used]], axis=0), axis=1).T
    by_vehicle = (arcs.node[links] >= 0).any(axis=1)
    return (
        fractional([np.flatnonzero(arcs.begins_route)])
        + fractional([indirect[arcs.row[indirect] == row] for row in flown])[:4]
        + fractional(list(links[by_vehicle]))
        + fractional(list(links[~by_vehicle]))
    ) or fractional(list(used[:, None]))


def _sides(arcs: Arcs, candidate: Candidate) -> tuple[ArcRow, ArcRow]:
    flags = np.zeros(len(arcs), dtype=bool)
    flags[candidate.arcs] = True
    floor = math.floor(candidate.flow)
    return ArcRow(flags, upper=floor), ArcRow(flags, lower=floor + 1)


def _score(context: Context, master: Master, value: float, candidate: Candidate) -> float:
    """The product of the two gains that the present columns predict."""
    context.statistics.strong_branching_lps += 2
    gap = context.cutoff - value
    gains = (master.value_with(row) - value for row in _sides(context.arcs, candidate))
    return math.prod(min(max(gain, 1e-4 * gap), gap) for gain in gains)
