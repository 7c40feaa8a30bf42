import numpy as np

from sarpd.pricing.graph import Graph
from tests.edge_cases import at_the_limits
from tests.oracle import (
    feasible_routes,
    launch_discount,
    no_checkpoint,
    random_instance,
    seeds,
    well_formed_routes,
)


def costs_of_all_routes(instance):
    graph = Graph(instance, no_checkpoint, removes_arcs=False, sets_deadlines=False)
    routes = list(well_formed_routes(instance))
    columns = graph.columns(routes)
    assert graph.routes(columns[:50]) == routes[:50]
    return columns.costs, np.array([feasible_routes(instance).get(r, np.inf) for r in routes])


@seeds(60, 120)
def test_compiled_evaluation_agrees_with_the_checker_on_every_route(seed):
    instance = random_instance(seed)
    compiled, checked = costs_of_all_routes(instance)
    assert (compiled <= checked + 1e-9).all()
    np.testing.assert_allclose(compiled, checked, atol=1e-9 + launch_discount(instance), rtol=0)


@seeds(35, 120)
def test_at_the_limits_it_accepts_whatever_the_checker_does_and_is_no_dearer(seed):
    compiled, checked = costs_of_all_routes(at_the_limits(seed))
    assert (compiled <= checked * (1 + 1e-12) + 1e-7).all()
