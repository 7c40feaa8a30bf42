"""Switches and counters of the tree search."""

from dataclasses import dataclass, fields
from typing import Literal, get_args

from sarpd.core.errors import require_choice
from sarpd.core.running.pace import Paced

LpSolver = Literal["scip", "simplex"]


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    """Switches for the tree search. Each changes the time to the optimum, not its value.

    Attributes:
        alns: Run the annealer of the method "heuristic" for plans. Despite the name, this is not
            the method "alns". `--set` also takes it as `search.heuristic`.
        fragments: Also compute bounds from the cheaper relaxations, whose columns are arcs,
            fragments of routes, or the tours of a lone bus.
        smoothing: Stabilise the duals by smoothing and by a box.
        capacity_cuts: Separate rounded capacity cuts, and add those for seats.
        subset_row_cuts: Separate subset-row cuts.
        arc_fixing: Remove arcs by reduced-cost fixing.
        enumeration: Enumerate the routes whose reduced cost is within the gap, and then price by
            inspection.
        pool_ip: Look for plans among the routes met so far, with a small tree search of its own.
            `--set` also takes it as `search.pool_search`.
        diving: Look for plans by fixing one route of the LP's solution after another.
        strong_branching: Choose each branch by trying several candidates in the LP.
        column_cleanup: Drop columns with a high reduced cost from the master.
        lp: The solver of the SARP-D's set-partitioning master in the methods "bp" and "cg": "scip",
            or "simplex" for the built-in one. It also holds for tours of vans or trucks that a
            transit model hands to that solver. All other masters use the simplex.
        like_requests: Where the requests form a few groups of like ones, also search routes that
            count them. The method "heuristic" does so briefly too.
    """

    alns: bool = True
    fragments: bool = True
    smoothing: bool = True
    capacity_cuts: bool = True
    subset_row_cuts: bool = True
    arc_fixing: bool = True
    enumeration: bool = True
    pool_ip: bool = True
    diving: bool = True
    strong_branching: bool = True
    column_cleanup: bool = True
    lp: LpSolver = "scip"
    like_requests: bool = True

    def __post_init__(self) -> None:
        require_choice("search.lp", self.lp, get_args(LpSolver))

    @property
    def heuristic(self) -> bool:
        """What `alns` means."""
        return self.alns

    @property
    def pool_search(self) -> bool:
        """What `pool_ip` means."""
        return self.pool_ip


@dataclass
class SearchStatistics(Paced):
    nodes: int = 0
    depth: int = 0
    root_lp: float | None = None
    root_bound: float | None = None
    lp_solves: int = 0
    lp_steps: int = 0  # pivots, weighted by the LP's size to take as long as a step of pricing
    lp_seconds: float = 0.0
    lp_fallbacks: int = 0  # to the other solver, where one failed
    columns: int = 0
    columns_dropped: int = 0
    smoothed_calls: int = 0
    capacity_cuts: int = 0
    subset_row_cuts: int = 0
    connectivity_cuts: int = 0
    arcs_fixed: int = 0
    enumerations: int = 0
    pool_ips: int = 0
    pool_ip_seconds: float = 0.0
    dives: int = 0
    strong_branching_lps: int = 0


# A resumed search counts on.
SearchStatistics.PACE = tuple(field.name for field in fields(SearchStatistics))
