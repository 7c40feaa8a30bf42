"""A user's rule on routes: a further cost, which the checker adds to its own."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice
from numbers import Real

from sarpd.core.errors import InputError
from sarpd.core.messages import shown
from sarpd.core.running.user_code import guarded
from sarpd.core.running.work import spend
from sarpd.core.verdicts import Violation
from sarpd.instances.checker import check_route
from sarpd.instances.model import Instance
from sarpd.instances.report import Report, RouteReport
from sarpd.instances.route import Route, Sortie

RuleFunction = Callable[[RouteReport], float]

_MOST_ANSWERS = 200_000  # then the older half is forgotten
_WORK_PER_REPORT = 1e-4
_NUMBERS = (float, int, Real)  # The first two are quick to test for.


@dataclass
class RuleStatistics:
    calls: int = 0
    forbidden: int = 0
    seconds: float = 0.0


class RouteRule:
    """It asks the user's function only about feasible routes, and once about each.

    Call it within `UserErrors`.
    """

    def __init__(self, instance: Instance, function: RuleFunction) -> None:
        if not callable(function):
            raise InputError(f"route_rule must be a function of a RouteReport, not {function!r}")
        self.name = str(getattr(function, "__qualname__", type(function).__qualname__))
        self.statistics = RuleStatistics()
        self.instance, self.given = instance, function
        self._function = guarded(function)
        self._answers: dict[tuple[object, ...], float] = {}

    def surcharge(self, route: Route, *, is_feasible: bool = False) -> float:
        """Infinite also if the route breaks one of the instance's own rules.

        If the caller knows that it `is_feasible`, it must list its sorties in order.
        """
        if is_feasible:
            return self._answer(_report_on_demand(self.instance, route))
        report = check_route(self.instance, route)
        return self._answer(_with_sorties_in_order(report)) if report.feasible else math.inf

    def on_route(self, report: RouteReport, number: int | None = None) -> RouteReport:
        """The checker's report, with the rule's cost or its violation."""
        if not report.feasible:
            return report
        if (answer := self._answer(_with_sorties_in_order(report))) < math.inf:
            return replace(report, cost=replace(report.cost, rule=answer))
        violation = Violation("route_rule", number, None, 1, "the rule forbids this route")
        return replace(report, violations=(violation,))

    def on_plan(self, report: Report) -> Report:
        routes = tuple(self.on_route(route, n) for n, route in enumerate(report.routes, start=1))
        forbidden = [
            ruled.violations[0]
            for plain, ruled in zip(report.routes, routes, strict=True)
            if plain.feasible and not ruled.feasible
        ]
        return replace(report, routes=routes, violations=(*report.violations, *forbidden))

    def _answer(self, report: RouteReport) -> float:
        route = report.route
        # The garbage collector passes over a flat tuple, and not over a route.
        key = sum(route.sorties, (route.vehicle, len(route.stops), *route.stops))
        if (answer := self._answers.get(key)) is None:
            if len(self._answers) >= _MOST_ANSWERS:
                self._answers = dict(islice(self._answers.items(), _MOST_ANSWERS // 2, None))
            answer = self._answers[key] = self._ask(report)
        return answer

    def _ask(self, report: RouteReport) -> float:
        start = time.perf_counter()
        answer = self._function(report)
        self.statistics.seconds += time.perf_counter() - start
        self.statistics.calls += 1
        if not (cost := _as_cost(answer)) >= 0:
            raise InputError(
                f"route_rule returned {shown(answer)} for {report.route}; it must return a further "
                "cost of 0 or more, or math.inf to forbid the route"
            )
        self.statistics.forbidden += cost == math.inf
        return cost


def _as_cost(answer: object) -> float:
    """NaN if it is no number. True is none, as it could mean allowed or forbidden."""
    if isinstance(answer, bool) or not isinstance(answer, _NUMBERS):
        return math.nan
    try:
        return float(answer)
    except OverflowError:
        return math.nan


class _ReportOnDemand(RouteReport):
    """Timing a route takes twenty times as long as a rule that only looks at the route."""

    def __getattr__(self, name: str) -> object:
        known = vars(self)
        if name.startswith("__") or "_instance" not in known:
            raise AttributeError(f"'RouteReport' object has no attribute {name!r}")
        spend(_WORK_PER_REPORT)
        known.update(vars(check_route(known.pop("_instance"), self.route)))
        object.__setattr__(self, "__class__", RouteReport)
        return getattr(self, name)


def _report_on_demand(instance: Instance, route: Route) -> RouteReport:
    report = object.__new__(_ReportOnDemand)
    vars(report).update(route=route, violations=(), _instance=instance)
    return report


def _with_sorties_in_order(report: RouteReport) -> RouteReport:
    """The order in which a plan lists its sorties must not change its cost."""
    route = report.route
    flown = tuple(Sortie(f.launch, f.parcel, f.recovery) for f in report.schedule.flights)
    return (
        report if flown == route.sorties else replace(report, route=replace(route, sorties=flown))
    )
