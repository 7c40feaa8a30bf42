"""The open nodes of a tree, and the bound that they give."""

import heapq
import itertools
import math
from collections.abc import Iterable, Sequence

from sarpd.bp.search.node import Node


class Frontier:
    """Hands out nodes best first. One that is taken counts for the bound until it is closed."""

    def __init__(self, nodes: Sequence[Node], least_leaf_bound: float = math.inf) -> None:
        """The first of the `nodes` comes first."""
        # A leaf can end a little below the cutoff. Its bound then stays in force.
        self.least_leaf_bound = least_leaf_bound
        self._following = nodes[0] if nodes else None
        self._queue: list[tuple[float, int, Node]] = []
        self._taken: dict[int, Node] = {}
        self._order = itertools.count()
        self._add(nodes[1:])

    @property
    def num_waiting(self) -> int:
        return len(self._queue) + (self._following is not None)

    def take(self) -> Node | None:
        """None if no node waits."""
        node, self._following = self._following, None
        if node is None and self._queue:
            node = heapq.heappop(self._queue)[2]
        if node:
            self._taken[id(node)] = node
        return node

    def hold(self, node: Node) -> Node:
        """A new one that counts as taken."""
        self._taken[id(node)] = node
        return node

    def open_nodes(self, most_queued: int | None = None) -> list[Node]:
        """Those that are taken or come next, and then the queue, whose first is its best."""
        following = [self._following] if self._following else []
        queued = (node for _, _, node in self._queue[:most_queued])
        return [*self._taken.values(), *following, *queued]

    def bound(self, cutoff: float) -> float:
        """No plan below the cutoff costs less."""
        return min(self.least_leaf_bound, cutoff, *(node.bound for node in self.open_nodes(1)))

    def close(
        self, node: Node, children: Sequence[Node], leaf_bound: float, *, dives: bool = False
    ) -> None:
        """A plan of the node that is in none of the children costs at least `leaf_bound`.

        If it `dives`, the last child comes next: going deep finds a plan sooner.
        """
        self.least_leaf_bound = min(self.least_leaf_bound, leaf_bound)
        if children and dives and self._following is None:
            *children, self._following = children
        self._add(children)
        del self._taken[id(node)]

    def _add(self, nodes: Iterable[Node]) -> None:
        for node in nodes:
            heapq.heappush(self._queue, (node.bound, next(self._order), node))
