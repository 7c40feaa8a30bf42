"""What a solve returns, whatever the problem."""

from abc import abstractmethod
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, NamedTuple, Protocol, TypeVar

import msgspec

from sarpd.core.saved import SavedFile, instance_digest
from sarpd.core.verdicts import Violation
from sarpd.version import VERSION

OPTIMALITY_GAP = 1e-6

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Objective = float | tuple[float, ...]  # a tuple where a problem ranks several


class Named(Protocol):
    """An instance of any problem."""

    @property
    def name(self) -> str: ...


class Verdict(Protocol):
    """What a problem's checker says of a plan."""

    @property
    def feasible(self) -> bool: ...

    @property
    def objective(self) -> Objective: ...


class PlanReport(Verdict, Protocol):
    """What users get of a checker, whatever the problem."""

    @property
    def violations(self) -> tuple[Violation, ...]: ...

    @property
    def claimed_objective(self) -> Objective | None: ...

    @property
    def claim_is_wrong(self) -> bool: ...

    @property
    def claim_hint(self) -> str | None: ...

    def to_dict(self) -> Mapping[str, object]: ...


InstanceT_co = TypeVar("InstanceT_co", covariant=True)
ReportT_co = TypeVar("ReportT_co", bound=Verdict, covariant=True)


def ranked(objective: Objective) -> tuple[float, ...]:
    """The objectives, the most important first."""
    return objective if isinstance(objective, tuple) else (objective,)


class _Moment(NamedTuple):
    seconds: float
    lower_bound: float | None
    objective: float | None
    nodes: int


class Progress(_Moment):
    """The state of a run at one moment, as a named tuple.

    `seconds` counts from the start of the run, and `nodes` counts the branch-and-bound nodes so
    far. `lower_bound`, `objective` and the extra attribute `bound_source` are as in `Result`.
    """

    bound_source: str | None = None  # the relaxation that gave the bound

    @property
    def gap(self) -> float | None:
        """(objective - lower bound) / objective."""
        return relative_gap(self.objective, self.lower_bound)


def relative_gap(objective: Objective | None, lower_bound: Objective | None) -> float | None:
    """The share of the objective that the bound does not account for.

    Of tuples, which rank several objectives, that of the first that is open.
    """
    if objective is None or lower_bound is None:
        return None
    if isinstance(objective, tuple) or isinstance(lower_bound, tuple):
        pairs = zip(ranked(objective), ranked(lower_bound), strict=True)
        gaps = [relative_gap(*pair) or 0.0 for pair in pairs]
        return next((gap for gap in gaps if gap > OPTIMALITY_GAP), max(gaps))
    return max(0.0, objective - lower_bound) / objective if objective > 0 else 0.0


@dataclass(frozen=True)
class Proof:
    """A proof that a solve has written, and what `verify` is going to find in it.

    Attributes:
        file: Its path.
        status: "optimal", "infeasible" or "bound", as in a `Verdict`.
        lower_bound: The bound that it proves, which can be below the result's own. None if it
            proves that there is no plan.
        ignored: The instance's keys that this bound leaves out.
    """

    file: str
    status: str
    lower_bound: float | None
    ignored: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Result(Generic[InstanceT_co, ReportT_co]):
    """The best plan found, as the checker priced it, and what was proven about it."""

    instance: InstanceT_co = field(repr=False)
    method: str
    status: Status
    stopped_by: str
    objective: Objective | None
    lower_bound: Objective | None
    seconds: float
    report: ReportT_co | None = field(repr=False)
    work: float | None = field(default=None, repr=False)
    message: str | None = None
    bound_source: str | None = None
    rests_on_cuts: bool = False
    proof: Proof | None = field(default=None, repr=False)
    history: tuple[Progress, ...] = field(default=(), repr=False)
    statistics: dict[str, Any] = field(default_factory=dict, repr=False)
    settings: dict[str, Any] = field(default_factory=dict, repr=False)
    _file: SavedFile | None = field(default=None, init=False, repr=False, compare=False)

    @property
    def gap(self) -> float | None:
        """(objective - lower bound) / objective."""
        return relative_gap(self.objective, self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        """The result file's content."""
        return deepcopy(self._file.content) if self._file else self._content()

    @abstractmethod
    def _content(self) -> dict[str, object]: ...

    def _file_content(
        self, header: Mapping[str, object], plan: Mapping[str, object]
    ) -> dict[str, object]:
        """The keys of every result file, around a problem's own."""
        return {
            "format": header["format"],
            "version": VERSION,
            **header,
            "instance_digest": instance_digest(self.instance),
            "method": self.method,
            "status": self.status,
            "stopped_by": self.stopped_by,
            "message": self.message,
            "objective": self.objective,
            "lower_bound": self.lower_bound,
            "bound_source": self.bound_source,
            **({"rests_on_cuts": True} if self.rests_on_cuts else {}),
            **({"proof": msgspec.to_builtins(self.proof)} if self.proof else {}),
            "gap": self.gap,
            "seconds": self.seconds,
            "work": self.work,
            **plan,
            "history": [progress._asdict() for progress in self.history],
            "statistics": self.statistics,
            "settings": self.settings,
        }


ProblemResult = Result[Named, PlanReport]  # of any problem


def status_text(result: ProblemResult) -> str:
    """For a summary or a title, with what it depends on."""
    is_narrowed = "fixed_routes" in result.settings and result.status in ("optimal", "infeasible")
    status = result.status + " given the fixed routes" * is_narrowed
    return status + ", if the plug-ins' cuts are valid" * result.rests_on_cuts
