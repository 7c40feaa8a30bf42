"""A solution of the master's LP."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sarpd.bp.arcs import Arcs
from sarpd.bp.columns import Columns


@dataclass(frozen=True, eq=False)
class Solution:
    value: float
    duals: np.ndarray
    columns: Columns  # those in use
    values: np.ndarray
    is_artificial: bool
    mirror: Arcs | None = None  # given if a column stands for half of itself and half its reverse

    @cached_property
    def support(self) -> tuple[np.ndarray, np.ndarray]:
        """The arcs in use, in order, and the flow on each."""
        used, flows = self.columns.arcs, np.repeat(self.values, self.columns.lengths)
        if self.mirror:
            used, flows = np.append(used, self.mirror.reversed(used)), np.tile(flows / 2, 2)
        arcs, place = np.unique(used, return_inverse=True)
        return arcs, np.bincount(place, flows, len(arcs)).astype(float)

    @property
    def has_whole_flows(self) -> bool:
        """For a mirrored solution, on each link."""
        flows = self.support[1] * (2 if self.mirror else 1)
        return bool(np.abs(flows - flows.round()).max(initial=0) < 1e-4)

    def routes(self, num_nodes: int) -> float:
        used, flows = self.support
        return float(flows[used < num_nodes].sum())
