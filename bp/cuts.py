"""Separation of capacity cuts and subset-row cuts."""

from collections.abc import Callable

import numpy as np

from sarpd.bp.arcs import Arcs
from sarpd.bp.master import Solution
from sarpd.bp.rows import ArcRow, SubsetRow
from sarpd.cython_ext.separation import Separator

_LEAST_VIOLATION = 0.02
_MOST_CAPACITY_CUTS = 20

# Cuts that share rows overlap in effect, so one round uses each row only this often.
_CUTS_PER_ROW = 4


def capacity_cuts(solution: Solution, arcs: Arcs) -> list[ArcRow]:
    """Sets of rows that fewer routes enter than their weight needs.

    Valid because each route that covers a row of the set reaches its first one from outside.
    Sets grow greedily from every row at once, by the flow that ties a row to them.
    """
    size = arcs.num_rows
    flows = solution.columns.flows(solution.values, len(arcs))
    used = np.flatnonzero((flows > 0) & (arcs.row >= 0) & (arcs.tail_row >= 0))
    links = np.zeros((size, size))
    np.add.at(links, (arcs.tail_row[used], arcs.row[used]), flows[used])
    links += links.T

    everyone = np.arange(size)
    inside, ties = np.eye(size, dtype=bool), links.copy()
    inflow, weight = 1 - links.diagonal() / 2, arcs.row_weight.copy()
    best_violation, best_sets = np.full(size, _LEAST_VIOLATION), np.zeros_like(inside)
    for _ in range(size - 1):
        added = np.where(inside, -1, ties).argmax(axis=1)
        inflow += 1 - ties[everyone, added] - links[added, added] / 2
        inside[everyone, added] = True
        ties += links[added]
        weight += arcs.row_weight[added]
        violation = routes_needed(weight, arcs) - inflow
        better = violation > best_violation
        best_violation[better], best_sets[better] = violation[better], inside[better]

    order = np.argsort(-best_violation, kind="stable")
    sets = {best_sets[seed].tobytes(): best_sets[seed] for seed in order if best_sets[seed].any()}
    cuts = []
    for members in list(sets.values())[:_MOST_CAPACITY_CUTS]:
        holds = np.append(members, False)
        needed = routes_needed(arcs.row_weight[members].sum(), arcs)
        cuts.append(ArcRow(holds[arcs.row] & ~holds[arcs.tail_row], float(needed), is_cut=True))
    return cuts


def routes_needed(weight: np.ndarray, arcs: Arcs) -> np.ndarray:
    return np.maximum(1, np.ceil(weight / arcs.capacity - 1e-9))


def subset_row_cuts(
    solution: Solution, arcs: Arcs, limit: int, full_memory: bool, checkpoint: Callable[[], None]
) -> list[SubsetRow]:
    """The most violated cuts on three and five rows, each with just the memory that it needs."""
    fractional = solution.values < 1 - 1e-6
    columns, values = solution.columns[fractional], solution.values[fractional]
    visits = np.ascontiguousarray(arcs.visits(columns).T, dtype=np.int32)
    rows = np.flatnonzero(visits.any(axis=1))
    separator = Separator(np.ascontiguousarray(visits[rows]), values)
    found = separator.triples(_LEAST_VIOLATION, 20 * limit, checkpoint)
    if len(rows) >= 5:
        found += sorted({separator.grow(seed, 5) for seed in range(len(rows))})

    walks = arcs.walks(columns)
    uses = np.zeros(arcs.num_rows, dtype=int)
    cuts: list[SubsetRow] = []
    seen = set()
    for violation, chosen in sorted(found, key=lambda cut: -cut[0] / (len(cut[1]) // 2)):
        subset = rows[list(chosen)]
        if violation < _LEAST_VIOLATION or chosen in seen or uses[subset].max() >= _CUTS_PER_ROW:
            continue
        seen.add(chosen)
        uses[subset] += 1
        members = np.zeros(arcs.num_rows, dtype=bool)
        members[subset] = True
        memory = np.ones(arcs.num_nodes, dtype=bool) if full_memory else walks.memory_for(members)
        memory[arcs.row_node[subset]] = True
        cuts.append(SubsetRow(members, memory))
        if len(cuts) == limit:
            break
    return cuts
