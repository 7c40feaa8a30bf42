"""Sets up runs of the labeling kernel, and counts their work."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sarpd.bp.columns import Columns
from sarpd.bp.prices import Prices, pack_bits
from sarpd.cython_ext import readout
from sarpd.cython_ext.cabins import Cabins
from sarpd.cython_ext.labeling import Labeling
from sarpd.cython_ext.subproblem import Subproblem
from sarpd.pricing.graph import Graph
from sarpd.pricing.preprocessing import deadlines_worth
from sarpd.pricing.relaxation import Relaxation
from sarpd.pricing.settings import PricingSettings, PricingStatistics

# Dominance treats costs as equal within this share of the tolerance, so that its errors along a
# whole route stay below the tolerance.
_NOISE_SHARE = 1e-4


class Labeler:
    """Owns one search in each direction, whose buffers all callers share."""

    def __init__(
        self,
        graph: Graph,
        settings: PricingSettings,
        statistics: PricingStatistics,
        checkpoint: Callable[[], None],
    ) -> None:
        self.graph = graph
        self.settings = settings
        self.checkpoint = checkpoint
        self.relaxation = Relaxation(graph, settings, statistics)
        self.deadlines = graph.data.deadline
        self.forward = Labeling(backward=False)
        self.backward = Labeling(backward=True)
        self._statistics = statistics
        self._cabins = Cabins(graph.problem)
        self._full_memory = pack_bits(np.ones_like(self.relaxation.remembers))

    def deadlines_within(self, prices: Prices, margin: float) -> np.ndarray:
        """Deadlines that every route keeps whose reduced cost is within `margin` of the least.

        Here the least is at most 0. A route that is later gains more than the margin by leaving
        the late request out. What remains is a route too, unless cuts or branching are in force,
        or it is nothing, and then the dual on the number of routes goes as well.
        """
        if prices.only_route_reward is None or not self.graph.has_deadlines:
            return self.deadlines
        margin += max(0.0, prices.only_route_reward)
        shorter = deadlines_worth(self.graph.data, prices.row_reward, margin)
        return np.minimum(self.deadlines, shorter)

    def subproblem(
        self,
        prices: Prices,
        *,
        real_routes: bool = False,
        only_arcs: np.ndarray | None = None,
        deadlines: np.ndarray | None = None,
    ) -> Subproblem:
        """The current relaxation at these prices, or with `real_routes` the problem itself."""
        relaxation = self.relaxation
        memory = self._full_memory if real_routes else relaxation.memory_bits
        return Subproblem(
            self.graph.problem,
            self._cabins,
            prices=prices.by_arc
            if only_arcs is None
            else np.where(only_arcs, prices.by_arc, np.inf),
            deadlines=self.deadlines if deadlines is None else deadlines,
            kept_bits=np.hstack([memory, prices.memory_bits]),
            cut_members=prices.member_bits,
            cut_prices=prices.cut_charge,
            cost_noise=_NOISE_SHARE * prices.tolerance,
            tracks_clock=relaxation.tracks_clock or real_routes,
            tracks_load=relaxation.load_can_bind if real_routes else relaxation.tracks_load,
            tracks_steps=relaxation.tracks_steps,
        )

    def run(self, search: Labeling, subproblem: Subproblem, **options: Any) -> bool:
        """Run a search with the options of `Labeling.run`. False if it hit its label limit."""
        statistics = self._statistics
        if not self.settings.idle_drone_dominance:
            options |= {"idle_margin": np.inf, "drops_useless_sorties": False}
        options.setdefault("dominance", self.settings.dominance)
        self.checkpoint()
        search.run(subproblem, self.checkpoint, **options)
        statistics.labels += search.num_labels
        statistics.extensions += search.extensions
        statistics.dominated += search.num_dominated
        statistics.dominated_by_idle_drone += search.num_dominated_by_idle_drone
        statistics.pruned_by_bound += search.pruned
        return search.complete

    def routes(self) -> tuple[Columns, np.ndarray]:
        """What the last forward run found, best first, with the reduced costs."""
        arcs, starts, costs, reduced_costs = readout.routes(self.forward)
        return Columns(arcs, starts, costs), reduced_costs
