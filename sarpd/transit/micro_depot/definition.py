"""The micro-depot model, as the registry sees it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from sarpd.core.files.typed_json import to_members
from sarpd.core.messages import counted
from sarpd.core.result import Progress
from sarpd.core.running.limits import Limits
from sarpd.methods.settings import Settings, tuning_of
from sarpd.transit.micro_depot import generator, summary
from sarpd.transit.micro_depot.checker import check_plan
from sarpd.transit.micro_depot.hints import boarding_hint
from sarpd.transit.micro_depot.model import Instance, Plan
from sarpd.transit.micro_depot.report import Report
from sarpd.transit.micro_depot.run import DepotRun
from sarpd.transit.micro_depot.tuning import DepotTuning
from sarpd.transit.shared.model import TransitModel
from sarpd.transit.shared.result import TransitResult
from sarpd.transit.shared.run import TransitRun

if TYPE_CHECKING:
    from pyscipopt import Model

_Run = TransitRun[Instance, Plan, Report]  # always the `DepotRun` that `start` made


class MicroDepot(TransitModel[Instance, Plan, Report]):
    name = "micro-depot"
    instance_type = Instance
    plan_type = Plan
    methods = ("flow", "milp", "alns")
    generator = generator
    summary = summary
    builtin_options = ("draw", "peak")

    def to_dict(self, instance: Instance) -> dict[str, object]:
        """The arrivals are copied whole, as a day has too many to look at one by one."""
        bare = tuple(replace(stop, arrivals=()) for stop in instance.stops)
        stops = [
            to_members(each) | {"arrivals": list(stop.arrivals)}
            for each, stop in zip(bare, instance.stops, strict=True)
        ]
        return super().to_dict(replace(instance, stops=bare)) | {"stops": stops}

    def size(self, instance: Instance) -> int:
        return len(instance.containers)

    def objective_names(self, instance: Instance) -> tuple[str, ...]:
        return ("mean queue", "freight cost")

    def method_title(self, method: str) -> str:
        return "minimum-cost flow" if method == "flow" else super().method_title(method)

    def warnings(self, instance: Instance) -> Sequence[str]:
        found = []
        if instance.stops[0].travel:
            found.append("the travel of stops[0] is ignored: it counts from the stop before")
        if instance.max_services and not instance.most_services:
            found.append(f"no service can run the line within {instance.periods:,} periods")
        if late := [each for each in instance.containers if each.release > instance.periods]:
            found.append(
                f"{counted(len(late), 'container')} can never ride: a release counts periods of "
                f"{instance.period_seconds:g} seconds, and {late[0].release:,} is past the last "
                f"of {instance.periods:,}"
            )
        return found

    def check_plan(self, instance: Instance, plan: Plan) -> Report:
        return check_plan(instance, plan)

    def check(self, instance: Instance, solution: object) -> Report:
        report = super().check(instance, solution)
        return replace(report, claim_hint=boarding_hint(instance, report))

    def start(
        self, instance: Instance, limits: Limits, on_progress: Callable[[Progress], None] | None
    ) -> DepotRun:
        return DepotRun(instance, check_plan, self.objective_names(instance), limits, on_progress)

    def apply_method(
        self,
        run: _Run,
        method: str,
        seed: int,
        settings: Settings,
        known: Sequence[Report],
    ) -> None:
        """Running nothing breaks no rule, so even a run with no time has a plan."""
        assert isinstance(run, DepotRun)
        run.offer(Plan((), (None,) * len(run.instance.containers)))
        if method != "alns":
            run.bound_waiting(0, "costs")
        super().apply_method(run, method, seed, settings, known)

    def solve(self, run: _Run, method: str, seed: int, settings: Settings) -> None:
        assert isinstance(run, DepotRun)
        if method == "milp":
            from sarpd.transit.micro_depot.milp.solve import solve_milp

            solve_milp(run, seed)
        elif method == "alns":
            from sarpd.transit.micro_depot.alns.solve import solve_alns

            solve_alns(run, settings.depot, seed)
        else:
            from sarpd.transit.micro_depot.solve import solve

            solve(run, tuning_of(settings, DepotTuning), seed)

    def result(
        self, run: _Run, method: str, stopped_by: str, settings: dict[str, object]
    ) -> TransitResult[Instance, Report]:
        """`optimal` needs the same whole waiting, and B to 1e-6, however large they are."""
        assert isinstance(run, DepotRun)
        result = super().result(run, method, stopped_by, settings)
        if result.status == "optimal" and not (run.is_waiting_proven and run.is_freight_proven):
            return replace(result, status="feasible")
        return result

    def rough_seconds(self, instance: Instance, method: str) -> float:
        share = instance.periods / 2880
        return {"flow": 0.1 + 2 * share, "alns": 2 + 60 * share}.get(method, 3600.0)

    def compact_model(self, instance: Instance) -> "Model":
        from sarpd.transit.micro_depot.milp.solve import compact_model

        return compact_model(instance)


MODEL = MicroDepot()
