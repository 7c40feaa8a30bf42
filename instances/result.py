"""The SARP-D's run and result, and the result's file format."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol

from sarpd.core import result
from sarpd.core.errors import InputError
from sarpd.core.messages import counted
from sarpd.core.result import Progress
from sarpd.core.running import run
from sarpd.core.running.limits import Limits
from sarpd.core.saved import require_instance
from sarpd.instances.checker import check_plan
from sarpd.instances.fleet_keys import has_optional_requests
from sarpd.instances.model import Instance
from sarpd.instances.output.itinerary import Itinerary
from sarpd.instances.output.relaxed import relaxed_report
from sarpd.instances.plugins.host import Plugins
from sarpd.instances.report import Report
from sarpd.instances.route import Route, Solution
from sarpd.instances.route_rule import RouteRule

if TYPE_CHECKING:
    import pandas as pd

RESULT_FORMAT = "sarpd-result/1"


@dataclass(frozen=True, kw_only=True)
class Result(result.Result[Instance, Report]):
    """What `solve` returns: the best plan found, and what was proven about it.

    A value that is not known is None. A transit model's result has `plan` in place of `routes`. If
    the model ranks several objectives, `objective` and `lower_bound` are tuples.

    Attributes:
        instance: The instance that was solved.
        method: The method that solved it.
        status: "optimal" (proven to a relative 1e-6), "feasible", "infeasible" (proven) or
            "unknown".
        stopped_by: "finished", "time_limit", "work_limit", "memory_limit", "interrupt",
            "model_size" (a MILP would be too large), "lp_failure" (the LP solver gave up, or was
            too inaccurate for a proof) or "exception" (in an exception's `partial_result`).
        objective: The plan's cost, as the checker computes it.
        lower_bound: No plan costs less. It is valid however the run ended.
        seconds: The wall-clock time of the run.
        work: The work that it did, in the unit of `work_limit`.
        report: The checker's `Report` on the plan, with its schedules and cost terms.
        message: Why there is no plan, or no proof, if that is known, or what the proof rests on.
        bound_source: The name of the relaxation that gave the bound.
        rests_on_cuts: Whether the bound, and so the status, holds only if a plug-in's cuts do.
        proof: If one was asked for, a `Proof`: where it is, and what it proves.
        history: A `Progress` for each improvement of the plan or the bound.
        statistics: The method's counters, which may change between releases. The manual's glossary
            explains their names.
        settings: The seed, threads, limits and settings of the run.
    """

    objective: float | None
    lower_bound: float | None

    @property
    def routes(self) -> tuple[Route, ...]:
        """Each `Route` of the plan. Empty if there is no plan."""
        if self._file and isinstance(self._file.plan, Solution):
            return self._file.plan.routes
        return tuple(report.route for report in self.report.routes) if self.report else ()

    @property
    def unserved(self) -> tuple[int, ...]:
        """The first stop of each optional request that the plan leaves out."""
        if self._file and isinstance(listed := self._file.content.get("unserved"), list):
            return tuple(listed)
        return self.report.unserved if self.report else ()

    @property
    def route_rule(self) -> str | None:
        """The name of the rule that the plan and the bound hold under, if there was one."""
        return self.settings.get("route_rule")

    @property
    def fixed_routes(self) -> tuple[Route, ...]:
        """If there are any, the bound and the status hold only for plans with each `Route` here."""
        return tuple(Route(**route) for route in self.settings.get("fixed_routes", ()))

    def relaxed(self) -> "Result":
        """The same SARP-D plan with the schedule that `solve` gives for `schedule="relaxed"`."""
        require_instance(self.instance)
        report = self.report and relaxed_report(self.instance, self.report, self.route_rule)
        return replace(self, report=report, settings=self.settings | {"schedule": "relaxed"})

    def to_frame(self) -> "pd.DataFrame":
        """The plan as a DataFrame with a row for each visit, as `-o plan.csv` writes it."""
        import pandas as pd

        itinerary = Itinerary(self.instance, self.report)
        table = pd.DataFrame(itinerary.visits, columns=list(itinerary.columns))
        counts = [
            name
            for name in itinerary.columns
            if name.endswith("_stop") or name.startswith("aboard")
        ]
        counts += ["bus"] if has_optional_requests(self.instance) else []
        return table.astype(dict.fromkeys(counts, "Int64"))

    def _content(self) -> dict[str, object]:
        instance, report = self.instance, self.report
        return self._file_content(
            {"format": RESULT_FORMAT, "instance": instance.name, "convention": instance.convention},
            {
                **({"warnings": list(warnings)} if (warnings := instance.warnings) else {}),
                **({"route_rule": self.route_rule} if self.route_rule else {}),
                **({"fixed_routes": fixed} if (fixed := self.settings.get("fixed_routes")) else {}),
                "cost": report.cost.to_dict() if report else None,
                "routes": [route.to_dict() for route in report.routes] if report else [],
                **({"unserved": list(self.unserved)} if has_optional_requests(instance) else {}),
            },
        )


class Prover(Protocol):
    """A search for a bound that the verifier can check, beside a run's own."""

    def take_turn(self) -> bool:
        """True if that has settled the run."""

    def finish(self) -> None: ...

    def write(self) -> result.Proof: ...


class Run(run.Run[Instance, Iterable[Route], Report]):
    def __init__(
        self,
        instance: Instance,
        limits: Limits,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        super().__init__(instance, self._check_plan, limits, on_progress)
        self.rule: RouteRule | None = None
        self.fixed_routes: Sequence[
            Route
        ] = ()  # Plans and bounds are then only of those with them.
        self.partial_plan: Sequence[Route] = ()  # a warm start that is yet to be completed
        self.plugins: Plugins | None = None
        self.prover: Prover | None = None

    def outward(self, route: Route) -> Route:
        """In the user's stop numbers. Beside fixed routes, a run has others of its own."""
        return route

    def _check_plan(self, instance: Instance, routes: Iterable[Route]) -> Report:
        report = check_plan(instance, routes)
        return self.rule.on_plan(report) if self.rule else report

    @property
    def routes(self) -> list[Route]:
        """Those of the best plan so far."""
        return [report.route for report in self.best.routes] if self.best else []

    @property
    def best_plan(self) -> list[Route] | None:
        return self.routes if self.best else None

    def result(self, method: str, stopped_by: str, settings: dict[str, object]) -> Result:
        if self.rule:
            settings = settings | {"route_rule": self.rule.name}
            self.statistics["route_rule"] = self.rule.statistics
        if not self.fixed_routes:
            result = self.result_as(Result, method, stopped_by, settings)
            if self.prover and stopped_by != "checkpoint":
                try:
                    return replace(result, proof=self.prover.write())
                except InputError as error:  # A full disk must not cost the plan too.
                    vars(error)["partial_result"] = result
                    raise
            return result
        settings = settings | {"fixed_routes": [route.to_dict() for route in self.fixed_routes]}
        result = self.result_as(Result, method, stopped_by, settings)
        fixed = counted(len(self.fixed_routes), "fixed route")
        scope = f"The status and the bound hold only for plans with the {fixed}"
        return replace(result, message=". ".join(filter(None, [scope, self.message])))
