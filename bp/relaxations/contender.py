"""One relaxation's search, and its promise: the share of the time that its progress earns.

Its *hope* is the bound that it is heading for. Before its LP has converged, that is the LP's value,
which is known long before the bound. To this it adds some multiple of what it gained while its work
last doubled. The promise is the square of the share of the gap that this would close.
"""

import math

from sarpd.bp.master.subproblems import Multiplicity
from sarpd.bp.routing.context import RouteContext
from sarpd.bp.routing.search import route_tree
from sarpd.bp.search.node import Node
from sarpd.core.running.pace import Paced


class Contender(Paced):
    PACE = ("work", "charged", "patience", "_has_converged", "_levels")

    def __init__(self, context: RouteContext, root: Node, patience: float = math.inf) -> None:
        """Its promise fades if exact pricing has not once ended within `patience` steps."""
        self.context, self.relaxation = context, context.relaxation
        self.tree = route_tree(context, root)
        self.work = 0
        self.charged = 0.0  # its work, each step over the promise that it had then
        self.patience = patience
        self._tuning = context.tuning.schedule
        self._has_converged = False
        self._levels: list[tuple[int, float]] = []  # the work, and the level after it

    def note(self, steps: int) -> None:
        self.work += steps
        if self.context.pricing_work.has_converged and not self._has_converged:
            self._has_converged, self._levels = True, []
        if not self._levels or self.work > 1.1 * self._levels[-1][0]:
            self._levels.append((self.work, self._level))
        self.charged += steps / self.promise

    @property
    def promise(self) -> float:
        context, tuning = self.context, self._tuning
        best = max(context.client.lower_bound, self.tree.bound)
        gap = context.cutoff - best
        promise = (max(self.hope - best, 0) / gap) ** 2 if gap > 0 else 1.0
        if self._has_converged and self._level < best < context.cutoff:
            # One that trails may yet be the first to close its gap.
            pace = (self.hope - self._level) / (context.cutoff - self._level)
            promise = max(promise, tuning.trailing_share * pace**2)
        if self._is_about_to_converge and self.tree.bound >= best:
            return tuning.converging_promise
        if not self._has_converged:
            promise = min(promise, 1.0) * tuning.first_promise(self.relaxation.is_suited)
        least = tuning.least_promise if self.tree.bound < best else tuning.leaders_promise
        promise = min(max(promise, least), tuning.most_promise)
        if self.is_stuck:
            promise *= (max(self.patience, 1) / self.work) ** (2 - self.relaxation.is_suited)
        return promise

    @property
    def is_stuck(self) -> bool:
        return self.work > self.patience and not self.context.pricing_work.has_completed

    @property
    def is_hopeless(self) -> bool:
        return self.hope < (1 - self._tuning.hopeless_gap) * self.context.cutoff

    @property
    def has_converged(self) -> bool:
        return self._has_converged

    @property
    def fleets(self) -> tuple[Multiplicity, ...] | None:
        """The multiplicities that a plan below the cutoff can have, as far as is known."""
        frontier, cutoff = self.tree.frontier, self.context.cutoff
        ranges = [node.multiplicities for node in frontier.open_nodes() if node.bound < cutoff]
        if not ranges or frontier.least_leaf_bound < cutoff:
            return None
        return tuple(
            Multiplicity(min(each.least for each in same), max(each.most for each in same))
            for same in zip(*ranges, strict=True)
        )

    @property
    def _is_about_to_converge(self) -> bool:
        """The value of such an LP says little, as cuts and branches have yet to begin."""
        work = self.context.pricing_work
        has_whole_routes = work.has_completed and not self.relaxation.fragments
        return has_whole_routes and not (work.has_converged or work.is_thinned)

    @property
    def _level(self) -> float:
        """At the root the LP's value leads the bound, as long as cuts or columns come."""
        if self.tree.has_branched:
            return self.tree.bound
        return max(self.tree.bound, min(self.context.pricing_work.value, self.context.cutoff))

    @property
    def _is_far_off(self) -> bool:
        return self._level < (1 - self._tuning.hopeless_gap) * self.context.cutoff

    @property
    def hope(self) -> float:
        """Until there is a whole doubling to judge by, it is the best plan's cost.

        So it is in a young tree, whose bound stands still while both sides of a branch are open.
        """
        before = [level for work, level in self._levels if 2 * work <= self.work]
        is_young = 0 < self.tree.nodes_solved < self._tuning.least_nodes and not self._is_far_off
        if not before or self.work < self._tuning.least_trial or is_young:
            return self.context.cutoff
        return self._level + self._tuning.doublings * max(0.0, self._level - before[-1])
