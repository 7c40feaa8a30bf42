"""Table 4.9: the optima with hard and with soft windows."""

from collections.abc import Iterator, Sequence

from sarpd.studies.runner.run_statistics import same_cost
from sarpd.studies.tables.shared import networks
from sarpd.studies.tables.shared.columns import measures
from sarpd.studies.tables.shared.description import Column, Row, Solved, Table, count, holds
from sarpd.studies.tables.shared.networks import WINDOWS


def _pairs() -> Iterator[Row]:
    for each in sorted(networks.MEDIUM):
        if each.problem == "SARP-D":
            yield Row(each._asdict(), {windows: each.optimum(windows) for windows in WINDOWS})


def _is_proven(pair: Solved) -> bool:
    return pair["soft"].proven and pair["hard"].proven


def _differs(pair: Solved) -> bool:
    return not same_cost(pair["soft"].optimum, pair["hard"].optimum)


def _findings(pairs: Sequence[Solved]) -> list[str]:
    proven = count(_is_proven, pairs)
    differing = [pair for pair in pairs if holds(_differs, pair)]
    fewer = count(lambda pair: pair["soft"].vehicles < pair["hard"].vehicles, differing)
    return [
        f"Of {len(pairs)} pairs, {proven} are proven with both kinds of window, and in "
        f"{proven - len(differing)} of those the kind makes no difference "
        "(published: 126 pairs, 74 proven, 60 alike).",
        f"Soft windows are cheaper in {len(differing)} pairs, and need fewer buses in {fewer} of "
        "them (published: 14 and 13).",
    ]


TABLE = Table(
    name="4.9",
    title="Table 4.9: hard against soft windows",
    source="4.9",
    labels=networks.MEDIUM_LABELS,
    rows=_pairs,
    columns=[
        *measures("soft", "cost vehicles bus_miles passenger_delay goods_delay", "soft_", "Soft"),
        *measures("hard", "cost vehicles bus_miles", "hard_", "Hard"),
        Column("Both proven", _is_proven),
    ],
    shows=lambda pair: bool(pair.published) or holds(_differs, pair),
    findings=_findings,
    notes=[
        "Listed are the pairs whose proven optima differ here, and those that the thesis lists.",
        networks.SHARES_NOTE,
    ],
)
