"""Strong branching on free workers. Scores only choose a branch, so late ones are done without."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Generic, TypeVar

from sarpd.bp.master.master import Master
from sarpd.bp.search.context import Context
from sarpd.bp.search.errands import ask_at
from sarpd.bp.search.node import Node

_CandidateT = TypeVar("_CandidateT")

# The workers get this many times as long as this process took for its share, and some seconds.
_PATIENCE, _LEAST_SECONDS = 2, 0.2


class ScoringApart(Generic[_CandidateT]):
    """`score` takes some candidates and the worker's `AtNode`. Its length counts those sent."""

    def __init__(
        self, context: Context, node: Node, master: Master, score: Callable[..., list[float]]
    ) -> None:
        self._context, self._node, self._master, self._score = context, node, master, score
        self.lanes, self._num_sent, self._num_out = 1, 0, 0
        self._scored: list[tuple[float, _CandidateT]] = []
        self._start = time.perf_counter()

    def __len__(self) -> int:
        return self._num_sent

    def share(self, candidates: Sequence[_CandidateT], steps_each: int) -> list[_CandidateT]:
        """Returns those that are left to this process."""
        context, count = self._context, len(candidates)
        is_dear = count * steps_each >= context.tuning.workers.least_branching_steps
        if context.helpers and is_dear:
            self.lanes = max(1, min(count, 1 + context.helpers.num_spare))
        for lane in range(1, self.lanes):
            some = candidates[lane :: self.lanes]
            self._num_sent, self._num_out = self._num_sent + len(some), self._num_out + 1
            question = partial(self._score, some)
            ask_at(context, self._node, self._master, question, partial(self._note, some))
        return list(candidates[:: self.lanes])

    def scores(self) -> list[tuple[float, _CandidateT]]:
        helpers, now = self._context.helpers, time.perf_counter()
        end = now + (_PATIENCE - 1) * (now - self._start) + _LEAST_SECONDS
        while helpers and self._num_out and time.perf_counter() < end:
            helpers.wait()
        return list(self._scored)

    def _note(self, candidates: Sequence[_CandidateT], scores: list[float] | None) -> None:
        self._num_out -= 1
        self._scored += zip(scores or (), candidates, strict=False)
