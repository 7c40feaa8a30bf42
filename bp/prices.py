"""The master's duals, as pricing sees them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sarpd.bp.arcs import Arcs
from sarpd.bp.columns import Columns


def pack_bits(flags: np.ndarray) -> np.ndarray:
    """Turn each row of a boolean matrix into 64-bit words."""
    rows, width = flags.shape
    packed = np.zeros((rows, 8 * -(-width // 64)), dtype=np.uint8)
    packed[:, : -(-width // 8)] = np.packbits(flags, axis=1, bitorder="little")
    return packed.view("<u8").astype(np.uint64)


@dataclass(frozen=True, eq=False, kw_only=True)
class Prices:
    """A column's reduced cost is its cost, less its arcs' rewards, plus its subset-row charges."""

    arcs: Arcs
    reward: np.ndarray  # by arc; minus infinity forbids it
    row_reward: np.ndarray  # the share of that which comes from covering each row
    # The dual on the number of routes, if that and `row_reward` are all there is; else None.
    only_route_reward: float | None = None
    cut_members: np.ndarray  # cuts by rows
    cut_memory: np.ndarray  # cuts by nodes
    cut_charge: np.ndarray  # by cut; never negative
    # A reduced cost above minus this counts as not negative. None is computed with a larger error.
    tolerance: float

    @cached_property
    def by_arc(self) -> np.ndarray:
        return self.arcs.cost - self.reward

    @cached_property
    def member_bits(self) -> np.ndarray:
        return pack_bits(self.cut_members.T)

    @cached_property
    def memory_bits(self) -> np.ndarray:
        return pack_bits(self.cut_memory.T)

    def reduced_costs(self, columns: Columns) -> np.ndarray:
        reduced = columns.costs - columns.total(self.reward)
        if len(self.cut_charge):
            walks = self.arcs.walks(columns)
            reduced += walks.penalties(self.member_bits, self.memory_bits, self.cut_charge)
        return reduced
