"""What a proof needs of a tree: its branches, and the duals that gave each node its bound.

A search that is recorded keeps to rows that name their `rule`, and to branches on sums of arcs.
Whoever starts it must switch off all else that narrows pricing, such as fixing and enumeration.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sarpd.bp.master.layout import Row
from sarpd.bp.master.subproblems import Multiplicity
from sarpd.bp.search.node import Node


class Witness(NamedTuple):
    """The duals are of the requests, the multiplicities and then the rows."""

    bound: float
    duals: np.ndarray
    rows: tuple[Row, ...]
    multiplicities: tuple[Multiplicity, ...]
    least: np.ndarray  # reduced cost, by subproblem
    tolerance: float


class Count(NamedTuple):
    """One side of a branch on a multiplicity."""

    multiplicity: int
    is_high: bool
    at_most: int  # on the low side


@dataclass
class Part:
    """A node's share of the plans. `branch` is what sets it apart from its sibling."""

    branch: Row | Count | None = None
    witness: Witness | None = None
    children: tuple[int, ...] = ()  # the low side and the high one

    @property
    def own_bound(self) -> float:
        return self.witness.bound if self.witness else -math.inf


class Recorder:
    """A node's `part` is its place in `parts`. Children come after their parent.

    Pricing gives up after `most_steps`, since a verifier could not repeat it.
    """

    def __init__(self, most_steps: int) -> None:
        self.parts = [Part()]
        self.most_steps, self.given_up = most_steps, 0

    def split(self, node: Node, children: list[Node]) -> None:
        low, high = children
        branches: list[Row | Count] = [*low.rows[-1:], *high.rows[-1:]]
        for index, (count, other) in enumerate(
            zip(low.multiplicities, high.multiplicities, strict=True)
        ):
            if count != other:
                branches = [Count(index, is_high, count.most) for is_high in (False, True)]
        low.part, high.part = len(self.parts), len(self.parts) + 1
        self.parts[node.part].children = low.part, high.part
        self.parts += map(Part, branches)

    def bound(self, most_depth: int) -> float:
        """The best that the witnesses prove in a tree no deeper than this."""
        depths = [0] * len(self.parts)
        for index, part in enumerate(self.parts):
            for child in part.children:
                depths[child] = depths[index] + 1
        bounds = [part.own_bound for part in self.parts]
        for index, part in reversed(list(enumerate(self.parts))):
            if part.children and depths[index] < most_depth:
                bounds[index] = max(bounds[index], min(bounds[child] for child in part.children))
        return bounds[0]

    def smallest_tree(self, bound: float) -> Iterator[tuple[Part, tuple[Row | Count, ...]]]:
        """In preorder, the parts that it takes to prove so much, each with the branches above it.

        One whose own witness is enough is a leaf.
        """
        waiting: list[tuple[Part, tuple[Row | Count, ...]]] = [(self.parts[0], ())]
        while waiting:
            part, path = waiting.pop()
            yield part, path
            for index in reversed(part.children if part.own_bound < bound else ()):
                child = self.parts[index]
                assert child.branch is not None
                waiting.append((child, (*path, child.branch)))
