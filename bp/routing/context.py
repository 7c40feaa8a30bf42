"""What every part of the search on one relaxation shares, and the root that it starts from."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from sarpd.bp.master.columns import Columns
from sarpd.bp.master.costs import CostRange
from sarpd.bp.master.layout import Layout, Row
from sarpd.bp.master.subproblems import Multiplicity
from sarpd.bp.routing.client import RouteClient
from sarpd.bp.routing.cuts.capacity import routes_to_pack
from sarpd.bp.routing.hooks import Hooks
from sarpd.bp.routing.matrix import Matrix
from sarpd.bp.routing.recording import Recorder
from sarpd.bp.routing.relaxation import Relaxation
from sarpd.bp.routing.rows import ArcRow
from sarpd.bp.search.context import Context
from sarpd.bp.search.node import Node
from sarpd.bp.settings import LpSolver


@dataclass(kw_only=True, eq=False)
class RouteContext(Context):
    relaxation: Relaxation
    client: RouteClient
    lp: LpSolver | None = None  # for a master of real routes, if not the tuning's `other_lp`
    peers: Sequence[Relaxation] = ()  # all that share the run's time, if there are more
    hooks: Hooks | None = None
    given_rows: Sequence[ArcRow] = ()  # Every plan meets them, and each relaxation's root has them.
    # A search outside the engine. It gets a turn after each step, and says if the run is settled.
    rival: Callable[[], bool] | None = None
    # The root's added rows when it last converged, and all its duals.
    root_rows: tuple[list[Row], np.ndarray] | None = field(default=None, init=False)
    recorder: Recorder | None = None  # given if the search is to become a proof

    def __post_init__(self) -> None:
        relaxation, fragments = self.relaxation, self.relaxation.fragments
        self.name, self.pricer = relaxation.name, relaxation.pricer
        self.arcs = arcs = relaxation.arcs
        self.costs = CostRange(
            arcs.cost_floor, arcs.typical_cost, arcs.cost_ceiling, arcs.cost_step
        )
        minutes = fragments.minutes if fragments else None
        self.is_reversible = fragments is not None and fragments.is_reversible
        self.layout = Layout(
            matrix=partial(Matrix, arcs, minutes=minutes, halves=self.is_reversible),
            demand=arcs.demand,
            size=arcs.num_rows,
            longest_column=arcs.num_nodes,
            has_dual_box=not fragments,
            lp=self.lp if self.lp and relaxation.has_real_routes else self.tuning.other_lp,
            tuning=self.tuning.fragments if fragments else self.tuning.routes,
        )

    @property
    def pricing_steps(self) -> int:
        return sum([each.pricer.work for each in self.peers or [self.relaxation]])

    @property
    def is_pricing_dear(self) -> bool:
        dear = self.tuning.generation.dear_pricing * self.arcs.num_nodes**2
        return dear < self.pricing_work.exact < math.inf

    def memory(self) -> tuple[np.ndarray, ...]:
        return self.pricer.tightener.memory()

    def most_routes(self, allowed: int) -> int:
        """No plan below the cutoff can pay for more routes than this."""
        cheapest = self.arcs.least_route_cost
        if cheapest > 0 and self.cutoff < allowed * cheapest and not self.recorder:
            allowed = int(self.cutoff / cheapest * (1 + 1e-9))
        return max(allowed, 1)

    def root(self, routes: Columns) -> Node:
        """Its first multiplicity is of all routes, and any others are of each type's."""
        arcs, least = self.arcs, self.arcs.min_routes
        if self.settings.capacity_cuts:
            is_required = ~arcs.is_optional
            loads = [arcs, *arcs.with_further_loads]
            needed = max(
                routes_to_pack(load.row_weight[is_required], load.capacity) for load in loads
            )
            least = max(least, needed if is_required.any() else 0)
        return Node(
            bound=arcs.cost_floor,
            rows=[*self.relaxation.first_rows(), *self.given_rows],
            multiplicities=(Multiplicity(least, arcs.max_routes), *arcs.types),
            allowed=arcs.usable,
            is_oriented=not self.is_reversible,
            columns=Columns.join(
                [self.relaxation.first_columns(arcs.without_loops(routes)), arcs.loops]
            ),
            # An artificial column must not undercut the route that it stands for.
            penalty=min(self.cutoff, max(arcs.typical_cost, 2 * arcs.least_route_cost)) or 1.0,
        )
