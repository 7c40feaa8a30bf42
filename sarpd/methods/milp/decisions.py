"""The binary variables of the model, the sums of them that rows need, and plans in their terms."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from pyscipopt import Expr, Model, Variable, quicksum

from sarpd.instances.route import Route
from sarpd.methods.milp.candidates import Candidates

Pair = tuple[int, int]


class Decisions:
    """`x` and `y` are keyed by bus and stop numbers, the groups of variables by nodes.

    A node is a stop, or the start or the end of one bus: each bus has its own times at the depot.
    """

    def __init__(
        self, model: Model, candidates: Candidates, checkpoint: Callable[[], None]
    ) -> None:
        self.network = candidates.network
        self.buses = range(candidates.buses)
        self.stops = range(1, self.network.size)
        self.has_bus_per_request = candidates.buses == self.network.num_requests
        self.x: dict[tuple[int, int, int], Variable] = {}
        self.y: dict[tuple[int, int, int, int], Variable] = {}

        # By pair of nodes, over all buses.
        self.drives: dict[Pair, list[Variable]] = defaultdict(list)
        self.flies_out: dict[Pair, list[Variable]] = defaultdict(list)
        self.flies_back: dict[Pair, list[Variable]] = defaultdict(list)
        self.spans: dict[Pair, list[Variable]] = defaultdict(list)
        # By bus and node.
        self.enters: dict[Pair, list[Variable]] = defaultdict(list)
        self.leaves: dict[Pair, list[Variable]] = defaultdict(list)
        self.launches: dict[Pair, list[Variable]] = defaultdict(list)
        self.delivers: dict[Pair, list[Variable]] = defaultdict(list)
        self.lands: dict[Pair, list[Variable]] = defaultdict(list)

        for bus in self.buses:
            for tail, head in candidates.open_to(bus, candidates.arcs):
                checkpoint()
                self._add_arc(model, bus, tail, head)
            for launch, parcel, recovery in candidates.open_to(bus, candidates.sorties):
                checkpoint()
                self._add_sortie(model, bus, launch, parcel, recovery)

    def start(self, bus: int) -> int:
        return self.network.size + 2 * bus

    def end(self, bus: int) -> int:
        return self.start(bus) + 1

    def stop_at(self, node: int) -> int:
        return node if node < self.network.size else 0

    def label(self, node: int) -> str:
        """A node in the names of variables and rows."""
        bus, is_end = divmod(node - self.network.size, 2)
        return str(node) if bus < 0 else f"{'end' if is_end else 'start'}{bus}"

    def on_any_bus(self, group: dict[Pair, list[Variable]], node: int) -> Expr:
        return quicksum(variable for bus in self.buses for variable in group[bus, node])

    def serves(self, bus: int, stop: int) -> Expr:
        return quicksum(self.enters[bus, stop] + self.delivers[bus, stop])

    def of_plan(self, routes: Iterable[Route]) -> list[Variable]:
        """The variables that are 1 in a feasible plan."""
        by_first_request = {int(min(self.network.request[[*r.served]])): r for r in routes}
        chosen = []
        for rank, (request, route) in enumerate(sorted(by_first_request.items())):
            chosen += self.of_route(request if self.has_bus_per_request else rank, route)
        return chosen

    def of_route(self, bus: int, route: Route) -> list[Variable]:
        """The variables of a route, as far as this bus has them."""
        arcs = [(bus, i, j) for i, j in zip((0, *route.stops), (*route.stops, 0), strict=True)]
        sorties = [(bus, *sortie) for sortie in route.sorties]
        driven = [self.x[arc] for arc in arcs if arc in self.x]
        return driven + [self.y[sortie] for sortie in sorties if sortie in self.y]

    def other_sorties_at(self, route: Route) -> list[Variable]:
        """The sorties that start or end at a stop of the route, and are not its own."""
        stops, own = set(route.stops), set(route.sorties)
        return [
            y
            for (_, launch, parcel, recovery), y in self.y.items()
            if (launch in stops or recovery in stops) and (launch, parcel, recovery) not in own
        ]

    def plan(self, value: Callable[[Variable], float]) -> list[Route]:
        """The routes of an integer solution."""
        following = {(bus, i): j for (bus, i, j), x in self.x.items() if value(x) > 0.5}
        flown = [key for key, y in self.y.items() if value(y) > 0.5]
        routes = []
        for bus in self.buses:
            path = [0]
            while stop := following.pop((bus, path[-1]), 0):
                path.append(stop)
            if len(path) > 1:
                sorties = [key[1:] for at in path for key in flown if key[:2] == (bus, at)]
                routes.append(Route(path[1:], sorties))
        return routes

    def _add_arc(self, model: Model, bus: int, tail: int, head: int) -> None:
        x = self.x[bus, tail, head] = model.addVar(f"x_{bus}_{tail}_{head}", "B")
        tail, head = tail or self.start(bus), head or self.end(bus)
        self.drives[tail, head].append(x)
        self.leaves[bus, tail].append(x)
        self.enters[bus, head].append(x)

    def _add_sortie(self, model: Model, bus: int, launch: int, parcel: int, recovery: int) -> None:
        name = f"y_{bus}_{launch}_{parcel}_{recovery}"
        y = self.y[bus, launch, parcel, recovery] = model.addVar(name, "B")
        launch, recovery = launch or self.start(bus), recovery or self.end(bus)
        self.flies_out[launch, parcel].append(y)
        self.flies_back[parcel, recovery].append(y)
        self.spans[launch, recovery].append(y)
        self.launches[bus, launch].append(y)
        self.delivers[bus, parcel].append(y)
        self.lands[bus, recovery].append(y)
