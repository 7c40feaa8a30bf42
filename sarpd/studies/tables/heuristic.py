"""Tables 3.3 and 3.9: the ALNS against the optimum, or against a bound on it."""

from collections.abc import Iterator, Sequence
from itertools import product
from statistics import fmean

from sarpd.studies.runner.run_statistics import percent_change, same_cost
from sarpd.studies.tables.shared import columns, networks
from sarpd.studies.tables.shared.columns import measure
from sarpd.studies.tables.shared.description import Column, Row, Runs, Solved, Table, count, known
from sarpd.studies.tables.shared.networks import ETAS


def _rows(names: Sequence[str], *more_methods: str) -> Iterator[Row]:
    for eta, network in product(ETAS, names):
        case = networks.case(network, eta=eta)
        runs = {method: Runs(method, [case]) for method in more_methods}
        yield Row({"eta": eta, "network": network}, runs | columns.alns_and_bound(case))


def _findings(rows: Sequence[Solved]) -> Iterator[str]:
    best = count(lambda row: same_cost(row["alns"].cost, row["bp"].optimum), rows)
    always = count(lambda row: same_cost(row["alns"].mean_cost, row["bp"].optimum), rows)
    yield (
        f"Of {len(rows)} optima, {count(lambda row: row['bp'].proven, rows)} are proven. The ALNS "
        f"finds {best} of them in its best run, and {always} in every run."
    )
    gaps = [gap for row in rows if (gap := known(columns.certified_gap(), row)) is not None]
    if gaps:
        yield f"Certified gaps ({len(gaps)}): mean {fmean(gaps):.2f}%, largest {max(gaps):.2f}%."


def _excess(row: Solved) -> float:
    return percent_change(row["alns"].cost, row["bp"].optimum)


def _spread(row: Solved) -> float:
    return percent_change(row["alns"].mean_cost, row["alns"].cost)


SMALL = Table(
    name="3.3",
    title="Table 3.3: the arc model against the ALNS on small instances",
    source="3.3",
    labels={"eta": "η", "network": "Network"},
    rows=lambda: _rows(networks.SMALL, "milp"),
    columns=[
        measure("milp", "cost", "arc_z", "Arc model", "z"),
        measure("milp", "proven", "", "Arc model"),
        measure("milp", "seconds", "arc_time", "Arc model"),
        *columns.alns_costs(),
        measure("alns", "seconds", "time", "ALNS"),
        Column("Gap (%)", _excess, 2, "gap", "ALNS"),
        *columns.certificate(),
    ],
    findings=_findings,
    notes=[
        "Gap is the best ALNS cost's excess over the proven optimum. As published, the ALNS found "
        "all 27 optima in every run.",
        columns.CERTIFIED_NOTE,
    ],
)

LARGE = Table(
    name="3.9",
    title="Table 3.9: the ALNS on large instances",
    source="3.9",
    labels={"eta": "η", "network": "Network"},
    rows=lambda: _rows(networks.LARGE),
    columns=[
        *columns.alns_costs(),
        Column("Gap (%)", _spread, 2, "gap", "ALNS"),
        columns.ALNS_MINUTES,
        *columns.certificate(),
    ],
    findings=_findings,
    notes=["Gap is (Avg. - Min.) / Min.", columns.CERTIFIED_NOTE],
)
