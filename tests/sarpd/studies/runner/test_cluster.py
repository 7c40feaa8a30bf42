import json
import socket
import subprocess

import psutil
import pytest

import sarpd
from sarpd.studies.runner.jobs import Case, Job

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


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

    content = _solve_on_worker(Job(Case("thesis/6_2_2_2-10"), "bp"), version="0.0.1")
    assert (content["stopped_by"], content["objective"]) == ("crash", None)
    assert content["message"] == f"the worker has sarpd {sarpd.__version__}, not 0.0.1"


def test_a_scheduler_that_does_not_answer_is_bad_input(tmp_path):
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.3s"}):
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(sarpd.InputError, match="cannot reach a Dask scheduler"):
            sarpd.batch("thesis/6_2_2_2-10", tmp_path, scheduler=address)
