"""Table 3.5: what leaving operators out does to the run time of the ALNS."""

from sarpd.studies.tables.shared import ablation, columns
from sarpd.studies.tables.shared.description import Table

TABLE = Table(
    name="3.5",
    title="Table 3.5: change in the mean ALNS run time without some operators",
    source="3.5",
    labels={"network": "Network"},
    rows=lambda: ablation.rows("alns"),
    columns=[
        *ablation.changes("seconds"),
        columns.measure("alns", "seconds", title="Base time (s)"),
    ],
    notes=[
        ablation.VARIANTS_NOTE,
        "Times compare only if all runs had the same machine and load, and none was cut off.",
    ],
)
