"""Runs on a Dask cluster. Instances and results travel over its connections, not over a disk."""

from collections.abc import Sequence
from concurrent.futures import CancelledError
from typing import Any

from sarpd.core.errors import InputError
from sarpd.core.limits import MEMORY_SHARE, default_memory_limit
from sarpd.studies.runner.jobs import Job
from sarpd.studies.runner.processes import Finished, Solvers
from sarpd.studies.runner.run_files import crashed
from sarpd.version import VERSION

try:
    import distributed
except ImportError:
    raise InputError(
        "a scheduler needs Dask: install sarpd with its extra, as in pip install '.[dask]'"
    ) from None

# A worker solves in child processes too. It then survives a crash, and answers its scheduler while
# SCIP holds the interpreter's lock.
_WORKER_SOLVERS = Solvers()


def solve_on_cluster(jobs: Sequence[Job], address: str) -> Finished:
    """Each job with its result, as they finish. The scheduler resends those of a lost worker."""
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        futures = client.map(_solve_on_worker, jobs, version=VERSION, pure=False)
        pending = dict(zip(futures, jobs, strict=True))
        del futures  # The cluster keeps a result for as long as its future lives.
        for future in distributed.as_completed(pending, loop=client.loop):
            job = pending.pop(future)
            try:
                content = future.result()
            except (Exception, CancelledError) as error:
                content = crashed(job, f"{type(error).__name__}: {error}")
            yield job, content


def _solve_on_worker(job: Job, version: str) -> dict[str, Any]:
    if version != VERSION:
        return crashed(job, f"the worker has sarpd {VERSION}, not {version}")
    worker = distributed.get_worker()
    size = worker.memory_manager.memory_limit
    megabytes = MEMORY_SHARE * size / 2**20 if size else default_memory_limit()
    return _WORKER_SOLVERS.solve(job, megabytes / worker.state.nthreads)
