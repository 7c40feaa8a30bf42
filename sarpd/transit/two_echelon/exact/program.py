"""The master of some periods, as a program over features."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from sarpd.bp.features.program import Count, Program
from sarpd.bp.features.rows import Matrix, Row
from sarpd.bp.master.columns import Columns
from sarpd.bp.master.solution import Amounts, Solution
from sarpd.bp.master.subproblems import Priced
from sarpd.core.running.packing import digest
from sarpd.transit.two_echelon.exact import cost_range
from sarpd.transit.two_echelon.exact.community_cuts import CommunityCuts
from sarpd.transit.two_echelon.exact.counts import counts
from sarpd.transit.two_echelon.exact.delivery_routes import list_routes
from sarpd.transit.two_echelon.exact.drops import deliveries_for
from sarpd.transit.two_echelon.exact.features import Features, numbers
from sarpd.transit.two_echelon.exact.fleet_cuts import fleet_cuts
from sarpd.transit.two_echelon.exact.handling_cuts import handling_cuts
from sarpd.transit.two_echelon.exact.pricing import Pricing
from sarpd.transit.two_echelon.exact.tuning import EchelonTuning
from sarpd.transit.two_echelon.heuristic.onward import Onward, departure_of
from sarpd.transit.two_echelon.heuristic.planner import Planner
from sarpd.transit.two_echelon.model import Plan
from sarpd.transit.two_echelon.network import Network, Route
from sarpd.transit.two_echelon.run import EchelonRun

_FLEET_CUTS_PER_PERIOD = 3
_STEPS_PER_DEPARTURE = 10_000  # for the Python in a round of cuts or counts


class EchelonProgram(Program):
    """Rows: each order is collected once, and each departure's load fits its vehicles."""

    name = "routes"

    def __init__(
        self, network: Network, run: EchelonRun, planner: Planner, tuning: EchelonTuning
    ) -> None:
        self._network, self._run, self._planner = network, run, planner
        sets = max(tuning.delivery_columns // len(network.hauls), tuning.least_delivery_sets)
        sets = min(sets, tuning.most_delivery_sets)
        routes, self.longest_delivery = list_routes(network, sets, run.checkpoint)
        self.features = features = Features(network, routes)
        self._pricing = Pricing(features, tuning, run.checkpoint)
        self._community_cuts = CommunityCuts(features, tuning)
        self._fleet_cuts = list(fleet_cuts(features, run.checkpoint))
        self._fleet_matrix = Matrix(self._fleet_cuts)
        self._rounds = 0
        self.cost_floor = cost_range.cost_floor(network)
        self.cost_ceiling = cost_range.cost_ceiling(features)
        self.cost_step = cost_range.cost_step(network)
        vehicles = sum(2 + side.most_vans for side in features.sides)
        trucks = np.array([(side.truck, side.most_trucks) for side in features.sides])
        self.repeated = Amounts(*trucks.T)
        self.most_by_subproblem = self._pricing.most_by_subproblem
        self.most_columns = len(network.sizes) + vehicles
        self.longest_column = 3 * max(map(len, network.periods)) + len(network.community_numbers)

    @property
    def work(self) -> int:
        return self._pricing.work + self._rounds * len(self._network.hauls) * _STEPS_PER_DEPARTURE

    @property
    def mark(self) -> str:
        """The same for two programs on one network only if their features mean the same."""
        return digest([(side.block, side.routes.visits) for side in self.features.sides])

    def first_rows(self) -> list[Row]:
        network, features = self._network, self.features
        rows = []
        for period, orders in enumerate(network.periods):
            firsts = np.array([each.takes.start for each in features.of_period(period)])
            rows += [Row.of((firsts + order, 1), lower=1, upper=1) for order in range(len(orders))]
        van = network.pickups.capacity
        for side in features.sides:
            load = features.weighted(side.pickups, -network.sizes / van)
            boxes, room = side.public_room
            trucks = side.truck, side.haul.truck_capacity / van
            rows.append(Row.of(trucks, (boxes, np.divide(room, van)), *load, lower=0))
            rows.append(Row.of((numbers(side.vans), 1), *load, lower=0))
            # Without these two, a search among vehicles that cost nothing would never end.
            rows.append(Row.of((numbers(side.vans), 1), upper=side.most_vans))
            rows.append(Row.of((side.truck, 1), upper=side.most_trucks))
            if side.boxes:
                rows.append(Row.of((boxes, 1), upper=1))
        return rows

    def first_columns(self) -> Columns:
        """Those of the best plan's pickups, a van for each order, and each departure's simplest."""
        network, features = self._network, self.features
        routes = network.routes_of(self._run.best.plan) if self._run.best else []
        for period, orders in enumerate(network.periods):
            groups = [at for at, group in enumerate(network.groups) if group.period == period]
            if orders:
                apart = np.array([network.costs_alone(network.groups[at]) for at in groups])
                best = zip(apart.argmin(axis=0).tolist(), orders, strict=True)
                routes += [(groups[at], [order]) for at, order in best]
        walks, costs = [], []
        for side in features.sides:
            alone = side.vans.start + np.flatnonzero(side.routes.visits.sum(axis=1) == 1)
            for feature in [side.truck] * (side.most_trucks > 0) + [*side.boxes[-1:], *alone]:
                walks.append([feature])
                costs.append(side.costs[feature - side.truck])
        return Columns.join([features.columns(routes), Columns.of(walks, costs)])

    def price(self, duals: Amounts, tolerance: float, effort: int) -> Priced:
        return self._pricing.price(duals, tolerance, effort)

    def separate(self, solution: Solution, least_breach: float) -> list[Row]:
        self._rounds += 2
        breaches = self._fleet_matrix.breaches(solution.flows)
        worst = np.argsort(-breaches, kind="stable")
        worst = worst[: _FLEET_CUTS_PER_PERIOD * len(self._network.periods)]
        cuts = [self._fleet_cuts[at] for at in worst if breaches[at] > least_breach]
        for side in self.features.sides:
            self._run.checkpoint()
            cuts += handling_cuts(side, solution.flows, least_breach)
        for cut in self._community_cuts.separate(solution.flows, least_breach):
            self._run.checkpoint()
            cuts.append(cut)
        return cuts

    def counts(self, solution: Solution) -> Iterable[Sequence[Count]]:
        self._rounds += 1
        return counts(self.features, solution.flows)

    def settle(self, solution: Solution) -> None:
        network = self._network
        routes = [route for route, share in self._shares(solution) if share > 0.5]
        by_departure = defaultdict(list)
        for route in routes:
            by_departure[network.groups[route[0]].departure].append(route)
        departures = []
        for index, pickups in sorted(by_departure.items()):
            side = self.features.sides[index]
            demand = network.units[[order for _, orders in pickups for order in orders]].sum(axis=0)
            used = solution.flows.within(side.vans)
            vans = Counter(dict(zip(used.features.tolist(), map(round, used.values), strict=True)))
            stops = [side.routes.stops[route] for route in vans.elements()]
            deliveries = deliveries_for(stops, demand.tolist(), network.deliveries.capacity)
            if deliveries is None:  # It needs a stand-in.
                self._planner.offer(routes)
                return
            trucks = round(solution.flows.of(np.array([side.truck]))[0])
            riding = max(int(demand.sum()) - trucks * side.haul.truck_capacity, 0)
            onward = Onward(0.0, riding, trucks, deliveries)
            departures.append(departure_of(network, index, pickups, onward))
        self._run.offer(Plan(tuple(departures)))

    def learn_from(self, solution: Solution) -> None:
        self._planner.hint = lambda: self._shares(solution)

    def _shares(self, solution: Solution) -> list[tuple[Route, float]]:
        routes = (self.features.route(walk.tolist()) for walk in solution.columns)
        pairs = zip(routes, solution.values.tolist(), strict=True)
        return [(route, share) for route, share in pairs if route]
