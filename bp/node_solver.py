"""The work at one node: price, tighten, fix, enumerate and cut, until it closes or must split."""

from collections.abc import Callable
from functools import partial

import numpy as np

from sarpd.bp.branching import Brancher
from sarpd.bp.column_generation import ColumnGeneration, Converged, Steps
from sarpd.bp.context import Context, Undecided
from sarpd.bp.cutting import RouteCutter
from sarpd.bp.exclusion import exclusions
from sarpd.bp.master import Master
from sarpd.bp.narrowing import Narrower
from sarpd.bp.node import Node
from sarpd.bp.piece_cutting import PieceCutter
from sarpd.bp.pieces import balance_rows, chained
from sarpd.bp.pool import Pool
from sarpd.bp.primal import PlanSearch, polish, round_solution
from sarpd.bp.rows import Row, SubsetRow, with_full_memory
from sarpd.bp.solution import Solution

_FIRST_POOL_COLUMNS = 500
_WHOLE = 1e-4


class NodeSolver:
    def __init__(
        self,
        context: Context,
        brancher: Brancher,
        plans: PlanSearch,
        narrower: Narrower,
        node: Node,
        on_bound: Callable[[], None],
    ) -> None:
        self._context = context
        self._brancher = brancher
        self._plans = plans
        self._narrower = narrower
        self._on_bound = on_bound
        self.node = node
        self.master = Master(
            context,
            node.columns,
            node.rows,
            node.routes,
            node.penalty,
            node.basis,
            is_oriented=node.is_oriented,
        )
        if node.pool is None:
            self.master.keep(context.pricer.admits(node.columns))
        self.root_rows: tuple[list[Row], np.ndarray] | None = None  # and their duals
        self._cutter = RouteCutter(context, in_pool=node.pool is not None)

    def solve(self) -> Steps[list[Node]]:
        """The children. If there are none, the node's bound is final."""
        context, node, pricer = self._context, self.node, self._context.pricer
        cut_early = None if pricer.prices_routes else PieceCutter(context, self.master).cut
        while True:
            source = pricer if node.pool is None else node.pool
            generation = ColumnGeneration(context, source, node, self.master, self._on_bound)
            converged = yield from generation.converge(partial(polish, context), cut_early)
            if converged:
                self._learn_from(converged)
            if converged is None or node.bound >= context.cutoff:
                return []
            if self.master.is_out_of_scale or self._strengthen(converged):
                continue
            if pricer.prices_routes and not pricer.holds_plans:
                return []  # The rung above does the same with real routes.
            self._plans.polish_now_and_then(converged.solution)
            if node.bound >= context.cutoff:
                return []
            if self.master.is_out_of_scale:
                continue
            solution = self.master.solve()
            children = self._brancher.split(node, self.master, solution)
            if children or not pricer.holds_plans or self._settle(solution):
                return children

    def _learn_from(self, converged: Converged) -> None:
        context, node, solution = self._context, self.node, converged.solution
        if node.depth == 0:
            self.root_rows = list(self.master.rows), solution.duals
        if not (context.pricer.prices_routes and context.pricer.holds_plans):
            return
        if context.statistics.root_lp is None:
            context.statistics.root_lp = solution.value
        if context.root_prices is None:
            context.root_prices = converged.prices, converged.bound
        round_solution(context, solution)
        if node.pool is None:
            self._plans.consider(node, self.master, converged)

    def _strengthen(self, converged: Converged) -> bool:
        """Cut off the solution by a pool, a tighter relaxation or new rows. False if it stands."""
        context, node, master, solution = self._context, self.node, self.master, converged.solution
        if context.pricer.holds_plans and self._fleet_comes_first(solution):
            return False
        had_pool = node.pool is not None
        usable = self._narrower.narrow(node, master, converged)
        if node.bound >= context.cutoff:
            return True
        if node.pool is not None and not had_pool:
            self._move_to_pool(node.pool, converged)
            return True

        pays = self._cutter.pays(solution)
        tightened = node.pool is None and context.pricer.tighten(
            solution.columns, "usual" if pays else "least"
        )
        if tightened:
            usable = usable & context.pricer.admits(master.columns)
        cuts = (
            self._cutter.separate(master, solution) if pays and context.pricer.prices_routes else []
        )
        if not (tightened or cuts):
            return False
        # A subset row with more memory replaces the one before it.
        renewed = {cut.members for cut in cuts if isinstance(cut, SubsetRow)}
        stale = [isinstance(row, SubsetRow) and row.members in renewed for row in master.rows]
        kept = ~master.slack_cuts() & ~np.array(stale, dtype=bool)
        master.keep(usable, kept)
        if cuts:
            master.add_rows(cuts)
        fixed, added = np.split(solution.duals, [master.num_requests + 1])
        node.duals = np.concatenate([fixed, added[kept], np.zeros(len(cuts))])
        return True

    def _fleet_comes_first(self, solution: Solution) -> bool:
        """Where vehicles are most of the cost, a fraction of one is most of the gap."""
        routes, arcs = solution.routes(self.master.num_nodes), self._context.arcs
        is_fractional = _WHOLE < routes % 1 < 1 - _WHOLE
        return is_fractional and 2 * routes * arcs.least_route_cost > solution.value

    def _move_to_pool(self, pool: Pool, converged: Converged) -> None:
        """The pool stands in for some routes by cheaper ones, which branching rows may reject.

        So those rows go. Cuts hold for every plan and stay, and memory has no cost any more.
        """
        context, master = self._context, self.master
        order = np.argsort(converged.prices.reduced_costs(pool.columns), kind="stable")
        columns, rows = (
            pool.columns[order[:_FIRST_POOL_COLUMNS]],
            with_full_memory(master.tight_cuts()),
        )
        self.master = Master(context, columns, rows, master.routes, master.penalty)
        self._cutter = RouteCutter(context, in_pool=True)

    def _settle(self, solution: Solution) -> bool:
        """Nothing is left to branch on. True if that closes the node; else new rows are in."""
        context, node, arcs = self._context, self.node, self._context.arcs
        plan = solution.columns
        if not context.pricer.prices_routes:
            plan = chained(solution, arcs)
            context.client.offer(context.client.checked(plan))
        if context.is_proof(node.bound):
            return True
        if not node.is_oriented:
            node.is_oriented = self.master.is_oriented = True
            self.master.add_rows(balance_rows(arcs, range(1, arcs.num_nodes)))
            return False
        used, flows = solution.support
        is_plan = not solution.is_artificial and np.array_equal(
            np.sort(plan.arcs), used[flows > 0.5]
        )
        if not is_plan or (context.pricer.prices_routes and not context.is_careful):
            raise Undecided
        self.master.add_rows(exclusions(plan, arcs, context.client))
        return False
