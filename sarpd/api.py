"""The public functions on one instance."""

from collections.abc import Callable, Iterable, Sequence
from os import PathLike
from pathlib import PurePath
from typing import Any, TypedDict, Unpack, overload

from sarpd.core.errors import (
    InputError,
)
from sarpd.core.files.writing import write_json
from sarpd.core.result import Named, PlanReport, ProblemResult, Progress, Result
from sarpd.core.running.user_code import UserErrors
from sarpd.core.saved import MissingInstance
from sarpd.instances.checker import check_route
from sarpd.instances.model import Instance
from sarpd.instances.plugins.host import listed_plugins
from sarpd.instances.plugins.interface import Plugin
from sarpd.instances.report import Report, RouteReport
from sarpd.instances.result import Result as RoutesResult
from sarpd.instances.route import Route
from sarpd.instances.route_rule import RuleFunction
from sarpd.instances.timing.schedule import ScheduleKind
from sarpd.methods.settings import SAVE_SECONDS, Settings
from sarpd.proofs import ask_for_proof
from sarpd.registry import problem_of
from sarpd.runs import (
    check_under,
    finish_run,
    plug_in,
    relaxed,
    require_two_files,
    rule_for,
    start_run,
    take_given,
    wants_relaxed,
    warn_of,
)
from sarpd.user_types import AnyInstance, AnyReport, AnyResult


class _Options(TypedDict, total=False):
    time_limit: float | None
    work_limit: float | None
    memory_limit: float | None
    seed: int
    threads: int
    warm_start: object
    fixed_routes: object
    settings: Settings | None
    route_rule: RuleFunction | None
    on_progress: Callable[[Progress], None] | None
    plugins: Iterable[Plugin] | None
    schedule: ScheduleKind
    checkpoint: str | PathLike[str] | None
    checkpoint_every: float
    proof: str | PathLike[str] | None
    scheduler: str | None


@overload
def solve(
    instance: AnyInstance, method: str | None = None, **options: Unpack[_Options]
) -> AnyResult | Any: ...
@overload
def solve(
    instance: Instance, method: str | None = None, **options: Unpack[_Options]
) -> RoutesResult: ...
@overload
def solve(
    instance: Named, method: str | None = None, **options: Unpack[_Options]
) -> AnyResult | Any: ...
def solve(
    instance: Named,
    method: str | None = None,
    *,
    time_limit: float | None = None,
    work_limit: float | None = None,
    memory_limit: float | None = None,
    seed: int = 0,
    threads: int = 1,
    warm_start: object = None,
    fixed_routes: object = None,
    settings: Settings | None = None,
    route_rule: RuleFunction | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    plugins: Iterable[Plugin] | None = None,
    schedule: ScheduleKind = "earliest",
    checkpoint: str | PathLike[str] | None = None,
    checkpoint_every: float = SAVE_SECONDS,
    proof: str | PathLike[str] | None = None,
    scheduler: str | None = None,
) -> ProblemResult:
    """Find the cheapest plan of an instance, and a lower bound on the cost of every plan.

    A limit, Ctrl-C or SIGTERM ends the run early, with its best plan and a valid bound.

    Args:
        instance: An instance of the SARP-D or of a transit model, as `read` returns it.
        method: For the SARP-D, "bp" (the default), "cg", "milp", "heuristic" or "alns". Each
            transit model has its own methods and default.
        time_limit: In seconds from the call. None is no limit.
        work_limit: In units of counted steps, each of roughly a second. A run that this limit
            stops gives the same result whatever the machine's speed or load. It needs one thread.
        memory_limit: In MB, for this process and those of `threads` together. None is 60% of the
            machine's memory, or of the container's limit if that is less.
            `math.inf` is no limit.
        seed: With one thread and no limit reached, one seed always gives one result.
        threads: The cores that the method `bp` uses, each with a process of its own.
        warm_start: A feasible plan to start from, in any form that `check` takes. For the SARP-D it
            may leave requests out, and is then completed.
        fixed_routes: For the SARP-D: routes in such a form, which every plan must have unchanged.
            The bound and the status then hold only for those plans.
        settings: A `Settings`.
        route_rule: For the SARP-D's "bp" and "heuristic": a function from a feasible route's
            `RouteReport` to a further cost, which is 0, more, or `math.inf` to forbid the route.
        on_progress: A function that is called with each `Progress`.
        plugins: A list of `Plugin` objects, for the SARP-D's methods "bp" and "cg".
        schedule: For the SARP-D: "earliest" does everything as soon as it can. "relaxed" costs the
            same, but buses leave late and nobody waits on board without need.
        checkpoint: A file that the search is saved to, now and then and when it stops. If the file
            exists, the search goes on from it. The limits are for this call alone.
        checkpoint_every: The seconds between two saves.
        proof: For the SARP-D's "bp": a file to which it writes a proof of its bound, for `verify`.
        scheduler: The address of a Dask scheduler, whose workers then take the place of `threads`.

    Returns:
        A `Result`. An infeasible instance is no error: its result has the status "infeasible".

    Raises:
        InputError: If an argument is invalid, the warm start or a fixed route is infeasible, or the
            checkpoint is damaged or for another search.
        Exception: Whatever a function of yours raises. Its attribute `partial_result` then holds
            the `Result` so far.
    """
    rule, is_relaxed = rule_for(instance, route_rule), wants_relaxed(instance, schedule)
    run = start_run(instance, time_limit, memory_limit, on_progress, rule, work_limit)
    if plugins := listed_plugins(plugins):
        plug_in(instance, run, method, plugins)
    with UserErrors():
        known = take_given(instance, run, warm_start, fixed_routes)
    if proof is not None:
        ask_for_proof(instance, run, proof, method, settings or Settings(), seed)
        require_two_files(checkpoint, proof)
    means = checkpoint, checkpoint_every, scheduler
    result = finish_run(instance, run, method, seed, threads, settings or Settings(), known, *means)
    return result.relaxed() if is_relaxed and isinstance(result, RoutesResult) else result


@overload
def check(
    instance: AnyInstance,
    solution: object,
    *,
    route_rule: RuleFunction | None = None,
    schedule: ScheduleKind = "earliest",
) -> AnyReport | Any: ...
@overload
def check(
    instance: Instance,
    solution: object,
    *,
    route_rule: RuleFunction | None = None,
    schedule: ScheduleKind = "earliest",
) -> Report: ...
@overload
def check(
    instance: Named,
    solution: object,
    *,
    route_rule: RuleFunction | None = None,
    schedule: ScheduleKind = "earliest",
) -> AnyReport | Any: ...
def check(
    instance: Named,
    solution: object,
    *,
    route_rule: RuleFunction | None = None,
    schedule: ScheduleKind = "earliest",
) -> PlanReport:
    """Compute a plan's cost and schedule, and list every rule that it breaks.

    Args:
        instance: The instance that the plan is for.
        solution: A result, the path of a solution file, or a dict with that file's keys. For the
            SARP-D it may also be a DataFrame of visits, or a list of routes, each of them a
            `Route`, a dict or a list of stop numbers.
        route_rule: As in `solve`. What it adds is the term `rule` of the cost, and a route that it
            forbids has the violation "route_rule".
        schedule: As in `solve`.

    Returns:
        A `Report`, also if the plan is infeasible.

    Raises:
        InputError: If the plan cannot be read.
    """
    rule, is_relaxed = rule_for(instance, route_rule), wants_relaxed(instance, schedule)
    report = check_under(instance, solution, rule)
    return relaxed(instance, report, rule) if is_relaxed else report


def evaluate_route(
    instance: Instance,
    stops: Sequence[int] | Route,
    sorties: Sequence[Sequence[int]] = (),
    vehicle: str | int | None = None,
    *,
    route_rule: RuleFunction | None = None,
) -> RouteReport:
    """Compute the cost, schedule and violations of one route, and return them as a `RouteReport`.

    `instance` must be a SARP-D `Instance`. `stops`, `sorties` and `vehicle` are as in `Route`,
    or `stops` is a whole `Route`. `route_rule` is as in `check`.
    """
    if not isinstance(instance, Instance):
        name = problem_of(instance).name
        raise InputError(f"evaluate_route is for the SARP-D; check a {name} plan whole")
    if isinstance(stops, Route) and (len(sorties) or vehicle is not None):
        raise InputError("a Route has its own sorties and vehicle, so give nothing beside it")
    route = stops if isinstance(stops, Route) else Route(stops, sorties, vehicle)
    rule, report = rule_for(instance, route_rule), check_route(instance, route)
    with UserErrors():
        return rule.on_route(report) if rule else report


def write(instance: Named | ProblemResult, path: str | PathLike[str]) -> None:
    """Save `instance`, which is an instance or a result, to the file `path`.

    Both are written as JSON. If `path` ends in .csv, .xlsx or .geojson, a result's plan is written
    in that form instead. A file that cannot be written raises `InputError`.
    """
    is_json = PurePath(path).suffix.lower() == ".json"
    if isinstance(instance, Result) and isinstance(instance.instance, MissingInstance) and is_json:
        write_json(path, instance.to_dict())
    elif isinstance(instance, Result):
        problem_of(instance.instance).write_result(instance, path)
    else:
        write_json(path, problem_of(instance).to_dict(instance))


def write_model(instance: Named, path: str | PathLike[str]) -> None:
    """Save the compact MILP of `instance` to `path`, which must end in .lp or .mps.

    A model that is too large raises `InputError`.
    """
    warn_of(instance)
    problem_of(instance).write_model(instance, path)
