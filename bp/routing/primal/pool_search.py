"""Looks for plans among the routes met so far, and those within a small part of the gap."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from sarpd.bp.master.columns import Columns
from sarpd.bp.master.master import Master
from sarpd.bp.master.solution import Solution
from sarpd.bp.routing.context import RouteContext
from sarpd.bp.routing.pool import cheapest_by_set
from sarpd.bp.routing.pricer import Survivors
from sarpd.bp.routing.prices import Prices
from sarpd.bp.routing.rows import with_full_memory
from sarpd.bp.search.column_generation import Converged
from sarpd.bp.search.context import PrecisionExhausted
from sarpd.bp.search.errands import AtNode, ask_at
from sarpd.bp.search.node import Node
from sarpd.core.running.pace import Paced

# The part of the gap starts here, and grows to the most while it holds fewer routes than enough.
_FIRST_PART, _MOST_PART, _ENOUGH_ROUTES = 0.15, 0.8, 3000

# Starts a tree, and gives its `step`.
StartTree = Callable[[RouteContext, Node], Callable[[], bool]]


class PoolSearch(Paced):
    PACE = ("_searched_at", "_share", "_part_of_gap")

    def __init__(self, context: RouteContext, start_tree: StartTree) -> None:
        self._context, self._tuning = context, context.tuning.primal
        self._start_tree = start_tree
        self._searched_at = context.own_work
        self._share = self._tuning.pool_share
        self._part_of_gap = _FIRST_PART

    @property
    def is_due(self) -> bool:
        context = self._context
        is_on = context.settings.pool_search and context.relaxation.has_real_routes
        return is_on and self._earned_steps >= self._tuning.least_pool_steps

    def search(
        self, node: Node, master: Master, converged: Converged[Prices], survivors: Survivors | None
    ) -> None:
        """`survivors` are those of the whole gap, if fixing has just found them."""
        context, steps = self._context, int(self._earned_steps)
        seen = context.client.routes_seen
        if context.takes_errands:
            known = converged.solution, converged.bound, seen()
            question = partial(_search_apart, self._start_tree, self._part_of_gap, steps, *known)
            ask_at(context, node, master, question, self._note)
        else:
            self._note(self._search(master, converged, survivors, steps, seen))
        self._searched_at = context.own_work

    def _note(self, outcome: tuple[bool, float] | None) -> None:
        has_gained, self._part_of_gap = outcome or (False, self._part_of_gap)
        tuning = self._tuning
        self._share = tuning.pool_share if has_gained else tuning.pool_fatigue * self._share

    def _search(
        self,
        master: Master,
        converged: Converged[Prices],
        survivors: Survivors | None,
        steps: int,
        seen: Callable[[], Columns],
    ) -> tuple[bool, float]:
        """Whether it found a better plan, and the part of the gap for the next time."""
        context, fixer = self._context, self._context.pricer.fixer
        before = context.client.objective
        gap, solution = context.cutoff - converged.bound, converged.solution
        driving = solution.value - context.arcs.routes_in(solution) * context.arcs.least_route_cost
        # If the best plan has a dear vehicle too many, any part of that gap holds every route.
        gap = self._part_of_gap * (driving / 4 if 0 < driving < gap else gap)
        if fixer and not survivors:
            survivors = fixer.fix(converged.prices, gap, steps // 4)
        near = survivors.routes(gap, steps // 2, False) if survivors and survivors.routes else None
        if near is None:
            self._part_of_gap /= 2
        elif len(near) < _ENOUGH_ROUTES:
            self._part_of_gap = min(1.5 * self._part_of_gap, _MOST_PART)
        met = master.columns[context.pricer.tightener.real_routes(master.columns)]
        routes = Columns.join([met, near or Columns.of(), seen()])
        self._branch_among(routes, met, master, steps)
        return context.client.objective < before, self._part_of_gap

    @property
    def _earned_steps(self) -> float:
        context = self._context
        return context.plan_factor * self._share * (context.own_work - self._searched_at)

    def _branch_among(self, routes: Columns, first: Columns, master: Master, steps: int) -> None:
        context = replace(self._context, gives_bounds=False, hooks=None, lp=None)
        context.statistics.pool_ips += 1
        root = context.root(first)
        root.pool = cheapest_by_set(routes, context.arcs)
        root.rows = with_full_memory(master.tight_cuts())
        root.depth, end = 1, context.work + steps
        step = self._start_tree(context, root)
        with suppress(PrecisionExhausted):
            while context.work < end and step():
                pass


def _search_apart(
    start_tree: StartTree,
    part_of_gap: float,
    steps: int,
    solution: Solution,
    bound: float,
    seen: Columns,
    at: AtNode[Prices],
) -> tuple[bool, float]:
    context = at.context
    assert isinstance(context, RouteContext)
    search = PoolSearch(context, start_tree)
    search._part_of_gap = part_of_gap
    converged = Converged(solution, at.column_source().prices(solution.duals), bound)
    routes = Columns.join([seen, context.client.routes_seen()])
    return search._search(at.master, converged, None, steps, lambda: routes)
