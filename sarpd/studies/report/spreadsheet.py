"""A table as CSV, with its figures unrounded."""

import csv
import io

from sarpd.studies.report.escaping import for_csv
from sarpd.studies.report.sheet import Sheet


def to_csv(table: Sheet) -> str:
    """Every row carries the kind of comparison, which thus survives filtering and pasting."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow([*map(str, table.headings), "Comparison", "Conditions"])
    for row in table.rows:
        values = [for_csv(c.value) if isinstance(c.value, str) else c.value for c in row]
        writer.writerow([*values, table.comparison, table.conditions])
    return text.getvalue()
