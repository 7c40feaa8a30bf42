"""A tree whose open nodes also go to workers.

A node that is out stays taken in the frontier, so the bound counts it and a checkpoint holds it.
What comes back replaces it in one step. If nothing does, the main process solves it itself.
"""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import fields, replace
from functools import partial
from typing import Generic, NamedTuple

from sarpd.bp.search.helpers import AnswerT, OnEnd
from sarpd.bp.search.node import Node
from sarpd.bp.search.tree import SolverT, Tree, TreeState
from sarpd.bp.settings import SearchStatistics
from sarpd.bp.workers.dispatcher import GUESS, Dispatcher, dispatching
from sarpd.bp.workers.site import Blueprint, Site
from sarpd.core.running.limits import Stopped
from sarpd.core.running.pace import Pace

# The counters that are not sums over nodes, or that are this process's clock.
_NOT_ADDED = ("depth", "root_lp", "root_bound", "lp_steps")


class Part(NamedTuple):
    """What a worker has made of some nodes."""

    state: TreeState
    statistics: SearchStatistics
    steps: int
    seconds: float
    is_stuck: bool  # whether a limit, or the LP, ended its work on the first node that is left


class SharedTree(Generic[SolverT]):
    """`name` tells a site which of its trees this is."""

    def __init__(self, tree: Tree[SolverT], dispatcher: Dispatcher, name: str) -> None:
        self.charged: Callable[[], float] = lambda: self._steps  # The least charged comes first.
        self.is_due: Callable[[], bool] = lambda: True  # If not, it leaves one worker free.
        self._tree, self._dispatcher, self._name = tree, dispatcher, name
        self._tuning = tree.context.tuning.workers
        self._own: deque[Node] = deque()  # those that no worker could solve
        self._steps = self._steps_told = 0
        self._seconds = self._nodes = 0.0  # of the workers, lately
        tree.context.helpers = self
        dispatcher.employers.append(self)

    def close(self) -> None:
        self._dispatcher.recall(self)
        self._dispatcher.employers.remove(self)
        self._tree.context.helpers = None

    def new_steps(self) -> int:
        """Those that workers have taken since the last call."""
        steps, self._steps_told = self._steps - self._steps_told, self._steps
        return steps

    # What the tree and its solvers ask.

    @property
    def num_free(self) -> int:
        return self._dispatcher.num_free - self._dispatcher.crowding

    @property
    def num_spare(self) -> int:
        return self._dispatcher.num_spare - self._dispatcher.crowding

    @property
    def takes_errands(self) -> bool:
        """Once nodes wait, they keep the workers busy at less cost."""
        dispatcher = self._dispatcher
        is_short = self.num_spare > -self._tuning.most_waiting_errands
        return bool(dispatcher.size) and is_short and not self._tree.frontier.num_waiting

    @property
    def has_own_node(self) -> bool:
        """With many workers, the main process has enough to do in serving them."""
        may_take = self._dispatcher.size < self._tuning.many_workers or not self._tree.has_branched
        return bool(self._own) or (may_take and self._tree.frontier.num_waiting > 0)

    def own_node(self) -> Node | None:
        if not self.has_own_node:
            return None
        return self._own.popleft() if self._own else self._tree.frontier.take()

    def take_turn(self) -> None:
        self._dispatcher.take_turn()

    def wait(self) -> None:
        self._dispatcher.wait()

    def ask(
        self,
        question: Callable[..., AnswerT],
        on_end: OnEnd[AnswerT],
        node: Node | None = None,
        *,
        is_guess: bool = False,
    ) -> None:
        action = partial(_answer, self._name, self._tree.solvers_pace(), node, question)
        self._dispatcher.send(action, on_end, GUESS if is_guess else None)

    def drop_guesses(self) -> None:
        self._dispatcher.recall(GUESS)

    # What the dispatcher asks.

    @property
    def rank(self) -> float | None:
        tree = self._tree
        has_work = tree.has_branched and tree.frontier.num_waiting
        return self.charged() if has_work and (self.num_spare > 1 or self.is_due()) else None

    def report(self) -> None:
        self._tree.report()

    def employ_one(self) -> None:
        """Enough nodes for a spell, but no more than leaves some for each other worker."""
        tree, tuning, lanes = self._tree, self._tuning, self._dispatcher.size + 1
        frontier, context = tree.frontier, tree.context
        seconds = tuning.spell_seconds * max(1, lanes / tuning.many_workers)
        if frontier.num_waiting < lanes:
            seconds = tuning.first_spell_seconds
        wanted = seconds * self._nodes / self._seconds / 4 if self._seconds else 1
        count = max(1, int(min(wanted, frontier.num_waiting / lanes / 2)))
        nodes: list[Node] = []
        while len(nodes) < count and (node := frontier.take()):
            if node.bound < context.cutoff:
                nodes.append(node)
            else:
                frontier.close(node, [], math.inf)
        if nodes:
            state = replace(tree.state_of(nodes), least_leaf_bound=math.inf)
            spell = seconds, max(seconds, tuning.longest_spell_seconds)
            action = partial(search_part, self._name, tree.solvers_pace(), state, *spell)
            self._dispatcher.send(action, partial(self._take_back, nodes), self)

    def _take_back(self, nodes: Sequence[Node], part: Part | None) -> None:
        tree, frontier = self._tree, self._tree.frontier
        if part is None:
            self._own += nodes
            return
        client, left = tree.context.client, part.state.nodes
        client.objective_elsewhere = min(client.objective_elsewhere, part.state.objective)
        if part.is_stuck and left:
            stuck, *left = left
            self._own.append(frontier.hold(stuck))
        frontier.close(nodes[0], left, part.state.least_leaf_bound)
        for node in nodes[1:]:
            frontier.close(node, [], math.inf)
        self._count(part)

    def _count(self, part: Part) -> None:
        statistics, theirs = self._tree.context.statistics, part.statistics
        for name in (each.name for each in fields(statistics) if each.name not in _NOT_ADDED):
            setattr(statistics, name, getattr(statistics, name) + getattr(theirs, name))
        statistics.depth = max(statistics.depth, theirs.depth)
        self._tree.nodes_solved += theirs.nodes
        self._dispatcher.crew.statistics.nodes += theirs.nodes
        self._steps += part.steps
        self._seconds = 0.9 * self._seconds + part.seconds
        self._nodes = 0.9 * self._nodes + theirs.nodes


def search_part(
    name: str, pace: Pace, state: TreeState, seconds: float, most_seconds: float, site: Site
) -> Part:
    """In a worker. It begins no node after `seconds`, and leaves one unfinished after the most.

    A better plan also ends it, so that the others soon have it too.
    """
    solvers = site.solvers(name, pace)
    context, start = solvers.context, time.perf_counter()
    tree = Tree(context, state.root, solvers, lambda: time.perf_counter() < start + seconds)
    tree.resume(state)
    before, work, objective = replace(context.statistics), context.work, context.client.objective
    site.is_spoilt = True
    with suppress(Stopped, MemoryError):
        while tree.step() and time.perf_counter() < start + most_seconds:
            if context.client.objective < objective:
                break
        site.is_spoilt = False
    counted = replace(context.statistics)
    for each in fields(counted):
        if each.name not in _NOT_ADDED:
            setattr(counted, each.name, getattr(counted, each.name) - getattr(before, each.name))
    left = tree.state_of(tree.frontier.open_nodes())
    return Part(left, counted, context.work - work, time.perf_counter() - start, site.is_spoilt)


def _answer(
    name: str, pace: Pace, node: Node | None, question: Callable[..., AnswerT], site: Site
) -> AnswerT:
    solvers = site.solvers(name, pace)
    if node is None:
        return question(solvers.context)
    client = solvers.context.client
    client.objective_elsewhere = min(client.objective_elsewhere, node.objective)
    return question(solvers(node, lambda: None))


@contextmanager
def sharing(
    tree: Tree[SolverT], blueprint: Blueprint | None
) -> Iterator[SharedTree[SolverT] | None]:
    """For a search that is one tree. None if it has no workers."""
    with dispatching(tree.context, blueprint) as dispatcher:
        try:
            yield SharedTree(tree, dispatcher, tree.context.name) if dispatcher else None
        finally:
            tree.context.helpers = None
