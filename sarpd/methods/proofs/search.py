"""The search that becomes a proof: the usual trees, with only what the verifier can check."""

import math
from dataclasses import replace

from sarpd.bp.master.columns import Columns
from sarpd.bp.master.subproblems import Multiplicity
from sarpd.bp.relaxations.contender import Contender
from sarpd.bp.routing.context import RouteContext
from sarpd.bp.routing.recording import Count, Recorder
from sarpd.bp.routing.relaxation import Relaxation
from sarpd.bp.tuning import SearchTuning
from sarpd.core.running.limits import Stopped
from sarpd.instances.result import Run
from sarpd.methods.graph_client import GraphClient
from sarpd.methods.heuristic.companion import Companion
from sarpd.methods.proofs.checkable import arc_relaxation, checkable_step, cost_ceiling
from sarpd.methods.settings import Settings, tuning_of
from sarpd.pricing.fleet_pricer import fleet_pricer
from sarpd.pricing.graph.fleet import fleet_data, fleet_graph
from sarpd.pricing.relaxations.choice import suits_whole_routes
from sarpd.pricing.settings import PricingStatistics
from sarpd.pricing.tuning import PricingTuning

# The verifier labels up to some fifty times more slowly. So pricing gets no more steps than this,
# and a tree ends once they have so often been too few.
_MOST_STEPS, _MOST_GIVEN_UP = 40_000_000, 10


class RecordedSearch:
    """A tree of whole routes and one of arcs. Neither takes anything over from the other."""

    def __init__(self, run: Run, settings: Settings, seed: int) -> None:
        self._run, instance = run, run.instance
        self._pricing_tuning = tuning_of(settings, PricingTuning)
        data = fleet_data(instance, run.checkpoint)
        self.graph = graph = fleet_graph(
            data, run.checkpoint, removes_arcs=settings.pricing.arc_removal, sets_deadlines=False
        )
        best = graph.columns(run.routes)
        self.pricer = fleet_pricer(
            graph,
            settings.pricing,
            run.statistics.setdefault("pricing", PricingStatistics()),
            run.checkpoint,
            seed,
            self._pricing_tuning,
            good_plan=best,
        )
        self.pricer.takes_any_divisor = False
        self._peers = [Relaxation(self.pricer)]
        self._context = RouteContext(
            relaxation=self._peers[0],
            client=GraphClient(run, graph, Companion(run, data, seed, settings)),
            settings=replace(settings.search, alns=False, arc_fixing=False, enumeration=False),
            tuning=tuning_of(settings, SearchTuning),
            lp=settings.search.lp,
            peers=self._peers,
        )
        self._step = checkable_step(instance, graph.arcs.cost_step)
        self._ceiling = cost_ceiling(instance)
        # More routes than the best plan could pay for get a leaf of their own.
        self.fixed_cost = min(bus.vehicle.fixed_cost for bus in instance.fleet)
        self.above: list[Count] = []
        if run.objective < self.fixed_cost * graph.arcs.max_routes:
            self.above = [Count(0, False, int(run.objective / self.fixed_cost * (1 + 1e-9)))]

        self.contenders: list[Contender] = []
        self._running: list[Contender] = []
        self._routes_suit = suits_whole_routes(data[0])
        self._start(whole_routes=self._routes_suit)

    def step(self) -> bool:
        """False once there is nothing left to do."""
        first, schedule = self.contenders[0], self._context.tuning.schedule
        is_slow = first.promise < schedule.suited_promise or not self._run.lower_bound > 0
        is_slow &= first.work > schedule.head_start
        if len(self.contenders) == 1 and (is_slow or not self._running):
            self._start(whole_routes=not self._routes_suit)
        if not self._running:
            return False
        contender = min(self._running, key=lambda each: each.charged)
        context, tree, start = contender.context, contender.tree, self._context.work
        try:
            goes_on = tree.step()
        except Stopped as stop:
            if stop.reason != "lp_failure":
                raise
            goes_on = False
        contender.note(context.work - start)
        assert context.recorder
        goes_on &= context.recorder.given_up < _MOST_GIVEN_UP
        if not goes_on or tree.frontier.least_leaf_bound <= self._run.lower_bound:
            self._running.remove(contender)
        return not context.is_proof(self._run.lower_bound)

    def _start(self, *, whole_routes: bool) -> None:
        run, relaxation = self._run, self._peers[0]
        if not whole_routes:
            relaxation = arc_relaxation(run.instance, run.checkpoint, self._pricing_tuning)
            self._peers.append(relaxation)
        relaxation.is_suited = whole_routes == self._routes_suit
        context = replace(self._context, relaxation=relaxation, recorder=Recorder(_MOST_STEPS))
        context.costs = context.costs._replace(ceiling=self._ceiling, step=self._step)
        routes = Columns.join([context.client.best_routes(), self.graph.solo_columns()])
        root = context.root(routes[routes.costs < math.inf])
        root.bound = 0.0
        fleet, *types = root.multiplicities
        most = min([fleet.most, *(branch.at_most for branch in self.above)])
        root.multiplicities = Multiplicity(fleet.least, most), *types
        schedule = context.tuning.schedule
        patience = schedule.suited_patience if relaxation.is_suited else schedule.patience
        self.contenders.append(Contender(context, root, patience))
        self._running.append(self.contenders[-1])
        for each in self._running:
            each.charged = 0
