"""The heuristic in the service of `bp`."""

import pytest

import sarpd
from sarpd.core.running.limits import Limits, Stopped
from sarpd.instances.result import Run
from sarpd.methods.heuristic.companion import Companion
from sarpd.methods.heuristic.tuning import TurnTuning
from sarpd.methods.settings import TunedSettings
from sarpd.pricing.graph.problem_data import ProblemData
from sarpd.pricing.graph.walks import routes_of
from tests.oracle import random_instance


def started(name="sacramento/50.20.1"):
    run = Run(sarpd.read(name), Limits())
    helper = Companion(run, [ProblemData(run.instance)], seed=0, settings=sarpd.Settings())
    helper.first_routes(anneals=False)
    return run, helper


def iterations_after(steps, bound_share):
    run, helper = started()
    run.raise_bound(bound_share * run.objective)
    if iterations := helper.iterations_due(steps):
        helper.end_turn(helper.anneal(iterations))
    return run.statistics["heuristic"].iterations


def test_its_turn_grows_with_the_exact_work_and_with_the_gap():
    steps = TurnTuning().head_start + 33_000_000
    assert iterations_after(TurnTuning().head_start, 0) == 0
    assert iterations_after(steps, 0) > 5000
    assert iterations_after(steps, 0.999) < 0.1 * iterations_after(steps, 0)


def test_bp_returns_to_it_while_a_gap_is_open():
    instance = sarpd.read("sacramento/20.10.4")
    result, without_turns = (
        sarpd.solve(instance, settings=TunedSettings(tuning=(tuning,)))
        for tuning in (TurnTuning(head_start=0, least_iterations=1), TurnTuning(head_start=10**15))
    )
    assert (result.status, result.objective) == ("optimal", pytest.approx(3.19663, abs=1e-5))
    coolings, others = (
        each.statistics["heuristic"]["coolings"] for each in (result, without_turns)
    )
    assert coolings > others + 2 * 3  # A short turn has three.


def test_a_stopped_turn_still_offers_its_best_plan(monkeypatch):
    run, helper = started()
    first, calls = run.objective, iter(range(3, -1, -1))

    def stop_soon():
        if not next(calls):
            raise Stopped("time_limit")

    monkeypatch.setattr(run.limits, "check", stop_soon)
    with pytest.raises(Stopped):
        helper.anneal(10**6)
    assert run.objective < first


def test_the_first_routes_are_disjoint_feasible_and_use_drones():
    sorties = 0
    for instance in map(random_instance, range(60)):
        data = ProblemData(instance)
        columns = Companion(
            Run(instance, Limits()), [data], seed=0, settings=sarpd.Settings()
        ).first_routes(anneals=False)
        report = sarpd.check(instance, routes_of(columns, data.size))
        passed = {"time_window", "horizon"} if instance.vehicle.times is not None else set()
        assert {violation.rule for violation in report.violations} <= {"unserved", *passed}
        sorties += sum(len(route.route.sorties) for route in report.routes)
    assert sorties > 10
