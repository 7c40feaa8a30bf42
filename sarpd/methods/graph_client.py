"""Connects a search on the pricing graph to the run, the checker and the heuristic."""

from dataclasses import replace
from functools import partial

import numpy as np

from sarpd.bp.master.columns import Columns
from sarpd.bp.routing.client import RouteClient
from sarpd.bp.routing.context import RouteContext
from sarpd.bp.search.helpers import Helpers
from sarpd.instances.checker import check_route
from sarpd.instances.result import Run
from sarpd.instances.route import Route
from sarpd.methods.heuristic.companion import Companion
from sarpd.pricing.graph.fleet import FleetGraph


class FirstPlan(Exception):
    """The search that only asked whether a rule leaves any plan has found one."""


class GraphClient(RouteClient):
    """A rule can make a plan dearer than any ceiling, so no bound would prove that there is none.

    So a search that starts with a rule and no plan counts only which routes are forbidden. Its
    bounds are valid, and it ends in `FirstPlan` before it can act on that plan's full cost.
    """

    PACE = (*RouteClient.PACE, "_companion")

    def __init__(self, run: Run, graph: FleetGraph, companion: Companion) -> None:
        super().__init__(run, graph.routes)
        self.graph = graph
        self._sarpd_run = run
        self._companion = companion
        self._seeks_any_plan = bool(run.rule and not run.best)

    def checkpoint(self) -> None:
        self._run.nodes = self.statistics.nodes
        self._companion.checkpoint()
        self._end_at_first_plan()

    def raise_bound(self, bound: float, source: str) -> None:
        self._end_at_first_plan()
        super().raise_bound(bound, source)

    def offer(self, plan: Columns) -> bool:
        is_accepted = super().offer(plan)
        self._end_at_first_plan()
        return is_accepted

    def checked(self, routes: Columns) -> Columns:
        costs, rule = [], self._sarpd_run.rule
        for route in self.graph.routes(routes):
            self.checkpoint()
            report = check_route(self._sarpd_run.instance, route)
            ruled = rule.on_route(report) if rule else report
            cost = (report if self._seeks_any_plan else ruled).objective
            costs.append(cost if ruled.feasible else np.inf)
        checked = routes.costs.copy()
        checked[~self.graph.arcs.are_loops(routes)] = costs
        return replace(routes, costs=checked)

    def surcharged(self, routes: Columns) -> Columns:
        """Routes at the pricer's cost, with what ties and a rule add: nearly the checker's."""
        rule, graph = self._sarpd_run.rule, self.graph
        if graph.underprices_ties:
            routes = replace(
                routes, costs=np.maximum(routes.costs, graph.priced(routes, "in full").costs)
            )
        if rule is None:
            return routes
        is_open = graph.arcs.elementary(routes) & (routes.costs < np.inf)
        costs = np.where(is_open, routes.costs, np.inf)
        is_open &= ~graph.arcs.are_loops(routes)
        asked, answers = routes[is_open], []
        are_feasible = graph.priced(asked, "strictly").costs < np.inf
        for route, is_feasible in zip(graph.routes(asked), are_feasible.tolist(), strict=True):
            self._companion.checkpoint()
            answers.append(rule.surcharge(route, is_feasible=is_feasible))
        costs[is_open] += np.where(np.isfinite(answers) & self._seeks_any_plan, 0.0, answers)
        return replace(routes, costs=costs)

    def improve(self, routes: Columns, iterations: int) -> None:
        self._companion.polish(self._draft(routes), iterations)

    def follow(self, routes: Columns, steps: int) -> None:
        self._companion.follow(self._draft(routes), steps)

    def best_routes(self) -> Columns:
        routes = self.graph.columns(self._sarpd_run.routes)
        return routes[np.isfinite(routes.costs)]

    def routes_seen(self) -> Columns:
        best = self.best_routes()
        return Columns.join([self.surcharged(best), self._companion.routes_seen()])

    def take_turn(self, steps: int, helpers: Helpers | None = None) -> None:
        companion = self._companion
        if not (iterations := companion.iterations_due(steps, is_spare=bool(helpers))):
            return
        if helpers and helpers.takes_errands:
            helpers.ask(partial(_anneal, iterations), companion.end_turn)
        else:
            companion.end_turn(companion.anneal(iterations))

    def _draft(self, routes: Columns) -> Columns:
        passengers = self.graph.num_passengers
        paired = [_with_whole_rides(route, passengers) for route in self.graph.routes(routes)]
        return self.graph.walks(route for route in paired if route.stops)

    def _end_at_first_plan(self) -> None:
        if self._seeks_any_plan and self._sarpd_run.best:
            raise FirstPlan


def _anneal(iterations: float, context: RouteContext) -> bool:
    assert isinstance(context.client, GraphClient)
    return context.client._companion.anneal(iterations)


def _with_whole_rides(route: Route, passengers: int) -> Route:
    """Leave out the stops of rides that are not whole and in order, and the sorties there."""
    place = {stop: position for position, stop in enumerate(route.stops)}
    broken = {
        stop
        for pickup in range(1, passengers + 1)
        if not place.get(pickup, len(place)) < place.get(pickup + passengers, -1)
        for stop in (pickup, pickup + passengers)
    }
    return Route(
        [stop for stop in route.stops if stop not in broken],
        [sortie for sortie in route.sorties if broken.isdisjoint(sortie)],
        route.vehicle,
    )
