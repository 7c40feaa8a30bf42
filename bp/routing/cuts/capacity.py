"""Rounded capacity cuts."""

import numpy as np

from sarpd.bp.master.solution import Solution
from sarpd.bp.routing.arcs import MOVE, OUT, Arcs
from sarpd.bp.routing.cuts.sets import LEAST_VIOLATION, cut_limit, distinct, seeds_among
from sarpd.bp.routing.rows import ArcRow
from sarpd.cython_ext.cuts import Block, Network, SetSearch

_LOCAL_MOVES = 30
_LEAST_LOAD = 1e-4  # in vehicles. Smaller coefficients would trouble the LP.
_MOST_REMOTE_SETS = 30
_MOST_PARTS = 12
_PRICES_OF_A_LOAD = (0.8, 1, 1.25, 1.5, 2, 3, 5)  # in entries
_USUAL_SHARE = 0.1  # of an entry, that an arc out counts in a cut on a large set


def routes_needed(weight: float, arcs: Arcs) -> int:
    return max(1, int(np.ceil(weight / arcs.capacity - 1e-9)))


def routes_to_pack(weights: np.ndarray, capacity: float) -> int:
    """A bound on the routes for whole requests, which also sees the room that none of them fits.

    Cut a route's capacity into k + 1 parts. Its requests together exceed at most k whole parts.
    """
    shares, k = weights / capacity, np.arange(1, _MOST_PARTS)
    parts_exceeded = (np.ceil(np.outer(k + 1, shares) - 1e-9) - 1).clip(min=0).sum(axis=1)
    return int(max(1, np.ceil(shares.sum() - 1e-9), np.ceil(parts_exceeded / k).max()))


def capacity_cuts(solution: Solution, arcs: Arcs) -> list[ArcRow]:
    """Sets of rows that fewer routes enter than their weight needs.

    Valid because a route that enters brings in at most its capacity. Every other row of the set is
    left out, or covered by an arc out from outside, and makes up for its weight's share of a route.
    """
    links, weights = _links(solution, arcs), _weights(arcs) / arcs.capacity
    search = SetSearch(*links, weights, rounds_up=True)
    seeds = seeds_among(arcs.num_rows)
    found = [cut for seed in seeds for cut in search.around(seed, LEAST_VIOLATION)]
    if len(found) < cut_limit(arcs) and weights.sum() > 1:
        near = {s.tobytes(): s for seed in seeds for _, s in search.around(seed, -0.5)}
        for members in near.values():
            found += search.improved(members, LEAST_VIOLATION, _LOCAL_MOVES)
    sets = distinct(found, cut_limit(arcs)) + _remote_sets(*links, arcs)
    return [_cut(members, arcs) for members in sets]


def further_capacity_cuts(solution: Solution, arcs: Arcs) -> list[ArcRow]:
    """More of them for fragments, whose columns keep no capacity. Some may not be violated."""
    weights = _weights(arcs) / arcs.capacity
    sets = _thinnest_sets(*_links(solution, arcs), weights)
    if arcs.num_kinds > 1:
        links = _links(solution, arcs, _USUAL_SHARE)
        search, seeds = SetSearch(*links, weights, rounds_up=True), seeds_among(arcs.num_rows)[::2]
        found = [cut for seed in seeds for cut in search.around(seed, LEAST_VIOLATION)]
        sets += _thinnest_sets(*links, weights) + distinct(found, cut_limit(arcs))
    return [_cut(members, arcs) for members in {s.tobytes(): s for s in sets}.values()]


def _links(
    solution: Solution, arcs: Arcs, share: float = 1
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Tails, heads and flows between rows. Past that share, an arc out leads from its own head."""
    used, flows = solution.flows
    kind, tail, _ = arcs.ends(used)
    tails, heads = arcs.node_owner[tail], arcs.rows(used)
    is_inner = (tails >= 0) & (heads >= 0) & ~np.isin(used, arcs.loops.arcs)
    is_split = (kind == OUT) & (share < 1)
    return (
        np.append(tails[is_inner], heads[is_split]),
        np.append(heads[is_inner], heads[is_split]),
        np.append(
            np.where(is_split, share * flows, flows)[is_inner], (1 - share) * flows[is_split]
        ),
    )


def _cut(members: np.ndarray, arcs: Arcs) -> ArcRow:
    holds = np.append(members, False)
    entering = ~holds[arcs.node_owner], holds[arcs.node_row]
    needed = routes_needed(_weights(arcs)[members].sum(), arcs)
    shares = _shares(members, needed, arcs)
    blocks = [Block(MOVE, *entering), *_arcs_out(*entering, shares, arcs)]
    optional = np.flatnonzero(members & arcs.is_optional)
    relief = dict(zip(arcs.loop_arcs(optional).tolist(), shares[optional].tolist(), strict=True))
    return ArcRow(blocks=blocks, singles=relief, lower=needed, is_cut=True, rule="capacity")


def _weights(arcs: Arcs) -> np.ndarray:
    """An optional row that fits no vehicle is always left out, and would only spoil the cuts."""
    return np.where(arcs.is_optional & (arcs.row_weight > arcs.capacity), 0.0, arcs.row_weight)


def _shares(members: np.ndarray, needed: int, arcs: Arcs) -> np.ndarray:
    """By row, the mixed-integer rounding of: entries + weight not brought in / Q >= weight / Q."""
    last_load = _weights(arcs)[members].sum() / arcs.capacity - (needed - 1) - 1e-9
    whole, part = np.divmod(_weights(arcs) / arcs.capacity, 1)
    factors = whole + (np.minimum(part / last_load, 1) if last_load > _LEAST_LOAD else 1)
    return np.maximum(factors, _LEAST_LOAD)


def _arcs_out(tails: np.ndarray, heads: np.ndarray, shares: np.ndarray, arcs: Arcs) -> list[Block]:
    """Each counts its row's share of an entry. A block has one factor, so shares are rounded up.

    No row that a drone can take outweighs its vehicle, so none needs more than one entry.
    """
    heads = heads & arcs.has_arc_out
    by_node = shares[arcs.node_row].clip(max=1)
    bands = np.where(heads, np.log2(by_node).clip(min=-5).round(), np.inf)
    return [
        Block(OUT, tails, bands == band, by_node[bands == band].max())
        for band in np.unique(bands[heads])
    ]


def _remote_sets(
    tails: np.ndarray, heads: np.ndarray, flows: np.ndarray, arcs: Arcs
) -> list[np.ndarray]:
    """Of the sets of all rows beyond some cost from node 0, the most violated in each band.

    Routes that all come in on one side must cross each such front. The sets differ by a few rows,
    yet each makes them pay for a further stretch.
    """
    size = arcs.num_rows
    order = np.argsort(-arcs.cost[arcs.row_node], kind="stable")
    rank = np.argsort(order)
    within = np.bincount(np.maximum(rank[tails], rank[heads]), flows, size)
    needed = np.ceil(np.cumsum(_weights(arcs)[order]) / arcs.capacity - 1e-9)
    violation = (needed - np.cumsum(1 - within)) * (needed > 1)
    bands = np.array_split(np.arange(size), min(size, _MOST_REMOTE_SETS))
    lasts = (band[violation[band].argmax()] for band in bands)
    return [rank <= last for last in lasts if violation[last] > LEAST_VIOLATION]


def _thinnest_sets(
    tails: np.ndarray, heads: np.ndarray, flows: np.ndarray, weights: np.ndarray
) -> list[np.ndarray]:
    """Violated sets for which the flow in, plus a price on the weight outside, is least."""
    size = len(weights)
    rows, source, sink = np.arange(size), np.full(size, size), np.full(size, size + 1)
    ends = np.concatenate([tails, source, rows]), np.concatenate([heads, rows, sink])
    from_outside = (1 - np.bincount(heads, flows, size)).clip(min=0)
    sets = []
    for price in _PRICES_OF_A_LOAD:
        capacities = np.concatenate([flows, from_outside, price * weights])
        network = Network(size + 2, ends[0].astype(np.int32), ends[1].astype(np.int32), capacities)
        if cut := network.thin_cut(size, size + 1, np.inf):
            members = cut[1][:size]
            entries = cut[0] - price * weights[~members].sum()
            if entries < np.ceil(weights[members].sum() - 1e-9) - LEAST_VIOLATION:
                sets.append(members)
    return sets
