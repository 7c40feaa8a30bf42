"""Connects column generation at one node to the pricer, or to the node's pool."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from sarpd.bp.master.columns import Columns
from sarpd.bp.master.master import Master
from sarpd.bp.master.solution import Solution
from sarpd.bp.master.subproblems import Priced, within_fleet
from sarpd.bp.routing.context import RouteContext
from sarpd.bp.routing.cutting.fragments import FragmentCutter
from sarpd.bp.routing.dual_guesses import shares_of_cost
from sarpd.bp.routing.hooks import NodeLp
from sarpd.bp.routing.matrix import Matrix
from sarpd.bp.routing.pool import Pool
from sarpd.bp.routing.prices import Prices
from sarpd.bp.routing.unserved import loops_below, with_loops
from sarpd.bp.search.column_source import ColumnSource, DualGuess
from sarpd.bp.search.node import Node

_ARCS_PER_STEP = 8  # when prices are worked out


class RouteSource(ColumnSource[Prices]):
    def __init__(
        self,
        context: RouteContext,
        node: Node,
        master: Master,
        cutter: FragmentCutter | None = None,
    ) -> None:
        self._context, self._node, self._master, self._cutter = context, node, master, cutter
        self._pricer = context.pricer if node.pool is None else Pool(node.pool, context.arcs)
        self._unbanned, self._allowed = node.allowed, node.open_arcs()
        self._least = np.zeros(0)  # by subproblem, when it was last priced exactly
        self._has_loops = context.arcs.unserved_penalty is not None
        # Only a root's rows hold for all plans.
        self._tells_room = self._pricer.fixes_as_it_prices and context.settings.arc_fixing
        self._tells_room &= node.depth == 0

    def prices(self, duals: np.ndarray) -> Prices:
        context, matrix = self._context, self._master.matrix
        assert isinstance(matrix, Matrix)
        if self._node.allowed is not self._unbanned:  # A worker has fixed more.
            self._unbanned, self._allowed = self._node.allowed, self._node.open_arcs()
        context.statistics.lp_steps += len(context.arcs) // _ARCS_PER_STEP
        prices = matrix.prices(duals, self._allowed, self._master.tolerance(duals))
        if self._tells_room:
            room = context.cutoff - self._master.dual_value(duals) + self.rounding_margin(prices)
            prices = replace(prices, room=room)
        if by_type := self._allowed_by_type:
            return replace(prices, allowed_by_type=by_type, only_route_dual=None)
        return prices

    def exact(self, prices: Prices, limit: int) -> Priced:
        priced = self._pricer.price(prices, limit)
        self._least = np.atleast_1d(priced.least)
        if self._node.pool is not None:
            self._context.statistics.lp_steps += self._pricer.effort
        most = self._most_by_subproblem
        if self._context.arcs.types:
            priced = priced._replace(least=within_fleet(priced.least, most, self._most_routes))
        return with_loops(priced, prices, len(most)) if self._has_loops else priced

    def most_columns(self) -> np.ndarray:
        most = self._most_by_subproblem
        return np.append(most, 1) if self._has_loops else most

    def rounding_margin(self, prices: Prices) -> float:
        singles = self._context.relaxation.most_singles + len(self._context.arcs.loops)
        return prices.tolerance * (1 + self._most_routes + singles)

    @property
    def num_heuristics(self) -> int:
        return len(self._pricer.heuristics)

    @property
    def num_local_heuristics(self) -> int:
        return self._pricer.num_local_heuristics

    def add_given_columns(self, solution: Solution) -> int:
        hooks = self._context.hooks
        return hooks.before_pricing(NodeLp(self._node, self._master, solution)) if hooks else 0

    def heuristic(self, stage: int, prices: Prices, used: Columns) -> Columns:
        found = self._pricer.heuristics[stage](prices, self._context.arcs.without_loops(used))
        if self._has_loops:
            return Columns.join([found, loops_below(prices, -prices.tolerance)])
        return found

    @property
    def gains_from_thinning(self) -> bool:
        return self._pricer.gains_from_thinning

    @property
    def may_price_apart(self) -> bool:
        """Not if pricing also narrows what the heuristics and later calls search."""
        return not self._pricer.fixes_as_it_prices

    @property
    def is_stabilised(self) -> bool:
        """It costs more than it saves on short columns, and where exact pricing is quick."""
        return not self._context.relaxation.fragments and self.num_heuristics > 0

    @property
    def highest_duals(self) -> np.ndarray | float:
        penalties = self._context.arcs.unserved_penalty
        return np.inf if penalties is None else penalties

    def dual_guess(self) -> DualGuess | None:
        context, plan = self._context, self._context.client.best_routes()
        if not (len(plan) and plan.costs.sum() > 0):
            return None
        shares, tuning = shares_of_cost(plan, context.arcs), context.tuning.stabilisation
        mean = np.average(shares, weights=context.arcs.demand)  # above 0, as the plan's cost is
        radius = tuning.guess_radius * mean * len(plan) / context.arcs.num_rows
        return DualGuess(context.relaxation.likely_duals(tuning.guess_share * shares), radius)

    def num_used(self, solution: Solution) -> float:
        return self._context.arcs.routes_in(solution)

    def cut_early(self, solution: Solution, *, is_due: bool) -> tuple[Solution, bool]:
        if not self._cutter:
            return solution, True
        if not (is_due or self._is_near_bound(solution)):
            return solution, False
        after = self._cutter.cut(solution)
        return after or solution, after is None

    def tighten_early(self, solution: Solution) -> bool:
        tightener = self._pricer.tightener
        if has_tightened := tightener.tighten(solution.columns, "early"):
            self._master.keep(tightener.admits(self._master.columns))
        return has_tightened

    @property
    def _most_routes(self) -> int:
        return self._context.most_routes(self._node.multiplicities[0].most)

    @property
    def _most_by_subproblem(self) -> np.ndarray:
        routes = self._most_routes
        by_type = [min(each.most, routes) for each in self._node.multiplicities[1:]]
        return self._context.relaxation.most_columns(by_type or [routes])

    @cached_property
    def _allowed_by_type(self) -> tuple[np.ndarray, ...]:
        """A type of which the node has no routes need not be priced."""
        node, counts = self._node, self._node.multiplicities[1:]
        if all(count.most for count in counts):
            return node.allowed_by_type
        flags = node.allowed_by_type or [arcs.usable for arcs in self._context.arcs.of_types]
        return (
            tuple(own & (count.most > 0) for own, count in zip(flags, counts, strict=True))
            if flags
            else ()
        )

    def _is_near_bound(self, solution: Solution) -> bool:
        """Cuts are wasted on a solution that pricing is about to change a lot."""
        context, bound = self._context, self._node.bound
        upper = min(context.cutoff, 2 * solution.value)
        return solution.value - bound < context.tuning.cutting.near_share * (upper - bound)
