"""Tables 3 and 4: the drive that mixing saves over separate services."""

from collections.abc import Callable
from itertools import product

from sarpd.studies.tables.rural_bus.draws import PROVEN, all_draws, mean_drive
from sarpd.studies.tables.shared.description import BY_DESIGN, Column, Row, Solved, Table
from sarpd.transit.rural_bus.generator import PARCEL_COUNTS, PASSENGER_COUNTS


def _drive(scenario: str) -> Column:
    return Column(
        scenario, lambda solved: mean_drive(solved[scenario]), 1, scenario, "Mean drive (min)"
    )


def _change(before: str, after: str) -> Callable[[Solved], float]:
    def value(solved: Solved) -> float:
        change = mean_drive(solved[after]) - mean_drive(solved[before])
        return 100 * change / mean_drive(solved["D"])

    return value


SCENARIOS = Table(
    name="rural-bus:3",
    title="Rural bus, Table 3: mean drive in each scenario",
    source="rural-bus-3",
    labels={"passengers": "Passengers", "parcels": "Parcels"},
    rows=lambda: [
        Row(
            {"passengers": passengers, "parcels": parcels},
            {scenario: all_draws(passengers, parcels, scenario) for scenario in "ABCD"},
        )
        for passengers, parcels in product(PASSENGER_COUNTS, PARCEL_COUNTS)
    ],
    columns=[
        *map(_drive, "ABCD"),
        *(
            Column(f"{step[0]} to {step[1]}", _change(*step), 0, step, "Change (% of D)")
            for step in ("DC", "CB", "BA", "DA")
        ),
        PROVEN,
    ],
    comparison=BY_DESIGN,
    notes=["As in the paper, every change is a share of scenario D's drive."],
)

PARCELS = Table(
    name="rural-bus:4",
    title="Rural bus, Table 4: parcels alone, by bus (B) and by truck (D)",
    source="rural-bus-4",
    labels={"parcels": "Parcels"},
    rows=lambda: [
        Row({"parcels": count}, {"B": all_draws(0, count, "A"), "D": all_draws(0, count, "D")})
        for count in PARCEL_COUNTS
    ],
    columns=[*map(_drive, "BD"), Column("Saving (%)", _change("B", "D"), 1, "saving"), PROVEN],
    comparison=BY_DESIGN,
)
