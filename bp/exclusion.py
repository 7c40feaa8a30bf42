"""Rows against a whole solution that the checker refuses, or finds dearer than the LP does."""

import numpy as np

from sarpd.bp.arcs import Arcs
from sarpd.bp.client import Client
from sarpd.bp.columns import Columns
from sarpd.bp.rows import ArcRow


def exclusions(solution: Columns, arcs: Arcs, client: Client) -> list[ArcRow]:
    """Offer a solution, then rule out its refused routes or, if it has none, just itself.

    Valid because the checker has had its say on the plan, and any plan with all its arcs is that
    plan: they cover every row already.
    """
    client.offer(solution)
    refused = solution[client.refuses(solution)]
    if len(refused):
        return [_against_route(walk, arcs) for walk in refused]
    used = np.zeros(len(arcs), dtype=bool)
    used[solution.arcs] = True
    return [ArcRow(used, upper=len(solution.arcs) - 1)]


def _against_route(walk: np.ndarray, arcs: Arcs) -> ArcRow:
    """A plan with all the route's arcs, and no other arc at its nodes, has that very route."""
    on_route = np.zeros(arcs.num_nodes, dtype=bool)
    on_route[arcs.head[walk]] = True
    on_route[0] = False
    factors = -(on_route[arcs.tail] | on_route[arcs.head]).astype(np.int8)
    factors[walk] = 1
    return ArcRow(factors, upper=len(walk) - 1)
