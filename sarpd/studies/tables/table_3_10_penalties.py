"""Table 3.10: how the delay responds to its penalties on the largest instances."""

from functools import partial

from sarpd.studies.tables.shared import columns, networks, sweeps
from sarpd.studies.tables.shared.description import Table

_PENALTIES = {"none": (0, 0), "usual": (1, 0.5), "high": (10, 5)}

TABLE = Table(
    name="3.10",
    title="Table 3.10: minutes of delay under different penalties",
    source="3.10",
    labels={"network": "Network"},
    rows=partial(sweeps.rows_on, networks.LARGEST, "penalties", _PENALTIES),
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
        *(
            c
            for level, pair in _PENALTIES.items()
            for c in sweeps.certified(level, f"Penalties {pair}")
        ),
    ],
    notes=[
        "A pair is the cost of a minute's delay for passengers and for parcels. At (0, 0) delay is "
        "free, so plans of equal cost can differ widely in it.",
        sweeps.BEST_PLAN_NOTE,
        columns.CERTIFIED_NOTE,
    ],
)
