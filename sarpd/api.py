"""The public functions on one instance."""

import math
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from os import PathLike
from typing import Any

from sarpd.core.errors import (
    InputError,
    InputWarning,
    require_choice,
    require_number,
    require_whole,
)
from sarpd.core.limits import Limits, default_memory_limit
from sarpd.core.result import Progress
from sarpd.core.writing import write_json
from sarpd.instances.checker import check_plan, check_route
from sarpd.instances.claims import with_claim_hint
from sarpd.instances.model import Instance
from sarpd.instances.plan_files import write_result
from sarpd.instances.readers.json_format import instance_to_dict
from sarpd.instances.report import Report, RouteReport
from sarpd.instances.result import Result, Run
from sarpd.instances.route import Route
from sarpd.instances.solutions import as_solution
from sarpd.methods.dispatch import apply_method
from sarpd.methods.settings import METHODS, Settings


def solve(
    instance: Instance,
    method: str = "bp",
    *,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    seed: int = 0,
    threads: int = 1,
    warm_start: Any = None,
    settings: Settings | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Solve an instance. A limit or Ctrl-C ends the run with its best plan and a valid bound.

    `time_limit` is in seconds, and `memory_limit` is the size of the process in MB.
    With one thread, a seed always gives the same result; `bp` can use two.
    `warm_start` is a feasible plan, in any form that `check` takes.
    """
    run = start_run(instance, time_limit, memory_limit, on_progress)
    if warm_start is not None:
        report = run.offer(as_solution(warm_start, instance).routes)
        if not report.feasible:
            listed = "".join(f"\n  {violation}" for violation in report.violations)
            raise InputError(f"the warm start is infeasible:{listed}")
    return finish_run(run, method, seed, threads, settings or Settings(), run.routes)


def check(instance: Instance, solution: Any) -> Report:
    """Price a plan and list every rule it breaks.

    `solution` is a result, a file, a dict as in JSON, a table of visits, or a list of routes.
    """
    _require_instance(instance)
    plan = as_solution(solution, instance)
    return with_claim_hint(instance, check_plan(instance, plan.routes, plan.objective))


def evaluate_route(
    instance: Instance, stops: Sequence[int], sorties: Sequence[Sequence[int]] = ()
) -> RouteReport:
    """The cost, schedule and violations of one route."""
    _require_instance(instance)
    return check_route(instance, Route(stops, sorties))


def write(instance: Instance | Result, path: str | PathLike[str]) -> None:
    """Save an instance or a result as JSON, or a result's plan as .csv, .xlsx or .geojson."""
    if isinstance(instance, Result):
        write_result(instance, path)
        return
    _require_instance(instance)
    write_json(path, instance_to_dict(instance))


def write_model(instance: Instance, path: str | PathLike[str]) -> None:
    """Save the arc-based model for another solver, as LP or MPS by the suffix of `path`."""
    from sarpd.methods import milp

    _require_instance(instance)
    milp.write_model(instance, path)


def start_run(
    instance: Instance,
    time_limit: float | None,
    memory_limit: float | None,
    on_progress: Callable[[Progress], None] | None,
) -> Run:
    _require_instance(instance)
    for warning in instance.warnings:
        warnings.warn(warning, InputWarning, stacklevel=3)
    if time_limit is not None and time_limit != math.inf:
        require_number("time_limit", time_limit)
    if memory_limit is None:
        memory_limit = default_memory_limit()
    if memory_limit != math.inf:
        require_number("memory_limit", memory_limit)
    return Run(instance, Limits(time_limit, memory_limit), on_progress)


def finish_run(
    run: Run,
    method: str,
    seed: int,
    threads: int,
    settings: Settings,
    known_routes: Sequence[Route],
) -> Result:
    """Apply a method to a run. `known_routes` are feasible, and become its first columns."""
    require_choice("method", method, METHODS)
    seed = require_whole("seed", seed)
    threads = require_whole("threads", threads, least=1)
    stopped_by = run.carry_out(
        partial(apply_method, run, method, seed, threads, settings, known_routes)
    )
    limits = run.limits
    used = {
        "seed": seed,
        "threads": threads,
        "time_limit": None if limits.time_limit == math.inf else limits.time_limit,
        "memory_limit": None if limits.memory_limit == math.inf else limits.memory_limit,
    }
    return run.result(method, stopped_by, used | vars(settings))


def _require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, such as sarpd.read() returns, not {instance!r}")
