"""The benchmark sets of the two-echelon model. All but the towns need the data folder."""

from sarpd.studies.published import published_rows
from tests.benchmarks.case import Case
from tests.references import DATA

NO_CARRY_OVER = {"carry_over_penalty": None}


def case(name, time_limit, optimum=None, **changes):
    options = {"data": str(DATA)} | ({"vary": changes} if changes else {})
    return Case(f"two-echelon/{name}", time_limit, options, optimum, optimum is not None)


def by_digit():
    """The small cases whose optimum is published. Table 5's last, 96, is a misprint."""
    optima = {
        row["instance"]: row["milp_objective"]
        for row in published_rows("two-echelon-4")
        if row["instance"].startswith("6-3-1")
    }
    for row in published_rows("two-echelon-5"):
        optima[f"windows-{row['windows']}-{row['periods']}"] = row["milp_objective"]
    optima["windows-wide-4"] = 88
    for row in published_rows("two-echelon-6"):
        for room in ("0", "6", "9", "ample"):
            optima[f"room-{row['row']}-{room}"] = row[f"room_{room}"]
    return [case(name, 10, float(optimum)) for name, optimum in optima.items()]


SETS = {
    "echelon-by-digit": by_digit,
    "echelon-by-design": lambda: [
        case(f"{family}-{periods}", 10)
        for family in ("4-2-1", "6-2-1", "8-3-1", "8-4-1")
        for periods in range(1, 9)
    ],
    "echelon-yizhuang": lambda: [
        case("yizhuang-256", 10),
        case("yizhuang-256", 60),
        case("yizhuang-256", 60, **NO_CARRY_OVER),
        case("yizhuang-718", 60),
    ],
    "echelon-towns": lambda: [
        case(f"town-{size}", 10, **changes)
        for size in ("12", "24", "48", "96", "96-12", "96-40")
        for changes in ({}, NO_CARRY_OVER)
    ],
}
