"""One relaxation's search: how it is getting on, and the share of the time that this earns it."""

import math
from dataclasses import dataclass, field

from sarpd.bp.tree import Tree

# Shares of the time. A root has 1, unless its pricing has not once ended after so many steps.
_TRIAL, _STUCK_SHARE = 25_000_000, 0.04

# A rung that branches has these if it should close its gap within so many doublings of its work.
_SHARES = {4: 8.0, 8: 1.0, math.inf: 0.15}
HOPELESS_GAP, _HOPELESS_SHARE = 0.08, 0.02

# A root has stalled if, after these steps, its gap is hopeless and needs so many more doublings.
# The steps grow with the square of the nodes, from this many.
_PATIENCE, _PATIENT_NODES, _SLOW_DOUBLINGS = 50_000_000, 200, 4


@dataclass(eq=False)
class Rung:
    tree: Tree
    work: int = 0
    charged: float = 0.0  # its work, each step over the share that it had then
    history: list[tuple[int, float]] = field(default_factory=list)  # work and bound, past the root
    root_history: list[tuple[int, float]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._given_bound = self.tree.bound

    @property
    def height(self) -> int:
        return self.tree.context.rungs.index(self.tree.context.pricer)

    def has_passed(self, other: "Rung") -> bool:
        is_ahead = self.tree.bound > max(other.tree.bound, self._given_bound)
        return is_ahead and self.height > other.height

    @property
    def may_close_its_gap(self) -> bool:
        return bool(self.history) and self._share() >= 1

    def note(self, steps: int) -> None:
        self.work += steps
        self.charged += steps / self._share()
        history = self.history if self.tree.has_branched else self.root_history
        if not history or self.work > 1.1 * history[-1][0]:
            history.append((self.work, self.tree.bound))

    @property
    def has_stalled(self) -> bool:
        """Whether its root is neither near its end nor on the way to a useful bound."""
        size = max(1, self.tree.context.arcs.num_nodes / _PATIENT_NODES)
        if self.tree.has_branched or self.work < _PATIENCE * size**2:
            return False
        return self.is_hopeless and (self._doublings(self.root_history) or 0) > _SLOW_DOUBLINGS

    @property
    def is_hopeless(self) -> bool:
        return self.tree.bound < (1 - HOPELESS_GAP) * self.tree.context.cutoff

    def _doublings(self, history: list[tuple[int, float]]) -> float | None:
        """Of its work, until the gap is closed at the pace of the last one."""
        before = [bound for work, bound in history if 2 * work <= self.work]
        if not before:
            return None
        gain = self.tree.bound - before[-1]
        return (self.tree.context.cutoff - self.tree.bound) / gain if gain > 0 else math.inf

    def _share(self) -> float:
        if not self.history:
            is_stuck = self.work > _TRIAL and not self.tree.context.pricing_work.has_completed
            return _STUCK_SHARE if is_stuck else 1.0
        if self.is_hopeless:
            return _HOPELESS_SHARE
        if (doublings := self._doublings(self.history)) is None:
            return 1.0
        return next(share for most, share in _SHARES.items() if doublings <= most)
