import numpy as np
import pytest

from sarpd.pricing.graph import Graph
from tests.oracle import feasible_routes, no_checkpoint, random_instance, well_formed_routes


@pytest.mark.parametrize("seed", range(120))
def test_compiled_evaluation_agrees_with_the_checker_on_every_route(seed):
    instance = random_instance(seed)
    graph = Graph(instance, no_checkpoint, removes_arcs=False, sets_deadlines=False)
    routes = list(well_formed_routes(instance))
    expected = [feasible_routes(instance).get(route, np.inf) for route in routes]
    columns = graph.columns(routes)
    np.testing.assert_allclose(columns.costs, expected, atol=1e-9)
    assert graph.routes(columns[:50]) == routes[:50]
