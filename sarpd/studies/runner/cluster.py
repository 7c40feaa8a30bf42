"""Runs on a Dask cluster. Instances and results travel over its connections, not over a disk."""

import pickle
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue

from sarpd.core.workers.cluster import (
    WATCH_SECONDS,
    WORKER_CHILDREN,
    as_task,
    ask_while_wanted,
    connect,
    megabytes_for_a_task,
)
from sarpd.core.workers.roster import Roster
from sarpd.studies.runner.jobs import Job
from sarpd.studies.runner.processes import Finished, solve_in_child
from sarpd.studies.runner.run_files import crashed
from sarpd.version import VERSION

import distributed  # isort: skip  (after the module that says how to install it)


def solve_on_cluster(jobs: Sequence[Job], checkpoints: Path, address: str) -> Finished:
    """Each job with its result, as they finish. The scheduler resends those of a lost worker."""
    with connect(address) as client:
        workers = Roster(client, address, "Waiting for one.")
        workers.check()
        tasks = [as_task(_solve_on_worker, job, checkpoints, VERSION) for job in jobs]
        futures = client.map(pickle.loads, tasks, key="sarpd", pure=False)
        pending = dict(zip(futures, jobs, strict=True))
        del futures, tasks  # The cluster keeps a result for as long as its future lives.
        done: SimpleQueue[distributed.Future[dict[str, object]]] = SimpleQueue()
        for future in pending:
            future.add_done_callback(done.put)
        while pending:
            try:
                future = done.get(timeout=WATCH_SECONDS)
            except Empty:
                _check_again(client, workers)
                continue
            job = pending.pop(future)
            try:
                content = future.result()
            except (Exception, CancelledError) as error:
                content = crashed(job, f"{type(error).__name__}: {error}")
            if content["stopped_by"] == "crash":  # One unfit worker would soon fail every run.
                _check_again(client, workers)
            yield job, content


def _check_again(client: distributed.Client, workers: Roster) -> None:
    """Without its scheduler the client cancels the runs, which then say so themselves."""
    if client.status == "running":
        with suppress(OSError):
            workers.check()


def _solve_on_worker(job: Job, checkpoints: Path, version: str) -> dict[str, object]:
    if version != VERSION:
        return crashed(job, f"the worker has sarpd {VERSION}, not {version}")
    megabytes, ask = megabytes_for_a_task(), partial(ask_while_wanted, by_signal=True)
    content = solve_in_child(WORKER_CHILDREN, job, checkpoints, megabytes, ask)
    if content["stopped_by"] == "interrupt":  # The worker's job is ending, but not the study.
        raise distributed.Reschedule
    return content
