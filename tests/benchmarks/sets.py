"""The benchmark sets: which instances, under which limit, and against which known value."""

import csv
import re
from dataclasses import dataclass, field, replace

from sarpd.instances.generators import SACRAMENTO_NAMES
from tests.references import DATA, thesis_rows

PEER_SET = {
    50: "R101 R102 R105 R109 C101 C102 RC101 RC102 RC105 R201 RC201",
    100: "R101 R102 R105 C101 RC101 RC105",
}


@dataclass(frozen=True)
class Case:
    source: str
    time_limit: float
    options: dict = field(default_factory=dict)
    known: float | None = None  # the cost of some plan
    proven: bool = False  # whether that is the optimum
    digits: int = 6  # to which it is given
    with_peer: bool = False

    def __str__(self):
        name = self.source.rsplit("/", 1)[-1].removesuffix(".txt")
        return " ".join([name, *(f"{key}={value}" for key, value in self.options.items())])


def design(*stops):
    return [
        Case(
            f"thesis/{row.name}",
            120,
            {"eta": row.eta, "windows": row.windows},
            row.best_known,
            row.proven,
        )
        for row in thesis_rows()
        if row.stops in stops
    ]


def redrawn(cases):
    return [replace(c, options=c.options | {"draw": 2}, known=None, proven=False) for c in cases]


def large(networks, etas):
    return [
        Case(f"thesis/{network}-{dim}", 300, {"eta": eta})
        for network in networks
        for eta in etas
        for dim in (40, 30, 20, 10)
    ]


def published(folder):
    with open(DATA / folder / "values.csv") as file:
        return list(csv.DictReader(file))


def sacramento(customers, time_limit, suffix=""):
    """The published values are used where the files are at hand."""
    rows = {row["instance"]: row for row in published("sacramento")} if DATA.is_dir() else {}
    return [
        Case(
            f"sacramento/{name}",
            time_limit,
            known=float(rows[name]["best_2019"]) if rows else None,
            proven=bool(rows) and rows[name]["proven_optimal"] == "1",
            digits=5,
        )
        for name in SACRAMENTO_NAMES
        if int(name.split(".")[0]) in customers and name.endswith(suffix)
    ]


def solomon():
    optima = {(row["instance"], int(row["customers"])): row for row in published("solomon")}
    return [
        Case(
            str(DATA / "solomon" / f"{name}.txt"),
            300,
            {"customers": customers},
            float(optima[name, customers]["optimum"]),
            proven=True,
            with_peer=True,
        )
        for customers, names in PEER_SET.items()
        for name in names.split()
    ]


def ablation():
    """Hard enough to show what a technique is worth, and quick enough to run many times."""
    chosen = r"50_0_50_(25-[12]0|13-10) .*soft|100_.*-10 |150_.*-30 |RC[12]01 .*=50|RC101 .*=100"
    cases = design(50) + large(["100_40_20_15"], [2]) + large(["150_55_40_30"], [1]) + solomon()
    return [replace(c, time_limit=40, with_peer=False) for c in cases if re.match(chosen, str(c))]


SETS = {
    "design-20": lambda: design(6, 10, 12, 20),
    "design-10": lambda: design(10),
    "design-50": lambda: design(50),
    "design-50-draw-2": lambda: redrawn(design(50)),
    "design-100": lambda: large(["100_40_20_15"], [0, 1, 2]),
    "design-200": lambda: large(["150_55_40_30", "200_60_80_60"], [1]),
    "sacramento-12": lambda: sacramento([6, 10, 12], 300),
    "sacramento-20": lambda: sacramento([20], 300),
    "sacramento-50": lambda: sacramento([50], 600, ".1"),
    "sacramento-50-all": lambda: sacramento([50], 600),
    "sacramento-100": lambda: sacramento([100], 600, ".1"),
    "solomon": solomon,
    "ablation": ablation,
}
