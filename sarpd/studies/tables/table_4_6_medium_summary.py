"""Table 4.6: the medium instances by class, for each exact method."""

from functools import partial
from statistics import fmean

from sarpd.studies.runner.run_statistics import NoFigure, Sample
from sarpd.studies.tables.shared import medium_runs, networks
from sarpd.studies.tables.shared.columns import measure
from sarpd.studies.tables.shared.description import Column, Row, Table
from sarpd.studies.tables.shared.networks import WINDOWS


def _rows(method: str) -> list[Row]:
    groups: dict[tuple[str, int | str, str], list[networks.Medium]] = {}
    for key, members in networks.medium_classes().items():
        groups[key] = members
        # Taken out and put back, so that a problem's total follows its last class.
        total = (key[0], "all", "all")
        groups[total] = groups.pop(total, []) + members
    return [
        Row(
            {"problem": problem, "stops": stops, "passenger_share": share},
            medium_runs.by_windows(method, of),
        )
        for (problem, stops, share), of in groups.items()
    ]


def _mean_gap(sample: Sample) -> float:
    if not medium_runs.gaps(sample):
        raise NoFigure
    return fmean(medium_runs.gaps(sample))


def _columns(windows: str) -> list[Column]:
    group = f"{windows.title()} windows"
    return [
        Column(
            "Solved", lambda row: len(medium_runs.gaps(row[windows])), 0, f"{windows}_solved", group
        ),
        Column(
            "Optimal", lambda row: medium_runs.proofs(row[windows]), 0, f"{windows}_optimal", group
        ),
        measure(windows, "seconds", f"{windows}_time", group, "Mean time (s)"),
        Column("Mean gap (%)", lambda row: _mean_gap(row[windows]), 2, f"{windows}_gap", group),
    ]


def _table(method: str) -> Table:
    return Table(
        name=medium_runs.table_name("4.6", method),
        title=f"Table 4.6: summary of the medium instances, by {medium_runs.METHODS[method]}",
        source="4.6",
        labels={"problem": "Problem", "stops": "Stops", "passenger_share": "rP"},
        rows=partial(_rows, method),
        columns=[
            Column("Instances", lambda row: len(row.row.runs["soft"].cases), 0, "instances"),
            *(column for windows in WINDOWS for column in _columns(windows)),
        ],
        findings=medium_runs.findings,
        notes=[
            *medium_runs.notes(method),
            "sarpd's mean time is over all runs, and its mean gap over solved ones.",
        ],
    )


TABLE = _table("bp")
CG_TABLE = _table("cg")
