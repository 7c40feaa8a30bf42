import json
import math
import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import psutil
import pytest

import sarpd
from sarpd.studies.runner import jobs, processes
from sarpd.studies.runner.jobs import Case, Job
from sarpd.studies.runner.progress import Tally
from sarpd.studies.tables.planning import Scope
from sarpd.studies.tables.shared.description import Runs
from tests.references import REFERENCE

SMALL = "thesis/6_2_2_2-10"
# With these, the ALNS runs until it is stopped.
ENDLESS = sarpd.Settings(alns=sarpd.AlnsSettings(iterations=10**9, stop_after=10**9))
ENDLESS_OPTIONS = ("--set", f"alns.iterations={10**9}", "--set", f"alns.stop_after={10**9}")


def solvers_of(process):
    return [c for c in process.children() if "sarpd.core.workers.child" in c.cmdline()]


def test_a_run_file_is_a_result_that_says_what_was_solved(tmp_path, saved_runs):
    table = sarpd.batch(SMALL, tmp_path, seeds=[3], variations=[{"eta": 0, "draw": 2}])
    ((name, content),) = saved_runs(tmp_path).items()
    instance = sarpd.read(SMALL, eta=0, draw=2)
    assert sarpd.check(instance, tmp_path / "runs" / name).feasible
    assert content["objective"] == pytest.approx(sarpd.solve(instance).objective)
    run = content["run"]
    assert (run["format"], run["source"], run["seed"]) == ("sarpd-run/1", SMALL, 3)
    assert run["variation"] == {"eta": 0, "draw": 2}
    assert run["instance_sha256"] == Case(instance).sha256 != Case(SMALL).sha256
    assert run["version"] == sarpd.__version__
    assert table.to_frame()["Run file"].tolist() == [name]
    assert not solvers_of(psutil.Process())


def test_everything_that_decides_a_result_changes_its_file(monkeypatch):
    job = Job(Case(SMALL), "bp")
    others = [
        replace(job, **change)
        for change in (
            *({"method": "cg"}, {"seed": 1}, {"time_limit": 5.0}, {"memory_limit": 900.0}),
            *({"settings": ENDLESS}, {"case": Case(SMALL, penalties=(0, 0))}),
        )
    ]
    names = {each.file_name for each in (job, *others)}
    assert Job(Case(SMALL, eta=2, endurance=30), "bp").file_name == job.file_name
    monkeypatch.setattr(jobs, "VERSION", "99")
    assert len(names | {replace(job).file_name}) == len(others) + 2


def test_penalties_are_for_passengers_and_then_parcels():
    instance = Case(SMALL, penalties=(10, 5)).instance
    assert {each.delay_penalty for each in instance.passengers} == {10}
    assert {each.delay_penalty for each in instance.parcels} == {5}


def test_only_sound_runs_of_an_unchanged_instance_are_kept(tmp_path, saved_runs):
    path = tmp_path / "town.json"
    sarpd.write(sarpd.read(SMALL), path)
    sarpd.batch(path, tmp_path, seeds=range(4))
    before = saved_runs(tmp_path)
    intact, cut, cheapened, foreign = (tmp_path / "runs" / name for name in before)
    cut.write_text(cut.read_text()[:200])
    cheapened.write_text(json.dumps(before[cheapened.name] | {"objective": 1.0}))
    foreign.write_text(intact.read_text())

    sarpd.batch(path, tmp_path, seeds=range(4))
    after = saved_runs(tmp_path)
    assert [after[name] == before[name] for name in before] == [True, False, False, False]
    assert all(after[name]["run"] == before[name]["run"] for name in before)

    changed = sarpd.read(SMALL, draw=2)
    sarpd.write(changed, path)
    (objective,) = sarpd.batch(path, tmp_path).to_frame()["Objective"]
    assert objective == pytest.approx(sarpd.solve(changed).objective)
    assert len(saved_runs(tmp_path)) == 5


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
@pytest.mark.slow
def test_a_stopped_batch_leaves_no_process_and_resumes(
    tmp_path, start, command, wait_for, saved_runs, stop, status
):
    arguments = ("batch", SMALL, "--out", tmp_path, "--method", "bp", "--method", "alns")
    arguments += (*ENDLESS_OPTIONS, "--time-limit", 1.5)
    process = start("sarpd", *arguments)
    before = wait_for(lambda: saved_runs(tmp_path))
    (solver,) = solvers_of(psutil.Process(process.pid))
    process.send_signal(stop)
    assert process.wait() == status
    wait_for(lambda: not solver.is_running() or solver.status() == psutil.STATUS_ZOMBIE)
    assert saved_runs(tmp_path) == before

    code, _, progress = command(*arguments)
    assert code == 0
    assert "2 of 2 runs, 1 kept from before" in progress
    assert before.items() < saved_runs(tmp_path).items()


@pytest.mark.parametrize(
    ("stop", "status", "reaches_solver"),
    [
        (signal.SIGTERM, 143, True),  # as Slurm sends it
        (signal.SIGTERM, 143, False),  # as Docker does
        (signal.SIGINT, 130, False),
    ],
)
@pytest.mark.slow
def test_a_stopped_batch_keeps_the_plan_of_the_run_under_way(
    tmp_path, start, wait_for, saved_runs, stop, status, reaches_solver
):
    methods = ("--method", "bp", "--method", "alns", *ENDLESS_OPTIONS)
    process = start("sarpd", "batch", SMALL, "--out", tmp_path, "--quiet", *methods)
    before = wait_for(lambda: saved_runs(tmp_path))
    (solver,) = solvers_of(psutil.Process(process.pid))
    idle = solver.cpu_times().user
    wait_for(lambda: solver.cpu_times().user > idle + 0.2)
    process.send_signal(stop)
    if reaches_solver:
        solver.send_signal(stop)
    assert (process.wait(), process.stderr.read().strip()) == (status, "")
    assert not solver.is_running()
    assert saved_runs(tmp_path) == before
    (kept,) = tmp_path.glob("interrupted/*.alns.*")
    assert sarpd.check(sarpd.read(SMALL), kept).feasible


def test_an_interrupted_run_is_solved_again_and_then_forgotten(tmp_path, monkeypatch, saved_runs):
    finished = sarpd.solve(sarpd.read(SMALL)).to_dict()
    replies = [finished | {"stopped_by": "interrupt"}, finished]
    monkeypatch.setattr(processes, "solve_in_child", lambda *_: replies.pop(0))
    assert sarpd.batch(SMALL, tmp_path).failures == (f"{SMALL}, bp, seed 0: interrupted",)
    (kept,) = tmp_path.glob("interrupted/*")
    assert not sarpd.batch(SMALL, tmp_path).failures
    assert list(saved_runs(tmp_path)) == [kept.name]
    assert not kept.parent.exists()


def test_sigterm_interrupts_a_study_in_python(tmp_path, monkeypatch):
    monkeypatch.setattr(
        processes, "solve_in_child", lambda *_: sarpd.solve(sarpd.read(SMALL)).to_dict()
    )
    monkeypatch.setattr(Tally, "add", lambda *_, **__: signal.raise_signal(signal.SIGTERM))
    with pytest.raises(KeyboardInterrupt):
        sarpd.batch(SMALL, tmp_path)
    assert len(list(tmp_path.glob("runs/*"))) == 1
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_a_crash_costs_one_run_which_is_tried_again(tmp_path, wait_for):
    def run():
        options = {"methods": ["alns", "bp"], "settings": ENDLESS, "time_limit": 1}
        return sarpd.batch(SMALL, tmp_path, **options)

    with ThreadPoolExecutor() as threads:
        running = threads.submit(run)
        wait_for(lambda: solvers_of(psutil.Process()))[0].kill()
    assert running.result().to_frame()["Status"].tolist() == ["failed", "optimal"]
    assert "killed by signal 9" in running.result().failures[0]
    assert run().to_frame()["Status"].tolist() == ["feasible", "optimal"]


def test_running_out_of_memory_is_a_failed_row_and_an_exit_status(tmp_path, command):
    code, output, _ = command("batch", SMALL, "--out", tmp_path, "--memory-limit", 1)
    assert code == 3
    assert f"FAILED: {SMALL}, bp, seed 0: out of memory" in output


def test_an_infinite_memory_limit_is_none_everywhere(tmp_path, monkeypatch, command, saved_runs):
    for module in ("sarpd.core.running.limits", "sarpd.studies.runner.processes"):
        monkeypatch.setattr(f"{module}.default_memory_limit", lambda: 1)
    assert sarpd.solve(sarpd.read(SMALL)).stopped_by == "memory_limit"
    result = json.loads(command("solve", SMALL, "--memory-limit", "inf", "--json")[1])
    assert command("batch", SMALL, "--out", tmp_path, "--memory-limit", "inf")[0] == 0
    ((name, run),) = saved_runs(tmp_path).items()
    for content in (result, run):
        assert (content["status"], content["settings"]["memory_limit"]) == ("optimal", None)
    scope = Scope(memory_limit=math.inf, bound_time_limit=math.inf)
    (job,) = scope.jobs(Runs("bp", [Case(SMALL)]))
    assert job.memory_limit == math.inf
    assert name == job.file_name == Job(Case(SMALL), "bp").file_name


def test_numpy_numbers_name_the_same_runs_as_pythons(tmp_path, saved_runs):
    def batch(whole, real, flag, many):
        alns = sarpd.AlnsSettings(
            iterations=whole(20), cooling=real(0.5), scores=many([3, 2, 1, 0])
        )
        settings = sarpd.Settings(alns=alns, search=sarpd.SearchSettings(diving=flag(False)))
        variation = {"eta": whole(1), "endurance": real(20), "penalties": many([2, 1])}
        return sarpd.batch(
            many([SMALL]),
            tmp_path,
            methods=many(["alns"]),
            seeds=many([4]),
            variations=[variation | {"draw": whole(2), "customers": whole(3)}],
            time_limit=real(60),
            memory_limit=whole(2000),
            jobs=whole(1),
            settings=settings,
        )

    table = batch(np.int64, np.float32, np.bool_, np.array)
    assert not table.failures
    assert table.rows == batch(int, float, bool, tuple).rows
    assert len(saved_runs(tmp_path)) == 1


def test_options_multiply_over_several_processes(tmp_path, command, saved_runs):
    options = ("--eta", 0, "--eta", "none", "--windows", "hard", "--runs", 2, "--jobs", 2)
    code, _, _ = command("batch", "thesis/6_*", "--out", tmp_path, *options)
    runs = [content["run"] for content in saved_runs(tmp_path).values()]
    assert code == 0
    assert len({(r["source"], r["variation"]["eta"], r["seed"]) for r in runs}) == 3 * 2 * 2


@pytest.mark.slow
def test_window_widths_and_penalty_factors_multiply(tmp_path, command, saved_runs):
    options = ("--window-width", 2.5, "--window-width", "none", "--penalty-factor", 3)
    assert command("batch", SMALL, "--out", tmp_path, *options)[0] == 0
    runs = {run["run"]["variation"]["window_width"]: run for run in saved_runs(tmp_path).values()}
    assert runs.keys() == {2.5, None}
    for width, run in runs.items():
        instance = sarpd.read(SMALL, window_width=width, penalty_factor=3)
        assert run["run"]["instance_sha256"] == Case(instance).sha256
    assert "2 kept from before" in command("batch", SMALL, "--out", tmp_path, *options)[2]


def test_an_infeasible_instance_is_a_row_and_exit_status_1(tmp_path, command):
    sarpd.write(replace(sarpd.read(SMALL), horizon=1), tmp_path / "short.json")
    code, output, _ = command("batch", tmp_path / "short.json", "--out", tmp_path)
    assert (code, "infeasible" in output) == (1, True)


def test_the_estimate_weighs_runs_by_their_size():
    small, large = Job(Case(SMALL), "alns"), Job(Case("thesis/200_60_80_60-10"), "alns")
    tally = Tally([small, large], kept=1)
    tally.add(small, failed=True)
    assert tally.work_done < 0.01 * tally.work
    assert str(tally).startswith("2 of 3 runs, 1 kept from before, 1 failed, about ")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"instances": [SMALL, "missing.json"]}, "missing.json"),
        ({"instances": []}, "at least one instance"),
        ({"methods": ["simplex"]}, "method must be one of"),
        ({"seeds": 3}, "seeds must list"),
        ({"variations": {"eta": 1}}, "variations must list"),
        ({"variations": [{"speed": 1}]}, "a variation must be one of"),
        ({"variations": [{"penalties": 1}]}, "penalties must be two numbers"),
        ({"settings": {"alns": {}}}, "settings must be a sarpd.Settings"),
        ({"variations": [{"penalties": (1, 1), "penalty_factor": 2}]}, "not both"),
        ({"variations": [{"window_width": "wide"}]}, "window_width must be a finite number"),
        ({"time_limit": -1}, "time_limit must be at least 0"),
        ({"jobs": 0}, "jobs must be at least 1"),
        ({"jobs": 2, "scheduler": "unused"}, "not both"),
        ({"out": __file__}, "cannot be made a folder"),
    ],
)
def test_bad_input_is_refused_before_any_run(tmp_path, options, message):
    with pytest.raises(sarpd.InputError, match=message):
        sarpd.batch(**{"instances": SMALL, "out": tmp_path} | options)
    assert not list(tmp_path.iterdir())


def test_a_batch_takes_a_table_with_its_fleet_and_varies_the_buses(tmp_path, command, saved_runs):
    table, fleet = REFERENCE / "inputs" / "requests.csv", tmp_path / "fleet.json"
    fleet.write_text('{"vehicle": {"speed": 30, "cost_per_distance": 0.4}}')
    options = ("--fleet", fleet, "--min-vehicles", 1, "--min-vehicles", 2, "--vehicles", 2)
    assert command("batch", table, "--out", tmp_path / "study", *options)[0] == 0
    runs = saved_runs(tmp_path / "study").values()
    assert len(runs) == 2
    for run in runs:
        least = run["run"]["variation"]["min_vehicles"]
        instance = sarpd.read(table, fleet=fleet, min_vehicles=least, vehicles=2)
        assert run["objective"] == pytest.approx(sarpd.solve(instance).objective)
        assert len(run["routes"]) == least
