from dataclasses import replace

import pytest

import sarpd
from sarpd.studies.runner.run_statistics import NoFigure, Sample, percent_change


@pytest.fixture(scope="module")
def optimal():
    return sarpd.solve(sarpd.read("sacramento/6.5.1"))


@pytest.fixture(scope="module")
def dearer(optimal):
    """Every parcel on a bus of its own."""
    report = sarpd.check(optimal.instance, {"routes": [{"stops": [n]} for n in range(1, 7)]})
    assert report.objective > optimal.objective + 0.1
    return replace(
        optimal, status="feasible", objective=report.objective, lower_bound=0.5, report=report
    )


def test_a_sample_has_the_cheapest_plan_and_the_highest_bound(optimal, dearer):
    sample = Sample([dearer, optimal, dearer])
    assert (sample.cost, sample.bound) == pytest.approx((optimal.objective, optimal.lower_bound))
    assert sample.mean_cost == pytest.approx((optimal.objective + 2 * dearer.objective) / 3)
    assert sample.cost_deviation == pytest.approx((dearer.objective - optimal.objective) / 3**0.5)


def test_there_is_no_mean_if_a_seed_found_no_plan(optimal):
    sample = Sample([optimal, replace(optimal, status="unknown", objective=None, report=None)])
    assert sample.cost == pytest.approx(optimal.objective)
    with pytest.raises(NoFigure):
        _ = sample.mean_cost


def test_an_unproven_plan_is_no_optimum(dearer):
    with pytest.raises(NoFigure):
        _ = Sample([dearer]).optimum


def test_a_change_is_signed_and_relative_to_its_base():
    assert (percent_change(3, 4), percent_change(5, 4)) == (-25, 25)
    with pytest.raises(NoFigure):
        percent_change(1, 0)
