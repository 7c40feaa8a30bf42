"""Sacramento's 112 instances: each published value, with sarpd's plan and bound."""

from sarpd.studies.tables.shared import columns, verdicts
from sarpd.studies.tables.shared.description import SAME_INSTANCES, Column, Table

TABLE = Table(
    name="sacramento",
    title="The 112 VRP-D instances of Sacramento, Pisinger and Ropke (2019)",
    source="sacramento",
    comparison=SAME_INSTANCES,
    labels={"instance": "Instance"},
    rows=verdicts.sacramento_rows,
    columns=[
        Column("2019", verdicts.value_2019, 5, group="Published"),
        Column("Proven", verdicts.proven_in_2019, group="Published"),
        Column("Thesis", verdicts.thesis_value, 5, group="Published"),
        verdicts.BEST_PLAN,
        Column("Lower bound", lambda row: row["bp"].bound, 5, group="sarpd"),
        Column("Gap (%)", lambda row: verdicts.both_methods(row).gap, 2, group="sarpd"),
        Column("Proven", verdicts.is_proven, group="sarpd"),
        columns.measure("bp", "seconds", group="sarpd", title="Bound's time (s)"),
        *verdicts.COLUMNS,
    ],
    findings=verdicts.findings,
    notes=["The best plan is the ALNS's or branch-and-price's.", verdicts.NOTE],
)
