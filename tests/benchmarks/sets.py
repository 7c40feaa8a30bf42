"""The benchmark sets: which instances, under which limit, and against which known value."""

import csv
import math
import re
from dataclasses import replace
from functools import partial
from importlib import import_module
from itertools import product

from sarpd.instances.generators.sacramento import SACRAMENTO_NAMES
from sarpd.registry import TRANSIT_MODELS, module_name
from sarpd.studies.best_known import shipped_table
from sarpd.studies.published import best_published, published_row
from tests.benchmarks import drawn, fleets, times
from tests.benchmarks.case import Case
from tests.references import DATA, awkward_cases, published, thesis_rows
from tests.rules import KINDS

LI_LIM_FIXED_COST = 10_000

PEER_SET = {
    50: "R101 R102 R105 R109 C101 C102 RC101 RC102 RC105 R201 RC201",
    100: "R101 R102 R105 C101 RC101 RC105",
}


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


def awkward():
    optima = {case["instance"]["name"]: case["optimum"] for case in awkward_cases()}
    return [
        Case(
            f"awkward/{name}",
            120,
            known=math.inf if optimum is None else optimum,
            proven=True,
            digits=5,
        )
        for name, optimum in optima.items()
    ]


def with_proofs(cases):
    return [replace(case, time_limit=120, with_proof=True) for case in cases]


def redrawn(cases):
    return [replace(c, options=c.options | {"draw": 2}, known=None, proven=False) for c in cases]


def under_rule(rule, stops, time_limit):
    return [
        replace(case, time_limit=time_limit, known=None, proven=False, rule=rule)
        for case in design(stops)
    ]


def large(networks, etas):
    return [
        Case(f"thesis/{network}-{dim}", 300, {"eta": eta})
        for network in networks
        for eta in etas
        for dim in (40, 30, 20, 10)
    ]


def sacramento(customers, time_limit, suffix=""):
    """Against the lower of the 2019 value and the thesis's."""
    return [
        Case(
            f"sacramento/{name}",
            time_limit,
            known=best_published(name),
            proven=published_row("sacramento", {"instance": name})["proven"] == "yes",
            digits=5,
        )
        for name in SACRAMENTO_NAMES
        if int(name.split(".")[0]) in customers and name.endswith(suffix)
    ]


def against_our_optima(cases, time_limit):
    """For a heuristic: the values that the exact method has proven."""
    rows = csv.DictReader(shipped_table().splitlines()[1:])
    optima = {
        r["instance"]: float(r["best"]) for r in rows if r["proven"] == "1" and not r["other"]
    }
    return [
        replace(case, time_limit=time_limit, known=optima[case.source], proven=True, digits=5)
        for case in cases
    ]


def against_our_plans(cases):
    """The cheapest plans that we know, which are below the published values."""
    rows = csv.DictReader(shipped_table().splitlines()[1:])
    best = {row["instance"]: float(row["best"]) for row in rows if not row["other"]}
    return [replace(case, known=best[case.source], proven=False) for case in cases]


def solomon_100():
    return [
        Case(
            str(DATA / "solomon" / f"{row['instance']}.txt"),
            10,
            known=float(row["optimum"]),
            proven=True,
            with_peer=True,
        )
        for row in published("solomon")
        if row["customers"] == "100"
    ]


def cvrplib():
    """The published optima are for exactly k routes. With a free fleet a few can be beaten."""
    return [
        Case(
            str(DATA / "cvrplib" / row["set"] / f"{row['instance']}.vrp"),
            10,
            known=float(row["published"]),
            with_peer=True,
        )
        for row in published("cvrplib")
        if row["set"] != "CMT"
    ]


def uchoa():
    folder = DATA / "cvrplib-more" / "X"
    return [
        Case(str(folder / f"{row['instance']}.vrp"), 300, known=float(row["value"]), proven=True)
        for row in published("cvrplib-more/X")
    ]


def li_lim():
    return [
        Case(
            str(DATA / "li_lim" / f"{row['instance']}.txt"),
            10,
            known=LI_LIM_FIXED_COST * int(row["vehicles"]) + float(row["distance"]),
            digits=2,
            fleet=int(row["vehicles"]),
        )
        for row in published("li_lim")
    ]


def with_known_fleet(cases, time_limit):
    """The objective is then the distance alone."""
    return [
        replace(
            case,
            time_limit=time_limit,
            options={
                "vehicles": case.fleet,
                "min_vehicles": case.fleet,
                "vary": {"vehicle.fixed_cost": 0},
            },
            known=case.known - LI_LIM_FIXED_COST * case.fleet,
            fleet=None,
        )
        for case in cases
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


LOOSE_NETWORKS = {
    20: list(product(("20_0_20_10", "20_5_10_8", "20_8_4_2"), (10, 20))),
    50: list(product(("50_0_50_25", "50_13_24_12", "50_20_10_8"), (10, 30))),
}
LOOSE_REGIMES = (
    {"window_width": 60},
    {"window_width": 120, "windows": "hard"},
    {"penalty_factor": 0.05},
    {"window_width": 60, "windows": "hard", "eta": None},
    {"window_width": None},
)


def loose(stops, time_limit):
    networks = [f"thesis/{name}-{dim}" for name, dim in LOOSE_NETWORKS[stops]]
    return [Case(name, time_limit, regime) for name in networks for regime in LOOSE_REGIMES]


TOWNS = {
    100: ("100_25_50_25", "100_40_20_10"),
    200: ("200_50_100_50", "200_80_40_20"),
    400: ("400_100_200_100", "400_160_80_40"),
}


def town(stops, time_limit):
    names = [f"thesis/{network}-20" for network in TOWNS[stops]]
    return [Case(name, time_limit, regime) for name in names for regime in LOOSE_REGIMES]


def ropke_cordeau():
    """Their values are inferred from cut-offs, and good to about 0.1."""
    return [
        Case(
            str(DATA / "ropke_cordeau" / f"{row['instance']}.txt"),
            60,
            known=float(row["value_inferred"]),
            digits=0,
        )
        for row in published("ropke_cordeau")
    ]


def ablation():
    """Hard enough to show what a technique is worth, and quick enough to run many times."""
    chosen = r"50_0_50_(25-[12]0|13-10) .*soft|100_.*-10 |150_.*-30 |RC[12]01 .*=50|RC101 .*=100"
    cases = design(50) + large(["100_40_20_15"], [2]) + large(["150_55_40_30"], [1]) + solomon()
    return [replace(c, time_limit=40, with_peer=False) for c in cases if re.match(chosen, str(c))]


def like_groups(draw):
    """Every shape with every variant. The seats go round."""
    return [
        Case(f"like/{shape}-{variant}-{drawn.SEATS[(row + column + draw) % 4]}-{draw}", 5)
        for row, shape in enumerate(drawn.SHAPES)
        for column, variant in enumerate(drawn.VARIANTS)
    ]


def tight_packing():
    names = product((8, 11, 14, 16), ("bus", "drone"), range(6))
    return [Case(f"packing/{stops}-{carrier}-{draw}", 1) for stops, carrier, draw in names]


def minutes():
    """Some cases that one core proves in 20 to 300 s."""
    chosen = {
        "solomon-100": r"C204|R112|R205|R206",
        "loose-50": r"50_0_50_25-10 window_width=None|50_20_10_8-10 window_width=60$",
        "town-100": r"100_40_20_10-20 window_width=60$",
    }
    return picked(chosen, 300)


def trees():
    """Cases that take a hundred nodes or more."""
    chosen = {
        "sacramento-100-all": r"100\.(10\.2|20\.2|40\.4)",
        "poikonen-39": "poi-40-25",
        "poikonen-59": "poi-60-19",
    }
    return picked(chosen, 600)


def picked(chosen, time_limit):
    return [
        replace(case, time_limit=time_limit)
        for name, pattern in chosen.items()
        for case in SETS[name]()
        if re.match(pattern, str(case))
    ]


SETS = {
    "minutes": minutes,
    "trees": trees,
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
    "sacramento-100-all": lambda: against_our_plans(sacramento([100], 300)),
    "loose-20": lambda: loose(20, 10),
    "loose-50": lambda: loose(50, 60),
    "town-100": lambda: town(100, 10),
    "town-100-draw-2": lambda: redrawn(town(100, 10)),
    "town-200": lambda: town(200, 60),
    "town-400": lambda: town(400, 300),
    "like-groups": lambda: like_groups(0),
    "like-groups-draw-2": lambda: like_groups(1),
    "tight-packing": tight_packing,
    "ropke-cordeau": ropke_cordeau,
    "drones-1000": lambda: [Case("drawn/1000.20", 60)],
    "solomon": solomon,
    "ablation": ablation,
    "sacramento-large": lambda: sacramento([100, 150, 200], 60),
    "sacramento-bounds": lambda: against_our_plans(sacramento([100, 150, 200], 10)),
    "sacramento-50-optima": lambda: against_our_optima(sacramento([50], 5), 5),
    "design-200-optima": lambda: against_our_optima(large(["200_60_80_60"], [1]), 10),
    "solomon-100": solomon_100,
    "cvrplib": cvrplib,
    "li-lim": li_lim,
    "li-lim-distance": lambda: with_known_fleet(li_lim(), 60),
    "x-200": uchoa,
    "drones-2500": lambda: [Case(f"drawn/2500.{side}", 10) for side in (20, 40)],
}
SETS |= {
    "proofs-awkward": lambda: with_proofs(awkward()),
    "proofs-design-20": lambda: with_proofs(design(20)),
    "proofs-design-50": lambda: with_proofs(design(50)),
    "proofs-sacramento-20": lambda: with_proofs(sacramento([6, 10, 12, 20], 120)),
    "proofs-sacramento-50": lambda: with_proofs(sacramento([50], 120)),
    "proofs-sacramento-200": lambda: with_proofs(SETS["sacramento-bounds"]()),
}
SETS |= fleets.SETS | times.SETS
for kind in KINDS:
    SETS[f"rule-20-{kind}"] = partial(under_rule, kind, 20, 60)
    SETS[f"rule-50-{kind}"] = partial(under_rule, kind, 50, 10)
for model in TRANSIT_MODELS:
    SETS |= import_module(f"tests.benchmarks.{module_name(model)}").SETS
