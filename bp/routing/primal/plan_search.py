"""Decides when to dive and when to polish, so that neither takes much of the search's time."""

from sarpd.bp.master.master import Master
from sarpd.bp.master.solution import Solution
from sarpd.bp.routing.context import RouteContext
from sarpd.bp.routing.primal.diving import dive
from sarpd.bp.routing.primal.rounding import polish, round_solution
from sarpd.bp.search.node import Node
from sarpd.core.running.pace import Paced


class PlanSearch(Paced):
    PACE = ("_next_dive", "_next_polish", "_is_first", "_followed_at", "_share")

    def __init__(self, context: RouteContext) -> None:
        self._context, self._tuning = context, context.tuning.primal
        self._next_dive = self._tuning.work_before_dive
        self._next_polish = 0
        self._is_first = True
        self._followed_at, self._share = context.own_work, self._tuning.long_polish_share

    def consider(self, node: Node, master: Master, solution: Solution) -> None:
        """The first solution is always polished."""
        context, tuning, work = self._context, self._tuning, self._context.work
        is_nearly_whole = len(solution.values) < tuning.nearly_whole * context.arcs.num_rows
        dives = context.settings.diving and work >= self._next_dive and is_nearly_whole
        if node.bound >= context.cutoff or not (dives or self._is_first):
            return
        self._is_first = False

        polish(context, solution)
        if dives and node.bound < context.cutoff:
            for deeper in dive(context, node, master, solution):
                polish(context, deeper)
            rest = max(tuning.work_before_dive, tuning.rest_after_dive * (context.work - work))
            self._next_dive = context.work + rest

    def follow(self, solution: Solution) -> None:
        """Now and then, let the heuristic search at length around a solution of real routes."""
        context, tuning, client = self._context, self._tuning, self._context.client
        steps = tuning.long_polish_steps * context.arcs.num_rows
        due = int(self._share * (context.own_work - self._followed_at) / steps)
        if not (due and context.gives_bounds and context.settings.heuristic):
            return
        self._followed_at, routes = context.own_work, round_solution(context, solution)
        for _ in range(min(due, tuning.most_long_polishes)):
            before = client.objective
            client.follow(routes, steps)
            self._share = max(tuning.polish_fatigue * self._share, tuning.least_polish_share)
            if client.objective < before:
                self._share = tuning.long_polish_share

    def polish_now_and_then(self, solution: Solution) -> None:
        context = self._context
        if context.work >= self._next_polish:
            polish(context, solution)
            rest = self._tuning.work_between_polishes * context.arcs.num_rows
            self._next_polish = context.work + rest
