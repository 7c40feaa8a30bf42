"""The record of one solve. Every method reports here, and the status follows from the record."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, TypeVar, cast

from sarpd.core.result import OPTIMALITY_GAP, Progress, Result, Status, Verdict, ranked
from sarpd.core.running.limits import Limits

InstanceT = TypeVar("InstanceT")
PlanT = TypeVar("PlanT")
ReportT = TypeVar("ReportT", bound=Verdict)
ResultT = TypeVar("ResultT", bound=Result[object, Verdict])

# Progress is also reported this often while nothing changes, so that a display keeps ticking.
_HEARTBEAT_SECONDS = 0.25


class Bound(NamedTuple):
    """On the objective after those that are capped, for the plans that keep to the caps."""

    caps: tuple[float, ...]
    value: float
    source: str | None


@dataclass(frozen=True)
class Standing(Generic[PlanT]):
    plan: PlanT | None
    bounds: list[Bound]


class AnyRun(Protocol):
    """A `Run` of any problem, for code that gives bounds but offers no plans."""

    objective: float
    lower_bound: float
    bound_source: str | None
    nodes: int
    message: str | None
    statistics: dict[str, object]

    @property
    def best(self) -> Verdict | None: ...

    @property
    def limits(self) -> Limits: ...

    @property
    def bound_is_false(self) -> bool: ...

    @property
    def best_plan(self) -> object: ...

    def take_plan(self, plan: object) -> None: ...

    def checkpoint(self) -> None: ...

    def proven_bounds(self) -> list[Bound]: ...

    def take_bounds(self, bounds: Iterable[Bound]) -> None: ...

    def raise_bound(self, bound: float, source: str | None = None) -> None: ...

    def carry_out(self, method: Callable[[], None]) -> str: ...


class Run(Generic[InstanceT, PlanT, ReportT]):
    """Holds the best checked plan and the best valid bound, so a run may stop at any moment."""

    def __init__(
        self,
        instance: InstanceT,
        check: Callable[[InstanceT, PlanT], ReportT],
        limits: Limits,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.instance = instance
        self.limits = limits
        self.best: ReportT | None = None
        self.objective = math.inf
        self.lower_bound = -math.inf
        self.bound_source: str | None = None
        self.nodes = 0
        self.message: str | None = None
        self.statistics: dict[str, Any] = {}
        self._check = check
        self._best_plan: PlanT | None = None
        self._on_progress = on_progress
        self._history: list[Progress] = []
        self._last_report = 0.0
        self._bound_before_cuts: tuple[float, str | None] | None = None

    def checkpoint(self) -> None:
        """Raise `Stopped` if a limit is reached. Long work calls this many times a second."""
        self.limits.check()
        if self._on_progress and self.limits.spent() > self._last_report + _HEARTBEAT_SECONDS:
            self._report(self._progress())

    def offer(self, plan: PlanT) -> ReportT:
        """Check a plan, and keep it if it is feasible and the best so far."""
        report = self._check(self.instance, plan)
        if report.feasible and (cost := ranked(report.objective)[0]) < self.objective:
            self.best, self.objective, self._best_plan = report, cost, plan
            self._record()
        return report

    def raise_bound(self, bound: float, source: str | None = None) -> None:
        """Record a proven bound on the cost of every plan. Infinity says that there is none."""
        if bound > self.lower_bound:
            self.lower_bound, self.bound_source = float(bound), source
            self._record()

    @property
    def best_plan(self) -> PlanT | None:
        """In the form that `offer` takes."""
        return self._best_plan

    def take_plan(self, plan: object) -> None:
        """The `best_plan` of another run on the same problem."""
        self.offer(cast(PlanT, plan))

    def proven_bounds(self) -> list[Bound]:
        return [Bound((), self.lower_bound, self.bound_source)]

    def take_bounds(self, bounds: Iterable[Bound]) -> None:
        """Those that another run has proven for the same problem."""
        for bound in bounds:
            self.raise_bound(bound.value, bound.source)

    def resume(self, key: str, plan_parts: Iterable[type]) -> bool:
        """For a run inside another: keep its plan and bounds in the checkpoint, if there is one.

        True if that held any. `plan_parts` are the records that a plan is made of.
        """
        if not (shelf := self.limits.means.shelf):
            return False
        if standing := shelf.take(key, Standing, [Bound, *plan_parts]):
            if standing.plan is not None:
                self.offer(standing.plan)
            self.take_bounds(standing.bounds)
        shelf.keep(key, lambda: Standing(self.best_plan, self.proven_bounds()))
        return standing is not None

    @property
    def rests_on_cuts(self) -> bool:
        return self._bound_before_cuts is not None

    def rest_on_cuts(self) -> None:
        """From now on, bounds hold only if a user's cuts are valid."""
        self._bound_before_cuts = self._bound_before_cuts or (self.lower_bound, self.bound_source)

    def withdraw_cuts(self) -> None:
        """Forget every bound that rested on them."""
        if self._bound_before_cuts:
            self.lower_bound, self.bound_source = self._bound_before_cuts
            self._bound_before_cuts = None
            for index, moment in enumerate(self._history):
                if moment.lower_bound is not None and moment.lower_bound > self.lower_bound:
                    self._history[index] = moment._replace(lower_bound=self.lower_bound)
                    self._history[index].bound_source = self.bound_source

    def carry_out(self, method: Callable[[], None]) -> str:
        return self.limits.carry_out(method)

    def result_as(
        self,
        kind: Callable[..., ResultT],
        method: str,
        stopped_by: str,
        settings: dict[str, object],
    ) -> ResultT:
        if self.bound_is_false:
            raise RuntimeError(
                f"internal error: bound {self.lower_bound} exceeds the cost {self.objective} "
                "of a feasible plan"
            )
        return kind(**self.result_fields(method, stopped_by, settings))

    @property
    def bound_is_false(self) -> bool:
        return self.lower_bound > self.objective * (1 + OPTIMALITY_GAP) + 1e-12

    def result_fields(
        self, method: str, stopped_by: str, settings: dict[str, object]
    ) -> dict[str, Any]:
        final = self._progress()
        return {
            "instance": self.instance,
            "method": method,
            "status": self._status(final),
            "stopped_by": stopped_by,
            "objective": final.objective,
            "lower_bound": final.lower_bound,
            "seconds": final.seconds,
            "work": self.limits.work,
            "report": self.best,
            "message": self.message,
            "bound_source": final.bound_source,
            "rests_on_cuts": self.rests_on_cuts,
            "history": (*self._history, final),
            "statistics": _as_dict(self.statistics),
            "settings": _as_dict(settings),
        }

    def _status(self, final: Progress) -> Status:
        if self.best is None:
            return "infeasible" if self.lower_bound == math.inf else "unknown"
        return "optimal" if final.gap is not None and final.gap <= OPTIMALITY_GAP else "feasible"

    def _progress(self) -> Progress:
        bound = min(self.lower_bound, self.objective)
        progress = Progress(
            self.limits.elapsed(),
            bound if math.isfinite(bound) else None,
            self.objective if self.best else None,
            self.nodes,
        )
        progress.bound_source = self.bound_source
        return progress

    def _record(self) -> None:
        self._history.append(self._progress())
        self._report(self._history[-1])

    def _report(self, progress: Progress) -> None:
        self._last_report = self.limits.spent()
        if self._on_progress:
            self._on_progress(progress)


def _as_dict(value: object) -> object:
    """Like `dataclasses.asdict`, without the deep copies that a tiny solve would notice."""
    if not hasattr(value, "__dataclass_fields__"):
        return {k: _as_dict(v) for k, v in value.items()} if isinstance(value, dict) else value
    return _as_dict(vars(value))
