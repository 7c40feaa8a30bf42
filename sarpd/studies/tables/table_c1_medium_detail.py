"""Table C1: the bounds on each medium instance, for each exact method."""

from functools import partial

from sarpd.studies.tables.shared import medium_runs, networks
from sarpd.studies.tables.shared.columns import bounds
from sarpd.studies.tables.shared.description import Row, Table
from sarpd.studies.tables.shared.networks import WINDOWS


def _rows(method: str) -> list[Row]:
    return [
        Row({"problem": each.problem, **each._asdict()}, medium_runs.by_windows(method, [each]))
        for each in networks.MEDIUM
    ]


def _table(method: str) -> Table:
    return Table(
        name=medium_runs.table_name("C1", method),
        title=f"Table C1: the medium instances, by {medium_runs.METHODS[method]}",
        source="C1",
        labels={"problem": "Problem", **networks.MEDIUM_LABELS},
        rows=partial(_rows, method),
        columns=[column for w in WINDOWS for column in bounds(w, w, f"{w.title()} windows")],
        findings=medium_runs.findings,
        notes=medium_runs.notes(method),
    )


TABLE = _table("bp")
CG_TABLE = _table("cg")
