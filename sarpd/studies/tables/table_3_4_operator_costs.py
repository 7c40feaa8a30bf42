"""Table 3.4: what leaving operators out does to the cost of the ALNS."""

from sarpd.studies.tables.shared import ablation, columns
from sarpd.studies.tables.shared.description import Table

TABLE = Table(
    name="3.4",
    title="Table 3.4: change in the best ALNS cost without some operators",
    source="3.4",
    labels={"network": "Network"},
    rows=lambda: ablation.rows("alns", "bp"),
    columns=[
        *ablation.changes("cost"),
        columns.measure("alns", "cost", group="All operators", title="Min."),
        *columns.certificate(group="All operators"),
    ],
    notes=[ablation.VARIANTS_NOTE, columns.CERTIFIED_NOTE],
)
