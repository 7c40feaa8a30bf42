"""Solves in child processes, so that a crash costs one run and nothing else."""

import pickle
import threading
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed, wait
from functools import partial
from pathlib import Path

from sarpd.core.running.limits import default_memory_limit
from sarpd.core.workers.calls import Failed, request_for
from sarpd.core.workers.children import Child, Children
from sarpd.studies.runner.jobs import Job
from sarpd.studies.runner.run_files import crashed
from sarpd.studies.runner.solving import solve_job

Finished = Generator[tuple[Job, dict[str, object]], None, None]

# A process that stays larger than this share of the limit would pass its size on to the next run.
_REUSE_SHARE = 0.25
# How long the runs under way get to save themselves. Slurm kills a job 30 s after its SIGTERM.
_SAVING_SECONDS = 25.0

# Checking a plan fills its instance's caches, which must not grow while a thread pickles them.
USING_INSTANCES = threading.Lock()


def solve_in_child(
    children: Children,
    job: Job,
    checkpoints: Path,
    default_megabytes: float,
    ask: Callable[[Child, bytes, float], bytes] = Child.ask,
) -> dict[str, object]:
    """The job's result, or the record of its crash. Threads may call this side by side."""
    megabytes = default_megabytes if job.memory_limit is None else job.memory_limit
    with USING_INSTANCES:
        request = request_for(partial(solve_job, job, checkpoints))
    start = time.perf_counter()
    try:
        with children.one() as child:
            content: dict[str, object] = pickle.loads(ask(child, request, megabytes))
            if child.megabytes >= _REUSE_SHARE * megabytes or content["stopped_by"] == "crash":
                child.end()
            return content
    except Failed as failure:
        return crashed(job, str(failure), time.perf_counter() - start)


def solve_locally(
    jobs: Sequence[Job],
    checkpoints: Path,
    processes: int,
    rescue: Callable[[Job, dict[str, object]], None],
) -> Finished:
    """Each job with its result, as they finish. After a stop, `rescue` gets the runs under way."""
    megabytes = default_memory_limit() / processes
    children, threads = Children(), ThreadPoolExecutor(processes)
    pending: dict[Future[dict[str, object]], Job] = {}
    try:
        for job in jobs:
            pending[threads.submit(solve_in_child, children, job, checkpoints, megabytes)] = job
        for future in as_completed(pending):
            yield pending.pop(future), future.result()
    finally:
        try:
            threads.shutdown(wait=False, cancel_futures=True)
            children.interrupt()
            begun = [future for future in pending if not future.cancelled()]
            for future in wait(begun, _SAVING_SECONDS).done:
                if future.exception() is None:
                    rescue(pending[future], future.result())
        finally:
            children.close()
            threads.shutdown()
