"""Batches of columns. A column is a cost and a sequence of arcs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np


@dataclass(frozen=True, eq=False)
class Columns:
    """Column `c` uses `arcs[starts[c]:starts[c + 1]]`, in the order of travel."""

    arcs: np.ndarray
    starts: np.ndarray
    costs: np.ndarray

    @staticmethod
    def of(walks: Sequence[Sequence[int]] = (), costs: Iterable[float] = ()) -> "Columns":
        arcs = np.array([arc for walk in walks for arc in walk], dtype=np.int32)
        return Columns(arcs, _starts([len(walk) for walk in walks]), np.fromiter(costs, float))

    @staticmethod
    def join(batches: Sequence["Columns"]) -> "Columns":
        return Columns(
            np.concatenate([batch.arcs for batch in batches]),
            _starts(np.concatenate([batch.lengths for batch in batches])),
            np.concatenate([batch.costs for batch in batches]),
        )

    def __len__(self) -> int:
        return len(self.costs)

    def __iter__(self) -> Iterator[np.ndarray]:
        return (self.arcs[start:end] for start, end in pairwise(self.starts.tolist()))

    def __getitem__(self, selection: np.ndarray | slice | list[int]) -> "Columns":
        lengths = self.lengths[selection]
        starts = _starts(lengths)
        shifts = np.repeat(self.starts[:-1][selection] - starts[:-1], lengths)
        return Columns(self.arcs[shifts + np.arange(starts[-1])], starts, self.costs[selection])

    @cached_property
    def lengths(self) -> np.ndarray:
        return self.starts[1:] - self.starts[:-1]

    @property
    def owners(self) -> np.ndarray:
        """For each entry of `arcs`, its column."""
        return np.repeat(np.arange(len(self)), self.lengths)

    def total(self, arc_values: np.ndarray) -> np.ndarray:
        """Sum values by arc (the last axis) over each column."""
        if not len(self):
            return np.zeros((*arc_values.shape[:-1], 0))
        dtype = np.int32 if arc_values.dtype == bool else None
        return np.add.reduceat(arc_values[..., self.arcs], self.starts[:-1], axis=-1, dtype=dtype)

    def flows(self, values: np.ndarray, num_arcs: int) -> np.ndarray:
        """The flow on each arc if the columns are used with these values."""
        return np.bincount(self.arcs, np.repeat(values, self.lengths), num_arcs)

    def identities(self) -> list[bytes]:
        """For each column, a hashable value that equal columns share."""
        data, ends = self.arcs.tobytes(), (self.starts * self.arcs.itemsize).tolist()
        return [data[start:end] for start, end in pairwise(ends)]


def _starts(lengths: Sequence[int] | np.ndarray) -> np.ndarray:
    starts = np.zeros(len(lengths) + 1, dtype=np.int64)
    np.cumsum(np.asarray(lengths, dtype=np.int64), out=starts[1:])
    return starts
