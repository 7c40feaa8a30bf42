"""Figure 3.5: how cost and bus miles respond to η on the large instances."""

from functools import partial

from sarpd.studies.tables.shared import columns, networks, sweeps
from sarpd.studies.tables.shared.description import Table
from sarpd.studies.tables.shared.networks import ETAS

TABLE = Table(
    name="fig3.5",
    title="Figure 3.5: change in cost and bus miles from η = 0",
    source="fig3.5",
    labels={"network": "Network"},
    rows=partial(sweeps.rows_on, networks.LARGE, "eta", {eta: eta for eta in ETAS}),
    columns=list(sweeps.curve_columns("η", ETAS, ["cost", "miles"])),
    notes=[
        "The thesis gives only the averages as numbers.",
        sweeps.BEST_PLAN_NOTE,
        columns.CERTIFIED_NOTE,
    ],
    figure=("3.5", partial(sweeps.draw, "fig3.5", "η", ETAS, ["cost", "miles"])),
)
