"""Real processes that are killed at random moments: the same optimum, and never a false bound."""

import json
import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import psutil
import pytest

import sarpd
from sarpd.core.files.checkpoint_file import read_checkpoint
from sarpd.core.workers.local import LocalCrew
from sarpd.studies.runner.jobs import Case, Job

# A few seconds, and some dozens of nodes.
TREE, OPTIMUM = "sacramento/100.10.4", 7.332284


def workers_of(pid):
    found = []
    with suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            found += [child] * ("sarpd.core.workers.child" in child.cmdline())
    return found


def is_gone(process):
    with suppress(psutil.Error):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def has_saved(process, path, runs):
    saved = read_checkpoint(path)
    return process.poll() is not None or (saved and saved.runs == runs)


def seconds_used(worker):
    return sum(each.cpu_times().user for each in workers_of(worker.pid))


def assert_optimal(content):
    assert (content["status"], content["objective"]) == ("optimal", pytest.approx(OPTIMUM))
    assert all((moment["lower_bound"] or 0) <= OPTIMUM + 1e-6 for moment in content["history"])


def test_an_easy_instance_starts_no_process():
    result = sarpd.solve(sarpd.read("thesis/6_2_2_2-5"), threads=4)
    assert (result.status, result.statistics["workers"]["errands"]) == ("optimal", 0)


def test_cores_that_will_not_be_used_are_named():
    instance = sarpd.read("thesis/6_2_2_2-5")
    with pytest.warns(sarpd.InputWarning, match="one core: the method milp"):
        sarpd.solve(instance, "milp", threads=2)
    with pytest.warns(sarpd.InputWarning, match="one core: a route rule"):
        sarpd.solve(instance, threads=2, route_rule=lambda report: 0)
    with pytest.raises(sarpd.InputError, match="not both"):
        sarpd.solve(instance, threads=2, scheduler="tcp://127.0.0.1:1")


def test_no_more_workers_start_than_the_memory_limit_has_room_for():
    own = psutil.Process().memory_info().rss / 2**20
    assert [LocalCrew(16, times * own).size for times in (1, 5, 100)] == [0, 2, 16]


@pytest.mark.slow
def test_a_worker_makes_way_when_all_together_pass_the_memory_limit(monkeypatch):
    monkeypatch.setattr(
        "sarpd.core.workers.children.Child.megabytes", property(lambda child: 1e9 * child.is_alive)
    )
    result = sarpd.solve(sarpd.read("sacramento/100.20.1"), threads=2)
    assert (result.status, result.statistics["workers"]["nodes"]) == ("optimal", 0)
    assert result.statistics["workers"]["failures"] > 0
    assert not workers_of(None)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_killed_workers_cost_only_their_nodes(seed):
    chance = random.Random(seed)
    with ThreadPoolExecutor() as threads:
        running = threads.submit(sarpd.solve, sarpd.read(TREE), threads=3)
        while not running.done():
            time.sleep(chance.uniform(0.5, 2))
            if workers := workers_of(None):
                with suppress(psutil.Error):
                    chance.choice(workers).send_signal(chance.choice([9, 9, signal.SIGTERM]))
    assert_optimal(running.result().to_dict())
    assert running.result().statistics["workers"]["errands"] > 2
    assert not workers_of(None)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "threads"), [(0, 1), (1, 2)])
def test_a_killed_search_goes_on_from_its_last_save(seed, threads, tmp_path, start, wait_for):
    chance, path, bounds = random.Random(seed), tmp_path / "saved", []
    options = (
        "--checkpoint",
        path,
        "--checkpoint-every",
        0.1,
        "--threads",
        threads,
        "--json",
        "-q",
    )
    for runs in range(1, 4):
        process = start("sarpd", "solve", TREE, *options)
        wait_for(partial(has_saved, process, path, runs))
        time.sleep(chance.uniform(0.2, 1))
        workers = workers_of(process.pid)
        process.kill()
        process.wait()
        wait_for(lambda workers=workers: all(map(is_gone, workers)))
        bounds.append(read_checkpoint(path).bounds[0].value)
    assert bounds == sorted(bounds)
    assert 0 < bounds[-1] <= OPTIMUM + 1e-6
    assert_optimal(json.loads(start("sarpd", "solve", TREE, *options).communicate()[0]))


@pytest.mark.slow
def test_on_a_cluster_whose_workers_come_and_go(tmp_path, start, cluster, wait_for):
    """The first call is stopped by SIGTERM while a worker has nodes, and the second goes on."""
    hard, path = "sacramento/100.10.2", tmp_path / "saved"
    options = ("--checkpoint", path, "--scheduler", cluster.address, "--json", "-q")
    process = start("sarpd", "solve", hard, *options)
    assert "has no workers" in process.stderr.readline()
    late = cluster.add_worker(has_sarpd=True)
    wait_for(lambda: seconds_used(late) > 1.2)
    process.terminate()
    stopped = json.loads(process.communicate()[0])
    assert (stopped["stopped_by"], stopped["statistics"]["workers"]["most_workers"]) == (
        "interrupt",
        1,
    )
    assert read_checkpoint(path).bounds[0].value == stopped["lower_bound"]

    cluster.add_worker(has_sarpd=True)
    process = start("sarpd", "solve", hard, *options)
    used = seconds_used(late)
    wait_for(lambda: seconds_used(late) > used + 0.7 or process.poll() is not None)
    late.kill()
    result = json.loads(process.communicate()[0])
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(7.456716))
    assert stopped["lower_bound"] <= result["lower_bound"]


@pytest.mark.slow
def test_a_search_that_loses_its_scheduler_goes_on_alone(start, cluster, wait_for):
    worker = cluster.add_worker(has_sarpd=True)
    process = start("sarpd", "solve", TREE, "--scheduler", cluster.address, "--json", "-q")
    wait_for(lambda: workers_of(worker.pid))
    cluster.scheduler.kill()
    assert_optimal(json.loads(process.communicate(timeout=120)[0]))


@pytest.mark.slow
def test_a_study_that_is_cut_off_goes_on_within_its_time_limit(tmp_path, start, wait_for):
    hard, limit = "sacramento/100.30.1", 4
    path = tmp_path / "checkpoints" / Job(Case(hard), "bp", time_limit=4.0).checkpoint_name
    process = start("sarpd", "batch", hard, "--out", tmp_path, "--time-limit", limit, "-q")
    wait_for(lambda: seconds_used(process) > 1.5)
    process.terminate()
    assert process.wait() == 143
    saved = read_checkpoint(path)
    assert not sarpd.batch(hard, tmp_path, time_limit=limit).failures
    (content,) = (json.loads(each.read_text()) for each in tmp_path.glob("runs/*"))
    assert content["statistics"]["checkpoint"]["earlier_seconds"] == saved.seconds
    assert content["seconds"] >= limit == content["settings"]["time_limit"]
    assert content["history"][0]["seconds"] >= saved.seconds
    assert content["lower_bound"] >= saved.bounds[0].value
    assert not path.parent.exists()
