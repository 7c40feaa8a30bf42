"""Tables 4.7 to 4.10: how the optimum responds to the area, η, the windows and the endurance."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from sarpd.studies.runner.run_statistics import same_cost
from sarpd.studies.tables.shared import networks
from sarpd.studies.tables.shared.columns import change, measure, measures
from sarpd.studies.tables.shared.description import Column, Row, Runs, Solved, Table, count, holds
from sarpd.studies.tables.shared.networks import ENDURANCES, WINDOWS, Medium

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ETA_SETS = {"Set 1": Medium(20, 10, "1/3", "0.75", 0), "Set 2": Medium(20, 20, "2/3", "0.5", 0)}
_ENDURANCE_NETWORK = Medium(20, 20, "1/3", "0.75", 2).network

_PROVEN = measure("bp", "proven")
_FLYING_NOTE = (
    "Flying time runs from each launch to the end of its landing, hovering included. Plans of "
    "equal cost can differ in it."
)


def _optimum(medium: Medium, windows: str = "soft") -> Runs:
    return Runs("bp", [medium.case(windows)])


AREA = Table(
    name="4.7",
    title="Table 4.7: the size of the area",
    source="4.7",
    labels={"dim": "Dim"},
    rows=lambda: [
        Row({"dim": dim}, {"bp": _optimum(Medium(50, dim, "2/3", "0.5", 0))})
        for dim in networks.dims(50)
    ],
    columns=[*measures("bp", "cost vehicles bus_miles drone_miles"), _PROVEN],
    notes=["The networks are thesis/50_20_10_5-Dim, with η = 0 and soft windows."],
)

ETA = Table(
    name="4.8",
    title="Table 4.8: the stops that a passenger may pass (η)",
    source="4.8",
    labels={"set": "Instance", "eta": "η"},
    rows=lambda: [
        Row(
            {"set": name, "eta": eta},
            {"bp": _optimum(base._replace(eta=eta)), "base": _optimum(base)},
        )
        for name, base in _ETA_SETS.items()
        for eta in range(6)
    ],
    columns=[
        *measures("bp", "cost"),
        Column("Δ cost (%)", change("bp", "base", "cost"), 2, "cost_change"),
        *measures("bp", "vehicles flights flying_time bus_miles"),
        Column("Δ bus miles (%)", change("bp", "base", "bus_miles"), 2, "miles_change"),
        *measures("bp", "drone_miles passenger_delay goods_delay"),
        _PROVEN,
    ],
    notes=[
        *(f"{name} is thesis/{base.network}." for name, base in _ETA_SETS.items()),
        f"Changes are from η = 0. {_FLYING_NOTE}",
    ],
)


def _pairs() -> Iterator[Row]:
    for each in sorted(networks.MEDIUM):
        if each.problem == "SARP-D":
            yield Row(each._asdict(), {windows: _optimum(each, windows) for windows in WINDOWS})


def _is_proven(pair: Solved) -> bool:
    return pair["soft"].proven and pair["hard"].proven


def _differs(pair: Solved) -> bool:
    return not same_cost(pair["soft"].optimum, pair["hard"].optimum)


def _pair_findings(pairs: Sequence[Solved]) -> list[str]:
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


WINDOWS_KIND = Table(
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
    findings=_pair_findings,
    notes=[
        "Listed are the pairs whose proven optima differ here, and those that the thesis lists.",
        networks.SHARES_NOTE,
    ],
)


def _maps(rows: Sequence[Solved]) -> "Figure":
    from sarpd.studies.report.figures import plan_maps

    plans = []
    for solved in rows:
        report, verdict = None, "no plan"
        if holds(lambda row: row["bp"].plan, solved):
            report = solved["bp"].plan
            proof = "optimal" if solved["bp"].proven else "not proven"
            verdict = f"cost {report.objective:.4f}, {proof}"
        caption = f"E = {solved.row.labels['endurance']} min: {verdict}"
        plans.append((solved.row.cases[0].instance, report, caption))
    return plan_maps(plans)


ENDURANCE = Table(
    name="4.10",
    title="Table 4.10 and Figure 4.2: the drone's endurance",
    source="4.10",
    labels={"endurance": "E (min)"},
    rows=lambda: [
        Row(
            {"endurance": minutes},
            {"bp": Runs("bp", [networks.case(_ENDURANCE_NETWORK, endurance=minutes)])},
        )
        for minutes in ENDURANCES
    ],
    columns=[
        *measures("bp", "cost vehicles flights flying_time bus_miles drone_miles"),
        *measures("bp", "passenger_delay goods_delay"),
        _PROVEN,
    ],
    notes=[f"The network is thesis/{_ENDURANCE_NETWORK}, with η = 2.", _FLYING_NOTE],
    figure=("4.2", _maps),
)
