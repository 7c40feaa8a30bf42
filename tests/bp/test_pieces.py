import numpy as np
import pytest

from sarpd.bp.pieces import chained
from sarpd.bp.solution import Solution
from tests.oracle import optimal_routes, random_instance
from tests.pricing.rungs import arc_pieces, graph_of, make_rung


@pytest.mark.parametrize("seed", range(20))
def test_chaining_undoes_splitting(seed):
    instance = random_instance(seed)
    graph = graph_of(instance)
    plan = graph.columns(optimal_routes(instance))
    pieces, _ = arc_pieces(make_rung("arcs", graph), plan)
    pieces = pieces[np.random.default_rng(seed).permutation(len(pieces))]
    routes = chained(Solution(0.0, np.zeros(0), pieces, np.ones(len(pieces)), False), graph.arcs)
    assert sorted(routes.identities()) == sorted(plan.identities())
