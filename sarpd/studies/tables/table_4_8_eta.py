"""Table 4.8: how the optimum responds to η."""

from sarpd.studies.tables.shared.columns import FLYING_NOTE, PROVEN, change, measures
from sarpd.studies.tables.shared.description import Column, Row, Table
from sarpd.studies.tables.shared.networks import Medium

_SETS = {"Set 1": Medium(20, 10, "1/3", "0.75", 0), "Set 2": Medium(20, 20, "2/3", "0.5", 0)}

TABLE = Table(
    name="4.8",
    title="Table 4.8: the stops that a passenger may pass (η)",
    source="4.8",
    labels={"set": "Instance", "eta": "η"},
    rows=lambda: [
        Row(
            {"set": name, "eta": eta},
            {"bp": base._replace(eta=eta).optimum(), "base": base.optimum()},
        )
        for name, base in _SETS.items()
        for eta in range(6)
    ],
    columns=[
        *measures("bp", "cost"),
        Column("Δ cost (%)", change("bp", "base", "cost"), 2, "cost_change"),
        *measures("bp", "vehicles flights flying_time bus_miles"),
        Column("Δ bus miles (%)", change("bp", "base", "bus_miles"), 2, "miles_change"),
        *measures("bp", "drone_miles passenger_delay goods_delay"),
        PROVEN,
    ],
    notes=[
        *(f"{name} is thesis/{base.network}." for name, base in _SETS.items()),
        f"Changes are from η = 0. {FLYING_NOTE}",
    ],
)
