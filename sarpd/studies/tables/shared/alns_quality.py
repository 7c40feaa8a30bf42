"""For Tables 3.3 and 3.9: the ALNS against the optimum, or against a bound on it."""

from collections.abc import Iterator, Sequence
from itertools import product
from statistics import fmean

from sarpd.studies.runner.run_statistics import same_cost
from sarpd.studies.tables.shared import columns, networks
from sarpd.studies.tables.shared.description import Row, Runs, Solved, count, known
from sarpd.studies.tables.shared.networks import ETAS


def rows_on(names: Sequence[str], *more_methods: str) -> Iterator[Row]:
    for eta, network in product(ETAS, names):
        case = networks.case(network, eta=eta)
        runs = {method: Runs(method, [case]) for method in more_methods}
        yield Row({"eta": eta, "network": network}, runs | columns.alns_and_bound(case))


def findings(rows: Sequence[Solved]) -> Iterator[str]:
    best = count(lambda row: same_cost(row["alns"].cost, row["bp"].optimum), rows)
    always = count(lambda row: same_cost(row["alns"].mean_cost, row["bp"].optimum), rows)
    yield (
        f"Of {len(rows)} optima, {count(lambda row: row['bp'].proven, rows)} are proven. The ALNS "
        f"finds {best} of them in its best run, and {always} in every run."
    )
    gaps = [gap for row in rows if (gap := known(columns.certified_gap(), row)) is not None]
    if gaps:
        yield f"Certified gaps ({len(gaps)}): mean {fmean(gaps):.2f}%, largest {max(gaps):.2f}%."
