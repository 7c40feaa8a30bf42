"""One file a run: a result file with a `run` record that says exactly what was solved."""

from pathlib import Path

import msgspec
import numpy as np

from sarpd.core.errors import InputError
from sarpd.core.files.writing import to_json, write_text
from sarpd.core.result import Named, Objective, PlanReport, ProblemResult, Proof, Status
from sarpd.registry import SomeProblem, problem_of
from sarpd.studies.runner.jobs import Job

RUN_FORMAT = "sarpd-run/1"

_FAILURES = {"crash": "crashed", "memory_limit": "out of memory", "interrupt": "interrupted"}


class SavedResult(msgspec.Struct):
    """The keys of a result file that studies read."""

    method: str
    status: Status
    stopped_by: str
    objective: Objective | None
    lower_bound: Objective | None
    seconds: float
    work: float | None = None
    message: str | None = None
    bound_source: str | None = None
    rests_on_cuts: bool = False
    proof: Proof | None = None
    run: dict[str, object] = {}
    content: dict[str, object] = {}  # the whole file, as each problem has its own keys for a plan

    @classmethod
    def parse(cls, text: str | bytes) -> "SavedResult":
        content = msgspec.json.decode(text, type=dict[str, object])
        return msgspec.convert(content | {"content": content}, cls)

    def checked(self, instance: Named) -> ProblemResult:
        """The result with its plan priced anew. A plan that does not hold up is an InputError."""
        problem, report = problem_of(instance), None
        if self.objective is not None:
            report = problem.check_saved(instance, self.content)
            if not report.feasible:
                raise InputError(f"the plan is infeasible: {report.violations[0]}")
            if np.shape(report.objective) != np.shape(self.objective) or not np.allclose(
                report.objective, self.objective, rtol=1e-9, atol=1e-9
            ):
                raise InputError(f"the plan costs {report.objective}, not {self.objective}")
        return self.restored(problem, instance, report)

    def restored(
        self, problem: SomeProblem, instance: Named, report: PlanReport | None
    ) -> ProblemResult:
        return problem.restore(
            instance=instance,
            method=self.method,
            status=self.status,
            stopped_by=self.stopped_by,
            objective=self.objective,
            lower_bound=self.lower_bound,
            seconds=self.seconds,
            work=self.work,
            report=report,
            message=self.message,
            bound_source=self.bound_source,
            rests_on_cuts=self.rests_on_cuts,
            proof=self.proof,
        )


def failure(result: ProblemResult) -> str | None:
    """Why a run does not count, if it does not. To reach the time limit is no failure."""
    reason = _FAILURES.get(result.stopped_by)
    return f"{reason}: {result.message}" if reason and result.message else reason


def crashed(job: Job, message: str, seconds: float = 0.0) -> dict[str, object]:
    """The result of a run that did not return one."""
    result = job.case.problem.restore(
        instance=job.case.instance,
        method=job.method,
        status="unknown",
        stopped_by="crash",
        objective=None,
        lower_bound=None,
        seconds=seconds,
        report=None,
        message=message,
    )
    return result.to_dict()


def save(folder: Path, job: Job, content: dict[str, object]) -> ProblemResult:
    """Check a run's result and write it."""
    origin = {"format": RUN_FORMAT, "source": job.case.name, "variation": job.case.variation}
    text = to_json(content | {"run": origin | job.identity})
    try:
        result = SavedResult.parse(text).checked(job.case.instance)
    except (InputError, msgspec.ValidationError) as error:
        return save(folder, job, crashed(job, f"its result was refused: {error}"))
    write_text(folder / job.file_name, text)
    return result


def load(folder: Path, job: Job) -> ProblemResult | None:
    """The saved result of this very job. None if it is missing, damaged or a failure."""
    try:
        saved = SavedResult.parse((folder / job.file_name).read_bytes())
        expected = {"format": RUN_FORMAT} | job.identity
        if {key: saved.run.get(key) for key in expected} != expected:
            return None
        result = saved.checked(job.case.instance)
    except (OSError, ValueError, msgspec.DecodeError):
        return None
    return None if failure(result) else result
