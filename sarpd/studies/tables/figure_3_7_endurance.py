"""Figure 3.7: how the cost responds to the endurance on the largest instances."""

from collections.abc import Iterator, Sequence
from functools import partial

from sarpd.studies.tables.shared import columns, networks, sweeps
from sarpd.studies.tables.shared.description import Solved, Table, known
from sarpd.studies.tables.shared.networks import ENDURANCES


def _largest_savings(rows: Sequence[Solved]) -> Iterator[str]:
    for minutes, published in ((30, 10.39), (60, 10.58)):
        change = sweeps.curve("cost", ENDURANCES)[minutes]
        if changes := [value for row in rows if (value := known(change, row)) is not None]:
            saving = -min(changes)
            yield f"{minutes} minutes save up to {saving:z.2f}% (published: {published}%)."


TABLE = Table(
    name="fig3.7",
    title="Figure 3.7: change in cost from an endurance of 5 minutes",
    source="fig3.7",
    labels={"network": "Network"},
    rows=partial(
        sweeps.rows_on, networks.LARGEST, "endurance", {each: each for each in ENDURANCES}
    ),
    columns=list(sweeps.curve_columns("E", ENDURANCES, ["cost"])),
    findings=_largest_savings,
    notes=[
        "The thesis gives only one average as a number.",
        sweeps.BEST_PLAN_NOTE,
        columns.CERTIFIED_NOTE,
    ],
    figure=("3.7", partial(sweeps.draw, "fig3.7", "endurance (min)", ENDURANCES, ["cost"])),
)
