"""Files that version 0.1.0 saved must open in every later one. Never write them anew."""

import csv
import json
import shutil

import pytest

import sarpd
from sarpd.instances.readers.json_format import instance_to_dict
from sarpd.studies.best_known import write_best_known
from sarpd.studies.runner import jobs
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


def test_a_study_goes_on_beside_its_old_runs(tmp_path, monkeypatch):
    study = shutil.copytree(SAVED / "study", tmp_path / "study")
    (old,) = study.glob("runs/*")
    content = old.read_bytes()
    saved = json.loads(content)
    # A setting added since would also tell the runs apart, and only the version is on trial.
    monkeypatch.setattr(jobs, "asdict", lambda settings: saved["run"]["settings"])

    def batch():
        (row,) = sarpd.batch("thesis/6_2_2_2-5", study).to_frame().to_dict("records")
        return study / "runs" / row["Run file"], row["Time (s)"]

    with monkeypatch.context() as same_version:
        same_version.setattr(jobs, "VERSION", saved["run"]["version"])
        assert batch() == (old, saved["seconds"])

    new, seconds = batch()
    assert seconds != saved["seconds"]
    assert sorted(study.glob("runs/*")) == sorted([old, new])
    assert json.loads(new.read_text())["run"] == saved["run"] | {"version": sarpd.__version__}
    assert old.read_bytes() == content

    assert len(list(builtin_results(study))) == 2
    new.unlink()  # What follows can now come from the old run alone.
    write_best_known([study], tmp_path)
    (row,) = csv.DictReader((tmp_path / "best_known.csv").read_text().splitlines()[1:])
    assert (row["instance"], row["proven"]) == ("thesis/6_2_2_2-5", "1")
    assert float(row["best"]) == pytest.approx(OPTIMUM, abs=1e-6)
