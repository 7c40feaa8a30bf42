"""A late depot, missing roads and a least fleet, in every method and against brute force."""

import math
from dataclasses import replace

import numpy as np
import pytest

import sarpd
from sarpd.methods.settings import METHODS, parse_settings
from tests.edge_cases import opening_late, with_a_least_fleet, with_missing_roads
from tests.oracle import optimum, seeds
from tests.references import REFERENCE

QUICK = ["alns.iterations=150", "heuristic.iterations=1500"]
NO_START = ["search.alns=off", "pricing.greedy_start=off"]
UNPRUNED = [*NO_START, "pricing.arc_removal=off", "search.enumeration=off", "search.pool_ip=off"]


def solved(instance, method, switches, expected):
    result = sarpd.solve(instance, method, settings=parse_settings(switches))
    assert all((moment.lower_bound or 0) <= expected * (1 + 1e-12) for moment in result.history)
    assert result.status != "infeasible" or expected == math.inf
    assert result.objective is None or result.objective >= expected - 1e-9
    return result


def assert_proves(result, expected):
    assert result.status == ("infeasible" if expected == math.inf else "optimal")
    assert result.objective in (None, pytest.approx(expected, rel=1e-6))


each_kind = pytest.mark.parametrize("kind", [opening_late, with_missing_roads, with_a_least_fleet])


@pytest.mark.filterwarnings("error::RuntimeWarning")
@seeds(1, 120)
@each_kind
def test_the_search_proves_the_optimum(kind, seed):
    instance = kind(seed)
    expected = optimum(instance)
    for switches in ([], NO_START, UNPRUNED):
        assert_proves(solved(instance, "bp", switches, expected), expected)
    solved(instance, "cg", [], expected)
    for method in ("alns", "heuristic"):
        has_plan = solved(instance, method, QUICK, expected).objective is not None
        # With roads missing, a plan can be a needle that a short search does not find.
        assert has_plan == (expected < math.inf) or np.isinf(instance.network.bus_time).any()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@seeds(1, 40)
@each_kind
def test_the_arc_model_proves_it_too(kind, seed):
    instance = kind(seed)
    expected = optimum(instance)
    assert_proves(solved(instance, "milp", [], expected), expected)


def test_no_bus_leaves_before_the_depot_opens():
    instance = sarpd.read(REFERENCE / "inputs" / "depot_opens.txt")
    visits = sarpd.evaluate_route(instance, [1]).schedule.visits
    assert [(v.arrival, v.departure) for v in visits] == [(480, 480), (485, 490), (495, 495)]
    (late,) = sarpd.check(replace(instance, depot_opens="9:58"), [[1]]).violations
    assert (late.rule, late.amount) == ("time_window", 3)


def test_a_plan_on_a_missing_road_is_named_and_priced_without_it():
    report = sarpd.check(sarpd.read(REFERENCE / "inputs" / "links_null.json"), [[1, 2], [3]])
    assert [str(violation) for violation in report.violations] == [
        "route 1: no road leads from parcel 2 to the depot [missing_road]",
        "route 2: no road leads from the depot to parcel 3 [missing_road]",
    ]
    assert (report.objective, report.routes[0].schedule.end) == (15, 10)


def test_too_few_routes_break_a_rule():
    instance = sarpd.read(REFERENCE / "inputs" / "exactly-n3-k2.vrp", min_vehicles=2)
    (violation,) = sarpd.check(instance, [[1, 2]]).violations
    assert (violation.rule, violation.amount) == ("min_fleet", 1)


@pytest.mark.parametrize("method", METHODS)
def test_more_buses_than_requests(method):
    result = sarpd.solve(sarpd.read("thesis/6_2_2_2-5", min_vehicles=5), method)
    assert result.status == "infeasible"
    assert "[min_fleet]" in result.message


@pytest.mark.slow
@pytest.mark.parametrize("name", ["thesis/20_5_10_8-10", "sacramento/12.10.1"])
def test_the_heuristics_come_close_with_a_least_fleet(name):
    instance = sarpd.read(name, min_vehicles=6)
    best = sarpd.solve(instance)
    assert (best.status, len(best.routes)) == ("optimal", 6)
    settings = parse_settings(["alns.iterations=1000", "heuristic.iterations=10000"])
    for method in ("alns", "heuristic"):
        assert sarpd.solve(instance, method, settings=settings).objective < 1.03 * best.objective


def test_requests_that_fit_beside_others_are_not_searched_for_blame(monkeypatch):
    instance = sarpd.read("thesis/20_5_10_8-10")
    distances = instance.network.bus_distance.copy()
    distances[0, 11:16] = np.inf
    instance = replace(instance, vehicle=replace(instance.vehicle, distances=distances))
    searched = []
    monkeypatch.setattr(
        "sarpd.methods.diagnosis.is_unservable", lambda _, row, __: searched.append(row)
    )
    result = sarpd.solve(instance, "alns", settings=parse_settings(["alns.iterations=1"]))
    assert (result.status, searched) == ("feasible", [])
