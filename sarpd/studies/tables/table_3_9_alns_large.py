"""Table 3.9: the ALNS against a lower bound on the large instances."""

from sarpd.studies.runner.run_statistics import percent_change
from sarpd.studies.tables.shared import alns_quality, columns, networks
from sarpd.studies.tables.shared.description import Column, Solved, Table


def _spread(row: Solved) -> float:
    return percent_change(row["alns"].mean_cost, row["alns"].cost)


TABLE = Table(
    name="3.9",
    title="Table 3.9: the ALNS on large instances",
    source="3.9",
    labels={"eta": "η", "network": "Network"},
    rows=lambda: alns_quality.rows_on(networks.LARGE),
    columns=[
        *columns.alns_costs(),
        Column("Gap (%)", _spread, 2, "gap", "ALNS"),
        columns.ALNS_MINUTES,
        *columns.certificate(),
    ],
    findings=alns_quality.findings,
    notes=["Gap is (Avg. - Min.) / Min.", columns.CERTIFIED_NOTE],
)
