"""Columns that several tables share."""

from collections.abc import Callable

from sarpd.studies.runner.jobs import Case
from sarpd.studies.runner.run_statistics import percent_change, percent_gap
from sarpd.studies.tables.shared.description import Column, Runs, Solved, figure_of

# The heading and the decimals of each property of a sample.
_MEASURES = {
    "cost": ("Total cost", 4),
    "optimum": ("Optimum", 4),
    "bound": ("Lower bound", 4),
    "gap": ("Gap (%)", 2),
    "proven": ("Proven", 0),
    "seconds": ("Time (s)", 2),
    "vehicles": ("Buses", 0),
    "flights": ("Flights", 0),
    "flying_time": ("Flying time (min)", 0),
    "bus_miles": ("Bus miles", 4),
    "drone_miles": ("Drone miles", 4),
    "total_delay": ("Total delay (min)", 0),
    "passenger_delay": ("Passenger delay (min)", 0),
    "goods_delay": ("Goods delay (min)", 0),
}

GAP_NOTE = "Gap is (upper bound - lower bound) / upper bound."
FLYING_NOTE = (
    "Flying time runs from each launch to the end of its landing, hovering included. Plans of "
    "equal cost can differ in it."
)
CERTIFIED_NOTE = (
    "The lower bound is branch-and-price's, and is valid even where its time limit stopped it. "
    "The certified gap is (best ALNS cost - bound) / best ALNS cost."
)


def measure(role: str, name: str, published: str = "", group: str = "", title: str = "") -> Column:
    heading, digits = _MEASURES[name]
    return Column(title or heading, figure_of(role, name), digits, published, group)


def measures(role: str, names: str, prefix: str = "", group: str = "") -> list[Column]:
    """Columns whose published figures go by the measure's name, after `prefix`."""
    return [measure(role, name, prefix + name, group) for name in names.split()]


def bounds(role: str, windows: str, group: str) -> list[Column]:
    return [
        measure(role, "bound", f"{windows}_lb", group),
        measure(role, "cost", f"{windows}_ub", group, "Upper bound"),
        measure(role, "gap", f"{windows}_gap", group),
        measure(role, "seconds", f"{windows}_time", group),
    ]


def change(role: str, base: str, name: str) -> Callable[[Solved], float]:
    """By how many percent a measure in one role exceeds that in another."""
    return lambda row: percent_change(getattr(row[role], name), getattr(row[base], name))


def alns_costs(digits: int = 4) -> list[Column]:
    return [
        Column(heading, figure_of("alns", name), digits, published, "ALNS")
        for heading, name, published in (
            ("Min.", "cost", "min"),
            ("Avg.", "mean_cost", "mean"),
            ("Std.", "cost_deviation", "std"),
        )
    ]


def certified_gap(alns: str = "alns", bp: str = "bp") -> Callable[[Solved], float]:
    return lambda row: percent_gap(row[alns].cost, row[bp].bound)


def certificate(
    alns: str = "alns", bp: str = "bp", group: str = "Certified", digits: int = 4
) -> list[Column]:
    """What the thesis could not give: how far its heuristic can be from the optimum."""
    return [
        Column("Lower bound", figure_of(bp, "bound"), digits, group=group),
        Column("Certified gap (%)", certified_gap(alns, bp), 2, group=group),
        measure(bp, "proven", group=group, title="Bound is optimum"),
    ]


def alns_and_bound(case: Case, suffix: str = "") -> dict[str, Runs]:
    """The runs that `certificate` reads."""
    return {f"{method}{suffix}": Runs(method, [case]) for method in ("alns", "bp")}


ALNS_MINUTES = Column("Time (min)", lambda row: row["alns"].seconds / 60, 2, "minutes", "ALNS")
PROVEN = measure("bp", "proven")
