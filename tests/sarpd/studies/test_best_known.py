import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

import sarpd
from sarpd.studies.best_known import shipped_table, write_best_known
from sarpd.studies.published import DATA, best_published
from tests.references import thesis_rows

ROOT = Path(__file__).parents[3]
IMPROVED = "sacramento/20.10.4"


def rows_of(text):
    tag, *lines = text.splitlines()
    assert tag == "# sarpd-best-known/1"
    return list(csv.DictReader(lines))


def benchmark_file(path, *changes):
    record = sarpd.solve(sarpd.read("thesis/6_2_2_2-5", eta=0, draw=2)).to_dict()
    record["case"] = "6_2_2_2-5 eta=0 draw=2"
    path.write_text("".join(json.dumps(record | change) + "\n" for change in changes))
    return path


def test_the_table_joins_folders_and_benchmark_lines(tmp_path, command):
    own = tmp_path / "own.json"
    sarpd.write(sarpd.read("sacramento/6.5.2"), own)
    sarpd.batch([IMPROVED, "sacramento/6.5.1", own], tmp_path / "a", methods="alns", seeds=range(3))
    sarpd.batch("sacramento/6.5.1", tmp_path / "b", variations=[{}, {"customers": 3}])
    lines = benchmark_file(tmp_path / "lines.jsonl", {}, {"case": "R101 customers=50"})
    out = tmp_path / "table"
    (out / "plans").mkdir(parents=True)
    (out / "plans" / "sacramento-stale.json").touch()

    code, output, _ = command("best-known", tmp_path / "a", tmp_path / "b", lines, "--out", out)
    assert (code, output) == (0, "4 instances, 3 proven, 1 below the 2019 and thesis values\n")
    small, shortened, improved, redrawn = rows_of((out / "best_known.csv").read_text())
    assert (small["published"], small["proven"], small["plan"]) == ("1.09821", "1", "")
    assert (shortened["other"], shortened["published"]) == ("customers=3", "")
    assert (redrawn["eta"], redrawn["other"], improved["bound"]) == ("0", "draw=2", "")
    assert list(out.glob("plans/*")) == [out / improved["plan"]]
    assert sarpd.check(sarpd.read(IMPROVED), out / improved["plan"]).objective < 3.30890


def test_a_plan_that_only_matches_the_thesis_is_no_improvement(tmp_path):
    sarpd.batch("sacramento/20.20.1", tmp_path)  # 7.34453 in 2019
    summary = write_best_known([tmp_path], tmp_path)
    (row,) = rows_of((tmp_path / "best_known.csv").read_text())
    assert summary == "1 instances, 1 proven, 0 below the 2019 and thesis values"
    assert (row["best"], row["published"], row["plan"]) == ("7.322950", "7.32295", "")
    assert not list(tmp_path.glob("plans/*"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"objective": 0.5}, "line 2: the plan costs"),
        ({"routes": [{"stops": [5]}]}, "line 2: the plan is infeasible"),
        ({"lower_bound": 99}, "one result has the bound 99"),
        ({"status": "fine"}, "line 2: not the result of a run"),
    ],
)
def test_results_that_do_not_hold_up_are_refused(tmp_path, change, message):
    with pytest.raises(sarpd.InputError, match=message):
        write_best_known([benchmark_file(tmp_path / "lines.jsonl", {}, change)], tmp_path)
    assert not (tmp_path / "best_known.csv").exists()


def test_a_run_on_another_instance_is_refused(tmp_path):
    sarpd.batch("sacramento/6.5.1", tmp_path)
    (path,) = tmp_path.glob("runs/*")
    content = json.loads(path.read_text())
    content["run"]["variation"] = {"endurance": 60}  # The plan still holds, but not the bound.
    path.write_text(json.dumps(content))
    with pytest.raises(sarpd.InputError, match="not solved on the built-in instance"):
        write_best_known([tmp_path], tmp_path)


def test_the_highest_bound_is_kept_and_rounded_down(tmp_path):
    changes = [{"status": "feasible", "lower_bound": bound} for bound in (1.2345679, 1.0)]
    write_best_known([benchmark_file(tmp_path / "lines.jsonl", *changes)], tmp_path)
    (row,) = rows_of((tmp_path / "best_known.csv").read_text())
    assert (row["bound"], row["proven"]) == ("1.234567", "0")


def test_the_shipped_plans_cost_what_the_table_says():
    rows = [row for row in rows_of(shipped_table()) if row["plan"]]
    assert {DATA / row["plan"] for row in rows} == set(DATA.glob("plans/*")) != set()
    for row in rows:
        report = sarpd.check(sarpd.read(row["instance"]), DATA / row["plan"])
        assert report.feasible
        assert report.objective == pytest.approx(float(row["best"]), abs=1e-6)
        assert report.objective < float(row["published"])


def test_the_shipped_table_has_a_plan_just_where_it_is_below_both_values():
    rows = [row for row in rows_of(shipped_table()) if row["instance"].startswith("sacramento/")]
    assert len(rows) == 112
    for row in rows:
        published = best_published(row["instance"].removeprefix("sacramento/"))
        assert float(row["published"]) == published
        assert bool(row["plan"]) == (float(row["best"]) < published - 1e-5)


def test_the_shipped_table_agrees_with_the_reference_values():
    reference = {(f"thesis/{r.name}", str(r.eta), r.windows, "30", ""): r for r in thesis_rows()}
    rows = {tuple(row.values())[:5]: row for row in rows_of(shipped_table())}
    assert rows.keys() & reference.keys()
    for key in rows.keys() & reference.keys():
        known = reference[key].best_known or float("inf")
        assert float(rows[key]["bound"] or 0) <= known + 1e-5
        assert not reference[key].proven or float(rows[key]["best"]) >= known - 1e-5


def test_solving_loads_nothing_of_the_studies():
    script = (
        "import sys, sarpd, sarpd.cli; sarpd.solve(sarpd.read('sacramento/6.5.1'));"
        "print([name for name in sys.modules if name.startswith('sarpd.studies')])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT).strip() == b"[]"
