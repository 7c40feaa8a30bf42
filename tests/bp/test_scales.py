"""Costs that strain the tolerances of SCIP and of dominance."""

import math
import random

import numpy as np
import pytest

import sarpd
from sarpd import Instance, Parcel, Vehicle
from sarpd.bp.context import Context
from sarpd.bp.pool_ip import PoolProblem
from sarpd.bp.settings import SearchSettings, SearchStatistics
from tests.oracle import feasible_routes, optimum
from tests.pricing.duals import all_columns, make_pricer


def on_matrix(distances, weights, capacity, count=None):
    vehicle = Vehicle(
        speed=60,
        cost_per_distance=1,
        service_time=0,
        seats=0,
        parcel_capacity=capacity,
        count=count,
        distances=distances,
        times=np.ones_like(distances),
    )
    parcels = [Parcel(at=(0, 0), weight=weight, window=(0, 900)) for weight in weights]
    return Instance(
        depot=(0, 0), horizon=999, time_windows="hard", vehicle=vehicle, parcels=parcels
    )


class Incumbent:
    def __init__(self, objective):
        self.objective = objective

    def checkpoint(self):
        pass

    def offer(self, plan):
        self.objective = min(self.objective, plan.costs.sum())


@pytest.mark.parametrize("seed", range(10))
def test_a_pool_finds_a_plan_just_one_step_below_the_incumbent(seed):
    """All costs share the divisor 100, by which SCIP would like to round its limit."""
    instance = on_matrix(100.0 * np.random.default_rng(seed).integers(1, 4, (6, 6)), [1] * 5, 2)
    assert feasible_routes(instance)
    client = Incumbent(optimum(instance) + 1)
    context = Context(make_pricer(instance), client, SearchSettings(), SearchStatistics(), 1.0)
    bound = PoolProblem(context, all_columns(instance), (0, 5)).solve()
    assert client.objective == optimum(instance)
    assert bound <= optimum(instance) * (1 + 1e-9)


@pytest.mark.parametrize("missing_link", [1e12, 1e15, 1e30])
def test_a_huge_cost_for_missing_links_blurs_no_small_difference(missing_link):
    proven = 0
    for seed in range(25):
        chance = random.Random(seed)
        cells = [
            chance.uniform(1, 3) if chance.random() < 0.55 else missing_link for _ in range(49)
        ]
        weights = [chance.randint(2, 9) for _ in range(6)]
        instance = on_matrix(np.reshape(cells, (7, 7)), weights, math.ceil(sum(weights) / 2) + 2, 3)
        settings = sarpd.Settings(search=SearchSettings(alns=False))
        result = sarpd.solve(instance, settings=settings, time_limit=1)
        assert (result.lower_bound or 0) <= optimum(instance) * (1 + 1e-9)
        assert result.status != "infeasible" or optimum(instance) == math.inf
        proven += result.status == "optimal"
    assert proven >= 15
