"""The work at one node: price, tighten, fix, enumerate and cut, until it closes or must split."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sarpd.bp.branching import Brancher
from sarpd.bp.column_generation import ColumnGeneration, Converged
from sarpd.bp.context import Context, Undecided
from sarpd.bp.cuts import capacity_cuts, subset_row_cuts
from sarpd.bp.exclusion import exclusions
from sarpd.bp.master import Master, Solution
from sarpd.bp.node import Node
from sarpd.bp.pool import Pool
from sarpd.bp.pool_ip import PoolProblem
from sarpd.bp.primal import PlanSearch, polish, round_solution
from sarpd.bp.rows import Row, SubsetRow

_CUTS_PER_ROUND = 40

# Arcs are fixed again once the gap has shrunk to this share of what it was the last time.
_NARROWING_SHRINK = 0.85
_NARROWING_LIMIT = 3_000_000
_ENUMERATION_LIMIT = 300_000
_CHECKED_ROUTES = 60_000  # the limit where each goes through the checker

# SCIP gets a pool of up to this many routes. If it needs more nodes than this, cuts and branching
# go on, and it tries again once the pool has shrunk to this share.
_POOL_IP_ROUTES = 1000
_POOL_IP_NODES = 300
_POOL_IP_SHRINK = 0.5

# Cutting stops after this many rounds that each closed less than this share of the gap.
_SLOW_ROUNDS = 3
_SLOW_SHARE = 0.02

# It also stops when exact pricing takes this many steps.
_CUTTING_EFFORT = 20_000_000


class NodeSolver:
    def __init__(
        self,
        context: Context,
        brancher: Brancher,
        plans: PlanSearch,
        node: Node,
        on_bound: Callable[[], None],
    ) -> None:
        self._context = context
        self._brancher = brancher
        self._plans = plans
        self._node = node
        self._on_bound = on_bound
        self._master = Master(
            context, node.columns, node.rows, node.routes, node.penalty, node.basis
        )
        if node.pool is None:
            self._master.keep(context.pricer.admits(node.columns))

    def solve(self) -> list[Node]:
        """The children. If there are none, the node's bound is final."""
        context, node = self._context, self._node
        slow_rounds, last_value = 0, -np.inf
        while True:
            source = context.pricer if node.pool is None else node.pool
            generation = ColumnGeneration(context, source, node, self._master, self._on_bound)
            converged = generation.converge(improve_plan=self._polish)
            if converged is None:
                return []
            solution = converged.solution
            if context.statistics.root_lp is None:
                context.statistics.root_lp = solution.value
                context.root_prices = converged.prices, converged.bound
            round_solution(context, solution)
            if node.pool is None:
                self._plans.consider(node, self._master, converged)
            if node.bound >= context.cutoff:
                return []
            if self._master.is_out_of_scale:
                continue

            had_pool = node.pool is not None
            usable = self._narrow(converged)
            if node.pool is not None and self._finish_pool(node.pool):
                return []
            if node.pool is not None and not had_pool:
                self._move_to_pool(node.pool, converged)
                slow_rounds, last_value = 0, -np.inf
                continue

            gain, last_value = solution.value - last_value, solution.value
            slow_rounds += gain < _SLOW_SHARE * (context.cutoff - solution.value)
            if self._strengthen(solution, usable, slow_rounds < _SLOW_ROUNDS):
                continue
            self._polish(solution)
            if node.bound >= context.cutoff:
                return []
            if self._master.is_out_of_scale:
                continue
            children = self._brancher.split(node, self._master, solution)
            if children or context.is_proof(node.bound):
                return children
            if solution.is_artificial or not context.is_careful:
                raise Undecided
            self._master.add_rows(exclusions(solution.columns, context.arcs, context.client))

    def _polish(self, solution: Solution, effort: int = 1) -> None:
        polish(self._context, round_solution(self._context, solution), effort)

    def _narrow(self, converged: Converged) -> np.ndarray:
        """Rule out routes that are too dear for a better plan. Returns the master's other columns.

        Valid because a plan costs at least the bound plus the reduced cost of any of its routes.
        """
        context, node, columns = self._context, self._node, self._master.columns
        settings, prices = context.settings, converged.prices
        gap = context.cutoff - converged.bound
        if node.pool is not None:
            node.pool = node.pool.below(prices, gap)
            return prices.reduced_costs(columns) < gap + prices.tolerance
        if settings.arc_fixing and context.root_prices:
            root_prices, root_bound = context.root_prices
            context.pricer.narrow_for_good(root_prices, context.cutoff - root_bound)
        if (
            settings.arc_fixing or settings.enumeration
        ) and gap < _NARROWING_SHRINK * node.narrowed_at:
            node.narrowed_at = gap
            route_limit = _ENUMERATION_LIMIT if settings.enumeration else 0
            if context.is_careful:
                route_limit = min(route_limit, _CHECKED_ROUTES)
            needed, routes = context.pricer.narrow(
                prices, gap, _NARROWING_LIMIT, route_limit, lists_all=context.is_careful
            )
            if routes is not None and context.is_careful:
                routes = context.client.checked(routes)
                routes = routes[np.isfinite(routes.costs)]
            if needed is not None and settings.arc_fixing:
                context.statistics.arcs_fixed += int(np.count_nonzero(node.allowed & ~needed))
                node.allowed = node.allowed & needed
            if routes is not None:
                context.statistics.enumerations += 1
                node.pool = Pool.of_cheapest(routes, context.arcs)
        return columns.total(~node.allowed) == 0

    def _finish_pool(self, pool: Pool) -> bool:
        context, node = self._context, self._node
        largest = min(_POOL_IP_ROUTES, _POOL_IP_SHRINK * node.failed_pool_size)
        if not context.settings.pool_ip or len(pool) > largest:
            return False
        problem = PoolProblem(context, pool.columns, node.routes, _POOL_IP_NODES)
        node.bound = max(node.bound, problem.solve())
        node.failed_pool_size = len(pool)
        return node.bound >= context.cutoff

    def _move_to_pool(self, pool: Pool, converged: Converged) -> None:
        """The pool stands in for some routes by cheaper ones, which branching rows may reject.

        So those rows go. Cuts hold for every plan and stay, and memory has no cost any more.
        """
        context, master = self._context, self._master
        everywhere = np.ones(context.arcs.num_nodes, dtype=bool)
        rows = [
            replace(row, memory=everywhere) if isinstance(row, SubsetRow) else row
            for row, slack in zip(master.rows, master.basic()[1], strict=True)
            if row.is_cut and not slack
        ]
        best = np.argsort(converged.prices.reduced_costs(pool.columns), kind="stable")[:500]
        self._master = Master(context, pool.columns[best], rows, master.routes, master.penalty)

    def _strengthen(self, solution: Solution, usable: np.ndarray, may_cut: bool) -> bool:
        """Cut off the solution by a tighter relaxation or new rows. False if it stands."""
        context, node, master = self._context, self._node, self._master
        tightened = node.pool is None and context.pricer.tighten(
            solution.columns, "usual" if may_cut else "least"
        )
        if tightened:
            usable = usable & context.pricer.admits(master.columns)
        cuts = self._separate(solution) if may_cut else []
        master.keep(usable, ~master.slack_cuts())
        if cuts:
            master.add_rows(cuts)
        return tightened or bool(cuts)

    def _separate(self, solution: Solution) -> list[Row]:
        context, in_pool = self._context, self._node.pool is not None
        settings, statistics = context.settings, context.statistics
        cuts: list[Row] = []
        if settings.capacity_cuts:
            cuts += capacity_cuts(solution, context.arcs)
            statistics.capacity_cuts += len(cuts)
        pricer = context.pricer
        affordable = in_pool or (pricer.prices_subset_rows and pricer.effort < _CUTTING_EFFORT)
        if settings.subset_row_cuts and affordable and len(cuts) < 3:
            subsets = subset_row_cuts(
                solution, context.arcs, _CUTS_PER_ROUND, in_pool, context.client.checkpoint
            )
            statistics.subset_row_cuts += len(subsets)
            cuts += subsets
        return cuts
