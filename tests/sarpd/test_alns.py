import math

import pytest

import sarpd
from sarpd.methods.settings import DESTROY_OPERATORS, REPAIR_OPERATORS
from tests.oracle import optimum, random_instance


def search(instance, seed=0, **options):
    settings = sarpd.Settings(alns=sarpd.AlnsSettings(**{"iterations": 400} | options))
    return sarpd.solve(instance, "alns", seed=seed, settings=settings)


def test_it_honours_the_whole_model_and_nearly_always_finds_tiny_optima():
    hits, solvable = 0, 0
    for instance in map(random_instance, range(120)):
        result = search(instance)
        assert result.lower_bound is None
        assert (result.objective or math.inf) >= optimum(instance) - 1e-9
        solvable += optimum(instance) < math.inf
        hits += result.objective == pytest.approx(optimum(instance))
    assert hits >= 0.9 * solvable


def test_operators_are_counted():
    statistics = search(sarpd.read("thesis/20_5_10_8-10")).statistics["alns"]
    for names in (DESTROY_OPERATORS, REPAIR_OPERATORS):
        uses = [statistics["operators"][name]["uses"] for name in names]
        assert min(uses) > 0
        assert sum(uses) == statistics["iterations"] == 400


@pytest.mark.parametrize("repair", REPAIR_OPERATORS)
@pytest.mark.parametrize("destroy", DESTROY_OPERATORS)
def test_each_pair_of_operators_improves_on_the_greedy_start(destroy, repair):
    instance = sarpd.read("thesis/50_13_24_18-10")
    result = search(instance, destroy=(destroy,), repair=(repair,), kick_share=0, iterations=150)
    assert set(result.statistics["alns"]["operators"]) == {destroy, repair}
    assert result.objective <= search(instance, iterations=0).objective
    if destroy != "D1" and repair != "R3":  # The one hardly varies, and the other rarely fits.
        assert result.statistics["alns"]["operators"][repair]["new_best"] > 0


def test_without_time_slack_no_launch_is_postponed():
    def postponements(**options):
        report = search(sarpd.read("thesis/20_0_20_15-10"), **options).report
        return [flight.postponed_by for route in report.routes for flight in route.schedule.flights]

    assert max(postponements()) > 0
    assert max(postponements(time_slack=False)) == 0


def test_seeds_differ_and_the_search_stops_when_it_stalls():
    instance = sarpd.read("thesis/50_0_50_25-10")
    assert search(instance, 1).routes != search(instance, 2).routes
    assert (
        search(instance, iterations=10**6, stop_after=20).statistics["alns"]["iterations"] < 10**4
    )
