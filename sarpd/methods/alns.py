"""The adaptive large neighbourhood search of the thesis, section 3.4."""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from sarpd.bp.columns import Columns
from sarpd.cython_ext.destroy import Destroyer
from sarpd.cython_ext.insertion import Inserter
from sarpd.cython_ext.plan import Plan
from sarpd.cython_ext.repair import Repairer
from sarpd.cython_ext.tour import Evaluator
from sarpd.methods.settings import AlnsSettings
from sarpd.pricing.graph import Graph

# Takes a plan, and returns False if the checker refuses it.
Offer = Callable[[Columns], bool]

NEW_BEST, BETTER, ACCEPTED, REJECTED = range(4)

# The thesis starts small instances a tenth hotter, and its small ones have up to 12 stops.
_SMALL_STOPS, _SMALL_HEAT = 12, 1.1

# More requests than this are too many to put back well before the next shake.
_LARGEST_USUAL_KICK = 25

# A shake puts this many requests on new buses, whose depot sorties only pay off later.
_NEW_TOURS = (0, 0, 1, 2)

# A small instance has few neighbours to try, so it is shaken after this many tries a request.
_PATIENCE_PER_REQUEST = 5

# Costs closer than this share are the same plan, summed in another order.
_NOISE = 1e-12


@dataclass
class OperatorStatistics:
    uses: int = 0
    new_best: int = 0
    better: int = 0
    score: float = 0.0


@dataclass
class AlnsStatistics:
    iterations: int = 0
    operators: dict[str, OperatorStatistics] = field(default_factory=dict)


class Roulette:
    """Picks operators by weights that follow their scores."""

    def __init__(
        self, names: Sequence[str], settings: AlnsSettings, statistics: AlnsStatistics
    ) -> None:
        self._settings = settings
        self._weights = dict.fromkeys(names, 1.0)
        self._scores: dict[str, list[float]] = {name: [] for name in names}
        self._totals = {n: statistics.operators.setdefault(n, OperatorStatistics()) for n in names}

    def pick(self, chance: random.Random) -> str:
        return chance.choices(list(self._weights), list(self._weights.values()))[0]

    def reward(self, name: str, outcome: int) -> None:
        score, totals = self._settings.scores[outcome], self._totals[name]
        self._scores[name].append(score)
        totals.uses += 1
        totals.new_best += outcome == NEW_BEST
        totals.better += outcome == BETTER
        totals.score += score

    def end_segment(self) -> None:
        reaction = self._settings.reaction
        for name, scores in self._scores.items():
            if scores:
                weight = reaction * self._weights[name] + (1 - reaction) * sum(scores) / len(scores)
                self._weights[name] = max(weight, 1e-9)
                scores.clear()


class Alns:
    """The operators are compiled; this is the loop that steers them."""

    def __init__(
        self,
        graph: Graph,
        settings: AlnsSettings,
        statistics: AlnsStatistics,
        checkpoint: Callable[[], None],
        seed: int,
    ) -> None:
        self._graph = graph
        self._settings = settings
        self._statistics = statistics
        self._checkpoint = checkpoint
        self._chance = random.Random(seed)
        inserter = Inserter(Evaluator(graph.problem, may_postpone=settings.time_slack), checkpoint)
        self._trial, self._current, self._best = Plan(inserter), Plan(inserter), Plan(inserter)
        self._empty = Plan(inserter)

        destroyer = Destroyer(self._trial, self._chance.getrandbits(63), settings.shaw_weights)
        repairer = Repairer(self._trial, self._chance.getrandbits(63))
        self._open_tour = repairer.open_tour
        self._destroy = {
            "D0": destroyer.at_random,
            "D1": destroyer.worst,
            "D2": destroyer.shaw,
            "D3": destroyer.nearest,
        }
        self._repair: dict[str, Callable[[], None]] = {
            "R0": partial(repairer.bus_first, by_regret=False),
            "R1": partial(repairer.bus_first, by_regret=True),
            "R2": repairer.best_tour,
            "R3": repairer.cheapest_tour,
            "R4": repairer.nearest_tour,
        }

    def search(self, start: Columns, offer: Offer, other_start: Callable[[], Columns]) -> None:
        """Complete `start`, or else `other_start()`, and improve it. Each new best is offered."""
        settings, chance = self._settings, self._chance
        trial, current = self._trial, self._current
        self._complete(start)
        if self._shortfall(trial):
            self._complete(other_start())
        current.assign(trial)
        self._keep_as_best(offer)
        heat = _SMALL_HEAT if self._graph.size - 1 <= _SMALL_STOPS else 1
        temperature = settings.start_temperature * heat * trial.cost
        destroyers = Roulette(settings.destroy, settings, self._statistics)
        repairers = Roulette(settings.repair, settings, self._statistics)
        fewest, most = self._removal_range()
        patience = settings.restart_after
        if settings.kick_share:
            patience = min(patience, _PATIENCE_PER_REQUEST * self._graph.arcs.num_rows)

        since_best, stalled, record = 0, 0, current.cost
        for iteration in range(1, settings.iterations + 1):
            self._checkpoint()
            self._statistics.iterations += 1
            destroy, repair = destroyers.pick(chance), repairers.pick(chance)
            trial.assign(current)
            self._destroy[destroy](chance.randint(fewest, most))
            self._open_required_tours()
            self._repair[repair]()

            outcome = self._judge(temperature)
            if outcome == NEW_BEST and not self._keep_as_best(offer):
                outcome = REJECTED
            if outcome != REJECTED:
                current.assign(trial)
            since_best += 1
            stalled += 1
            if outcome == NEW_BEST:
                since_best = 0
            # A shaken plan keeps its turn for as long as it improves.
            if outcome == NEW_BEST or (settings.kick_share and current.cost < record):
                stalled, record = 0, current.cost * (1 - _NOISE)
            elif stalled >= patience:
                self._restart(destroy)
                stalled, record = 0, current.cost
            destroyers.reward(destroy, outcome)
            repairers.reward(repair, outcome)
            temperature *= settings.cooling
            if iteration % settings.segment == 0:
                destroyers.end_segment()
                repairers.end_segment()
            if since_best >= settings.stop_after:
                break

    def _complete(self, start: Columns) -> None:
        self._trial.assign(self._empty)
        self._trial.add_routes(start.arcs, start.starts)
        if self._trial.num_unserved:
            self._open_required_tours()
            self._repair["R0"]()

    def _open_required_tours(self) -> None:
        for _ in range(self._trial.num_unserved):
            if self._trial.num_used >= self._graph.data.min_routes:
                break
            self._open_tour()

    def _shortfall(self, plan: Plan) -> int:
        """The requests that a plan leaves unserved, and the buses that it must still use."""
        return plan.num_unserved + max(0, self._graph.data.min_routes - plan.num_used)

    def _restart(self, destroy: str) -> None:
        """Return to the best plan, shaken hard enough to leave its basin."""
        usual = min(self._settings.kick_share * self._graph.arcs.num_rows, _LARGEST_USUAL_KICK)
        self._trial.assign(self._best)
        if usual:
            self._destroy[destroy](math.ceil(self._chance.uniform(0.5, 1.5) * usual))
            for _ in range(self._chance.choice(_NEW_TOURS)):
                self._open_tour()
            self._open_required_tours()
            self._repair["R2"]()
        self._current.assign(self._trial)

    def _removal_range(self) -> tuple[int, int]:
        requests, settings = self._graph.arcs.num_rows, self._settings
        fewest, most = (
            max(1, min(int(cap), math.ceil(share * requests - 1e-9)))
            for share, cap in zip(settings.removal_shares, settings.removal_caps, strict=True)
        )
        return min(fewest, most), most

    def _judge(self, temperature: float) -> int:
        """Plans are ranked by their shortfall, then by cost."""
        trial, current, best = self._trial, self._current, self._best
        rank = self._shortfall(trial), trial.cost * (1 + _NOISE)
        if rank < (self._shortfall(best), best.cost):
            return NEW_BEST
        if rank < (self._shortfall(current), current.cost):
            return BETTER
        if rank[0] > self._shortfall(current):
            return REJECTED
        loss = trial.cost - current.cost
        if loss <= _NOISE * current.cost:
            return REJECTED
        return ACCEPTED if loss < temperature * self._chance.expovariate(1) else REJECTED

    def _keep_as_best(self, offer: Offer) -> bool:
        """False if the trial is within the search's tolerance of a limit, but not the checker's."""
        if not self._shortfall(self._trial) and not offer(Columns(*self._trial.routes())):
            return False
        self._best.assign(self._trial)
        return True
