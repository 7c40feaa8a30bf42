"""How far someone's plans are from optimal, with proof."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any

from sarpd.api import check
from sarpd.core.errors import InputError
from sarpd.core.result import Named, ProblemResult, Progress, relative_gap
from sarpd.instances.route_rule import RuleFunction
from sarpd.methods.settings import DEFAULT_BOUND_SECONDS, SAVE_SECONDS, Settings
from sarpd.proofs import ask_for_proof
from sarpd.reading import Source, read
from sarpd.registry import builtin_names, is_instance
from sarpd.runs import check_under, finish_run, require_two_files, rule_for, start_run
from sarpd.user_types import AnyReport, AnyResult

if TYPE_CHECKING:
    import pandas as pd


_TABLE_COLUMNS = "instance feasible cost bound gap seconds best proven problem"


@dataclass(frozen=True)
class Certificate:
    """What `certify` returns.

    Attributes:
        reports: The `Report` of each plan, in the order given.
        result: The `Result` of the solve that gave the bound.
    """

    reports: tuple[AnyReport | Any, ...]
    result: AnyResult | Any

    @property
    def lower_bound(self) -> Any:
        """No plan costs less. None if the solve gave no bound."""
        return self.result.lower_bound

    @property
    def gaps(self) -> tuple[float | None, ...]:
        """For each plan, (cost - lower bound) / cost. None for an infeasible plan."""
        return tuple(
            relative_gap(report.objective, self.lower_bound) if report.feasible else None
            for report in self.reports
        )


def certify(
    instance: Named,
    *solutions: object,
    time_limit: float | None = DEFAULT_BOUND_SECONDS,
    work_limit: float | None = None,
    memory_limit: float | None = None,
    seed: int = 0,
    threads: int = 1,
    route_rule: RuleFunction | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    checkpoint: str | PathLike[str] | None = None,
    checkpoint_every: float = SAVE_SECONDS,
    proof: str | PathLike[str] | None = None,
    scheduler: str | None = None,
) -> Certificate:
    """Check any number of `solutions` of `instance`, and compute one lower bound for them all.

    The plans are in any form that `check` takes, and the solve starts from them. `time_limit`,
    `work_limit`, `memory_limit`, `seed`, `threads`, `route_rule`, `on_progress`, `checkpoint`,
    `checkpoint_every`, `proof` and `scheduler` are as in `solve`. A work limit replaces the default
    time limit. Returns a `Certificate`.
    """
    rule = rule_for(instance, route_rule)
    run = start_run(instance, time_limit, memory_limit, on_progress, rule, work_limit)
    reports = tuple(check_under(instance, solution, rule) for solution in solutions)
    if proof is not None:
        ask_for_proof(instance, run, proof, None, Settings(), seed)
        require_two_files(checkpoint, proof)
    means = checkpoint, checkpoint_every, scheduler
    result = finish_run(instance, run, None, seed, threads, Settings(), reports, *means)
    return Certificate(reports, result)


def assess(
    heuristic: Callable[[Any], object],
    instances: "str | Iterable[Named | Source]",
    *,
    time_limit: float | None = DEFAULT_BOUND_SECONDS,
    work_limit: float | None = None,
    route_rule: RuleFunction | None = None,
) -> "pd.DataFrame":
    """Run your heuristic on several instances, and certify how far its plans are from optimal.

    Args:
        heuristic: A function from an instance to a plan, in any form that `check` takes.
        instances: A pattern for `builtin_names`, or a list of instances, paths and names.
        time_limit: The seconds that each instance's lower bound may take.
        work_limit: The work that it may take, as in `solve`. It replaces the default time limit.
        route_rule: As in `solve`, for every instance.

    Returns:
        A DataFrame with a row for each instance. `feasible`, `cost` and `seconds` describe your
        plan, and `gap` is its distance from the lower `bound`. `best` is the cost of sarpd's best
        plan, and `proven` says whether that is optimal. `problem` holds your plan's violations, a
        wrong claim, or the exception that your heuristic raised.
    """
    import pandas as pd

    if isinstance(instances, str):
        instances = builtin_names(instances) or [instances]
    loaded = [each if is_instance(each) else read(each) for each in instances]
    for instance in loaded:
        rule_for(instance, route_rule)  # If one refuses it, no time is lost on the others.
    rows = []
    for instance in loaded:
        row, result = _assess_one(heuristic, instance, time_limit, work_limit, route_rule)
        rows.append(row)
        if result.stopped_by == "interrupt":
            break
    table = pd.DataFrame(rows, columns=_TABLE_COLUMNS.split())
    is_ranked = any(isinstance(row["bound"], tuple) for row in rows)
    return table.astype(
        dict.fromkeys(["gap"] if is_ranked else ["cost", "bound", "gap", "best"], float)
    )


def _assess_one(
    heuristic: Callable[[Named], object],
    instance: Named,
    time_limit: float | None,
    work_limit: float | None,
    route_rule: RuleFunction | None,
) -> tuple[dict[str, object], ProblemResult]:
    plans, problem = [], ""
    start = time.perf_counter()
    try:
        plans.append(heuristic(instance))
    except Exception as error:  # One failure should not cost the rest of the table.
        problem = f"{type(error).__name__}: {error}"
    row: dict[str, object] = {
        "instance": instance.name,
        "feasible": False,
        "seconds": time.perf_counter() - start,
    }
    try:
        for plan in plans:
            check(instance, plan)
    except InputError as error:
        plans, problem = [], str(error)

    certificate = certify(
        instance, *plans, time_limit=time_limit, work_limit=work_limit, route_rule=route_rule
    )
    for report, gap in zip(certificate.reports, certificate.gaps, strict=True):
        row |= {"feasible": report.feasible, "cost": report.objective, "gap": gap}
        problems = [str(violation) for violation in report.violations]
        if report.claim_is_wrong:
            problems.append(f"it claims an objective of {report.claimed_objective}")
        problems += [report.claim_hint] if report.claim_hint else []
        problem = "; ".join(problems)
    result = certificate.result
    row |= {"bound": result.lower_bound, "best": result.objective, "problem": problem}
    return row | {"proven": result.status == "optimal"}, result
