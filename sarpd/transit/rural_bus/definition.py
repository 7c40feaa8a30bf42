"""The rural bus as the commands, the API and the studies see it."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from sarpd.core.writing_tables import Rows
from sarpd.methods.settings import Settings
from sarpd.transit.rural_bus import generator, summary
from sarpd.transit.rural_bus.checker import check_plan
from sarpd.transit.rural_bus.model import RuralBusInstance
from sarpd.transit.rural_bus.plan import RuralBusPlan, RuralBusReport
from sarpd.transit.shared.model import TransitModel
from sarpd.transit.shared.run import TransitRun

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pyscipopt import Model


class RuralBus(TransitModel[RuralBusInstance, RuralBusPlan]):
    name = "rural-bus"
    instance_type = RuralBusInstance
    plan_type = RuralBusPlan
    methods = ("bp", "milp")
    builtin_options = ("vehicles",)

    def builtin_names(self) -> Iterable[str]:
        return generator.builtin_names()

    def builtin(self, name: str, **options: Any) -> RuralBusInstance:
        return generator.from_name(name, **options)

    def size(self, instance: RuralBusInstance) -> int:
        return len(instance.requests)

    def objective_names(self, instance: RuralBusInstance) -> tuple[str, ...]:
        return instance.objective_names

    def rough_seconds(self, instance: RuralBusInstance, method: str) -> float:
        return 0.02 + 0.3 * (len(instance.parcels) / 20) ** 2

    def check_plan(self, instance: RuralBusInstance, plan: RuralBusPlan) -> RuralBusReport:
        return check_plan(instance, plan)

    def solve(
        self,
        run: TransitRun[RuralBusInstance, RuralBusPlan],
        method: str,
        seed: int,
        settings: Settings,
    ) -> None:
        if method == "milp":
            from sarpd.transit.rural_bus.milp.solve import solve_milp

            solve_milp(run, seed)
        else:
            from sarpd.transit.rural_bus.exact.solve import solve_exactly

            solve_exactly(run, seed, settings)

    def compact_model(self, instance: RuralBusInstance) -> "Model":
        from sarpd.transit.rural_bus.milp.solve import compact_model

        return compact_model(instance)

    def draw(self, instance: RuralBusInstance, report: RuralBusReport | None) -> "Figure":
        from sarpd.transit.rural_bus.plot import draw

        return draw(instance, report)

    def plan_rows(self, instance: RuralBusInstance, report: RuralBusReport | None) -> Rows:
        return summary.plan_rows(report)

    def describe_instance(self, instance: RuralBusInstance) -> str:
        return summary.describe_instance(instance)

    def describe_objective(self, instance: RuralBusInstance, report: Any) -> str:
        return summary.describe_objective(instance, report)

    def describe_plan(self, instance: RuralBusInstance, report: RuralBusReport) -> Iterator[str]:
        return summary.describe_plan(report)


MODEL = RuralBus()
