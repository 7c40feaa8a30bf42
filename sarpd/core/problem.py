"""What the commands, the API and the studies need of a problem."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Generic, TypeVar

from sarpd.core.errors import InputError
from sarpd.core.result import Named, PlanReport, Progress, Result
from sarpd.core.running.limits import Limits
from sarpd.core.running.run import AnyRun

Path = str | os.PathLike[str]

InstanceT = TypeVar("InstanceT", bound=Named)
ReportT = TypeVar("ReportT", bound=PlanReport)
RunT = TypeVar("RunT", bound=AnyRun)
SettingsT = TypeVar("SettingsT")

HEURISTICS = ("heuristic", "alns")

_METHOD_TITLES = {
    "milp": "arc model",
    "cg": "column generation",
    "bp": "branch-and-price",
    "alns": "ALNS",
}


class Problem(ABC, Generic[InstanceT, ReportT, RunT, SettingsT]):
    """Instances, reports and runs are of the problem's own types."""

    name: str
    instance_type: type[InstanceT]
    methods: tuple[str, ...]  # the first is the default, and gives bounds

    @property
    def tree_method(self) -> str | None:
        """The one whose search a checkpoint holds and workers share, if there is one."""
        return "bp" if "bp" in self.methods else None

    def method_named(self, method: str | None) -> str:
        if method is not None and method not in self.methods:
            raise InputError(
                f"method must be one of {', '.join(self.methods)} for {self.name}, not {method!r}"
            )
        return method or self.methods[0]

    def require_method_takes(self, instance: InstanceT, method: str) -> None:
        """Raise `InputError` if the method refuses this instance, and that is known at once."""
        return

    def method_title(self, method: str) -> str:
        """For the line under a table."""
        return _METHOD_TITLES.get(method, method)

    @property
    @abstractmethod
    def result_format(self) -> str: ...

    @abstractmethod
    def builtin_names(self) -> Iterable[str]:
        """In full, such as `rural-bus/a_10_20`."""

    @abstractmethod
    def to_dict(self, instance: InstanceT) -> dict[str, object]:
        """The instance file's content."""

    @abstractmethod
    def vary(self, instance: InstanceT, **options: object) -> InstanceT:
        """Apply those options of `read` that change a finished instance."""

    @abstractmethod
    def size(self, instance: InstanceT) -> int:
        """In stops, or what is most like them. Quick versions of a study leave large ones out."""

    def objective_names(self, instance: InstanceT) -> tuple[str, ...]:
        """The most important first."""
        return ("cost",)

    def warnings(self, instance: InstanceT) -> Sequence[str]:
        """What can be solved, but probably does not say what was meant."""
        return ()

    def convention(self, instance: InstanceT) -> str | None:
        """How a benchmark file was understood."""
        return None

    @abstractmethod
    def check(self, instance: InstanceT, solution: object) -> ReportT:
        """The report on a plan in any form that users may give."""

    def check_in_time(
        self, instance: InstanceT, solution: object, checkpoint: Callable[[], None]
    ) -> ReportT:
        """Like `check`. A problem whose checker can take seconds calls `checkpoint` meanwhile."""
        return self.check(instance, solution)

    @abstractmethod
    def saved_plan(self, content: Mapping[str, object]) -> object:
        """The plan in a result file, as far as it can be read without the instance."""

    def check_saved(self, instance: InstanceT, content: Mapping[str, object]) -> ReportT:
        """The report on the plan in a result file, on the terms on which it was solved."""
        return self.check(instance, content)

    @abstractmethod
    def start(
        self, instance: InstanceT, limits: Limits, on_progress: Callable[[Progress], None] | None
    ) -> RunT: ...

    @abstractmethod
    def offer(self, run: RunT, report: ReportT) -> None:
        """Offer the run the plan of this report."""

    @abstractmethod
    def apply_method(
        self,
        run: RunT,
        method: str,
        seed: int,
        settings: SettingsT,
        known: Sequence[ReportT],
    ) -> None:
        """`known` holds reports on plans that the user gave. The run has been offered them."""

    @abstractmethod
    def result(
        self, run: RunT, method: str, stopped_by: str, settings: dict[str, object]
    ) -> Result[InstanceT, ReportT]: ...

    @property
    @abstractmethod
    def restore(self) -> Callable[..., Result[InstanceT, ReportT]]:
        """Makes a result from the fields that every result has."""

    @abstractmethod
    def require_plan_path(self, instance: InstanceT, path: Path) -> str:
        """Raise before a long solve what `write_result` would raise after. Returns the suffix."""

    @abstractmethod
    def write_result(self, result: Result[InstanceT, ReportT], path: Path) -> None: ...

    @abstractmethod
    def write_model(self, instance: InstanceT, path: Path) -> None:
        """The compact model, as an LP or MPS file."""

    @abstractmethod
    def describe_instance(self, instance: InstanceT) -> str:
        """One line, without the name."""

    @abstractmethod
    def describe_objective(self, instance: InstanceT, report: ReportT) -> str:
        """One line: the value, and what it is made of."""

    @abstractmethod
    def describe_plan(self, instance: InstanceT, report: ReportT) -> Iterator[str]:
        """The lines of a feasible plan's summary. An empty one goes before each block."""
