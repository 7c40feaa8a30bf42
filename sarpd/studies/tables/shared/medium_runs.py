"""For Tables 4.6 and C1: what an exact method proves on the medium instances."""

from collections.abc import Iterator, Sequence

from sarpd.studies.runner.run_statistics import Sample
from sarpd.studies.tables.shared import networks
from sarpd.studies.tables.shared.columns import GAP_NOTE
from sarpd.studies.tables.shared.description import Runs, Solved
from sarpd.studies.tables.shared.networks import WINDOWS

METHODS = {"bp": "branch-and-price", "cg": "column generation"}
_PUBLISHED_COUNTS = {
    20: "144 solved, 89 optimal",
    50: "172 solved, 108 optimal by Table 4.6 and 109 by Table C1",
}


def table_name(number: str, method: str) -> str:
    return number if method == "bp" else f"{number}-{method}"


def by_windows(method: str, members: Sequence[networks.Medium]) -> dict[str, Runs]:
    return {windows: Runs(method, [each.case(windows) for each in members]) for windows in WINDOWS}


def gaps(sample: Sample) -> list[float]:
    """Of the runs that ended with a plan and a bound above zero."""
    return [100 * run.gap for run in sample.results if run.gap is not None and run.lower_bound]


def proofs(sample: Sample) -> int:
    return sum(run.status == "optimal" for run in sample.results)


def findings(rows: Sequence[Solved]) -> Iterator[str]:
    for stops, published in _PUBLISHED_COUNTS.items():
        samples = [s for r in rows if r.row.labels["stops"] == stops for s in r.samples.values()]
        runs = Sample(run for sample in samples for run in sample.intact)
        if total := sum(len(r.row.cases) for r in rows if r.row.labels["stops"] == stops):
            yield (
                f"{stops} stops: {len(gaps(runs))} of {total} solved, {proofs(runs)} optimal, "
                f"largest gap {max(gaps(runs), default=100):.2f}% (published: {published})."
            )


def notes(method: str) -> list[str]:
    return [
        f"sarpd's figures are from {METHODS[method]}. The published ones are from column "
        "generation, in 3 hours a run; a blank bound means that it did not finish.",
        f"{GAP_NOTE} A run counts as solved if it ends with a plan and a bound above zero.",
        networks.SHARES_NOTE,
    ]
