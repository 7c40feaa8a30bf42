"""Pricing by inspection, once every route that can matter has been listed."""

import numpy as np

from sarpd.bp.arcs import Arcs
from sarpd.bp.columns import Columns
from sarpd.bp.pricer import Priced, Pricer
from sarpd.bp.prices import Prices
from sarpd.bp.rows import pack_bits

_COLUMNS_PER_CALL = 200
_ARCS_PER_STEP = 10


class Pool(Pricer):
    """Feasible routes. It never changes, so tree nodes can share it."""

    prices_subset_rows = True

    def __init__(self, columns: Columns, arcs: Arcs) -> None:
        super().__init__(arcs)
        self.columns = columns

    def __len__(self) -> int:
        return len(self.columns)

    @property
    def effort(self) -> int:
        return len(self.columns.arcs) // _ARCS_PER_STEP

    @staticmethod
    def of_cheapest(columns: Columns, arcs: Arcs) -> "Pool":
        """Keep one route for each set of requests: any plan can swap the others for it."""
        columns = columns[np.argsort(columns.costs, kind="stable")]
        row_bits = pack_bits(np.eye(arcs.num_rows + 1, arcs.num_rows, dtype=bool))
        served = columns.sums(row_bits[arcs.rows(columns.arcs)])
        _, first = np.unique(served.view(f"V{8 * served.shape[1]}"), return_index=True)
        return Pool(columns[np.sort(first)], arcs)

    def price(self, prices: Prices, limit: int = 0) -> Priced:
        reduced_costs = prices.reduced_costs(self.columns, exact_below=0.0)
        negative = np.flatnonzero(reduced_costs < -prices.tolerance)
        best = negative[np.argsort(reduced_costs[negative], kind="stable")[:_COLUMNS_PER_CALL]]
        return Priced(self.columns[best], float(reduced_costs.min(initial=0)))

    def below(self, prices: Prices, gap: float) -> "Pool":
        """The routes with a reduced cost below `gap`."""
        kept = prices.reduced_costs(self.columns) < gap + prices.tolerance
        return Pool(self.columns[kept], self.arcs)
