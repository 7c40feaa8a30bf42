"""Tables 1 and 2: how long the solves take, and the gaps that are left."""

from collections.abc import Callable, Iterable
from itertools import product
from statistics import fmean

from sarpd.studies.runner.run_statistics import NoFigure
from sarpd.studies.tables.rural_bus.draws import PROVEN, all_draws
from sarpd.studies.tables.shared.description import BY_DESIGN, Column, Row, Solved, Table
from sarpd.transit.rural_bus.generator import PARCEL_COUNTS, PASSENGER_COUNTS

_LABELS = {"part": "Scenario", "passengers": "Passengers", "parcels": "Parcels"}
_PUBLISHED_RUNS = "The published runs used Gurobi 9 on the compact model, for two hours at most."

# A half of scenario B is scenario A without the other half's requests.
_PARTS = (
    ("A", "A", PASSENGER_COUNTS, PARCEL_COUNTS),
    ("B, parcels", "A", (0,), PARCEL_COUNTS),
    ("C and D, parcels", "D", (0,), PARCEL_COUNTS),
    ("B and C, passengers", "A", PASSENGER_COUNTS, (0,)),
    ("D, passengers", "D", PASSENGER_COUNTS, (0,)),
)


def _rows() -> list[Row]:
    return [
        Row(
            {"part": part, "passengers": passengers, "parcels": parcels},
            {"bp": all_draws(passengers, parcels, scenario)},
        )
        for part, scenario, *counts in _PARTS
        for passengers, parcels in product(*counts)
    ]


def _seconds(summary: Callable[[Iterable[float]], float]) -> Callable[[Solved], float]:
    return lambda solved: summary(result.seconds for result in solved["bp"].results)


def _open_gaps(solved: Solved) -> list[float | None]:
    return [result.gap for result in solved["bp"].results if result.status != "optimal"]


def _gap(choose: Callable[[list[float]], float]) -> Callable[[Solved], float]:
    def value(solved: Solved) -> float:
        gaps = _open_gaps(solved)
        if not gaps or None in gaps:
            raise NoFigure
        return 100 * choose([gap or 0.0 for gap in gaps])

    return value


TIMES = Table(
    name="rural-bus:1",
    title="Rural bus, Table 1: seconds to solve the 26 draws",
    source="rural-bus-1",
    labels=_LABELS,
    rows=_rows,
    columns=[
        Column("Mean", _seconds(fmean), 2, "mean"),
        Column("Least", _seconds(min), 2, "least"),
        Column("Most", _seconds(max), 2, "most"),
        PROVEN,
    ],
    comparison=BY_DESIGN,
    notes=[_PUBLISHED_RUNS],
)

GAPS = Table(
    name="rural-bus:2",
    title="Rural bus, Table 2: the draws with 20 parcels that are left open",
    source="rural-bus-2",
    labels=_LABELS,
    rows=lambda: [
        row
        for row in _rows()
        if row.labels["parcels"] == 20 and row.labels["part"] in ("A", "B, parcels")
    ],
    columns=[
        Column("Open", lambda solved: len(_open_gaps(solved)), 0, "open"),
        Column("Least gap (%)", _gap(min), 2, "least"),
        Column("Largest gap (%)", _gap(max), 2, "most"),
        PROVEN,
    ],
    comparison=BY_DESIGN,
    notes=[
        _PUBLISHED_RUNS,
        "The paper lists each open instance. They are counted here, as its letters are not ours.",
    ],
)
