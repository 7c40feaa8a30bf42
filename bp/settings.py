"""Switches and counters of the tree search."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class SearchSettings:
    """Each switch changes how fast the optimum is proven, never its value."""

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


@dataclass
class SearchStatistics:
    nodes: int = 0
    depth: int = 0
    root_lp: float | None = None
    root_bound: float | None = None
    lp_solves: int = 0
    lp_steps: int = 0  # pivots, weighted by the LP's size to take as long as a step of pricing
    lp_seconds: float = 0.0
    lp_fallbacks: int = 0  # to SCIP, where the dense simplex failed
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
