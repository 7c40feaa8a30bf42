"""Shares the search's time among relaxations, by the promise of contender.py.

Each is searched in the same way, and the best of their bounds counts. The strongest first has a
head start. Then those that suit the instance come first, from cheap to dear. One starts when none
that runs has more promise than it would, and is left for good once a stronger one outruns it.
"""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import cache

from sarpd.bp.master.columns import Columns
from sarpd.bp.relaxations.contender import Contender
from sarpd.bp.relaxations.hand_over import hand_over, narrowed
from sarpd.bp.relaxations.staff import Staff
from sarpd.bp.relaxations.state import SCHEDULE_PARTS, ScheduleState, mark_of, state_of
from sarpd.bp.routing.context import RouteContext
from sarpd.bp.routing.cuts.fleet import likely_fleet_cuts
from sarpd.bp.routing.relaxation import Relaxation
from sarpd.bp.search.node import Node
from sarpd.bp.workers.dispatcher import Dispatcher, dispatching
from sarpd.bp.workers.site import Blueprint
from sarpd.core.running.limits import Stopped
from sarpd.core.running.pace import Paced
from sarpd.core.warning import warn


def branch_and_price(
    context: RouteContext,
    routes: Columns,
    cheaper: Callable[[], list[Relaxation]] = list,
    key: str | None = None,
    blueprint: Blueprint | None = None,
) -> None:
    """Search until the best plan is proven. `cheaper` builds the others, cheapest first.

    With a `key`, it is kept in the run's checkpoint. With a `blueprint`, the run's workers help.
    It raises `PrecisionExhausted` if the context's own relaxation cannot finish the proof.
    """
    schedule, shelf = _Schedule(context, routes, cheaper), context.client.means.shelf
    with ExitStack() as stack:
        if key and shelf:
            if state := shelf.take(key, ScheduleState, SCHEDULE_PARTS):
                schedule.resume(state)
            del state  # or its nodes would stay in memory after they are solved
            stack.enter_context(shelf.keeping(key, schedule.state))
        schedule.run(stack.enter_context(dispatching(context, blueprint)))


def _root(context: RouteContext, routes: Columns) -> Node:
    root, arcs = context.root(routes), context.arcs
    if arcs.of_types and context.settings.capacity_cuts:
        root.rows += likely_fleet_cuts(arcs.by_type(context.client.best_routes()).sum(axis=0), arcs)
    return root


def _are_alike(relaxation: Relaxation, other: Relaxation) -> bool:
    return bool(relaxation.fragments) == bool(other.fragments)


class _Schedule(Paced):
    PACE = ("_client", "_heuristic_steps")

    def __init__(
        self, context: RouteContext, routes: Columns, cheaper: Callable[[], list[Relaxation]]
    ) -> None:
        self._client, self._build_cheaper = context.client, cache(cheaper)
        self._peers = [context.relaxation]  # by rising strength
        context = replace(context, peers=self._peers)
        self._context, self._tuning, self._routes = context, context.tuning.schedule, routes
        self._size = max(1, context.arcs.num_nodes / 100)
        self._head_start = self._tuning.head_start * self._size
        self._head_start *= context.arcs.num_nodes <= self._tuning.most_nodes_for_head_start
        self._strongest = Contender(context, _root(context, routes), self._head_start / 2)
        self._waiting: list[Relaxation] = []
        self._is_past_head_start = False
        self._running = [self._strongest]
        self._cheaper: list[Contender] = []  # all that have started
        self._is_proven = False
        self._staff: Staff | None = None
        self._heuristic_steps = 0.0

    def run(self, dispatcher: Dispatcher | None) -> None:
        self._staff = Staff(dispatcher) if dispatcher else None
        if not self._is_past_head_start:
            while not self._is_proven and self._strongest.work < self._head_start:
                self._step(self._strongest)
            if self._is_proven:  # as most are, before it would pay to build the others
                return
            self._end_head_start()
            self._waiting = sorted(self._peers, key=lambda relaxation: not relaxation.is_suited)
            if not self._strongest.work:
                self._running.clear()
        while not self._is_proven:
            self._start_next()
            self._step(min(self._running, key=lambda each: (each.tree.is_waiting, each.charged)))
            self._running = [each for each in self._running if not self._is_outrun(each)]

    def state(self) -> ScheduleState:
        contenders = [
            state_of(
                each,
                is_running=each in self._running,
                is_left=each not in (*self._running, self._strongest),
            )
            for each in [*self._cheaper, self._strongest]
        ]
        waiting = list(map(mark_of, self._waiting)) if self._is_past_head_start else None
        return ScheduleState(contenders=contenders, waiting=waiting, pace=self.pace())

    def resume(self, state: ScheduleState) -> None:
        context = self._context
        others = [] if state.waiting is None else self._build_cheaper()
        marked = {mark_of(each): each for each in [*others, context.relaxation]}
        marks = [*(state.waiting or ()), *(each.relaxation for each in state.contenders)]
        if not marked.keys() >= set(marks):
            warn("the checkpoint's open nodes are for another graph; its plan and bound are kept.")
            return
        if state.waiting is not None:
            self._end_head_start()
            self._waiting = [marked[mark] for mark in state.waiting]
        self.take_up(state.pace)
        self._running = []
        for saved in state.contenders:
            own = replace(context, relaxation=marked[saved.relaxation])
            self._cheaper.append(contender := Contender(own, saved.tree.root))
            contender.tree.resume(saved.tree)
            contender.take_up(saved.pace)
            own.root_rows = saved.root_rows
            self._running += [contender] * saved.is_running
        self._strongest = self._cheaper.pop()
        if self._strongest not in self._running and context.relaxation not in self._waiting:
            self._running.append(self._strongest)  # It has ended, and will say so again.
        self._is_proven = context.is_proof(self._client.lower_bound)

    def _end_head_start(self) -> None:
        self._peers[:0] = self._build_cheaper()
        self._is_past_head_start = True

    def _is_outrun(self, contender: Contender) -> bool:
        """By a stronger one, or by any if a leaf holds its own bound down for good."""
        if contender is self._strongest:
            return False
        return contender.tree.frontier.least_leaf_bound <= self._context.client.lower_bound or any(
            self._is_stronger(other.relaxation, contender.relaxation)
            and other.tree.bound > contender.hope
            for other in [*self._cheaper, self._strongest]
        )

    def _start_next(self) -> None:
        for relaxation in list(self._waiting):
            is_strongest = relaxation is self._context.relaxation
            if self._is_needless(relaxation):
                self._waiting.remove(relaxation)
            elif not any(
                self._waits_for(relaxation, other)
                for other in self._running
                if not (is_strongest and other is self._strongest)
            ):
                self._start(relaxation)
                self._waiting.remove(relaxation)  # only now, as the run may stop in `_start`
                return

    def _is_needless(self, relaxation: Relaxation) -> bool:
        """Once a stronger one has converged, only another kind that suits may be quicker."""
        return any(
            each.has_converged
            and self._is_stronger(each.relaxation, relaxation)
            and (_are_alike(each.relaxation, relaxation) or not relaxation.is_suited)
            for each in [*self._cheaper, self._strongest]
        )

    def _is_stronger(self, relaxation: Relaxation, other: Relaxation) -> bool:
        return self._peers.index(relaxation) > self._peers.index(other)

    def _waits_for(self, relaxation: Relaxation, other: Contender) -> bool:
        """One with the same kind of columns is no quicker, and gains from the other's duals."""
        builds_on = _are_alike(relaxation, other.relaxation)
        builds_on &= self._is_stronger(relaxation, other.relaxation)
        builds_on &= other.promise > self._tuning.leaders_promise or not other.is_stuck
        stands_in = other.relaxation.is_suited > relaxation.is_suited and not other.is_stuck
        if (builds_on or stands_in) and not (other.has_converged or other.is_hopeless):
            return True
        if other is self._strongest and relaxation.is_suited and not other.has_converged:
            return False
        return other.promise >= self._tuning.first_promise(relaxation.is_suited)

    def _start(self, relaxation: Relaxation) -> None:
        context, strongest = self._context, self._strongest
        context.checkpoint()
        converged = [each for each in self._cheaper if each.has_converged]
        giver = max(converged, key=lambda each: each.tree.bound, default=None)
        tuning = self._tuning
        patience = (
            tuning.suited_patience * self._size**2 if relaxation.is_suited else tuning.patience
        )
        is_strongest = relaxation is context.relaxation
        if is_strongest and (giver is None or self._strongest_is_ahead_of(giver)):
            contender, strongest.patience = strongest, patience
        else:
            context = replace(context, relaxation=relaxation)
            best = context.client.best_routes()
            root = _root(context, Columns.join([self._routes, best]))
            if is_strongest and (solver := strongest.tree.root_solver):
                root.columns = Columns.join([solver.master.columns, best])
            if giver:
                hand_over(giver, root, relaxation)
            contender = Contender(context, root, patience)
        if is_strongest:
            self._running = [each for each in self._running if each is not strongest]
            self._strongest = contender
        else:
            self._cheaper.append(contender)
        self._running.append(contender)
        for each in self._running:
            each.charged = 0

    def _strongest_is_ahead_of(self, other: Contender) -> bool:
        """If so, its own duals are worth more than all that the other could hand over."""
        bound, context = other.tree.bound, self._strongest.context
        fleets = self._strongest.fleets or ()
        has_same_fleets = narrowed(fleets, other) == fleets
        lag = self._tuning.tolerable_lag * (context.cutoff - bound)
        work = context.pricing_work
        is_close = has_same_fleets and work.estimate > bound - lag
        return is_close or self._strongest.tree.bound > bound

    def _step(self, contender: Contender) -> None:
        tree, context = contender.tree, self._context
        if self._staff:
            self._heuristic_steps += self._staff.serve(self._running) * self._heuristic_share()
        is_strongest, start = contender is self._strongest, context.work
        try:
            goes_on = tree.step()
        except Stopped as stop:
            if is_strongest or stop.reason != "lp_failure":
                raise
            goes_on = False
        contender.note(context.work - start)
        self._heuristic_steps += (context.work - start) * self._heuristic_share()
        if goes_on and context.settings.heuristic:
            self._client.take_turn(int(self._heuristic_steps), contender.context.helpers)
        if not goes_on:
            self._is_proven = is_strongest or context.is_proof(tree.bound)
            self._running = [other for other in self._running if other is not contender]
        if self._staff and not self._is_proven:  # Workers may have ended another tree.
            self._is_proven = context.is_proof(self._client.lower_bound)
        if context.rival and not self._is_proven:
            self._is_proven = context.rival()

    def _heuristic_share(self) -> float:
        if self._strongest.has_converged:
            return self._tuning.heuristic_share_at_last
        is_slow = all(each.promise <= self._tuning.leaders_promise for each in self._running)
        if is_slow and any(each.tree.has_branched for each in self._running):
            return self._tuning.heuristic_share_when_slow
        awaits_bound = self._cheaper and not any(
            each.has_converged
            or (each.context.pricing_work.has_completed and not each.relaxation.fragments)
            for each in self._cheaper
        )
        return self._tuning.heuristic_share_at_first if awaits_bound else 1.0
