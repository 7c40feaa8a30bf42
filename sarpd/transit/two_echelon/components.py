"""A run cut into components for independent periods, whose plans and bounds add up."""

import math
from collections.abc import Sequence
from functools import partial

from sarpd.transit.two_echelon.checker import check_plan
from sarpd.transit.two_echelon.diagnosis import obstacle
from sarpd.transit.two_echelon.model import Plan
from sarpd.transit.two_echelon.network import Network, independent_periods
from sarpd.transit.two_echelon.run import EchelonRun


class Component(EchelonRun):
    """The run of one network. The whole run hears of it once every component has a plan."""

    def __init__(
        self, whole: EchelonRun, network: Network, siblings: Sequence["Component"]
    ) -> None:
        check = partial(check_plan, orders=network.order_numbers)
        super().__init__(whole.instance, check, whole.limits)
        self.network, self.lower_bound = network, 0.0
        self._whole, self._siblings = whole, siblings

    @property
    def key(self) -> str:
        """In the checkpoint."""
        return f"periods {list(self.network.period_numbers)}"

    def checkpoint(self) -> None:
        self._whole.checkpoint()

    def _record(self) -> None:
        whole, components = self._whole, self._siblings
        plans = [component.best.plan for component in components if component.best]
        cost = math.fsum(component.objective for component in components)
        if cost < whole.objective * (1 - 1e-12):
            whole.offer(Plan(tuple(each for plan in plans for each in plan.departures)))
        bound = math.fsum(component.lower_bound for component in components)
        whole.raise_bound(bound, self.bound_source)


def decompose(run: EchelonRun) -> list[Component]:
    """None are left if there is no order, or a simple reason why there is no plan."""
    run.raise_bound(0.0, "costs")
    components: list[Component] = []
    spans = independent_periods(run.instance)
    for index, periods in enumerate(spans):
        network = Network(run.instance, periods, run.checkpoint)
        if reason := obstacle(network):
            run.message = reason
            run.raise_bound(math.inf)
            later = (Network(run.instance, each, run.checkpoint) for each in spans[index + 1 :])
            run.message = obstacle(network, *later)
            return []
        components.append(Component(run, network, components))
    if not components:
        run.offer(Plan())
    if known := run.best:
        for component in components:
            periods = component.network.period_numbers
            used = (each for each in known.plan.departures if each.pickups)
            component.offer(Plan(tuple(each for each in used if each.period in periods)))
    return components
