"""From the arguments of a public function to a run, and from the run to its result."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from typing import get_args

from sarpd.core.errors import (
    InputError,
    require_choice,
    require_whole,
)
from sarpd.core.messages import within
from sarpd.core.problem import HEURISTICS, Path
from sarpd.core.result import Named, PlanReport, ProblemResult, Progress
from sarpd.core.running.limits import checked_limits
from sarpd.core.running.run import AnyRun
from sarpd.core.running.user_code import UserErrors, guarded
from sarpd.core.warning import warn
from sarpd.instances.given_routes import faults, other_than, require_none
from sarpd.instances.model import Instance
from sarpd.instances.output.relaxed import relaxed_report
from sarpd.instances.plugins.host import Plugins
from sarpd.instances.plugins.interface import Plugin
from sarpd.instances.readers.solutions.loading import as_solution
from sarpd.instances.report import Report
from sarpd.instances.result import Run as RoutesRun
from sarpd.instances.route_rule import RouteRule, RuleFunction
from sarpd.instances.timing.schedule import ScheduleKind
from sarpd.methods.problem import SHARE_A_RIDE
from sarpd.methods.settings import SAVE_SECONDS, DefaultLimit, Settings, saved_groups
from sarpd.registry import problem_of
from sarpd.resuming import Resumption
from sarpd.staffing import staffed

# A warm start that is checked within this time is kept, whatever the time limit.
_WARM_START_SECONDS = 0.5


def plug_in(instance: Named, run: AnyRun, method: str | None, plugins: list[Plugin]) -> None:
    problem = problem_of(instance)
    if not isinstance(run, RoutesRun):
        raise InputError(f"plugins are for the SARP-D, not for the {problem.name} model")
    if problem.method_named(method) not in ("bp", "cg"):
        raise InputError(f"plugins need the method bp or cg; {method} has no master to ask them at")
    run.plugins = Plugins(plugins)
    run.statistics["plugins"] = run.plugins.statistics


def require_two_files(checkpoint: object, proof: object) -> None:
    paths = [each for each in (checkpoint, proof) if isinstance(each, str | os.PathLike)]
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise InputError(f"{proof} is the checkpoint; give the proof a file of its own")


def take_given(
    instance: Named, run: AnyRun, warm_start: object, fixed_routes: object
) -> list[PlanReport]:
    """Returns the report on where the run starts, if it is given anything."""
    known = [] if warm_start is None else _checked_in_time(instance, warm_start, run)
    if isinstance(run, RoutesRun):
        return [*_take_routes(run, fixed_routes, known)]
    if fixed_routes is not None:
        name = problem_of(instance).name
        raise InputError(f"fixed_routes is for the SARP-D, not for the {name} model")
    if known:
        require_none("the warm start is infeasible", known[0].violations)
    return known


def _take_routes(
    run: RoutesRun, fixed_routes: object, warm_starts: Sequence[PlanReport]
) -> Iterator[Report]:
    """Give the run its fixed routes and a partial plan. Yields the report on where it starts."""
    instance = run.instance

    def checked(what: str, routes: object) -> Report:
        report = SHARE_A_RIDE.check(instance, routes, run.rule)
        require_none(what, faults(instance, report))
        return report

    start = None
    if fixed_routes is not None:
        with within("fixed_routes"):
            routes = as_solution(fixed_routes, instance).routes
        start = checked("the fixed routes are infeasible", routes)
        run.fixed_routes = [route.route for route in start.routes]
    for report in warm_starts:
        with within("the warm start"):
            others = other_than(run.fixed_routes, as_solution(report).routes)
        start = checked("the warm start is infeasible", [*others, *run.fixed_routes])
        run.partial_plan = () if start.feasible else others
    if start:
        yield start


def _checked_in_time(instance: Named, warm_start: object, run: AnyRun) -> list[PlanReport]:
    """Empty if a limit comes first."""
    reports: list[PlanReport] = []

    def checkpoint() -> None:
        if run.limits.spent() > _WARM_START_SECONDS:
            run.limits.meter.uncounted(run.checkpoint)

    def take() -> None:
        reports.append(problem_of(instance).check_in_time(instance, warm_start, checkpoint))

    if (reason := run.carry_out(take)) != "finished":
        cause = reason.replace("_", " ")
        warn(f"the {cause} came before the warm start had been checked, so it is not used.")
    return reports


def rule_for(instance: Named, function: RuleFunction | None) -> RouteRule | None:
    if function is None:
        return None
    if not isinstance(instance, Instance):
        raise InputError(f"route_rule is for the SARP-D, not for {problem_of(instance).name}")
    return RouteRule(instance, function)


def wants_relaxed(instance: Named, schedule: str) -> bool:
    require_choice("schedule", schedule, get_args(ScheduleKind))
    if schedule == "relaxed" and not isinstance(instance, Instance):
        raise InputError(
            f"a relaxed schedule is for the SARP-D, not for {problem_of(instance).name}"
        )
    return schedule == "relaxed"


def relaxed(instance: Named, report: PlanReport, rule: RouteRule | None) -> Report:
    assert isinstance(instance, Instance)
    assert isinstance(report, Report)
    return relaxed_report(instance, report, rule.name if rule else None)


def check_under(instance: Named, solution: object, rule: RouteRule | None) -> PlanReport:
    warn_of(instance)
    if rule is None:
        return problem_of(instance).check(instance, solution)
    with UserErrors():
        return SHARE_A_RIDE.check(rule.instance, solution, rule)


def warn_of(instance: Named) -> None:
    for message in problem_of(instance).warnings(instance):
        warn(message)


def start_run(
    instance: Named,
    time_limit: float | None,
    memory_limit: float | None,
    on_progress: Callable[[Progress], None] | None,
    rule: RouteRule | None = None,
    work_limit: float | None = None,
) -> AnyRun:
    problem = problem_of(instance)
    warn_of(instance)
    if isinstance(time_limit, DefaultLimit):
        time_limit = float(time_limit) if work_limit is None else None
    limits = checked_limits(time_limit, memory_limit, work_limit)
    run: AnyRun = problem.start(instance, limits, guarded(on_progress) if on_progress else None)
    if isinstance(run, RoutesRun):
        run.rule = rule
    return run


def finish_run(
    instance: Named,
    run: AnyRun,
    method: str | None,
    seed: int,
    threads: int,
    settings: Settings,
    known: Sequence[PlanReport],
    checkpoint: Path | None = None,
    checkpoint_every: float = SAVE_SECONDS,
    scheduler: str | None = None,
) -> ProblemResult:
    """Apply a method to a run, starting from the plans of the `known` reports."""
    problem = problem_of(instance)
    method = problem.method_named(method)
    seed = require_whole("seed", seed)
    threads = require_whole("threads", threads, least=1)
    limits = run.limits
    used: dict[str, object] = {
        "seed": seed,
        "threads": threads,
        "time_limit": None if limits.time_limit == math.inf else limits.time_limit,
        "memory_limit": None if limits.memory_limit == math.inf else limits.memory_limit,
    }
    if limits.meter.is_limited:
        used["work_limit"] = limits.work_limit
    used |= saved_groups(settings)
    with UserErrors(lambda: problem.result(run, method, "exception", used)), ExitStack() as stack:
        resumption = None
        if checkpoint is not None:
            resumption = Resumption(checkpoint, checkpoint_every, instance, run, method, settings)
            known = [*resumption.take_up(), *known]
            seed += resumption.earlier_runs  # The heuristics should not repeat themselves.
        stack.enter_context(staffed(problem, run, method, threads, scheduler))
        if resumption:
            stack.enter_context(resumption.saving(used))
        for report in known:
            if report.feasible:
                problem.offer(run, report)
        if resumption and resumption.is_settled:
            prover = run.prover if isinstance(run, RoutesRun) else None
            stopped_by = run.carry_out(prover.finish) if prover else "finished"
        else:
            work = partial(problem.apply_method, run, method, seed, settings, known)
            stopped_by = run.carry_out(work)
    if method in HEURISTICS and not (run.best or run.message) and run.lower_bound < math.inf:
        run.message = (
            f"The method {method} found no plan, which does not prove that there is none. The "
            f"method {problem.methods[0]} can tell, and says so if the fleet is too small"
        )
    return problem.result(run, method, stopped_by, used)
