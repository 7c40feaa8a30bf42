"""One objective on one graph: its heuristic, and the engine's search with it."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from sarpd.bp.master.columns import Columns
from sarpd.bp.relaxations.schedule import branch_and_price
from sarpd.bp.relaxations.staff import route_site
from sarpd.bp.routing.client import RouteClient
from sarpd.bp.routing.context import RouteContext
from sarpd.bp.routing.rows import ArcRow
from sarpd.bp.search.helpers import Helpers
from sarpd.bp.settings import SearchSettings
from sarpd.bp.workers.site import Site
from sarpd.core.result import Progress
from sarpd.core.rounding import round_up
from sarpd.core.running.limits import Limits
from sarpd.core.running.packing import digest
from sarpd.core.running.run import AnyRun, Run
from sarpd.core.running.work import charging
from sarpd.cython_ext.transit.rural_bus import Annealer, Line
from sarpd.transit.rural_bus.exact.arcs import Costs, arcs_of, possible_arcs
from sarpd.transit.rural_bus.exact.graph import Duty, Graph
from sarpd.transit.rural_bus.exact.pricer import FleetRelaxation, RoutePricer
from sarpd.transit.rural_bus.exact.timing import Timing
from sarpd.transit.rural_bus.exact.tuning import RuralTuning
from sarpd.transit.shared.nesting import InnerLimits

# Temperatures, as shares of the way to a near neighbour.
_HOT, _WARM, _COLD = 1.0, 0.2, 0.02

# The heuristic takes so many of its own steps for each of the engine's, less these.
_STEPS_PER_STEP = 4
_FREE_STEPS = 2_000_000

# The length of its first turn, and how the later ones grow.
_ITERATIONS_PER_REQUEST, _MOST_FIRST_ITERATIONS, _GROWTH = 100, 6000, 1.2
_ANNEALER_WORK = 4e-3  # of the kernel, between two checkpoints


class Routes(NamedTuple):
    """A column for each vehicle."""

    columns: Columns
    feasible: bool
    objective: float


class Search(RouteClient):
    """Its run counts in the units of `costs`. `on_change` hears of each new plan and bound."""

    PACE = (*RouteClient.PACE, "_turn_length", "_steps_in_turns")

    limits: InnerLimits

    def __init__(
        self,
        outer: AnyRun,
        graph: Graph,
        timing: Timing,
        costs: Costs,
        tuning: RuralTuning,
        seed: int,
        on_change: Callable[["Search"], None],
    ) -> None:
        self.limits = InnerLimits(outer)
        self.run: Run[Graph, Columns, Routes] = Run(graph, _priced, self.limits, self._tell)
        super().__init__(self.run, plan_of=lambda columns: columns)
        self.graph, self.costs, self.tuning = graph, costs, tuning
        self.companion: Search | None = None  # whose heuristic also gets turns
        self.timing, self._on_change = timing, on_change
        self._line = Line(graph, costs)
        nodes = graph.request_nodes
        apart = graph.between(nodes, nodes) + graph.between(nodes, nodes).T
        neighbours = (np.argsort(apart, axis=1, kind="stable") + 1).astype(np.int32)
        self._annealer = Annealer(
            self._line, neighbours, seed, charging(self.checkpoint, _ANNEALER_WORK)
        )
        self._near = max(1.0, float(np.median(np.sort(apart)[:, :5])) / 2) if len(nodes) else 1.0
        self.first_iterations = min(_ITERATIONS_PER_REQUEST * len(nodes), _MOST_FIRST_ITERATIONS)
        self._turn_length = self.first_iterations
        self._steps_in_turns = 0
        self.raise_bound(round_up(costs.floor, costs.step), "stops")

    @property
    def is_proven(self) -> bool:
        return self.lower_bound >= self.objective * (1 - 1e-9)

    def duties(self) -> list[Duty]:
        """Of the best plan."""
        return self.graph.duties(self.best_routes(), self._line)

    def complete(self, duties: Sequence[Duty], iterations: int = 0, heat: float = _WARM) -> None:
        """Add the vehicles and the requests that are missing, and anneal from there."""
        if not self.tuning.has_heuristic:
            return
        self._annealer.start_from([*duties, *self.graph.idle_duties(duties)])
        try:
            self._annealer.anneal(iterations, heat * self._near, _COLD * self._near)
        finally:
            if walks := self._annealer.best():
                self.offer(self.graph.columns(*walks, self._line.costs(*walks)))

    def anneal(self, iterations: int) -> None:
        """From the best plan. A turn that is short for the size could not recover from heat."""
        is_long = iterations >= _ITERATIONS_PER_REQUEST * self.graph.num_requests
        self.complete(self.duties(), iterations, _HOT if is_long else _WARM)

    def prove(
        self,
        settings: SearchSettings,
        allowed: np.ndarray | None = None,
        rows: Sequence[ArcRow] = (),
    ) -> None:
        """Over the plans that keep to the `allowed` arcs and to the `rows`."""
        key = None if rows else self.key(allowed)
        if key:
            self.run.resume(f"plan {key}", [Columns])
        if self.is_proven:
            return
        blueprint = partial(_site, self.graph, self.costs, self.tuning, settings, allowed)
        branch_and_price(
            self.context(settings, allowed, rows),
            self.best_routes(),
            key=key and f"routes {key}",
            blueprint=None if rows else blueprint,
        )

    def context(
        self, settings: SearchSettings, allowed: np.ndarray | None, rows: Sequence[ArcRow]
    ) -> RouteContext:
        graph = self.graph
        arcs = arcs_of(graph, self.costs, possible_arcs(graph) if allowed is None else allowed)
        pricer = RoutePricer(arcs, graph, self.timing, self.costs, self.tuning, self.checkpoint)
        relaxation = FleetRelaxation(pricer, graph, self.costs, rows)
        return RouteContext(
            relaxation=relaxation, client=self, settings=settings, tuning=self.tuning.search
        )

    def key(self, allowed: np.ndarray | None = None) -> str | None:
        """In the checkpoint, if there is one. An instance's fleets differ in their requests."""
        if not self.means.shelf:
            return None
        graph, costs = self.graph, self.costs
        requests = [request.id for request in graph.requests]
        problem = requests, graph.num_passengers, graph.travel, allowed
        return digest(*problem, costs.ride, costs.drive, costs.credit)

    def improve(self, routes: Columns, iterations: int) -> None:
        self.complete(self.graph.duties(routes, self._line), iterations)

    def best_routes(self) -> Columns:
        return self.run.best.columns if self.run.best else Columns.of()

    def take_turn(self, steps: int, helpers: Helpers | None = None) -> None:
        if self._steps_in_turns < _STEPS_PER_STEP * steps - _FREE_STEPS:
            before = self._annealer.steps
            self.anneal(self._turn_length)
            self._turn_length = math.ceil(_GROWTH * self._turn_length)
            self._steps_in_turns += self._annealer.steps - before
        if self.companion:
            self.companion.take_turn(steps // 2)

    def _tell(self, progress: Progress) -> None:
        self.limits.count_nodes(progress.nodes)
        self._on_change(self)


def _site(
    graph: Graph,
    costs: Costs,
    tuning: RuralTuning,
    settings: SearchSettings,
    allowed: np.ndarray | None,
    limits: Limits,
    worker: int,
) -> Site:
    outer, timing = Run(graph, _priced, limits), Timing(graph, limits.check)
    search = Search(outer, graph, timing, costs, tuning, worker, lambda search: None)
    return route_site(search.run, search.context(settings, allowed, ()))


def _priced(graph: Graph, columns: Columns) -> Routes:
    """The checker of the whole run has the last word on any plan that users get."""
    cost = float(columns.costs.sum())
    return Routes(columns, math.isfinite(cost), cost)
