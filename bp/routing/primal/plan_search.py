"""Decides when to dive and when to polish, so that neither takes much of the search's time."""

from functools import partial

from sarpd.bp.master.columns import Columns
from sarpd.bp.master.master import Master
from sarpd.bp.master.solution import Solution
from sarpd.bp.routing.context import RouteContext
from sarpd.bp.routing.prices import Prices
from sarpd.bp.routing.primal.diving import dive
from sarpd.bp.routing.primal.rounding import polish, round_solution
from sarpd.bp.search.errands import AtNode, ask_at
from sarpd.bp.search.node import Node
from sarpd.core.running.pace import Paced


class PlanSearch(Paced):
    PACE = ("_next_dive", "_next_polish", "_is_first", "_followed_at", "_share")

    def __init__(self, context: RouteContext) -> None:
        self._context, self._tuning = context, context.tuning.primal
        self._next_dive: float = self._tuning.work_before_dive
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

        if dives and context.takes_errands:
            self._rest_after_dive(work)
            ask_at(context, node, master, partial(_dive_apart, solution), self._rest_after_dive)
            return
        polish(context, solution)
        if dives and node.bound < context.cutoff:
            _dive(context, node, master, solution)
            self._rest_after_dive(context.work - work)

    def _rest_after_dive(self, steps: int | None) -> None:
        rest = max(self._tuning.work_before_dive, self._tuning.rest_after_dive * (steps or 0))
        self._next_dive = self._context.work + rest

    def follow(self, solution: Solution) -> None:
        """Now and then, let the heuristic search at length around a solution of real routes."""
        context, tuning = self._context, self._tuning
        steps = tuning.long_polish_steps * context.arcs.num_rows
        due = int(
            context.plan_factor * self._share * (context.own_work - self._followed_at) / steps
        )
        if not (due and context.gives_bounds and context.settings.heuristic):
            return
        self._followed_at, routes = context.own_work, round_solution(context, solution)
        question = partial(_follow, routes, steps, min(due, tuning.most_long_polishes))
        if context.helpers and context.takes_errands:
            context.helpers.ask(question, self._note_gains)
        else:
            self._note_gains(question(context))

    def _note_gains(self, gains: list[bool] | None) -> None:
        tuning = self._tuning
        for has_gained in gains or ():
            tired = max(tuning.polish_fatigue * self._share, tuning.least_polish_share)
            self._share = tuning.long_polish_share if has_gained else tired

    def polish_now_and_then(self, solution: Solution) -> None:
        context = self._context
        if context.work >= self._next_polish:
            polish(context, solution)
            rest = self._tuning.work_between_polishes * context.arcs.num_rows
            self._next_polish = context.work + rest


def _dive(context: RouteContext, node: Node, master: Master, solution: Solution) -> None:
    for deeper in dive(context, node, master, solution):
        polish(context, deeper)


def _dive_apart(solution: Solution, at: AtNode[Prices]) -> int:
    """Returns its steps."""
    context, start = at.context, at.context.work
    assert isinstance(context, RouteContext)
    polish(context, solution)
    _dive(context, at.node, at.master, solution)
    return context.work - start


def _follow(routes: Columns, steps: int, times: int, context: RouteContext) -> list[bool]:
    """Whether each time found a better plan."""
    gains, client = [], context.client
    for _ in range(times):
        before = client.objective
        client.follow(routes, steps)
        gains.append(client.objective < before)
    return gains
