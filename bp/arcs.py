"""What the master may know about arcs: their cost, and the rows and nodes that they touch."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sarpd.bp.columns import Columns
from sarpd.core.rounding import common_step, safely_below
from sarpd.cython_ext.subset_rows import Walks


@dataclass(frozen=True, eq=False, kw_only=True)
class Arcs:
    """Arrays are by arc, with -1 for "none". A plan covers each row once.

    Routes begin and end at node 0, and share no other node. No cost is negative. The arcs of a
    plan tell it from every other.
    """

    num_rows: int
    num_nodes: int
    tail: np.ndarray
    head: np.ndarray
    cost: np.ndarray  # infinite for an arc that no column can use
    row: np.ndarray  # the row that the arc covers
    tail_row: np.ndarray  # the row of the place that it leaves, covered earlier in the column
    node: np.ndarray  # the node that it takes the vehicle to
    reverse: np.ndarray  # the same link travelled the other way
    begins_route: np.ndarray

    row_node: np.ndarray  # by row: the node where the vehicle can cover it
    row_weight: np.ndarray  # by row
    capacity: float  # for the rows of one column together

    min_routes: int = 0
    max_routes: int
    least_route_cost: float
    typical_cost: float  # the order of magnitude of a plan's cost
    cost_floor: float  # no plan costs less
    cost_ceiling: float  # no plan costs more
    cost_step: float  # every plan costs a whole multiple of this; 0 if nothing is known

    @staticmethod
    def between_nodes(
        costs: np.ndarray, weights: np.ndarray, capacity: float, max_routes: int
    ) -> "Arcs":
        """Arc `tail * len(costs) + head` costs `costs[tail, head]`, and covers row `head - 1`.

        For a problem in which a route costs no more than its arcs.
        """
        size = len(costs)
        tail, head = np.indices(costs.shape, dtype=np.int32).reshape(2, -1)
        finite = np.where(np.isfinite(costs), costs, 0)
        ceiling = float(finite.max(axis=0)[1:].sum() + finite[1:, 0].sum())
        return Arcs(
            num_rows=size - 1,
            num_nodes=size,
            tail=tail,
            head=head,
            cost=costs.reshape(-1),
            row=head - 1,
            tail_row=tail - 1,
            node=head,
            reverse=head * size + tail,
            begins_route=tail == 0,
            row_node=np.arange(1, size),
            row_weight=weights,
            capacity=capacity,
            max_routes=max_routes,
            least_route_cost=float(costs[0].min() + costs[:, 0].min()),
            typical_cost=ceiling,
            cost_floor=safely_below(float(costs.min(axis=0).sum()), size),
            cost_ceiling=ceiling,
            cost_step=common_step(finite),
        )

    def __len__(self) -> int:
        return len(self.cost)

    @cached_property
    def covers_indirectly(self) -> np.ndarray:
        """Arcs that cover a row without the vehicle going there."""
        return (self.row >= 0) & (self.node < 0)

    def visits(self, columns: Columns) -> np.ndarray:
        """Columns by rows: how often each covers each."""
        width = self.num_rows + 1
        cells = columns.owners * width + self.row[columns.arcs] + 1
        return np.bincount(cells, minlength=len(columns) * width).reshape(-1, width)[:, 1:]

    def elementary(self, columns: Columns) -> np.ndarray:
        """Which columns cover no row twice."""
        return self.visits(columns).max(axis=1, initial=0) <= 1

    def walks(self, columns: Columns) -> Walks:
        return Walks(
            columns.arcs, columns.starts, self.row, self.node, self.num_rows, self.num_nodes
        )
