"""Results and reports as text for people."""

from collections.abc import Iterator

from sarpd.core.messages import counted, number
from sarpd.core.result import (
    Named,
    Objective,
    PlanReport,
    ProblemResult,
    Progress,
    Proof,
    relative_gap,
    status_text,
)
from sarpd.proofs import Verdict
from sarpd.registry import problem_of

_STOP_REASONS = {
    "time_limit": "stopped at the time limit",
    "work_limit": "stopped at the work limit",
    "memory_limit": "stopped at the memory limit",
    "interrupt": "interrupted",
}
_FINDINGS = {
    "optimal": "optimal",
    "infeasible": "infeasible: there is no plan",
    "bound": "a lower bound",
}


def describe_instance(instance: Named) -> Iterator[str]:
    problem = problem_of(instance)
    yield f"Instance     {instance.name}: {problem.describe_instance(instance)}"
    if convention := problem.convention(instance):
        yield f"Convention   {convention}"


def describe_result(result: ProblemResult) -> Iterator[str]:
    problem = problem_of(result.instance)
    yield from describe_instance(result.instance)
    if rule := result.settings.get("route_rule"):
        yield f"Rule         {rule}"
    if schedule := result.settings.get("schedule"):
        yield f"Schedule     {schedule}"
    yield f"Status       {_status(result)}"
    if result.message:
        yield f"Note         {result.message}"
    if result.report:
        yield f"Objective    {problem.describe_objective(result.instance, result.report)}"
    if result.lower_bound is not None:
        gap = "" if result.gap is None else f" (gap {result.gap:.2%})"
        yield f"Lower bound  {_ranked(result.lower_bound)}{gap}{_from(result.bound_source)}"
    yield from _describe_proof(result.proof)
    yield f"Time         {result.seconds:.2f} s with method {result.method}{_earlier(result)}"
    if result.stopped_by != "finished" and result.work is not None:
        yield f"Work         {result.work:.6f}"
    if result.report:
        yield from problem.describe_plan(result.instance, result.report)


def describe_bound(result: ProblemResult) -> Iterator[str]:
    """The solve behind certified gaps."""
    bound = f"{_ranked(result.lower_bound)}{_from(result.bound_source)}"
    yield f"Lower bound  {bound}, after {result.seconds:.2f} s"
    yield f"Best plan    {_ranked(result.objective)}: {_status(result)}"
    yield from _describe_proof(result.proof)


def _earlier(result: ProblemResult) -> str:
    saved = result.statistics.get("checkpoint")
    if not (saved and saved["earlier_runs"]):
        return ""
    runs = counted(saved["earlier_runs"], "earlier run")
    return f", after {saved['earlier_seconds']:.2f} s in {runs}"


def describe_verdict(instance: Named, verdict: Verdict) -> Iterator[str]:
    yield from describe_instance(instance)
    leaves = counted(verdict.leaves, "leaf", "leaves")
    yield f"Verified     {_FINDINGS[verdict.status]}, by {leaves}"
    if verdict.objective is not None:
        yield f"Objective    {number(verdict.objective)}"
    if verdict.lower_bound is not None:
        gap = relative_gap(verdict.objective, verdict.lower_bound)
        gap_text = "" if gap is None else f" (gap {gap:.2%})"
        yield f"Lower bound  {number(verdict.lower_bound)}{gap_text}"
    if verdict.ignored:
        yield f"Ignored      {', '.join(verdict.ignored)}, which can only raise the optimum"
    if verdict.message:
        yield f"Note         {verdict.message}"


def _describe_proof(proof: Proof | None) -> Iterator[str]:
    if proof:
        bound = "" if proof.lower_bound is None else f", lower bound {number(proof.lower_bound)}"
        status = "" if proof.status == "bound" else f", {proof.status}"
        ignored = f"; it ignores {', '.join(proof.ignored)}" if proof.ignored else ""
        yield f"Proof        {proof.file}{status}{bound}{ignored}"


def _status(result: ProblemResult) -> str:
    status = status_text(result)
    if result.stopped_by == "finished":
        return status
    reason = _STOP_REASONS.get(result.stopped_by, f"stopped by {result.stopped_by}")
    return f"{status} ({reason})"


def describe_report(
    instance: Named, name: str, report: PlanReport, gap: float | None
) -> Iterator[str]:
    yield f"{name}: {'feasible' if report.feasible else 'INFEASIBLE'}"
    yield f"  objective      {problem_of(instance).describe_objective(instance, report)}"
    if report.claim_is_wrong:
        yield f"  WRONG CLAIM    the file gives the objective as {report.claimed_objective}"
    if report.claim_hint:
        yield f"  hint           {report.claim_hint}"
    if gap is not None:
        yield f"  certified gap  {gap:.4%}"
    for violation in report.violations:
        yield f"  violation      {violation}"


def describe_progress(progress: Progress) -> str:
    gap = "-" if progress.gap is None else f"{progress.gap:.2%}"
    return (
        f"bound {number(progress.lower_bound)}{_from(progress.bound_source)}  "
        f"incumbent {number(progress.objective)}  "
        f"gap {gap}  nodes {progress.nodes}  time {progress.seconds:.1f} s"
    )


def _ranked(value: Objective | None) -> str:
    return ", then ".join(map(number, value if isinstance(value, tuple) else [value]))


def _from(bound_source: str | None) -> str:
    return f" from {bound_source}" if bound_source else ""
