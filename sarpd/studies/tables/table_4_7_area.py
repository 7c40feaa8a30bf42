"""Table 4.7: how the optimum responds to the size of the area."""

from sarpd.studies.tables.shared import networks
from sarpd.studies.tables.shared.columns import PROVEN, measures
from sarpd.studies.tables.shared.description import Row, Table
from sarpd.studies.tables.shared.networks import Medium

TABLE = Table(
    name="4.7",
    title="Table 4.7: the size of the area",
    source="4.7",
    labels={"dim": "Dim"},
    rows=lambda: [
        Row({"dim": dim}, {"bp": Medium(50, dim, "2/3", "0.5", 0).optimum()})
        for dim in networks.dims(50)
    ],
    columns=[*measures("bp", "cost vehicles bus_miles drone_miles"), PROVEN],
    notes=["The networks are thesis/50_20_10_5-Dim, with η = 0 and soft windows."],
)
