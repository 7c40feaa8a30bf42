"""The two-echelon model, as the registry sees it."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from sarpd.core.writing_tables import Rows
from sarpd.methods.settings import Settings
from sarpd.transit.shared.model import TransitModel
from sarpd.transit.shared.run import TransitRun
from sarpd.transit.two_echelon import generator, summary
from sarpd.transit.two_echelon.checker import check_plan
from sarpd.transit.two_echelon.model import Instance, Plan
from sarpd.transit.two_echelon.report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pyscipopt import Model


class TwoEchelon(TransitModel[Instance, Plan]):
    name = "two-echelon"
    instance_type = Instance
    plan_type = Plan
    methods = ("bp", "milp", "alns")
    builtin_options = ("draw",)

    def builtin_names(self) -> Iterable[str]:
        return (f"{self.name}/{name}" for name in generator.names())

    def builtin(self, name: str, **options: Any) -> Instance:
        return generator.generate(name, **options)

    def size(self, instance: Instance) -> int:
        return len(instance.orders)

    def check_plan(self, instance: Instance, plan: Plan) -> Report:
        return check_plan(instance, plan)

    def solve(
        self, run: TransitRun[Instance, Plan], method: str, seed: int, settings: Settings
    ) -> None:
        if method == "milp":
            from sarpd.transit.two_echelon.milp.solve import solve_milp

            solve_milp(run)
        elif method == "alns":
            from sarpd.transit.two_echelon.alns.solve import solve_alns

            solve_alns(run, settings.echelon, seed)
        else:
            from sarpd.transit.two_echelon.solve import solve

            solve(run, settings.search, seed)

    def rough_seconds(self, instance: Instance, method: str) -> float:
        orders = len(instance.orders)
        if method == "alns":
            return 0.1 + (orders / 100) ** 2
        if method == "milp":
            return orders**2 / 10
        return 0.5 if orders <= 64 else 3600.0

    def compact_model(self, instance: Instance) -> "Model":
        from sarpd.transit.two_echelon.milp.formulation import Formulation

        return Formulation(instance).model

    def plan_rows(self, instance: Instance, report: Report | None) -> Rows:
        return summary.plan_rows(instance, report)

    def draw(self, instance: Instance, report: Report | None) -> "Figure":
        from sarpd.transit.two_echelon.plot import draw

        return draw(instance, report)

    def describe_instance(self, instance: Instance) -> str:
        return summary.describe_instance(instance)

    def describe_objective(self, instance: Instance, report: Any) -> str:
        return summary.describe_objective(report)

    def describe_plan(self, instance: Instance, report: Report) -> Iterator[str]:
        return summary.describe_plan(instance, report)


MODEL = TwoEchelon()
