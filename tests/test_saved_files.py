"""Files that version 0.1.0 saved must open in every later one. Never write them anew."""

import json

import pytest

import sarpd
from sarpd.instances.readers.json_format import instance_to_dict
from sarpd.studies.runner.saved_results import builtin_results
from tests.references import REFERENCE, thesis_rows

SAVED = REFERENCE / "formats-1"
(OPTIMUM,) = [row.best_known for row in thesis_rows() if str(row) == "6_2_2_2-5-2-soft"]


def test_an_instance_opens_whole():
    saved = json.loads((SAVED / "instance.json").read_text())
    assert instance_to_dict(sarpd.read(SAVED / "instance.json")) == saved


def test_a_result_opens_as_the_plan_that_it_claims_to_be():
    report = sarpd.check(sarpd.read(SAVED / "instance.json"), SAVED / "result.json")
    assert report.feasible
    assert report.claimed_objective == pytest.approx(OPTIMUM)
    assert report.objective == pytest.approx(OPTIMUM)


def test_a_study_opens_with_its_plans_and_bounds():
    ((case, result),) = builtin_results(SAVED / "study")
    assert (case.name, result.status) == ("thesis/6_2_2_2-5", "optimal")
    assert (result.objective, result.lower_bound) == pytest.approx((OPTIMUM, OPTIMUM))
