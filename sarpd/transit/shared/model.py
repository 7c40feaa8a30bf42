"""What a transit model fills in, and what it gets for that."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import PurePath
from typing import TYPE_CHECKING, Generic, Protocol, TypeVar

from sarpd.core.errors import InputError
from sarpd.core.files.changes import changed
from sarpd.core.files.json_values import members_of, require_format, require_unique_keys
from sarpd.core.files.typed_json import all_keys, from_json, to_members
from sarpd.core.files.writing import require_writable, write_bytes, write_json
from sarpd.core.files.writing_tables import Rows, csv_bytes, xlsx_bytes
from sarpd.core.messages import within
from sarpd.core.problem import InstanceT, Path, Problem
from sarpd.core.result import OPTIMALITY_GAP, Progress, Result, Status, relative_gap
from sarpd.core.running.limits import Limits
from sarpd.core.running.run import PlanT
from sarpd.methods.settings import Settings
from sarpd.transit.shared.plan_files import read_plan
from sarpd.transit.shared.report import TransitReportT, one_or_all
from sarpd.transit.shared.result import TransitResult
from sarpd.transit.shared.run import TransitRun

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pyscipopt import Model

_InstanceT_co = TypeVar("_InstanceT_co", covariant=True)
_InstanceT_contra = TypeVar("_InstanceT_contra", contravariant=True)
_ReportT_contra = TypeVar("_ReportT_contra", contravariant=True)


class Generator(Protocol[_InstanceT_co]):
    """A model's `generator` module. Its names are the part after the slash."""

    def names(self) -> Iterable[str]: ...

    @property
    def generate(self) -> Callable[..., _InstanceT_co]:
        """From a name, which need not be listed, and any of the `builtin_options`."""


class Summary(Protocol[_InstanceT_contra, _ReportT_contra]):
    """A model's `summary` module. `Problem` says what each description is."""

    def describe_instance(self, instance: _InstanceT_contra) -> str: ...

    def describe_objective(self, instance: _InstanceT_contra, report: _ReportT_contra) -> str: ...

    def describe_plan(
        self, instance: _InstanceT_contra, report: _ReportT_contra
    ) -> Iterator[str]: ...

    def plan_rows(self, instance: _InstanceT_contra, report: _ReportT_contra | None) -> Rows:
        """A header, and the plan under it. `report` is None if there is no plan."""


class TransitModel(
    Problem[InstanceT, TransitReportT, TransitRun[InstanceT, PlanT, TransitReportT], Settings],
    Generic[InstanceT, PlanT, TransitReportT],
):
    """Instances and plans are frozen dataclasses whose fields are the keys of their files.

    An instance has a `name`. A model loads its solvers and Matplotlib only when they are called.
    """

    plan_type: type[PlanT]
    generator: Generator[InstanceT]
    summary: Summary[InstanceT, TransitReportT]
    builtin_options: tuple[str, ...] = ()  # the whole numbers and shares that `builtin` takes

    @abstractmethod
    def check_plan(self, instance: InstanceT, plan: PlanT) -> TransitReportT: ...

    @abstractmethod
    def solve(
        self,
        run: TransitRun[InstanceT, PlanT, TransitReportT],
        method: str,
        seed: int,
        settings: Settings,
    ) -> None:
        """Offer plans and raise bounds. If there is no plan, say why in `run.message`."""

    @abstractmethod
    def compact_model(self, instance: InstanceT) -> "Model":
        """For other solvers. Of several objectives it has the first."""

    def without_unused(self, instance: InstanceT, plan: PlanT) -> PlanT:
        """A plan that is read may list vehicles that stay at home."""
        return plan

    def rough_seconds(self, instance: InstanceT, method: str) -> float:
        """Of a solve with no limit, for the list of tables and a study's progress."""
        return 1.0

    def method_title(self, method: str) -> str:
        return "compact model" if method == "milp" else super().method_title(method)

    @property
    def format(self) -> str:
        return f"sarpd-{self.name}/1"

    @property
    def result_format(self) -> str:
        return f"sarpd-{self.name}-result/1"

    def builtin_names(self) -> Iterable[str]:
        return (f"{self.name}/{name}" for name in self.generator.names())

    def builtin(self, name: str, **options: object) -> InstanceT:
        return self.generator.generate(name, **options)

    def from_dict(self, data: object, default_name: str = "instance") -> InstanceT:
        with within("the top level"):
            members = members_of(data)
        require_format(members.pop("format", None), self.format)
        return from_json(
            self.instance_type, members | {"name": members.get("name") or default_name}
        )

    def to_dict(self, instance: InstanceT) -> dict[str, object]:
        return {"format": self.format} | to_members(instance)

    def vary(self, instance: InstanceT, **options: object) -> InstanceT:
        changes = require_unique_keys(options.pop("vary", None) or {})
        for name in options:
            raise InputError(f"{name} does not apply to a {self.name} instance")
        if not changes:
            return instance
        keys = all_keys(self.instance_type)
        return self.from_dict(changed(self.to_dict(instance), changes, keys))

    def check(self, instance: InstanceT, solution: object) -> TransitReportT:
        plan, claimed = read_plan(solution, self.plan_type, self.format, self.result_format)
        report = self.check_plan(instance, self.without_unused(instance, plan))
        return replace(report, claimed_objective=claimed)

    def saved_plan(self, content: Mapping[str, object]) -> PlanT:
        return read_plan(content, self.plan_type, self.format, self.result_format)[0]

    def start(
        self, instance: InstanceT, limits: Limits, on_progress: Callable[[Progress], None] | None
    ) -> TransitRun[InstanceT, PlanT, TransitReportT]:
        names = self.objective_names(instance)
        return TransitRun(instance, self.check_plan, names, limits, on_progress)

    def offer(
        self, run: TransitRun[InstanceT, PlanT, TransitReportT], report: TransitReportT
    ) -> None:
        assert isinstance(report.plan, self.plan_type)
        run.offer(report.plan)

    def apply_method(
        self,
        run: TransitRun[InstanceT, PlanT, TransitReportT],
        method: str,
        seed: int,
        settings: Settings,
        known: Sequence[TransitReportT],
    ) -> None:
        run.checkpoint()
        self.solve(run, method, seed, settings)

    def result(
        self,
        run: TransitRun[InstanceT, PlanT, TransitReportT],
        method: str,
        stopped_by: str,
        settings: dict[str, object],
    ) -> TransitResult[InstanceT, TransitReportT]:
        result = run.result_as(self.restore, method, stopped_by, settings)
        bounds = run.bounds()
        bound = one_or_all(bounds) if all(map(math.isfinite, bounds)) else None
        if run.best is None:
            return replace(result, lower_bound=bound)
        gap = relative_gap(run.best.objective, bound)
        status: Status = "optimal" if gap is not None and gap <= OPTIMALITY_GAP else "feasible"
        return replace(result, objective=run.best.objective, lower_bound=bound, status=status)

    @property
    def restore(self) -> Callable[..., TransitResult[InstanceT, TransitReportT]]:
        kind: Callable[..., TransitResult[InstanceT, TransitReportT]] = TransitResult
        return partial(kind, model=self)

    def require_plan_path(self, instance: InstanceT, path: Path) -> str:
        suffix = PurePath(path).suffix.lower()
        if suffix in (".xls", ".ods", ".geojson"):
            raise InputError(f"{path}: a {self.name} plan is written as JSON, .csv or .xlsx")
        require_writable(path)
        return suffix

    def write_result(self, result: Result[InstanceT, TransitReportT], path: Path) -> None:
        suffix = self.require_plan_path(result.instance, path)
        if suffix not in (".csv", ".xlsx"):
            write_json(path, result.to_dict())
            return
        rows = self.plan_rows(result.instance, result.report)
        write_bytes(path, csv_bytes(rows) if suffix == ".csv" else xlsx_bytes("plan", rows))

    def write_model(self, instance: InstanceT, path: Path) -> None:
        from sarpd.core.files.model_files import write_problem

        write_problem(partial(self.compact_model, instance), path)

    def describe_instance(self, instance: InstanceT) -> str:
        return self.summary.describe_instance(instance)

    def describe_objective(self, instance: InstanceT, report: TransitReportT) -> str:
        return self.summary.describe_objective(instance, report)

    def describe_plan(self, instance: InstanceT, report: TransitReportT) -> Iterator[str]:
        return self.summary.describe_plan(instance, report)

    def plan_rows(self, instance: InstanceT, report: TransitReportT | None) -> Rows:
        return self.summary.plan_rows(instance, report)

    def draw(self, instance: InstanceT, report: TransitReportT | None) -> "Figure":
        """By `draw` in the model's `plot` module, with no title or list of violations.

        `report` may be None, or of an infeasible plan.
        """
        package = type(self).__module__.rpartition(".")[0]
        return import_module(f"{package}.plot").draw(instance, report)
