import json
import re
import socket
import subprocess
from types import SimpleNamespace

import psutil
import pytest

import sarpd
from sarpd.core.workers.roster import Roster
from sarpd.studies.runner.jobs import Case, Job
from tests.sarpd.conftest import LOOPBACK

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

SMALL = "thesis/6_2_2_2-10"


@pytest.mark.slow
def test_a_study_says_that_it_waits_and_goes_on_when_a_worker_comes(tmp_path, start, cluster):
    batch = start("sarpd", "batch", SMALL, "--out", tmp_path, "-q", "--scheduler", cluster.address)
    assert "has no workers" in batch.stderr.readline()
    cluster.add_worker(has_sarpd=True)
    output, errors = batch.communicate(timeout=120)
    assert (batch.returncode, errors, "optimal" in output) == (0, "", True)


@pytest.mark.slow
def test_a_worker_without_sarpd_is_named_whenever_it_comes(tmp_path, start, cluster):
    batch = start("sarpd", "batch", SMALL, "--out", tmp_path, "-q", "--scheduler", cluster.address)
    assert "has no workers" in batch.stderr.readline()
    cluster.add_worker(has_sarpd=False)
    _, errors = batch.communicate(timeout=120)
    message = r"tcp://127.0.0.1:\d+ cannot load sarpd: No module named 'sarpd'"
    assert batch.returncode == 2
    assert re.search(message, errors)
    with pytest.raises(sarpd.InputError, match=message):
        sarpd.batch(SMALL, tmp_path, scheduler=cluster.address)
    assert not list(tmp_path.glob("runs/*"))


@pytest.mark.slow
def test_sigterm_ends_a_study_that_waits(tmp_path, start, cluster):
    batch = start("sarpd", "batch", SMALL, "--out", tmp_path, "-q", "--scheduler", cluster.address)
    assert "has no workers" in batch.stderr.readline()
    batch.terminate()
    assert batch.wait(timeout=120) == 143


@pytest.mark.slow
def test_a_lost_scheduler_fails_the_runs(tmp_path, start, cluster, wait_for, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "3s")
    options = ("--runs", 3, "--out", tmp_path, "-q", "--scheduler", cluster.address)
    batch = start("sarpd", "batch", SMALL, *options)
    with distributed.Client(cluster.address, set_as_default=False) as client:
        wait_for(lambda: len(client.who_has()) == 3)
    cluster.scheduler.kill()
    output, errors = batch.communicate(timeout=120)
    assert (batch.returncode, output.count("FAILED")) == (3, 3), errors


def fake_client(answers):
    """`answers` holds what each worker that is present says of its sarpd."""
    return SimpleNamespace(
        nthreads=lambda: dict.fromkeys(answers, 1),
        run=lambda *_, workers, on_error: {worker: answers[worker] for worker in workers},
    )


def test_each_spell_without_workers_is_announced_once(caplog):
    answers = {}
    workers = Roster(fake_client(answers), "there", "")
    counts = []
    for present in ("", "", "a", "", ""):
        answers.clear()
        answers.update(dict.fromkeys(present, sarpd.__version__))
        workers.check()
        counts.append(caplog.text.count("at there has no workers"))
    assert counts == [1, 1, 1, 2, 2]


def test_unfit_workers_are_named_and_one_that_has_left_is_not():
    answers = {"fit": sarpd.__version__, "gone": OSError("closed")}
    workers = Roster(fake_client(answers), "there", "")
    workers.check()
    answers |= {"bare": ImportError("no numpy"), **{f"old {n}": "0.0.1" for n in range(6)}}
    with pytest.raises(sarpd.InputError) as refusal:
        workers.check()
    assert str(refusal.value).split("\n  ")[1:] == [
        "bare cannot load sarpd: no numpy",
        *(f"old {n} has sarpd 0.0.1" for n in range(4)),
        "and 2 more",
    ]


@pytest.mark.slow
def test_a_run_that_sigterm_ends_on_a_worker_is_solved_again(tmp_path, start, cluster, wait_for):
    worker = psutil.Process(cluster.add_worker(has_sarpd=True).pid)
    options = ("--method", "heuristic", "--time-limit", 4, "--scheduler", cluster.address)
    batch = start("sarpd", "batch", SMALL, "--out", tmp_path, *options)
    (solver,) = wait_for(worker.children)
    wait_for(lambda: solver.cpu_times().user > 1.5)
    solver.terminate()
    output, _ = batch.communicate(timeout=120)
    assert (batch.returncode, "time_limit" in output) == (0, True)


@pytest.mark.slow
def test_runs_survive_a_worker_killed_mid_run(tmp_path, start, wait_for, saved_runs):
    home, elsewhere = tmp_path / "home", tmp_path / "elsewhere"
    home.mkdir()
    elsewhere.mkdir()

    def start_dask(*arguments):
        return start("dask", *arguments, *LOOPBACK, cwd=elsewhere, output=subprocess.DEVNULL)

    card = elsewhere / "scheduler.json"
    start_dask("scheduler", "--port", 0, "--scheduler-file", card)
    wait_for(lambda: card.exists() and card.read_text().endswith("}"))
    address = json.loads(card.read_text())["address"]
    # The first has no nanny to replace it. The second has one, as workers usually do.
    victim = start_dask("worker", address, "--nthreads", 1, "--no-nanny")
    nanny = start_dask("worker", address, "--nthreads", 1)
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=60)

        # The workers cannot resolve the relative paths: they share no folder with the batch.
        sarpd.write(sarpd.read("thesis/6_2_2_2-10"), home / "town.json")
        options = ("--method", "alns", "--runs", 4, "--scheduler", address)
        batch = start("sarpd", "batch", "town.json", "--out", "out", *options, cwd=home)
        wait_for(lambda: psutil.Process(victim.pid).children())
        victim.kill()
        _, errors = batch.communicate(timeout=120)
        assert batch.returncode == 0, errors
        assert len(client.nthreads()) == 1
        retried = client.run_on_scheduler(
            lambda dask_scheduler: [
                event["processing-tasks"]
                for _, event in dask_scheduler.get_events("all")
                if event.get("action") == "remove-worker"
            ]
        )
        assert any(retried)
    nanny.terminate()
    nanny.wait()

    remote = saved_runs(home / "out")
    sarpd.batch(home / "town.json", tmp_path / "local", methods="alns", seeds=range(4))
    local = saved_runs(tmp_path / "local")
    assert remote.keys() == local.keys()
    assert all(remote[name]["routes"] == local[name]["routes"] != [] for name in local)
    assert not list(elsewhere.rglob("*.alns.*"))


def test_a_worker_of_another_version_solves_nothing():
    from sarpd.studies.runner.cluster import _solve_on_worker  # It needs Dask.

    content = _solve_on_worker(Job(Case("thesis/6_2_2_2-10"), "bp"), None, version="0.0.1")
    assert (content["stopped_by"], content["objective"]) == ("crash", None)
    assert content["message"] == f"the worker has sarpd {sarpd.__version__}, not 0.0.1"


def test_a_scheduler_that_does_not_answer_is_bad_input(tmp_path):
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.3s"}):
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(sarpd.InputError, match="cannot reach a Dask scheduler"):
            sarpd.batch("thesis/6_2_2_2-10", tmp_path, scheduler=address)
