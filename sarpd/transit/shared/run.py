"""The record of a solve with one objective, or with several in order of importance."""

import math
from collections.abc import Callable, Iterable, Sequence

from sarpd.core.result import OPTIMALITY_GAP, Progress, relative_gap
from sarpd.core.running.limits import Limits
from sarpd.core.running.run import Bound, InstanceT, PlanT, Run
from sarpd.transit.shared.report import TransitReportT

# Objectives closer than this share are the same sum, taken in another order.
_NOISE = 1e-9


def is_within(values: Sequence[float], caps: Sequence[float]) -> bool:
    return all(value <= cap + _NOISE * abs(cap) for value, cap in zip(values, caps, strict=False))


def is_better(values: Sequence[float], others: Sequence[float]) -> bool:
    for value, other in zip(values, others, strict=True):
        if not math.isclose(value, other, rel_tol=_NOISE):
            return value < other
    return False


class TransitRun(Run[InstanceT, PlanT, TransitReportT]):
    """As a plain `Run` it stands for the first objective. `stage` gives one for each later one."""

    def __init__(
        self,
        instance: InstanceT,
        check: Callable[[InstanceT, PlanT], TransitReportT],
        names: tuple[str, ...],
        limits: Limits,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        super().__init__(instance, check, limits, on_progress)
        self.names = names
        self._stages: list[Stage[InstanceT, PlanT, TransitReportT]] = []

    def offer(self, plan: PlanT) -> TransitReportT:
        report = self._check(self.instance, plan)
        if report.feasible and (
            not self.best or is_better(report.objectives, self.best.objectives)
        ):
            self.best, self.objective, self._best_plan = report, report.objectives[0], plan
            for stage in self._stages:
                stage.note(report)
            self._record()
        return report

    def stage(self, *caps: float) -> "Stage[InstanceT, PlanT, TransitReportT]":
        """A run on the objective after those capped, over the plans that keep to the caps.

        Its bound counts for as long as the best plan keeps to them. A cap may be infinite.
        """
        self._stages.append(Stage(self, caps))
        return self._stages[-1]

    def proven_bounds(self) -> list[Bound]:
        """Of the stages with the same caps, the one with the best bound."""
        stages = sorted(self._stages, key=lambda stage: stage.lower_bound)
        later = {
            each.caps: Bound(each.caps, each.lower_bound, each.bound_source) for each in stages
        }
        return [*super().proven_bounds(), *later.values()]

    def take_bounds(self, bounds: Iterable[Bound]) -> None:
        for caps, value, source in bounds:
            (self.stage(*caps) if caps else self).raise_bound(value, source)

    def bounds(self) -> tuple[float, ...]:
        """Each holds for all plans no worse than the best one in every objective before it."""
        best = self.best.objectives if self.best else (math.inf,) * len(self.names)
        bounds = [self.lower_bound, *[0.0] * (len(best) - 1)]
        for stage in self._stages:
            if is_within(best, stage.caps):
                bounds[stage.index] = max(bounds[stage.index], stage.lower_bound)
        for name, bound, value in zip(self.names, bounds, best, strict=True):
            if bound > value * (1 + OPTIMALITY_GAP) + 1e-12:
                raise RuntimeError(
                    f"internal error: bound {bound} exceeds the {name} {value} of a feasible plan"
                )
        return tuple(map(min, bounds, best))

    def _progress(self) -> Progress:
        """That of the first objective that is still open, or else of the last."""
        progress = super()._progress()
        if len(self.names) == 1:
            return progress
        name = self.names[0]
        source = self.bound_source
        if self.best and self._stages:
            for index, bound in enumerate(self.bounds()):
                name, value = self.names[index], self.best.objectives[index]
                if (relative_gap(value, bound) or 0.0) > OPTIMALITY_GAP:
                    break
            if index:
                progress = Progress(progress.seconds, bound, value, self.nodes)
                giving = [s for s in self._stages if s.index == index and s.lower_bound >= bound]
                source = giving[-1].bound_source if giving else None
        progress.bound_source = source and f"{source} on {name}"
        return progress


class Stage(Run[InstanceT, PlanT, TransitReportT]):
    """Plans go to the whole run. `objective` is the least value of one that keeps to the caps."""

    def __init__(
        self, whole: TransitRun[InstanceT, PlanT, TransitReportT], caps: tuple[float, ...]
    ) -> None:
        super().__init__(whole.instance, whole._check, whole.limits)
        self.caps, self.index = caps, len(caps)
        self.statistics = whole.statistics.setdefault(whole.names[self.index], {})
        self._whole = whole
        self._nodes_before = whole.nodes
        if whole.best:
            self.note(whole.best)

    def checkpoint(self) -> None:
        self._whole.nodes = self._nodes_before + self.nodes
        self._whole.checkpoint()

    def offer(self, plan: PlanT) -> TransitReportT:
        report = self._whole.offer(plan)
        if report.feasible:
            self.note(report)
        return report

    def note(self, report: TransitReportT) -> None:
        value = report.objectives[self.index]
        if value < self.objective and is_within(report.objectives, self.caps):
            self.best, self.objective = report, value

    def _record(self) -> None:
        self._whole._record()
