"""Runs jobs, here or on a cluster, and keeps each result the moment it arrives."""

from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from sarpd.core.errors import InputError, require_whole
from sarpd.core.files.writing import require_writable
from sarpd.core.result import ProblemResult
from sarpd.core.running.signals import sigterm_as_ctrl_c
from sarpd.studies.runner import run_files
from sarpd.studies.runner.jobs import Job
from sarpd.studies.runner.processes import USING_INSTANCES, Finished, solve_locally
from sarpd.studies.runner.progress import Tally, progress_display
from sarpd.studies.runner.proof_files import save_proof


@dataclass(frozen=True)
class Runner:
    out: Path
    processes: int | None = None
    scheduler: str | None = None
    quiet: bool = True
    proofs: Path | None = None  # their folder, from `out`

    def __post_init__(self) -> None:
        if self.processes is not None:
            require_whole("jobs", self.processes, least=1)
            if self.scheduler is not None:
                raise InputError("give jobs or a scheduler, not both: a cluster has its own size")

    def run(self, jobs: Sequence[Job]) -> dict[str, ProblemResult]:
        """The results by their job's `file_name`. Only jobs without a saved result are solved."""
        distinct = {job.file_name: job for job in jobs}
        folder = make_folder(self.out / "runs")
        saved = ((name, run_files.load(folder, job)) for name, job in distinct.items())
        results = {name: result for name, result in saved if result is not None}
        if self.proofs:
            kept = set(make_folder(self.out / self.proofs).iterdir())
            results = {
                name: result
                for name, result in results.items()
                if not result.proof or self.out / self.proofs / name in kept
            }
        missing = [job for name, job in distinct.items() if name not in results]
        tally = Tally(missing, kept=len(results))
        with (
            sigterm_as_ctrl_c(),
            progress_display(tally, self.quiet) as show,
            closing(self._solve(missing)) as finished,
        ):
            for job, content in finished:
                result = results[job.file_name] = self._save(job, content)
                tally.add(job, failed=run_files.failure(result) is not None)
                show()
        with suppress(OSError):
            self._checkpoints.rmdir()
        return results

    @property
    def _checkpoints(self) -> Path:
        return self.out.absolute() / "checkpoints"

    def _solve(self, jobs: Sequence[Job]) -> Finished:
        if self.scheduler is None or not jobs:
            return solve_locally(jobs, self._checkpoints, self.processes or 1, self._rescue)
        from sarpd.studies.runner.cluster import solve_on_cluster

        return solve_on_cluster(jobs, self._checkpoints, self.scheduler)

    def _save(self, job: Job, content: dict[str, object]) -> ProblemResult:
        """An interrupted run is kept apart, for its plan and bound, until the run is done."""
        apart = self.out / "interrupted"
        if self.proofs:
            content = save_proof(content, self.out, self.proofs / job.file_name)
        with USING_INSTANCES:
            if content["stopped_by"] == "interrupt":
                return run_files.save(make_folder(apart), job, content)
            result = run_files.save(self.out / "runs", job, content)
        if not run_files.failure(result):
            with suppress(OSError):
                (self._checkpoints / job.checkpoint_name).unlink()
            with suppress(OSError):
                (apart / job.file_name).unlink()
                apart.rmdir()
        return result

    def _rescue(self, job: Job, content: dict[str, object]) -> None:
        if content["stopped_by"] != "crash":
            self._save(job, content)


def make_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{folder}: cannot be made a folder: {cause}") from None
    require_writable(folder / "any.json")
    return folder
