"""The public functions on one instance."""

import math
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from typing import Any

from bp.limits import Limits, Stopped, default_memory_limit
from instances.checker import check_plan, check_route
from instances.errors import InputError, require_choice, require_number, require_whole
from instances.model import Instance
from instances.report import Report, RouteReport
from instances.route import Route
from instances.solutions import as_solution
from instances.writing import instance_to_dict, write_json
from sarpd.result import Progress, Result
from sarpd.run import Run
from sarpd.settings import METHODS, Settings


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
    routes = [report.route for report in run.best.routes] if run.best else []
    return finish_run(run, method, seed, threads, settings or Settings(), routes)


def check(instance: Instance, solution: Any) -> Report:
    """Price a plan and list every rule it breaks.

    `solution` is a result, a file, a dict in the JSON format, or a list of routes.
    """
    _require_instance(instance)
    plan = as_solution(solution, instance)
    return check_plan(instance, plan.routes, plan.objective)


def evaluate_route(
    instance: Instance, stops: Sequence[int], sorties: Sequence[Sequence[int]] = ()
) -> RouteReport:
    """The cost, schedule and violations of one route."""
    _require_instance(instance)
    return check_route(instance, Route(stops, sorties))


def write(instance: Instance, path: str | PathLike[str]) -> None:
    """Save an instance as JSON."""
    _require_instance(instance)
    write_json(path, instance_to_dict(instance))


def write_model(instance: Instance, path: str | PathLike[str]) -> None:
    """Save the arc-based model for another solver, as LP or MPS by the suffix of `path`."""
    from sarpd import milp

    _require_instance(instance)
    milp.write_model(instance, path)


def start_run(
    instance: Instance,
    time_limit: float | None,
    memory_limit: float | None,
    on_progress: Callable[[Progress], None] | None,
) -> Run:
    _require_instance(instance)
    if time_limit is not None and time_limit != math.inf:
        require_number("time_limit", time_limit)
    if memory_limit is None:
        memory_limit = default_memory_limit()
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
    stopped_by = "finished"
    with _interrupts_stop(run.limits):
        try:
            _apply(run, method, seed, threads, settings, known_routes)
        except Stopped as stop:
            stopped_by = stop.reason
        except MemoryError:
            stopped_by = "memory_limit"
    run.statistics = _as_dict(run.statistics)
    limits = run.limits
    used = {
        "seed": seed,
        "threads": threads,
        "time_limit": None if limits.time_limit == math.inf else limits.time_limit,
        "memory_limit": limits.memory_limit,
    }
    return run.result(method, stopped_by, used | _as_dict(settings))


def _apply(
    run: Run,
    method: str,
    seed: int,
    threads: int,
    settings: Settings,
    known_routes: Sequence[Route],
) -> None:
    if not run.instance.num_requests:
        run.offer([])
        run.raise_bound(0.0)
        return
    run.checkpoint()
    # The solvers load slowly, so commands that do not need them should not wait for them.
    from sarpd import methods

    if method == "milp":
        from sarpd.milp import solve_milp

        solve_milp(run, seed)
    elif method == "alns":
        methods.solve_alns(run, settings, seed)
    else:
        branches = method == "bp"
        methods.solve_by_columns(
            run, settings, seed, known_routes, branches=branches, threads=threads
        )
    if run.lower_bound == math.inf and run.message is None:
        methods.explain_infeasibility(run)


def _as_dict(value: Any) -> Any:
    """Like `dataclasses.asdict`, without the deep copies that a tiny solve would notice."""
    if not hasattr(value, "__dataclass_fields__"):
        return {k: _as_dict(v) for k, v in value.items()} if isinstance(value, dict) else value
    return _as_dict(vars(value))


def _require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, such as sarpd.read() returns, not {instance!r}")


@contextmanager
def _interrupts_stop(limits: Limits) -> Iterator[None]:
    """Let Ctrl-C end the run at its next checkpoint, unless the program handles Ctrl-C itself."""
    in_charge = threading.current_thread() is threading.main_thread() and (
        signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if in_charge:
        signal.signal(signal.SIGINT, lambda *_: setattr(limits, "interrupted", True))
    try:
        yield
    finally:
        if in_charge:
            signal.signal(signal.SIGINT, signal.default_int_handler)
