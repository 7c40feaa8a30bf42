"""The record of one solve. Every method reports here, and the status follows from the record."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from bp.limits import Limits
from instances.checker import check_plan
from instances.model import Instance
from instances.report import Report
from instances.route import Route
from sarpd.result import OPTIMALITY_GAP, Progress, Result, Status

# Progress is also reported this often while nothing changes, so that a display keeps ticking.
_HEARTBEAT_SECONDS = 0.25


class Run:
    """Holds the best checked plan and the best valid bound, so a run may stop at any moment."""

    def __init__(
        self,
        instance: Instance,
        limits: Limits,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.instance = instance
        self.limits = limits
        self.best: Report | None = None
        self.objective = math.inf
        self.lower_bound = -math.inf
        self.nodes = 0
        self.message: str | None = None
        self.statistics: dict[str, Any] = {}
        self._on_progress = on_progress
        self._history: list[Progress] = []
        self._last_report = 0.0

    def checkpoint(self) -> None:
        """Raise `Stopped` if a limit is reached. Long work calls this many times a second."""
        self.limits.check()
        if self._on_progress and self.limits.elapsed() > self._last_report + _HEARTBEAT_SECONDS:
            self._report(self._progress())

    def offer(self, routes: Iterable[Route]) -> Report:
        """Check a plan, and keep it if it is feasible and the best so far."""
        report = check_plan(self.instance, routes)
        if report.feasible and report.objective < self.objective:
            self.best, self.objective = report, report.objective
            self._record()
        return report

    def raise_bound(self, bound: float) -> None:
        """Record a proven bound on the cost of every plan. Infinity says that there is none."""
        if bound > self.lower_bound:
            self.lower_bound = float(bound)
            self._record()

    def result(self, method: str, stopped_by: str, settings: dict[str, Any]) -> Result:
        if self.lower_bound > self.objective * (1 + OPTIMALITY_GAP) + 1e-12:
            raise RuntimeError(
                f"internal error: bound {self.lower_bound} exceeds the cost {self.objective} "
                "of a feasible plan"
            )
        final = self._progress()
        return Result(
            instance=self.instance,
            method=method,
            status=self._status(final),
            stopped_by=stopped_by,
            objective=final.objective,
            lower_bound=final.lower_bound,
            seconds=final.seconds,
            report=self.best,
            message=self.message,
            history=(*self._history, final),
            statistics=self.statistics,
            settings=settings,
        )

    def _status(self, final: Progress) -> Status:
        if self.best is None:
            return "infeasible" if self.lower_bound == math.inf else "unknown"
        return "optimal" if final.gap is not None and final.gap <= OPTIMALITY_GAP else "feasible"

    def _progress(self) -> Progress:
        bound = min(self.lower_bound, self.objective)
        return Progress(
            self.limits.elapsed(),
            bound if math.isfinite(bound) else None,
            self.objective if self.best else None,
            self.nodes,
        )

    def _record(self) -> None:
        self._history.append(self._progress())
        self._report(self._history[-1])

    def _report(self, progress: Progress) -> None:
        self._last_report = progress.seconds
        if self._on_progress:
            self._on_progress(progress)
