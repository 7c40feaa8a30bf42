"""The published tables, described as data."""

import re

from sarpd.core.errors import InputError
from sarpd.studies.tables import (
    ablation,
    design,
    heuristic,
    insights,
    medium,
    sensitivity,
    small,
    vrpd,
)
from sarpd.studies.tables.shared.description import Table

TABLES = {
    table.name: table
    for table in (
        *(heuristic.SMALL, ablation.COSTS, ablation.TIMES, vrpd.THESIS_ALNS, heuristic.LARGE),
        *(insights.PENALTIES, insights.ETA_CURVES, insights.ENDURANCE_CURVES),
        *(design.DESIGN, small.SMALL, *medium.TABLES),
        *(sensitivity.AREA, sensitivity.ETA, sensitivity.WINDOWS_KIND, sensitivity.ENDURANCE),
        vrpd.SACRAMENTO,
    )
}


def find_table(name: str) -> Table:
    """A table by its name, or by the name of the figure that comes with it."""
    if not isinstance(name, str):
        raise InputError(f"a table's name is text, such as '4.10', not {name!r}")
    wanted = re.sub(r"^figure", "fig", name.lower().replace(" ", "")).removeprefix("table")
    for table in TABLES.values():
        if wanted == table.name.lower() or (table.figure and wanted == f"fig{table.figure[0]}"):
            return table
    raise InputError(f"there is no table {name!r}; choose from {', '.join(TABLES)}")
