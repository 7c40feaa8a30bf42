"""Table 3.3: the ALNS against the arc model and the optimum on the small instances."""

from sarpd.studies.runner.run_statistics import percent_change
from sarpd.studies.tables.shared import alns_quality, columns, networks
from sarpd.studies.tables.shared.columns import measure
from sarpd.studies.tables.shared.description import Column, Solved, Table


def _excess(row: Solved) -> float:
    return percent_change(row["alns"].cost, row["bp"].optimum)


TABLE = Table(
    name="3.3",
    title="Table 3.3: the arc model against the ALNS on small instances",
    source="3.3",
    labels={"eta": "η", "network": "Network"},
    rows=lambda: alns_quality.rows_on(networks.SMALL, "milp"),
    columns=[
        measure("milp", "cost", "arc_z", "Arc model", "z"),
        measure("milp", "proven", "", "Arc model"),
        measure("milp", "seconds", "arc_time", "Arc model"),
        *columns.alns_costs(),
        measure("alns", "seconds", "time", "ALNS"),
        Column("Gap (%)", _excess, 2, "gap", "ALNS"),
        *columns.certificate(),
    ],
    findings=alns_quality.findings,
    notes=[
        "Gap is the best ALNS cost's excess over the proven optimum. As published, the ALNS found "
        "all 27 optima in every run.",
        columns.CERTIFIED_NOTE,
    ],
)
