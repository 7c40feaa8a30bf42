"""Costs that strain the tolerances of SCIP and of dominance."""

import math
import random

import numpy as np
import pytest

import sarpd
from sarpd.bp.client import Client
from sarpd.bp.context import Context
from sarpd.bp.pool_ip import PoolProblem
from sarpd.bp.settings import SearchSettings
from sarpd.core.limits import Limits
from sarpd.instances.result import Run
from sarpd.pricing.graph import Graph
from tests.edge_cases import deliveries
from tests.oracle import no_checkpoint, optimum
from tests.pricing.duals import all_columns, make_pricer


@pytest.mark.parametrize("seed", range(10))
def test_a_pool_finds_a_plan_just_one_step_below_the_incumbent(seed):
    """All costs share the divisor 100, by which SCIP would like to round its limit."""
    instance = deliveries(100.0 * np.random.default_rng(seed).integers(1, 4, (6, 6)), [1] * 5, 2)
    run = Run(instance, Limits())
    run.objective = optimum(instance) + 1
    client = Client(run, Graph(instance, no_checkpoint).routes)
    context = Context(make_pricer(instance), client)
    bound = PoolProblem(context, all_columns(instance), (0, 5), node_limit=-1).solve()
    assert client.objective == optimum(instance)
    assert optimum(instance) * (1 - 1e-7) <= bound <= optimum(instance)


@pytest.mark.parametrize("missing_link", [1e12, 1e15, 1e30])
@pytest.mark.slow
def test_a_huge_cost_for_missing_links_blurs_no_small_difference(missing_link):
    for seed in range(25):
        chance = random.Random(seed)
        cells = [
            chance.uniform(1, 3) if chance.random() < 0.55 else missing_link for _ in range(49)
        ]
        weights = [chance.randint(2, 9) for _ in range(6)]
        instance = deliveries(
            np.reshape(cells, (7, 7)), weights, math.ceil(sum(weights) / 2) + 2, 3
        )
        settings = sarpd.Settings(search=SearchSettings(alns=False))
        result = sarpd.solve(instance, settings=settings)
        assert (result.lower_bound or 0) <= optimum(instance) * (1 + 1e-9)
        assert result.status == ("infeasible" if optimum(instance) == math.inf else "optimal")
