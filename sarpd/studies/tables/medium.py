"""Tables 4.6 and C1: what an exact method proves on the medium instances."""

from collections.abc import Iterator, Sequence
from functools import partial
from statistics import fmean

from sarpd.studies.runner.run_statistics import NoFigure, Sample
from sarpd.studies.tables.shared import networks
from sarpd.studies.tables.shared.columns import GAP_NOTE, bounds, measure
from sarpd.studies.tables.shared.description import Column, Row, Runs, Solved, Table
from sarpd.studies.tables.shared.networks import WINDOWS

_METHODS = {"bp": "branch-and-price", "cg": "column generation"}
_PUBLISHED_COUNTS = {
    20: "144 solved, 89 optimal",
    50: "172 solved, 108 optimal by Table 4.6 and 109 by Table C1",
}


def _by_windows(method: str, members: Sequence[networks.Medium]) -> dict[str, Runs]:
    return {windows: Runs(method, [each.case(windows) for each in members]) for windows in WINDOWS}


def _detail_rows(method: str) -> list[Row]:
    return [
        Row({"problem": each.problem, **each._asdict()}, _by_windows(method, [each]))
        for each in networks.MEDIUM
    ]


def _summary_rows(method: str) -> list[Row]:
    groups: dict[tuple[str, int | str, str], list[networks.Medium]] = {}
    for key, members in networks.medium_classes().items():
        groups[key] = members
        # Taken out and put back, so that a problem's total follows its last class.
        total = (key[0], "all", "all")
        groups[total] = groups.pop(total, []) + members
    return [
        Row({"problem": problem, "stops": stops, "passenger_share": share}, _by_windows(method, of))
        for (problem, stops, share), of in groups.items()
    ]


def _gaps(sample: Sample) -> list[float]:
    """Of the runs that ended with a plan and a bound above zero."""
    return [100 * run.gap for run in sample.results if run.gap is not None and run.lower_bound]


def _proofs(sample: Sample) -> int:
    return sum(run.status == "optimal" for run in sample.results)


def _mean_gap(sample: Sample) -> float:
    if not _gaps(sample):
        raise NoFigure
    return fmean(_gaps(sample))


def _summary_columns(windows: str) -> list[Column]:
    group = f"{windows.title()} windows"
    return [
        Column("Solved", lambda row: len(_gaps(row[windows])), 0, f"{windows}_solved", group),
        Column("Optimal", lambda row: _proofs(row[windows]), 0, f"{windows}_optimal", group),
        measure(windows, "seconds", f"{windows}_time", group, "Mean time (s)"),
        Column("Mean gap (%)", lambda row: _mean_gap(row[windows]), 2, f"{windows}_gap", group),
    ]


def _findings(rows: Sequence[Solved]) -> Iterator[str]:
    for stops, published in _PUBLISHED_COUNTS.items():
        samples = [s for r in rows if r.row.labels["stops"] == stops for s in r.samples.values()]
        runs = Sample(run for sample in samples for run in sample.intact)
        if total := sum(len(r.row.cases) for r in rows if r.row.labels["stops"] == stops):
            yield (
                f"{stops} stops: {len(_gaps(runs))} of {total} solved, {_proofs(runs)} optimal, "
                f"largest gap {max(_gaps(runs), default=100):.2f}% (published: {published})."
            )


def _tables(method: str) -> Iterator[Table]:
    suffix = "" if method == "bp" else f"-{method}"
    notes = [
        f"sarpd's figures are from {_METHODS[method]}. The published ones are from column "
        "generation, in 3 hours a run; a blank bound means that it did not finish.",
        f"{GAP_NOTE} A run counts as solved if it ends with a plan and a bound above zero.",
        networks.SHARES_NOTE,
    ]
    yield Table(
        name=f"4.6{suffix}",
        title=f"Table 4.6: summary of the medium instances, by {_METHODS[method]}",
        source="4.6",
        labels={"problem": "Problem", "stops": "Stops", "passenger_share": "rP"},
        rows=partial(_summary_rows, method),
        columns=[
            Column("Instances", lambda row: len(row.row.runs["soft"].cases), 0, "instances"),
            *(column for windows in WINDOWS for column in _summary_columns(windows)),
        ],
        findings=_findings,
        notes=[*notes, "sarpd's mean time is over all runs, and its mean gap over solved ones."],
    )
    yield Table(
        name=f"C1{suffix}",
        title=f"Table C1: the medium instances, by {_METHODS[method]}",
        source="C1",
        labels={"problem": "Problem", **networks.MEDIUM_LABELS},
        rows=partial(_detail_rows, method),
        columns=[column for w in WINDOWS for column in bounds(w, w, f"{w.title()} windows")],
        findings=_findings,
        notes=notes,
    )


TABLES = [table for method in _METHODS for table in _tables(method)]
