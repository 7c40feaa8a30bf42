"""Table 3.10 and Figures 3.5 and 3.7: penalties, η and endurance on the large instances."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from sarpd.studies.published import published_row
from sarpd.studies.tables.shared import columns, networks
from sarpd.studies.tables.shared.description import Column, Row, Runs, Solved, Table, known
from sarpd.studies.tables.shared.networks import ENDURANCES, ETAS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PENALTIES = {"none": (0, 0), "usual": (1, 0.5), "high": (10, 5)}
_MEASURES = {"cost": ("cost", "total cost"), "miles": ("bus_miles", "bus miles")}
_BEST_PLAN_NOTE = "sarpd's figures are those of the best ALNS plan, as the published ones are."


def _rows(names: Sequence[str], option: str, levels: Mapping[Any, Any]) -> Iterator[Row]:
    for network in names:
        runs: dict[str, Runs] = {}
        for level, value in levels.items():
            runs |= columns.alns_and_bound(networks.case(network, **{option: value}), f" {level}")
        yield Row({"network": network}, runs)


def _certified(level: object, group: str) -> list[Column]:
    return [
        columns.measure(f"alns {level}", "cost", group=group, title="ALNS cost"),
        *columns.certificate(f"alns {level}", f"bp {level}", group),
    ]


PENALTIES = Table(
    name="3.10",
    title="Table 3.10: minutes of delay under different penalties",
    source="3.10",
    labels={"network": "Network"},
    rows=partial(_rows, networks.LARGEST, "penalties", _PENALTIES),
    columns=[
        *(
            columns.measure(
                f"alns {level}",
                f"{who}_delay",
                f"{who}_{level}",
                f"{who.title()} delay",
                f"({pair[0]},{pair[1]})",
            )
            for who in ("total", "passenger", "goods")
            for level, pair in _PENALTIES.items()
        ),
        *(c for level, pair in _PENALTIES.items() for c in _certified(level, f"Penalties {pair}")),
    ],
    notes=[
        "A pair is the cost of a minute's delay for passengers and for parcels. At (0, 0) delay is "
        "free, so plans of equal cost can differ widely in it.",
        _BEST_PLAN_NOTE,
        columns.CERTIFIED_NOTE,
    ],
)


def _curve(key: str, levels: Sequence[int]) -> dict[int, Any]:
    """At each level, the change of a measure from the first level."""
    name = _MEASURES[key][0]
    return {level: columns.change(f"alns {level}", f"alns {levels[0]}", name) for level in levels}


def _curve_columns(symbol: str, levels: Sequence[int], keys: Sequence[str]) -> Iterator[Column]:
    for key in keys:
        group = f"Δ {_MEASURES[key][1]} (%)"
        for level, change in list(_curve(key, levels).items())[1:]:
            yield Column(f"{symbol} = {level}", change, 2, f"{key}_{level}", group, averaged=True)
    for level in levels:
        yield from _certified(level, f"{symbol} = {level}")


def _draw(
    source: str, parameter: str, levels: Sequence[int], keys: Sequence[str], rows: Sequence[Solved]
) -> "Figure":
    from sarpd.studies.report.figures import change_curves

    means = published_row(source, {"network": "Average"})
    panels = {
        _MEASURES[key][1]: (
            {
                at: [known(change, row) for row in rows]
                for at, change in _curve(key, levels).items()
            },
            {at: float(means[f"{key}_{at}"]) for at in levels if f"{key}_{at}" in means},
        )
        for key in keys
    }
    return change_curves(parameter, panels)


def _largest_savings(rows: Sequence[Solved]) -> Iterator[str]:
    for minutes, published in ((30, 10.39), (60, 10.58)):
        change = _curve("cost", ENDURANCES)[minutes]
        if changes := [value for row in rows if (value := known(change, row)) is not None]:
            saving = -min(changes)
            yield f"{minutes} minutes save up to {saving:z.2f}% (published: {published}%)."


ETA_CURVES = Table(
    name="fig3.5",
    title="Figure 3.5: change in cost and bus miles from η = 0",
    source="fig3.5",
    labels={"network": "Network"},
    rows=partial(_rows, networks.LARGE, "eta", {eta: eta for eta in ETAS}),
    columns=list(_curve_columns("η", ETAS, ["cost", "miles"])),
    notes=[
        "The thesis gives only the averages as numbers.",
        _BEST_PLAN_NOTE,
        columns.CERTIFIED_NOTE,
    ],
    figure=("3.5", partial(_draw, "fig3.5", "η", ETAS, ["cost", "miles"])),
)

ENDURANCE_CURVES = Table(
    name="fig3.7",
    title="Figure 3.7: change in cost from an endurance of 5 minutes",
    source="fig3.7",
    labels={"network": "Network"},
    rows=partial(_rows, networks.LARGEST, "endurance", {each: each for each in ENDURANCES}),
    columns=list(_curve_columns("E", ENDURANCES, ["cost"])),
    findings=_largest_savings,
    notes=[
        "The thesis gives only one average as a number.",
        _BEST_PLAN_NOTE,
        columns.CERTIFIED_NOTE,
    ],
    figure=("3.7", partial(_draw, "fig3.7", "endurance (min)", ENDURANCES, ["cost"])),
)
