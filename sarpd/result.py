"""What a solve returns, and its file format."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal, NamedTuple

from instances.model import Instance
from instances.report import Report
from instances.route import Route
from sarpd.version import VERSION

RESULT_FORMAT = "sarpd-result/1"
OPTIMALITY_GAP = 1e-6

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Progress(NamedTuple):
    """The state of a run at one moment."""

    seconds: float
    lower_bound: float | None
    objective: float | None
    nodes: int

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.lower_bound)


def relative_gap(objective: float | None, lower_bound: float | None) -> float | None:
    """The share of the objective that the bound does not account for."""
    if objective is None or lower_bound is None:
        return None
    return max(0.0, objective - lower_bound) / objective if objective > 0 else 0.0


@dataclass(frozen=True, kw_only=True)
class Result:
    """The best plan found, as the checker priced it, and what was proven about it."""

    instance: Instance = field(repr=False)
    method: str
    status: Status
    stopped_by: str
    objective: float | None
    lower_bound: float | None
    seconds: float
    report: Report | None = field(repr=False)
    message: str | None = None
    history: tuple[Progress, ...] = field(default=(), repr=False)
    statistics: dict[str, Any] = field(default_factory=dict, repr=False)
    settings: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.lower_bound)

    @property
    def routes(self) -> tuple[Route, ...]:
        return tuple(report.route for report in self.report.routes) if self.report else ()

    def to_dict(self) -> dict[str, Any]:
        """The result file's content."""
        return {
            "format": RESULT_FORMAT,
            "version": VERSION,
            "instance": self.instance.name,
            "convention": self.instance.convention,
            "method": self.method,
            "status": self.status,
            "stopped_by": self.stopped_by,
            "message": self.message,
            "objective": self.objective,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "seconds": self.seconds,
            "cost": asdict(self.report.cost) if self.report else None,
            "routes": [route.to_dict() for route in self.report.routes] if self.report else [],
            "history": [progress._asdict() for progress in self.history],
            "statistics": self.statistics,
            "settings": self.settings,
        }
