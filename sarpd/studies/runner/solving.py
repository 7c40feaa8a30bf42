"""What a solver process does with a job."""

import os
import traceback
from dataclasses import replace
from functools import partial
from pathlib import Path

from sarpd.api import solve
from sarpd.core.errors import UserCodeError
from sarpd.core.files.checkpoint_file import read_checkpoint
from sarpd.core.result import ProblemResult
from sarpd.resuming import Scratch
from sarpd.studies.runner.jobs import Job
from sarpd.studies.runner.proof_files import solved_with_proof
from sarpd.studies.runner.run_files import crashed


def solve_job(job: Job, folder: Path, memory_limit: float) -> dict[str, object]:
    """Its checkpoint is in `folder`, if this machine sees the study's runs beside it."""
    try:
        _load_solver(job.method)
        path = folder / job.checkpoint_name
        is_kept = job.is_resumable and os.access(folder.with_name("runs"), os.W_OK)
        return solved_with_proof(job, partial(_solve, job, path if is_kept else None, memory_limit))
    except UserCodeError as error:
        traceback.print_exception(error.__cause__)
        return crashed(job, str(error))
    except Exception as error:
        return crashed(job, f"{type(error).__name__}: {error}")


def _solve(job: Job, path: Path | None, memory_limit: float, proof: Path | None) -> ProblemResult:
    """The time limit, and the result's times, are of the whole run with all its parts."""
    earlier = _seconds_in(path) if path else 0.0
    result: ProblemResult = solve(
        job.case.instance,
        job.method,
        time_limit=None if job.time_limit is None else max(job.time_limit - earlier, 0.0),
        work_limit=job.work_limit,
        memory_limit=memory_limit,
        seed=job.seed,
        settings=job.settings,
        route_rule=job.route_rule,
        checkpoint=path and Scratch(path),
        proof=proof,
    )
    return _later_by(earlier, result, job) if earlier else result


def _seconds_in(path: Path) -> float:
    saved = read_checkpoint(path)
    return saved.seconds if saved else 0.0


def _later_by(seconds: float, result: ProblemResult, job: Job) -> ProblemResult:
    history = []
    for moment in result.history:
        history.append(moment._replace(seconds=moment.seconds + seconds))
        history[-1].bound_source = moment.bound_source
    return replace(
        result,
        seconds=result.seconds + seconds,
        work=None,
        history=tuple(history),
        settings=result.settings | {"time_limit": job.time_limit},
    )


def _load_solver(method: str) -> None:
    """Import ahead of the solve, so that the first run's clock is not charged for it."""
    __import__("sarpd.methods.milp" if method == "milp" else "sarpd.methods.exact")
