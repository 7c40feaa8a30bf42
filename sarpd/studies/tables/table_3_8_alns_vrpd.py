"""Table 3.8: the ALNS on 28 of Sacramento's instances."""

from dataclasses import replace

from sarpd.studies.runner.run_statistics import percent_change
from sarpd.studies.tables.shared import columns, verdicts
from sarpd.studies.tables.shared.description import SAME_INSTANCES, Column, Solved, Table


def _excess(row: Solved) -> float:
    return percent_change(row["alns"].cost, verdicts.value_2019(row))


TABLE = Table(
    name="3.8",
    title="Table 3.8: the ALNS on Sacramento's VRP-D instances",
    source="3.8",
    comparison=SAME_INSTANCES,
    labels={"instance": "Instance"},
    rows=lambda: verdicts.sacramento_rows(".1"),
    columns=[
        Column("Published 2019", verdicts.value_2019, 5),
        *columns.alns_costs(5),
        Column("Gap (%)", _excess, 2, "gap", "ALNS", averaged=True),
        replace(columns.ALNS_MINUTES, averaged=True),
        *columns.certificate(digits=5),
        replace(verdicts.BEST_PLAN, group=""),
        *verdicts.COLUMNS,
    ],
    findings=verdicts.findings,
    notes=[
        "The published lines are the thesis's. Gap is the best ALNS cost's excess over the value "
        "of Sacramento, Pisinger and Ropke (2019).",
        columns.CERTIFIED_NOTE,
        verdicts.NOTE,
    ],
)
