"""Gives a run the workers that `threads` or `scheduler` ask for."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from sarpd.core.errors import InputError
from sarpd.core.running.means import Crew
from sarpd.core.running.run import AnyRun
from sarpd.core.warning import warn
from sarpd.instances.result import Run as RoutesRun
from sarpd.registry import SomeProblem


@contextmanager
def staffed(
    problem: SomeProblem, run: AnyRun, method: str, threads: int, scheduler: str | None
) -> Iterator[None]:
    if threads == 1 and scheduler is None:
        yield
        return
    if threads > 1 and scheduler is not None:
        raise InputError("give threads or a scheduler, not both: a cluster has its own size")
    if run.limits.meter.is_limited:
        raise InputError(
            "work_limit needs threads=1 and no scheduler: workers do not keep the same pace twice"
        )
    if cause := _why_alone(problem, run, method):
        warn(f"this run uses one core: {cause}.")
        yield
        return
    with closing(_crew(run, threads, scheduler)) as crew:
        run.limits.means.crew, run.statistics["workers"] = crew, crew.statistics
        try:
            yield
        finally:
            run.limits.means.crew = None


def _why_alone(problem: SomeProblem, run: AnyRun, method: str) -> str | None:
    if method != problem.tree_method:
        return f"the method {method} of {problem.name} has no tree to share out"
    if isinstance(run, RoutesRun) and (run.rule or run.plugins):
        return "a route rule or a plug-in lives in this process alone"
    return None


def _crew(run: AnyRun, threads: int, scheduler: str | None) -> Crew:
    if scheduler is not None:
        from sarpd.core.workers.cluster import ClusterCrew

        return ClusterCrew(scheduler)
    from sarpd.core.workers.local import LocalCrew

    return LocalCrew(threads - 1, run.limits.memory_limit)
