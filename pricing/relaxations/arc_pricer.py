"""The cheapest relaxation: its columns are single bus arcs, and sorties with the bus's path.

Every route falls into such fragments at the stops where its drone is aboard. Windows, delay, seats
and the order of a ride are left out, so each fragment is feasible whatever surrounds it. Rows put
back the load, the horizon and a path for each passenger.

At each stop, the clock reads the later of the bus's arrival and `stay` minutes before a landing
ends there. If `stay` is at most the service time, the bus leaves no sooner than `stay` after
that, and no launch starts before it. So a fragment takes at least its arcs' minutes and its wait.
Where minutes have a price, `stay` is the service time. The arcs' minutes are then those that their
costs pay for, and a sortie pays for its wait besides.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from sarpd.bp.master.columns import Columns
from sarpd.bp.master.subproblems import Priced
from sarpd.bp.routing.fragments import Fragments
from sarpd.bp.routing.pricer import Fixer, Pricer, Survivors
from sarpd.bp.routing.prices import Prices
from sarpd.bp.routing.relaxation import Relaxation
from sarpd.bp.routing.rows import ArcRow
from sarpd.core.running.work import charging
from sarpd.cython_ext.cuts import Block
from sarpd.cython_ext.labeling import SortieSearch
from sarpd.pricing.graph.graph import Graph
from sarpd.pricing.graph.problem_data import ProblemData
from sarpd.pricing.graph.walks import BUS, split_walks
from sarpd.pricing.relaxations.ride_cuts import ride_cuts
from sarpd.pricing.tuning import DEFAULT_TUNING, PricingTuning

_SEARCH_WORK = 2e-3  # of the kernel, between two checkpoints


class ArcPricer(Pricer):
    def __init__(
        self, graph: Graph, checkpoint: Callable[[], None], tuning: PricingTuning = DEFAULT_TUNING
    ) -> None:
        super().__init__(graph.arcs)
        self.graph, data = graph, graph.data
        self._steps_per_parcel = tuning.steps_per_parcel
        # The clock misses time between two sorties with a stay, and between two drives without.
        self.stay = data.service * (data.flyable.mean() < 0.5 or data.minute_cost > 0)
        self.is_reversible = _is_reversible(data)
        self._search = SortieSearch(graph.problem, self.stay, charging(checkpoint, _SEARCH_WORK))
        # Without drones each arc is a column. With them, too few could be ruled out.
        self.fixer = _ArcFixer() if self.arcs.num_kinds == 1 else None

    @property
    def work(self) -> int:
        return self._search.steps

    def price(self, prices: Prices, limit: int = 0) -> Priced:
        assert prices.wait_charge is not None
        arcs, starts, into_stop, to_parcel = self._search.price(
            prices.by_arc,
            prices.wait_charge + self.graph.data.minute_cost,
            -prices.tolerance,
            self._steps_per_parcel,
            prices.straddles,
        )
        columns = self.costed(arcs, starts)
        columns = columns[np.argsort(columns.total(prices.by_arc), kind="stable")]
        return Priced(self.distinct(columns), np.append(into_stop, to_parcel))

    def distinct(self, fragments: Columns) -> Columns:
        """The first of each. Away from the depot, a reversible one counts the same either way."""
        first: dict[tuple[int, ...], int] = {}
        turned = Columns(self.arcs.reversed(fragments.arcs), fragments.starts, fragments.costs)
        size = self.graph.size
        for index, (walk, reverse) in enumerate(zip(fragments, turned, strict=True)):
            key, other = tuple(walk.tolist()), tuple(reverse[::-1].tolist())
            if not (self.is_reversible and other in first and key[-1] % size and other[-1] % size):
                first.setdefault(key, index)
        return fragments[list(first.values())]

    def costed(self, arcs: np.ndarray, starts: np.ndarray) -> Columns:
        costs = Columns(arcs, starts, np.zeros(len(starts) - 1)).total(self.arcs.cost)
        waits = self._search.waits(arcs, starts)
        return Columns(arcs, starts, costs + self.graph.data.minute_cost * waits, waits)


class ArcRelaxation(Relaxation):
    """Each stop is two subproblems: a plan has at most one bus arc and one sortie to it."""

    name = "arcs"
    pricer: ArcPricer

    def __init__(self, pricer: ArcPricer) -> None:
        super().__init__(pricer)
        data, own_cuts = pricer.graph.data, partial(ride_cuts, graph=pricer.graph)
        minutes = pricer.stay[:, None] + data.bus_time
        np.fill_diagonal(minutes, 0)
        self.fragments = Fragments(minutes, data.soonest[0], own_cuts, pricer.is_reversible)
        self.num_singles = 2 * data.size - 1

    @property
    def most_singles(self) -> int:
        """Each column holds a bus arc."""
        return self.arcs.num_nodes - 1

    def first_rows(self) -> list[ArcRow]:
        """Also one visit to each drop-off, which no request's row counts, or else its loop."""
        arcs, passengers = self.arcs, self.pricer.graph.data.num_passengers
        rows = super().first_rows()
        for dropoff in range(passengers + 1, 2 * passengers + 1):
            visits = [Block(BUS, arcs.everywhere, arcs.only(dropoff))]
            loop = arcs.loop_at(dropoff)
            rows.append(ArcRow(blocks=visits, singles=loop, lower=1, upper=1, rule="served"))
        return rows

    def first_columns(self, routes: Columns) -> Columns:
        """Those of the routes, and the cheapest arcs from each stop."""
        pricer, near = self.pricer, self.arcs.cheap_moves
        singles = pricer.costed(near, np.arange(len(near) + 1))
        of_routes = pricer.costed(*split_walks(routes, self.arcs.num_nodes))
        return pricer.distinct(Columns.join([singles, of_routes]))


class _ArcFixer(Fixer):
    def fix(self, prices: Prices, gap: float, limit: int) -> Survivors:
        return Survivors(prices.by_arc < gap + prices.tolerance)


def _is_reversible(data: ProblemData) -> bool:
    """Rows without a direction are valid anyway, but only here do they lose nothing."""
    if data.num_passengers or data.has_windows:
        return False
    costs = data.arc_cost[:, 1:, 1:]
    return all(np.allclose(costs[kind], costs[-kind].T) for kind in range(min(2, len(costs))))
