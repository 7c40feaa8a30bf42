"""The SARP-D as the commands and the API see it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sarpd.core import result as core
from sarpd.core.files.json_values import require_unique_keys
from sarpd.core.files.typed_json import from_json
from sarpd.core.problem import Path, Problem
from sarpd.core.result import Progress
from sarpd.core.running.limits import Limits
from sarpd.core.running.user_code import UserErrors
from sarpd.instances.checker import check_plan
from sarpd.instances.claims import with_claim_hint, with_rule_hint
from sarpd.instances.generators.catalogue import all_names
from sarpd.instances.key_changes import with_changes
from sarpd.instances.model import Instance
from sarpd.instances.output import plan_files, summary
from sarpd.instances.output.relaxed import relaxed_report
from sarpd.instances.readers.json_format import instance_to_dict
from sarpd.instances.readers.solutions.loading import as_solution
from sarpd.instances.report import Cost, Report
from sarpd.instances.result import RESULT_FORMAT, Result, Run
from sarpd.instances.route import Solution
from sarpd.instances.route_rule import RouteRule
from sarpd.instances.variations import vary
from sarpd.methods.dispatch import apply_method, require_keys_taken
from sarpd.methods.settings import METHODS, Settings


@dataclass(frozen=True)
class _RuledRoute:
    cost: Cost


@dataclass(frozen=True)
class _Ruled:
    routes: tuple[_RuledRoute, ...]


class ShareARide(Problem[Instance, Report, Run, Settings]):
    name = "SARP-D"
    instance_type = Instance
    methods = METHODS

    @property
    def result_format(self) -> str:
        return RESULT_FORMAT

    def require_method_takes(self, instance: Instance, method: str) -> None:
        require_keys_taken(instance, method)

    def builtin_names(self) -> Iterable[str]:
        return all_names()

    def to_dict(self, instance: Instance) -> dict[str, object]:
        return instance_to_dict(instance)

    def vary(self, instance: Instance, **options: Any) -> Instance:
        if changes := require_unique_keys(options.pop("vary", None) or {}):
            instance = with_changes(instance, changes)
        return vary(instance, **options)

    def size(self, instance: Instance) -> int:
        return instance.num_stops

    def warnings(self, instance: Instance) -> Sequence[str]:
        return instance.warnings

    def convention(self, instance: Instance) -> str | None:
        return instance.convention

    def check(self, instance: Instance, solution: object, rule: RouteRule | None = None) -> Report:
        plan = as_solution(solution, instance)
        report = check_plan(instance, plan.routes, plan.objective)
        if plan.route_rule and not rule:
            return with_rule_hint(report, plan.route_rule)
        return with_claim_hint(instance, rule.on_plan(report) if rule else report)

    def saved_plan(self, content: Mapping[str, object]) -> Solution:
        return as_solution(content)

    def check_saved(self, instance: Instance, content: Mapping[str, object]) -> Report:
        report, settings = self._check_as_charged(instance, content), content.get("settings")
        is_relaxed = isinstance(settings, Mapping) and settings.get("schedule") == "relaxed"
        return relaxed_report(instance, report) if is_relaxed else report

    def _check_as_charged(self, instance: Instance, content: Mapping[str, object]) -> Report:
        """A rule is not saved, but what it charged for each route is."""
        if not (plan := as_solution(content)).route_rule:
            return self.check(instance, content)
        saved = from_json(_Ruled, content, ignores_other_keys=True).routes
        charges = {
            frozenset(route.served): each.cost.rule
            for route, each in zip(plan.routes, saved, strict=False)
        }
        rule = RouteRule(instance, lambda report: charges[frozenset(report.route.served)])
        with UserErrors():
            return self.check(instance, content, rule)

    def start(
        self, instance: Instance, limits: Limits, on_progress: Callable[[Progress], None] | None
    ) -> Run:
        return Run(instance, limits, on_progress)

    def offer(self, run: Run, report: Report) -> None:
        run.offer([route.route for route in report.routes])

    def apply_method(
        self,
        run: Run,
        method: str,
        seed: int,
        settings: Settings,
        known: Sequence[Report],
    ) -> None:
        routes = [route.route for report in known for route in report.routes if route.feasible]
        apply_method(run, method, seed, settings, routes)
        if run.prover:
            run.prover.finish()

    def result(self, run: Run, method: str, stopped_by: str, settings: dict[str, object]) -> Result:
        return run.result(method, stopped_by, settings)

    @property
    def restore(self) -> type[Result]:
        return Result

    def require_plan_path(self, instance: Instance, path: Path) -> str:
        return plan_files.require_plan_path(instance, path)

    def write_result(self, result: core.Result[Instance, Report], path: Path) -> None:
        plan_files.write_result(result, path)

    def write_model(self, instance: Instance, path: Path) -> None:
        from sarpd.methods import milp

        milp.write_model(instance, path)

    def describe_instance(self, instance: Instance) -> str:
        return summary.describe_instance(instance)

    def describe_objective(self, instance: Instance, report: Report) -> str:
        return summary.describe_cost(report)

    def describe_plan(self, instance: Instance, report: Report) -> Iterator[str]:
        return summary.describe_plan(instance, report)


SHARE_A_RIDE = ShareARide()
