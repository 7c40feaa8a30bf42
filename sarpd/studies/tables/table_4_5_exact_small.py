"""Table 4.5: the three exact methods on the small instances."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product

from sarpd.studies.runner.run_statistics import Sample, percent_change, same_cost
from sarpd.studies.tables.shared import networks
from sarpd.studies.tables.shared.columns import GAP_NOTE, bounds, measure
from sarpd.studies.tables.shared.description import Column, Row, Runs, Solved, Table, count
from sarpd.studies.tables.shared.networks import ETAS, WINDOWS

_METHODS = ("milp", "cg", "bp")


def _rows() -> Iterator[Row]:
    for network, eta in product(networks.SMALL, ETAS):
        cases = {windows: [networks.case(network, eta=eta, windows=windows)] for windows in WINDOWS}
        runs = {f"{w} {m}": Runs(m, cases[w]) for w, m in product(WINDOWS, _METHODS)}
        yield Row({"network": network, "eta": eta}, runs)


def _columns(windows: str) -> list[Column]:
    milp, cg, bp = (f"{windows} {method}" for method in _METHODS)
    arc, generation, tree = (f"{windows.title()}, {name}" for name in ("arc model", "CG", "B&P"))

    def excess(row: Solved) -> float:
        return percent_change(row[cg].cost, row[bp].optimum)

    return [
        measure(milp, "cost", f"{windows}_arc_z", arc, "z"),
        measure(milp, "proven", "", arc),
        measure(milp, "seconds", f"{windows}_arc_time", arc),
        *bounds(cg, windows, generation),
        Column("Gap* (%)", excess, 2, f"{windows}_excess", generation),
        measure(bp, "optimum", "", tree),
        measure(bp, "seconds", "", tree),
    ]


def _findings(rows: Sequence[Solved]) -> list[str]:
    def both(claim: Callable[[Sample, Sample, Sample], bool]) -> int:
        def in_row(windows: str, row: Solved) -> bool:
            return claim(*(row[f"{windows} {method}"] for method in _METHODS))

        return sum(count(partial(in_row, windows), rows) for windows in WINDOWS)

    return [
        f"Branch-and-price proves {both(lambda milp, cg, bp: bp.proven)} of {2 * len(rows)}.",
        f"The arc model proves {both(lambda milp, cg, bp: milp.proven)}, of which "
        f"{both(lambda milp, cg, bp: same_cost(milp.optimum, bp.optimum))} equal "
        "branch-and-price's (published: it proves 54 of 54).",
        f"Column generation finds {both(lambda milp, cg, bp: same_cost(cg.cost, bp.optimum))} "
        f"optima and proves {both(lambda milp, cg, bp: cg.proven)} (published: 53 and 48 of 54).",
    ]


TABLE = Table(
    name="4.5",
    title="Table 4.5: arc model, column generation and proven optimum on small instances",
    source="4.5",
    labels={"network": "Instance", "eta": "η"},
    rows=_rows,
    columns=[column for windows in WINDOWS for column in _columns(windows)],
    findings=_findings,
    notes=[
        f"{GAP_NOTE} Gap* is the upper bound's excess over the optimum, which branch-and-price "
        "(B&P) proves. The arc model is solved by SCIP here and was by CPLEX there."
    ],
)
