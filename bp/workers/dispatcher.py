"""Sends a search's errands to the run's workers, and takes in what they bring back."""

import os
import pickle
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Generic, Protocol

from sarpd.bp.search.client import Client
from sarpd.bp.search.context import Context
from sarpd.bp.search.helpers import AnswerT
from sarpd.bp.workers.site import Blueprint, Errand, Outcome, Site
from sarpd.core.running.means import Crew
from sarpd.core.workers.calls import Failed, request_for
from sarpd.core.workers.roster import LOG

# Workers stop this long before the time limit, so that what they have done is back in time.
_EARLY_SECONDS = 0.15
_WAIT_SECONDS = 0.02

GUESS = object()  # the owner of errands that make way for any other


class Employer(Protocol):
    """Has work for any worker that is free: the open nodes of a tree."""

    @property
    def rank(self) -> float | None:
        """The lowest is served first. None if it has no work to give."""

    def employ_one(self) -> None: ...

    def report(self) -> None: ...


@dataclass
class _Order(Generic[AnswerT]):
    action: Callable[[Site], AnswerT]
    on_end: Callable[[AnswerT | None], None]
    owner: object
    needs_blueprint: bool = False

    @property
    def is_aside(self) -> bool:
        """As against the nodes of an employer."""
        return self.owner is None or self.owner is GUESS


class Dispatcher:
    """Results are taken in at the run's checkpoints, but one with a plan only between steps."""

    def __init__(
        self, client: Client, crew: Crew, blueprint: Blueprint, start_seconds: float
    ) -> None:
        self.employers: list[Employer] = []
        self.crew, self._client, self._blueprint = crew, client, blueprint
        self._site_key = os.urandom(12).hex()
        self._pickled: bytes | None = None
        self._queue: deque[_Order[object]] = deque()
        self._out: dict[Future[bytes], _Order[object]] = {}
        self._recalled: list[Future[bytes]] = []  # whose workers will soon be free
        self._finished: deque[Future[bytes]] = deque()
        self._with_plans: deque[tuple[_Order[object], Outcome[object]]] = deque()
        self._loads_at = client.limits.elapsed() + start_seconds
        self._is_ready = self._is_taking_in = self._is_closing = False

    @property
    def size(self) -> int:
        """The workers that can be counted on."""
        has_time = self._seconds_left > _EARLY_SECONDS
        return self.crew.size if self._is_ready and has_time else 0

    @property
    def crowding(self) -> int:
        """So many get only nodes, as errands should not slow the process that waits for them."""
        return max(0, min(self.crew.crowding, self.size - 1))

    @property
    def num_free(self) -> int:
        return self.size - self.crew.num_busy - len(self._queue)

    @property
    def num_spare(self) -> int:
        """With those that have a guess. Negative if errands are waiting for a worker."""
        guesses = sum(order.owner is GUESS for order in (*self._out.values(), *self._queue))
        return self.num_free + guesses + sum(not each.done() for each in self._recalled)

    def send(
        self,
        action: Callable[[Site], AnswerT],
        on_end: Callable[[AnswerT | None], None],
        owner: object = None,
    ) -> None:
        """`on_end` gets None if the errand failed. It may be called at any checkpoint."""
        if owner is not GUESS and self.num_free <= self.crowding and self.size:
            guess = next((order for order in self._out.values() if order.owner is GUESS), None)
            self._drop(lambda order: order is guess)
        self._queue.append(_Order(action, on_end, owner))  # type: ignore[arg-type]
        self._start_queued()

    def recall(self, owner: object) -> None:
        """Its errands end with no answer."""
        self._drop(lambda order: order.owner is owner)

    def take_turn(self) -> None:
        """Between two steps of the search."""
        self._take_in()
        while self._with_plans:
            order, outcome = self._with_plans.popleft()
            self._client.take_plan(outcome.plan)
            order.on_end(outcome.answer)
        for employer in self.employers:
            employer.report()
        self._fill()

    def wait(self) -> None:
        """A moment, or until an errand ends."""
        wait(list(self._out) or [Future()], _WAIT_SECONDS, FIRST_COMPLETED)
        self._client.checkpoint()
        self._take_in()
        self._fill()

    def at_checkpoint(self) -> None:
        if self._finished and not self._is_taking_in:
            self._take_in()
            self._fill()

    def close(self) -> None:
        try:
            if self._client.means.shelf and self._seconds_left < _EARLY_SECONDS:
                wait(list(self._out), _EARLY_SECONDS)
            self._is_closing = True
            self.take_turn()
        finally:
            self._drop(lambda _: True)
            self.employers.clear()

    @property
    def _seconds_left(self) -> float:
        limits = self._client.limits
        return limits.time_limit - limits.elapsed() - _EARLY_SECONDS

    def _fill(self) -> None:
        if self._is_closing:
            return
        self._load_workers()
        if not self.crew.size:  # Dask would wait for one to come.
            self._drop(lambda _: True)
        self._start_queued()
        while self.num_spare > 0:
            ranks = [(rank, e) for e in self.employers if (rank := e.rank) is not None]
            if not ranks:
                return
            min(ranks, key=lambda pair: pair[0])[1].employ_one()

    def _load_workers(self) -> None:
        """So that a node does not wait while its worker builds the site."""
        is_due = self._client.limits.elapsed() >= self._loads_at
        if is_due and not (self._is_ready or self._out):
            for _ in range(self.crew.size):
                self._submit(_Order(_nothing, self._note_loaded, None, needs_blueprint=True))

    def _note_loaded(self, _: object) -> None:
        self._is_ready = True

    def _start_queued(self) -> None:
        crew = self.crew
        while self._queue and crew.num_busy < crew.size - self.crowding * self._queue[0].is_aside:
            self._submit(self._queue.popleft())

    def _submit(self, order: _Order[object]) -> None:
        client, statistics = self._client, self.crew.statistics
        if order.needs_blueprint and self._pickled is None:
            self._pickled = pickle.dumps(self._blueprint, pickle.HIGHEST_PROTOCOL)
        statistics.errands += 1
        statistics.most_workers = max(statistics.most_workers, self.crew.size)
        errand = Errand(
            run_key=client.means.run_key,
            site_key=self._site_key,
            blueprint=self._pickled if order.needs_blueprint else None,
            number=statistics.errands,
            action=order.action,
            is_guess=order.owner is GUESS,
            plan=client.best_plan,
            objective=client.objective,
            lower_bound=client.lower_bound,
            seconds=self._seconds_left,
        )
        future = self.crew.submit(request_for(errand))
        self._out[future] = order
        future.add_done_callback(self._finished.append)

    def _take_in(self) -> None:
        self._is_taking_in = True
        try:
            while self._finished:
                future = self._finished.popleft()
                if order := self._out.pop(future, None):
                    self._conclude(order, future)
        finally:
            self._is_taking_in = False

    def _conclude(self, order: _Order[object], future: Future[bytes]) -> None:
        statistics = self.crew.statistics
        try:
            outcome: Outcome[object] | None = pickle.loads(future.result())
        except Failed as failure:
            statistics.failures += 1
            if statistics.failures == 1:
                LOG.warning("A worker failed, and its work is done again: %s.", failure)
            order.on_end(None)
            return
        if outcome is None:
            order.needs_blueprint = True
            self._queue.appendleft(order)
            return
        statistics.seconds += outcome.seconds
        if outcome.plan is None:
            order.on_end(outcome.answer)
        else:
            self._with_plans.append((order, outcome))

    def _drop(self, is_dropped: Callable[[_Order[object]], bool]) -> None:
        dropped = [order for order in self._queue if is_dropped(order)]
        self._queue = deque(order for order in self._queue if not is_dropped(order))
        for future in [each for each, order in self._out.items() if is_dropped(order)]:
            dropped.append(self._out.pop(future))
            self.crew.recall(future)
            self._recalled = [future, *(each for each in self._recalled if not each.done())]
        for order in dropped:
            order.on_end(None)


@contextmanager
def dispatching(context: Context, blueprint: Blueprint | None) -> Iterator[Dispatcher | None]:
    """None if the run has no workers, or the search has no blueprint."""
    means = context.client.means
    if not (blueprint and means.crew):
        yield None
        return
    dispatcher = Dispatcher(
        context.client, means.crew, blueprint, context.tuning.workers.start_seconds
    )
    means.chores.append(dispatcher.at_checkpoint)
    try:
        yield dispatcher
    finally:
        means.chores.remove(dispatcher.at_checkpoint)
        dispatcher.close()


def _nothing(site: Site) -> None:
    return
