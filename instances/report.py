"""What the checker reports: costs, schedules and violations."""

from dataclasses import asdict, dataclass
from typing import Any

from sarpd.core.verdicts import Violation, claim_fits
from sarpd.instances.route import Route
from sarpd.instances.schedule import Schedule


@dataclass(frozen=True)
class Cost:
    """The objective, split into its terms."""

    bus: float = 0.0
    drone: float = 0.0
    delay: float = 0.0
    fixed: float = 0.0

    @property
    def total(self) -> float:
        return self.bus + self.drone + self.delay + self.fixed

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(
            self.bus + other.bus,
            self.drone + other.drone,
            self.delay + other.delay,
            self.fixed + other.fixed,
        )


@dataclass(frozen=True)
class RouteReport:
    """One route, priced and timed. Stops and sorties that cannot be placed are left out of both."""

    route: Route
    cost: Cost
    bus_distance: float
    drone_distance: float
    schedule: Schedule
    violations: tuple[Violation, ...]

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def objective(self) -> float:
        return self.cost.total

    def to_dict(self) -> dict[str, Any]:
        return self.route.to_dict() | {
            "cost": asdict(self.cost),
            "bus_distance": self.bus_distance,
            "drone_distance": self.drone_distance,
            "schedule": {
                "visits": [asdict(visit) for visit in self.schedule.visits],
                "flights": [asdict(flight) for flight in self.schedule.flights],
            },
        }


@dataclass(frozen=True)
class Report:
    """A whole plan, priced and checked. `violations` includes those of its routes."""

    routes: tuple[RouteReport, ...]
    violations: tuple[Violation, ...]
    claimed_objective: float | None = None
    claim_hint: str | None = None  # what would make a wrong claim right

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def cost(self) -> Cost:
        return sum((route.cost for route in self.routes), Cost())

    @property
    def objective(self) -> float:
        return self.cost.total

    @property
    def claim_is_wrong(self) -> bool:
        return not self.claim_fits(self.objective)

    def claim_fits(self, cost: float) -> bool:
        """Whether the claimed objective, if any, is `cost` rounded to two or more decimals."""
        return self.claimed_objective is None or claim_fits(self.claimed_objective, cost)

    def to_dict(self) -> dict[str, Any]:
        return {
            "feasible": self.feasible,
            "objective": self.objective,
            "claimed_objective": self.claimed_objective,
            "claim_is_wrong": self.claim_is_wrong,
            "claim_hint": self.claim_hint,
            "cost": asdict(self.cost),
            "violations": [asdict(violation) for violation in self.violations],
            "routes": [route.to_dict() for route in self.routes],
        }
