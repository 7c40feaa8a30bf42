"""How far someone's plans are from optimal, with proof."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sarpd.api import check, finish_run, start_run
from sarpd.core.errors import InputError
from sarpd.core.result import Progress, relative_gap
from sarpd.methods.settings import DEFAULT_BOUND_SECONDS, Settings
from sarpd.reading import read
from sarpd.registry import builtin_names, is_instance

if TYPE_CHECKING:
    import pandas as pd


_TABLE_COLUMNS = "instance feasible cost bound gap seconds best proven problem"


@dataclass(frozen=True)
class Certificate:
    """One report for each plan, and the solve that bounds them all."""

    reports: tuple[Any, ...]
    result: Any

    @property
    def lower_bound(self) -> Any:
        return self.result.lower_bound

    @property
    def gaps(self) -> tuple[float | None, ...]:
        """For each plan, the largest share of its cost that could be saved. None if infeasible."""
        return tuple(
            relative_gap(report.objective, self.lower_bound) if report.feasible else None
            for report in self.reports
        )


def certify(
    instance: Any,
    *solutions: Any,
    time_limit: float | None = DEFAULT_BOUND_SECONDS,
    memory_limit: float | None = None,
    seed: int = 0,
    threads: int = 1,
    on_progress: Callable[[Progress], None] | None = None,
) -> Certificate:
    """Check plans, and compute one lower bound for all of them, starting from their routes."""
    run = start_run(instance, time_limit, memory_limit, on_progress)
    reports = tuple(check(instance, solution) for solution in solutions)
    return Certificate(reports, finish_run(run, None, seed, threads, Settings(), reports))


def assess(
    heuristic: Callable[[Any], Any],
    instances: str | Iterable[Any],
    *,
    time_limit: float | None = DEFAULT_BOUND_SECONDS,
) -> "pd.DataFrame":
    """Run a heuristic on each instance, and tabulate feasibility, cost, bound, gap and time.

    `instances` lists instances, files or built-in names, or is a pattern for `builtin_names`.
    `time_limit` is for each bound. A heuristic that fails gets a row that says why.
    """
    import pandas as pd

    if isinstance(instances, str):
        instances = builtin_names(instances) or [instances]
    loaded = [each if is_instance(each) else read(each) for each in instances]
    rows = []
    for instance in loaded:
        row, result = _assess_one(heuristic, instance, time_limit)
        rows.append(row)
        if result.stopped_by == "interrupt":
            break
    table = pd.DataFrame(rows, columns=_TABLE_COLUMNS.split())
    is_ranked = any(isinstance(row["bound"], tuple) for row in rows)
    return table.astype(
        dict.fromkeys(["gap"] if is_ranked else ["cost", "bound", "gap", "best"], float)
    )


def _assess_one(
    heuristic: Callable[[Any], Any], instance: Any, time_limit: float | None
) -> tuple[dict[str, Any], Any]:
    plans, problem = [], ""
    start = time.perf_counter()
    try:
        plans.append(heuristic(instance))
    except Exception as error:  # One failure should not cost the rest of the table.
        problem = f"{type(error).__name__}: {error}"
    row = {"instance": instance.name, "feasible": False, "seconds": time.perf_counter() - start}
    try:
        for plan in plans:
            check(instance, plan)
    except InputError as error:
        plans, problem = [], str(error)

    certificate = certify(instance, *plans, time_limit=time_limit)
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
