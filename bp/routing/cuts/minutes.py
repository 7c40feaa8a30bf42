"""Cuts that hold fragments of routes to the horizon."""

import numpy as np

from sarpd.bp.master.solution import Solution
from sarpd.bp.routing.arcs import MOVE, Arcs
from sarpd.bp.routing.cuts.sets import distinct, seeds_among
from sarpd.bp.routing.rows import ArcRow
from sarpd.cython_ext.cuts import Block, SetSearch

_MOST_MINUTES_CUTS = 3
_LEAST_EXCESS = 0.002  # in days. A few minutes can decide whether a route is feasible.


def minutes_cuts(
    solution: Solution, arcs: Arcs, minutes: np.ndarray, earliest: np.ndarray
) -> list[ArcRow]:
    """Sets of nodes whose moves and waits take longer than the routes that enter them have.

    Valid because a route has at most the horizon, less the time before it can first be there.
    """
    used, flows = solution.flows
    kind, tail, head = arcs.ends(used)
    moves, size = kind == MOVE, arcs.num_nodes
    spent = minutes_spent(solution, arcs, minutes)
    if spent.sum() <= arcs.horizon:
        return []

    # A node that the vehicle does not go to counts as entered from itself.
    inner, nodes = moves & (tail > 0) & (head > 0), np.arange(size - 1, dtype=np.int32)
    unvisited = 1 - np.bincount(head[moves], flows[moves], size)[1:]
    tails, heads = np.append(tail[inner] - 1, nodes), np.append(head[inner] - 1, nodes)
    links = np.append(flows[inner], unvisited)
    search = SetSearch(tails, heads, links, spent[1:] / arcs.horizon, rounds_up=False)
    found = [
        cut for seed in seeds_among(size - 1)[::4] for cut in search.around(seed, _LEAST_EXCESS)
    ]

    cuts = []
    for members in distinct(found, _MOST_MINUTES_CUTS):
        inside = np.append(False, members)
        day = day_in(inside, arcs, earliest)
        blocks = [
            Block(MOVE, ~inside, inside),
            Block(MOVE, inside, arcs.everywhere, -1 / day, is_timed=True),
        ]
        cuts.append(
            ArcRow(blocks=blocks, lower=0, is_cut=True, ties_fragments=True, rule="minutes")
        )
    return cuts


def minutes_spent(solution: Solution, arcs: Arcs, minutes: np.ndarray) -> np.ndarray:
    """By node: those of the moves from there, and the waits of the columns that start there."""
    size, columns = arcs.num_nodes, solution.columns
    # From the columns, not from the flows: a row on minutes is never mirrored.
    driven = columns.arcs < size**2
    taken = np.repeat(solution.values, columns.lengths)[driven]
    taken *= minutes.reshape(-1)[columns.arcs[driven]]
    spent = np.bincount(columns.arcs[driven] // size, taken, size).astype(float)
    if columns.waits is not None:
        first_nodes = arcs.ends(columns.arcs[columns.starts[:-1]])[1]
        spent += np.bincount(first_nodes, solution.values * columns.waits, size)
    return spent


def day_in(inside: np.ndarray, arcs: Arcs, earliest: np.ndarray) -> float:
    """No route spends longer in these nodes."""
    return float(max(arcs.horizon - earliest[inside].min(), arcs.horizon / 2))
