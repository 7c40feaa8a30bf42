"""Switches and counters of pricing."""

from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class PricingSettings:
    """Each switch changes how fast the optimum is proven, never its value."""

    arc_removal: bool = True
    deadlines: bool = True
    greedy_start: bool = True
    lns: bool = True
    heuristic_labeling: bool = True
    dominance: bool = True
    idle_drone_dominance: bool = True
    completion_bounds: bool = True
    ng_routes: bool = True
    lazy_resources: bool = True


@dataclass
class StageStatistics:
    calls: int = 0
    columns: int = 0
    seconds: float = 0.0


@dataclass
class PricingStatistics:
    arcs_removed: int = 0
    deadlines_set: int = 0
    labels: int = 0
    extensions: int = 0
    dominated: int = 0
    dominated_by_idle_drone: int = 0
    pruned_by_bound: int = 0
    ng_additions: int = 0
    resources_restored: int = 0
    lns: StageStatistics = field(default_factory=StageStatistics)
    narrow_beam: StageStatistics = field(default_factory=StageStatistics)
    core: StageStatistics = field(default_factory=StageStatistics)
    wide_beam: StageStatistics = field(default_factory=StageStatistics)
    exact: StageStatistics = field(default_factory=StageStatistics)
    narrowing: StageStatistics = field(default_factory=StageStatistics)
    listing: StageStatistics = field(default_factory=StageStatistics)
