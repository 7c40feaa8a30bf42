"""Runs on parts of a problem, inside the run on the whole."""

import math

from sarpd.core.running.limits import Limits
from sarpd.core.running.run import AnyRun


class TurnOver(Exception):
    """Unwinds an inner run that has had its share of the time."""


class InnerLimits(Limits):
    """Each checkpoint of the inner run is one of the outer, whose clocks it shares."""

    def __init__(self, outer: AnyRun) -> None:
        limits = outer.limits
        super().__init__(limits.time_limit, limits.memory_limit, limits.work_limit)
        self._outer, self.meter, self.means = outer, limits.meter, limits.means
        self._nodes = 0
        self.turn_ends = math.inf

    def elapsed(self) -> float:
        return self._outer.limits.elapsed()

    def check(self) -> None:
        self._outer.checkpoint()
        if self.spent() >= self.turn_ends:
            raise TurnOver

    def count_nodes(self, nodes: int) -> None:
        """Adds the inner run's new ones to the outer's."""
        self._outer.nodes += nodes - self._nodes
        self._nodes = nodes
