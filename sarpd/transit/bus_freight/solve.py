"""The default method and the heuristic. The search and the planner take turns by their work."""

import math
from contextlib import closing
from functools import partial

import numpy as np

from sarpd.bp.search.context import PrecisionExhausted
from sarpd.bp.settings import SearchSettings
from sarpd.core.result import OPTIMALITY_GAP
from sarpd.core.rounding import common_step
from sarpd.core.running.means import Means
from sarpd.core.running.run import Run
from sarpd.transit.bus_freight import diagnosis
from sarpd.transit.bus_freight.checker import check_plan
from sarpd.transit.bus_freight.model import Instance
from sarpd.transit.bus_freight.run import FreightRun
from sarpd.transit.bus_freight.search.bounding import Search
from sarpd.transit.bus_freight.search.enumeration import Enumeration
from sarpd.transit.bus_freight.search.options import Options
from sarpd.transit.bus_freight.search.planner import Planner
from sarpd.transit.bus_freight.search.tuning import FreightTuning
from sarpd.transit.shared.nesting import InnerLimits

# The planner's work for each step of the search: while that ascends, while the planner keeps
# finding plans, and once it has spent most of its work since its last.
_EARLY_SHARE, _SHARE, _IDLE_SHARE = 0.6, 1.5, 0.25
# With no limit, the heuristic works so long for each request.
_HEURISTIC_WORK = 20_000_000
_WORK_PER_TRIAL = 30_000_000  # on a part of the requests, for an explanation


def solve(run: FreightRun, settings: SearchSettings, tuning: FreightTuning, seed: int) -> None:
    if not (started := _start(run, settings, tuning)):
        return
    search, listed = started
    planner = Planner(search, listed, run, seed)
    with closing(search):
        while not search.is_closed:
            if settings.heuristic and planner.work < _share(search, planner) * search.work:
                planner.take_turn()
            elif not search.advance():
                break
            run.nodes = search.statistics.nodes
    if run.lower_bound == math.inf:
        _explain(run, search, listed)
    elif not run.lower_bound >= run.objective * (1 - OPTIMALITY_GAP):
        raise PrecisionExhausted


def solve_heuristically(run: FreightRun, turns: int, tuning: FreightTuning, seed: int) -> None:
    """The planner, guided by the ascent. With 0 turns, the limit or the size decides."""
    if not (started := _start(run, SearchSettings(), tuning)):
        return
    search, listed = started
    planner, taken = Planner(search, listed, run, seed), 0
    is_open_ended = turns or run.limits.allowance < math.inf
    most_work = math.inf if is_open_ended else _HEURISTIC_WORK * len(listed.sizes)
    while not search.is_closed and taken < (turns or math.inf) and planner.work < most_work:
        if search.has_ascended or planner.work < _share(search, planner) * search.work:
            planner.take_turn()
            taken += search.has_good_duals
        else:
            search.advance()
    if run.lower_bound == math.inf:
        _explain(run, search, listed)
    elif run.best is None:
        run.message = "the heuristic found no plan; the method bp finds one if there is any"


def _share(search: Search, planner: Planner) -> float:
    if not search.has_good_duals:
        return _EARLY_SHARE
    return _IDLE_SHARE if planner.work > 2 * planner.improved_at + 1e9 else _SHARE


def _start(
    run: FreightRun, settings: SearchSettings, tuning: FreightTuning
) -> tuple[Search, Options] | None:
    """None if the enumeration alone proves that there is no plan."""
    enumeration = Enumeration(run.instance)
    listed = enumeration.options(run.checkpoint)
    reason = diagnosis.stranded(enumeration, listed)
    if reason := reason or diagnosis.shortage(enumeration, listed, -listed.counts):
        run.message = reason
        run.raise_bound(math.inf, "listing")
        return None
    run.checkpoint()
    search = Search(enumeration, listed, common_step(listed.costs), run, settings, tuning)
    run.statistics |= {"options": len(listed), "search": search.statistics}
    search.takes_workers = True
    if shelf := run.limits.means.shelf:
        search.resume(shelf)
    search.advance()
    return search, listed


def _explain(run: FreightRun, search: Search, listed: Options) -> None:
    run.message, reason = diagnosis.NO_PACKING, None
    if relaxation := search.relaxation:
        # The prizes of those who cannot be served grow without end.
        options, urgency = relaxation.options, np.full(len(listed.sizes), np.inf)
        surplus = relaxation.ascent.duals()[0] - options.costs[options.cheapest]
        urgency[options.members] = surplus / options.sizes
        reason = diagnosis.shortage(search.enumeration, listed, urgency)
    reason = reason or diagnosis.conflict(run.instance, partial(_has_no_plan, run))
    run.message = reason or run.message


def _has_no_plan(run: FreightRun, instance: Instance) -> bool:
    """True only if a short search proves it."""
    inner = Run(instance, check_plan, InnerLimits(run))
    inner.limits.means = Means()  # The checkpoint is for the whole instance.
    if started := _start(inner, SearchSettings(), FreightTuning()):
        search, _ = started
        while not inner.best and search.work < _WORK_PER_TRIAL and search.advance():
            pass
    return inner.lower_bound == math.inf
