"""Table 3.8 and Sacramento's 112 instances: the only ones that are the same as published."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sarpd.instances.generators import SACRAMENTO_NAMES
from sarpd.studies.published import LAST_DIGIT, improves, published_row, vrpd_values
from sarpd.studies.runner.jobs import Case
from sarpd.studies.runner.run_statistics import NoFigure, Sample, percent_change, same_cost
from sarpd.studies.tables.shared import columns
from sarpd.studies.tables.shared.description import (
    SAME_INSTANCES,
    Column,
    Row,
    Solved,
    Table,
    count,
    holds,
)

_VERDICTS_NOTE = (
    "Verdicts hold sarpd's best plan, from either method, against a published value, give or take "
    "its last digit. WORSE: the runs did not reach it. CONFLICT: it lies below sarpd's lower "
    "bound, or it was published as optimal and sarpd's checked plan is cheaper."
)


def _rows(suffix: str = "") -> Iterator[Row]:
    for name in sorted(SACRAMENTO_NAMES, key=lambda name: int(name.split(".")[0])):
        if name.endswith(suffix):
            yield Row({"instance": name}, columns.alns_and_bound(Case(f"sacramento/{name}")))


def _both(row: Solved) -> Sample:
    return Sample([*row["alns"].results, *row["bp"].results])


def _is_proven(row: Solved) -> bool:
    return same_cost(_both(row).cost, row["bp"].bound)


def _value_2019(row: Solved) -> float:
    return float(published_row("sacramento", row.row.labels)["value"])


def _was_proven(row: Solved) -> bool:
    return published_row("sacramento", row.row.labels)["proven"] == "yes"


def _thesis_value(row: Solved) -> float | None:
    return vrpd_values(str(row.row.labels["instance"]))[1]


def verdict(ours: Sample, published: float, was_proven: bool) -> str:
    if any(improves(published, result.lower_bound) for result in ours.results):
        return "CONFLICT"
    if improves(ours.cost, published):
        return "CONFLICT" if was_proven else "improves"
    return "agrees" if ours.cost <= published + LAST_DIGIT else "WORSE"


def _against_2019(row: Solved) -> str:
    return verdict(_both(row), _value_2019(row), _was_proven(row))


def _against_thesis(row: Solved) -> str:
    published = _thesis_value(row)
    if published is None:
        raise NoFigure
    return verdict(_both(row), published, was_proven=False)


def _findings(rows: Sequence[Solved]) -> Iterator[str]:
    yield (
        f"sarpd proves {count(_is_proven, rows)} of {len(rows)} optima "
        f"(published in 2019: {count(_was_proven, rows)} of these)."
    )
    for source, judge in (("the 2019 values", _against_2019), ("the thesis's", _against_thesis)):
        verdicts = Counter(judge(row) for row in rows if holds(judge, row))
        listed = ", ".join(f"{name} {number}" for name, number in verdicts.most_common())
        yield f"Against {source}: {listed or 'no plan to compare'}."


def _excess(row: Solved) -> float:
    return percent_change(row["alns"].cost, _value_2019(row))


_BEST = Column("Best plan", lambda row: _both(row).cost, 5, group="sarpd")
_VERDICTS = [
    Column("2019", _against_2019, group="Verdict on"),
    Column("Thesis", _against_thesis, group="Verdict on"),
]

THESIS_ALNS = Table(
    name="3.8",
    title="Table 3.8: the ALNS on Sacramento's VRP-D instances",
    source="3.8",
    comparison=SAME_INSTANCES,
    labels={"instance": "Instance"},
    rows=lambda: _rows(".1"),
    columns=[
        Column("Published 2019", _value_2019, 5),
        *columns.alns_costs(5),
        Column("Gap (%)", _excess, 2, "gap", "ALNS", averaged=True),
        replace(columns.ALNS_MINUTES, averaged=True),
        *columns.certificate(digits=5),
        replace(_BEST, group=""),
        *_VERDICTS,
    ],
    findings=_findings,
    notes=[
        "The published lines are the thesis's. Gap is the best ALNS cost's excess over the value "
        "of Sacramento, Pisinger and Ropke (2019).",
        columns.CERTIFIED_NOTE,
        _VERDICTS_NOTE,
    ],
)

SACRAMENTO = Table(
    name="sacramento",
    title="The 112 VRP-D instances of Sacramento, Pisinger and Ropke (2019)",
    source="sacramento",
    comparison=SAME_INSTANCES,
    labels={"instance": "Instance"},
    rows=_rows,
    columns=[
        Column("2019", _value_2019, 5, group="Published"),
        Column("Proven", _was_proven, group="Published"),
        Column("Thesis", _thesis_value, 5, group="Published"),
        _BEST,
        Column("Lower bound", lambda row: row["bp"].bound, 5, group="sarpd"),
        Column("Gap (%)", lambda row: _both(row).gap, 2, group="sarpd"),
        Column("Proven", _is_proven, group="sarpd"),
        columns.measure("bp", "seconds", group="sarpd", title="Bound's time (s)"),
        *_VERDICTS,
    ],
    findings=_findings,
    notes=["The best plan is the ALNS's or branch-and-price's.", _VERDICTS_NOTE],
)
