"""A routing search's steps at one node: fix, enumerate, tighten, cut, and look for plans."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from sarpd.bp.master.columns import Columns
from sarpd.bp.master.master import Master
from sarpd.bp.master.solution import Solution
from sarpd.bp.master.subproblems import Priced
from sarpd.bp.routing.branching import candidates, decisive_count, every_candidate
from sarpd.bp.routing.column_source import RouteSource
from sarpd.bp.routing.context import RouteContext
from sarpd.bp.routing.cutting.fragments import FragmentCutter
from sarpd.bp.routing.cutting.routes import RouteCutter, counted_fleet_cuts
from sarpd.bp.routing.exclusion import exclusions
from sarpd.bp.routing.fixing import Fixing
from sarpd.bp.routing.fragments import balance_rows, chained
from sarpd.bp.routing.hooks import NodeLp
from sarpd.bp.routing.prices import Prices
from sarpd.bp.routing.primal.plan_search import PlanSearch
from sarpd.bp.routing.primal.rounding import polish, polish_routes, round_solution
from sarpd.bp.routing.reach import Reach, decisive_reach
from sarpd.bp.routing.recording import Witness
from sarpd.bp.routing.rows import SubsetRow, TypeRow, with_full_memory
from sarpd.bp.routing.unserved import loops_below
from sarpd.bp.search.branching import Brancher, CountCandidate, RowCandidate
from sarpd.bp.search.column_generation import Converged
from sarpd.bp.search.context import PrecisionExhausted
from sarpd.bp.search.node import Node
from sarpd.bp.search.node_solver import NodeSolver
from sarpd.bp.search.steps import Steps

_FIRST_POOL_COLUMNS = 500
_WHOLE = 1e-4
_STEPS_PER_POLISH = 2_000_000


class _NodeSource(RouteSource):
    """That of a node of the tree, as against one of a dive."""

    def exact(self, prices: Prices, limit: int) -> Priced:
        recorder = self._context.recorder
        if not recorder or limit < recorder.most_steps:
            return super().exact(prices, limit)
        priced = super().exact(prices, recorder.most_steps)
        recorder.given_up += not priced.is_complete
        return priced

    def note_bound(self, duals: np.ndarray) -> None:
        node, master = self._node, self._master
        if recorder := self._context.recorder:
            rows, tolerance = tuple(master.rows), master.tolerance(duals)
            recorder.parts[node.part].witness = Witness(
                node.bound, duals.copy(), rows, master.multiplicities, self._least, tolerance
            )

    def try_harder(self, solution: Solution, limit: int) -> None:
        """The search may never end, so the plan gets its turn before a longer one starts."""
        polish(self._context, solution, limit // _STEPS_PER_POLISH)


class RouteNodeSolver(NodeSolver[Prices]):
    PACE = ("_cutter", "_early_cutter")

    context: RouteContext

    def __init__(
        self,
        context: RouteContext,
        brancher: Brancher,
        plans: PlanSearch,
        fixing: Fixing,
        node: Node,
        on_bound: Callable[[], None],
    ) -> None:
        super().__init__(context, brancher, node, on_bound)
        if not node.depth and np.array_equal(node.allowed, context.arcs.usable):
            node.allowed = context.arcs.usable  # A copy would hide that no arc is fixed.
        self._plans, self._fixing, self._relaxation = plans, fixing, context.relaxation
        self._tightener = context.pricer.tightener
        self.master.mirror = None if node.is_oriented else context.arcs.reversed
        if node.memory:
            self._tightener.catch_up(node.memory)
        if node.pool is None:
            self.master.keep(self._tightener.admits(self.master.columns))
        self._cutter = RouteCutter(context, in_pool=node.pool is not None)
        self._has_cut = False
        fragments = self._relaxation.fragments
        self._early_cutter = FragmentCutter(context, fragments, self.master) if fragments else None

    def solve(self) -> Steps[list[Node]]:
        context, node = self.context, self.node
        children = yield from self._solve_with_fixing_apart()
        if context.hooks:
            context.hooks.at_end()
        if children and context.recorder:
            context.recorder.split(node, children)
        for child in children:
            child.memory = self._tightener.memory()
        if node.depth == 0 and node.bound < math.inf:
            bound = float(min(node.bound, context.client.objective))
            context.statistics.root_bound = max(bound, context.statistics.root_bound or 0.0)
        return children

    def _solve_with_fixing_apart(self) -> Steps[list[Node]]:
        """At each pause it looks for a worker's fixing. A pool starts the loop anew."""
        steps = super().solve()
        while True:
            try:
                next(steps)
            except StopIteration as end:
                children: list[Node] = end.value
                return children
            if self._takes_pool_in():
                steps = super().solve()
            else:
                yield

    def _takes_pool_in(self, *, waits: bool = False) -> bool:
        node, prices = self.node, self._fixing.take_in(self.node, waits=waits)
        if prices and node.pool is not None:
            node.duals = None
            self._move_to_pool(node.pool, prices)
        return prices is not None

    def column_source(self) -> RouteSource:
        return _NodeSource(self.context, self.node, self.master, self._early_cutter)

    def _learn_from(self, converged: Converged[Prices]) -> None:
        context, node, solution = self.context, self.node, converged.solution
        if node.depth == 0:
            context.root_rows = list(self.master.rows), solution.duals
        if not self._relaxation.has_real_routes:
            return
        if context.statistics.root_lp is None:
            context.statistics.root_lp = solution.value
        # Fixing for good needs duals that hold for all plans, as only a root's do.
        is_plain = converged.prices.only_route_dual is not None
        if node.root_duals is None and node.depth == 0 and is_plain:
            duals = solution.duals[: self.master.first_added_row]
            node.root_duals = duals, converged.prices.tolerance, converged.bound
        round_solution(context, solution)
        for draft in self._relaxation.drafts(solution) if node.bound < context.cutoff else ():
            polish_routes(context, draft)
        if context.hooks:
            context.hooks.at_convergence(self._converged_lp(solution))
        if node.pool is None:
            self._plans.consider(node, self.master, solution)
        if node.bound < context.cutoff:
            self._plans.follow(solution)

    def _strengthen(self, converged: Converged[Prices]) -> bool:
        """By a pool, by tighter pricing or by new rows."""
        context, node, master, solution = self.context, self.node, self.master, converged.solution
        if context.hooks and context.hooks.add_cuts(self._converged_lp(solution)):
            return True
        if fleet_cuts := counted_fleet_cuts(context, solution):
            master.add_rows(fleet_cuts)
            node.duals = np.append(solution.duals, np.zeros(len(fleet_cuts)))
            return True
        if self._fleet_comes_first(solution):
            return self._takes_pool_in(waits=True)
        had_pool = node.pool is not None
        usable = self._fixing.fix(node, master, converged)
        if node.bound >= context.cutoff:
            return True
        if node.pool is not None and not had_pool:
            self._move_to_pool(node.pool, converged.prices)
            return True

        if node.pool is None and self._decisive_count(solution):
            return self._takes_pool_in(waits=True)
        self._has_cut = self._cut_off(solution, usable, pays=self._cutter.pays(solution))
        return self._has_cut or self._takes_pool_in(waits=True)

    def _strengthen_early(self) -> Steps[None]:
        node, master = self.node, self.master
        has_cut, self._has_cut = self._has_cut, False
        if not has_cut or node.pool is not None or self._relaxation.fragments:
            return
        while (tolerance := self._cutter.early_tolerance()) is not None:
            solution = yield from self._new_generation().come_near(tolerance)
            if solution is None or not self._cutter.pays_early(solution):
                return
            if self._relaxation.has_real_routes:
                self._plans.follow(solution)
            if not self._cut_off(solution, node.may_use(master.columns), pays=True):
                return

    def _cut_off(self, solution: Solution, usable: np.ndarray, *, pays: bool) -> bool:
        """By tighter pricing, and by cuts if that `pays`. Only `usable` columns then stay."""
        node, master = self.node, self.master
        tightened = node.pool is None and self._tightener.tighten(
            solution.columns, "usual" if pays else "least"
        )
        if tightened:
            usable = usable & self._tightener.admits(master.columns)
        cuts = self._cutter.separate(master, solution) if pays and not self._early_cutter else []
        if not (tightened or cuts):
            return False
        # A subset row with more memory replaces the one before it.
        renewed = {cut.key for cut in cuts if isinstance(cut, SubsetRow)}
        stale = [isinstance(row, SubsetRow) and row.key in renewed for row in master.rows]
        kept = ~master.slack_cuts() & ~np.array(stale, dtype=bool)
        master.keep(usable, kept)
        if cuts:
            master.add_rows(cuts)
        fixed, added = np.split(solution.duals, [master.first_added_row])
        node.duals = np.concatenate([fixed, added[kept], np.zeros(len(cuts))])
        return True

    def _is_worth_splitting(self, solution: Solution) -> bool:
        if not self._relaxation.branches:
            return False
        self._plans.polish_now_and_then(solution)
        return True

    def _candidates(self, solution: Solution) -> CountCandidate | Sequence[RowCandidate]:
        choice, hooks = candidates(self._relaxation, self.master, solution), self.context.hooks
        if isinstance(choice, CountCandidate):
            choice = self._decisive_count(solution) or choice
        if choice and (reach := self._decisive_reach(solution)):
            return [reach]
        if choice and hooks and hooks.chooses_branches:
            offered = every_candidate(self.context.arcs, self.master, solution)
            if chosen := hooks.branch(self._converged_lp(solution), offered):
                return chosen if isinstance(chosen, CountCandidate) else [chosen]
        return choice

    def _converged_lp(self, solution: Solution) -> NodeLp:
        return NodeLp(self.node, self.master, solution, is_converged=True)

    def _settle(self, solution: Solution) -> bool:
        context, node, arcs = self.context, self.node, self.context.arcs
        if not self._relaxation.holds_plans:
            return True
        plan, is_relaxed = solution.columns, not self._relaxation.has_real_routes
        if is_relaxed:
            plan = chained(solution, arcs) if self._relaxation.fragments else plan
            context.client.offer(context.client.checked(plan))
        if context.is_proof(node.bound):
            return True
        if not node.is_oriented:
            node.is_oriented, self.master.mirror = True, None
            self.master.add_rows(balance_rows(arcs, range(1, arcs.num_nodes)))
            return False
        own = self._relaxation.own_cuts(solution) if is_relaxed else ()
        if own and (broken := self.master.broken(own, solution)):
            self.master.add_rows(broken)
            return False
        if context.recorder:  # No row against one solution can be verified, so the bound stays.
            return True
        used, flows = solution.flows
        is_plan = not solution.is_artificial and np.array_equal(
            np.sort(plan.arcs), used[flows > 0.5]
        )
        # A row on arcs would exclude the same routes for every type of vehicle.
        may_exclude = is_relaxed and not arcs.types
        if not (is_plan and may_exclude):
            raise PrecisionExhausted
        self.master.add_rows(exclusions(plan, arcs, context.client))
        return False

    def _fleet_comes_first(self, solution: Solution) -> bool:
        """Where vehicles are most of the cost, a fraction of one is most of the gap."""
        arcs = self.context.arcs
        if arcs.of_types or not self._relaxation.branches:
            return False
        routes = arcs.routes_in(solution)
        is_fractional = _WHOLE < routes % 1 < 1 - _WHOLE
        return is_fractional and 2 * routes * arcs.least_route_cost > solution.value

    def _decisive_count(self, solution: Solution) -> CountCandidate | None:
        context = self.context
        if not (context.arcs.of_types and context.settings.strong_branching):
            return None
        return decisive_count(context, context.arcs, self.master, solution)

    def _decisive_reach(self, solution: Solution) -> Reach | None:
        context, fragments = self.context, self._relaxation.fragments
        if not fragments or context.recorder or self._fleet_comes_first(solution):
            return None
        gap = context.cutoff - solution.value
        return decisive_reach(solution, context.arcs, fragments, self.master.rows, gap)

    def _move_to_pool(self, pool: Columns, prices: Prices) -> None:
        """The pool stands in for some routes by cheaper ones, which branching rows may reject.

        So those rows go, but for those on types, which a stand-in meets just as well. Cuts hold
        for every plan and stay, and memory has no cost any more.
        """
        context, master = self.context, self.master
        order = np.argsort(prices.reduced_costs(pool), kind="stable")
        columns, rows = pool[order[:_FIRST_POOL_COLUMNS]], with_full_memory(master.tight_cuts())
        rows += [row for row in master.rows if isinstance(row, TypeRow)]
        columns = Columns.join([columns, loops_below(prices, math.inf)])
        self.master = Master(context, columns, rows, master.multiplicities, master.penalty)
        self._cutter = RouteCutter(context, in_pool=True)
