"""The rows that cuts and branching add to the master."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from sarpd.bp.master.columns import Columns
from sarpd.bp.master.layout import Row
from sarpd.bp.routing.arcs import Arcs
from sarpd.cython_ext.cuts import Block


@dataclass(frozen=True, eq=False, kw_only=True)
class ArcRow:
    """Bounds a sum of flows on arcs. Its dual reaches pricing as a dual on each of them.

    It holds whole blocks of arcs and single ones, so its size grows only with the nodes.
    """

    blocks: Sequence[Block] = ()
    singles: Mapping[int, float] = field(default_factory=dict)  # a factor by arc
    lower: float = -math.inf
    upper: float = math.inf
    is_cut: bool = False  # whether all the node's plans meet it, so it may go while it is slack
    ties_fragments: bool = False  # whether each whole route meets it by itself
    zone: np.ndarray | None = None  # for a branch of reach.py: `lower` routes reach these nodes
    # For a proof: its kind, by the names in docs/proofs.md, and the node that it is about. The set
    # that it is about is the heads of its first block.
    rule: str = ""
    node: int = 0
    is_mirrored: bool = False

    def both_ways(self, arcs: Arcs) -> "ArcRow":
        """The mean of this row and its mirror image, which must hold as well."""
        singles: dict[int, float] = defaultdict(float)
        opposite = arcs.reversed(np.fromiter(self.singles, int)).tolist()
        for (arc, factor), other in zip(self.singles.items(), opposite, strict=True):
            singles[arc] += factor / 2
            singles[other] += factor / 2
        blocks = [half for block in self.blocks for half in block.both_ways()]
        return replace(self, blocks=blocks, singles=dict(singles), is_mirrored=True)


@dataclass(frozen=True, eq=False)
class SubsetRow:
    """A rank-1 cut: the rounded sum of some rows, each times its weight over the divisor.

    A route's weights are only added up while it keeps to the moves in `memory`. Counting less keeps
    the cut valid, and lets more labels dominate each other.
    """

    members: tuple[int, ...]
    memory: np.ndarray | None  # None: all moves
    weights: tuple[int, ...] = (1, 1, 1)  # by member, each below the divisor
    divisor: int = 2  # at most 8
    lower = -math.inf
    is_cut = True

    @property
    def upper(self) -> float:
        return float(sum(self.weights) // self.divisor)

    @property
    def key(self) -> Hashable:
        """Shared by the cuts that differ only in their memory."""
        return self.members, self.weights, self.divisor

    def __reduce__(self) -> tuple[object, ...]:
        """Large memories are most of what a worker is sent, so they travel as bits."""
        memory = self.memory
        if memory is None or memory.max(initial=0) >= 8 * memory.nbytes:
            return SubsetRow, (self.members, memory, self.weights, self.divisor)
        bits = np.packbits(np.bincount(memory) > 0)
        return _from_bits, (self.members, bits, self.weights, self.divisor)


def _from_bits(
    members: tuple[int, ...], bits: np.ndarray, weights: tuple[int, ...], divisor: int
) -> SubsetRow:
    return SubsetRow(members, np.flatnonzero(np.unpackbits(bits)), weights, divisor)


@dataclass(frozen=True, eq=False, kw_only=True)
class TypeRow:
    """Counts the routes of one type of vehicle, or how often they cover one request."""

    vehicle_type: int
    request: int | None = None
    lower: float = -math.inf
    upper: float = math.inf
    is_cut = False


@dataclass(frozen=True, eq=False)
class FleetRow:
    """A cut on the numbers of routes, with a whole factor for each type of vehicle."""

    factors: tuple[int, ...]
    lower: float
    upper = math.inf
    request = None
    is_cut = True


def with_full_memory(rows: Sequence[Row]) -> list[Row]:
    """Where routes are enumerated, memory costs nothing."""
    return [replace(row, memory=None) if isinstance(row, SubsetRow) else row for row in rows]


@dataclass(frozen=True, eq=False)
class SubsetRows:
    """Some subset rows as the kernels read them: see cython_ext/common/counters.pxd.

    Their counters stand in order, so with the divisor 2 throughout, row i has bit i.
    """

    rows: Sequence[SubsetRow]
    arcs: Arcs

    @cached_property
    def counters(self) -> np.ndarray:
        words = [[0, 0] for _ in range(self._num_words)]
        for row, (word, shift, width) in zip(self.rows, self._places, strict=True):
            words[word][0] |= 1 << shift + width - 1
            words[word][1] |= 2**width - row.divisor << shift
        return np.array(words, dtype=np.uint64).reshape(-1, 2)

    @cached_property
    def member_bits(self) -> np.ndarray:
        words = [[0] * self._num_words for _ in range(self.arcs.num_rows)]
        for row, (word, shift, _) in zip(self.rows, self._places, strict=True):
            for member, weight in zip(row.members, row.weights, strict=True):
                words[member][word] |= weight << shift
        return np.array(words, dtype=np.uint64).reshape(len(words), self._num_words)

    @cached_property
    def memory_bits(self) -> np.ndarray:
        words = np.zeros((self._num_words, self.arcs.num_nodes**2), dtype=np.uint64)
        for row, (word, shift, width) in zip(self.rows, self._places, strict=True):
            moves = slice(None) if row.memory is None else row.memory
            words[word][moves] |= np.uint64(2**width - 1 << shift)
        return np.ascontiguousarray(words.T)

    def by_bit(self, values: np.ndarray) -> np.ndarray:
        """Each row's value at the top bit of its counter."""
        spread = np.zeros(64 * self._num_words, dtype=values.dtype)
        spread[self._top_bits] = values
        return spread

    def coefficients(self, columns: Columns) -> np.ndarray:
        """Columns by rows."""
        cut_at = self.by_bit(np.arange(len(self.rows), dtype=np.int32))
        return self.arcs.walks(columns).coefficients(*self._tables, cut_at, len(self.rows))

    def charges(self, columns: Columns, prices: np.ndarray) -> np.ndarray:
        return self.arcs.walks(columns).penalties(*self._tables, self.by_bit(prices))

    @cached_property
    def _tables(self) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
        is_limited = any(row.memory is not None for row in self.rows)
        return self.counters, self.member_bits, self.memory_bits if is_limited else None

    @cached_property
    def _places(self) -> list[tuple[int, int, int]]:
        """For each counter: its word, its lowest bit there, and its width."""
        places, word, shift = [], 0, 0
        for row in self.rows:
            width = (row.divisor - 1).bit_length()
            if shift + width > 64:
                word, shift = word + 1, 0
            places.append((word, shift, width))
            shift += width
        return places

    @cached_property
    def _top_bits(self) -> np.ndarray:
        tops = [64 * word + shift + width - 1 for word, shift, width in self._places]
        return np.array(tops, dtype=int)

    @property
    def _num_words(self) -> int:
        return self._places[-1][0] + 1 if self.rows else 0


def pack_bits(flags: np.ndarray) -> np.ndarray:
    """Turn each row of a boolean matrix into 64-bit words."""
    rows, width = flags.shape
    packed = np.zeros((rows, 8 * -(-width // 64)), dtype=np.uint8)
    packed[:, : -(-width // 8)] = np.packbits(flags, axis=1, bitorder="little")
    return packed.view("<u8").astype(np.uint64)


def unpack_bits(words: np.ndarray, width: int) -> np.ndarray:
    packed = words.astype("<u8").view(np.uint8)
    return np.unpackbits(packed, axis=1, count=width, bitorder="little").astype(bool)
