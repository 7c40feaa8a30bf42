"""When a node of whole routes looks for cuts, for which kinds, and when it stops."""

import math

from sarpd.bp.master.layout import Row
from sarpd.bp.master.master import Master
from sarpd.bp.master.solution import Solution
from sarpd.bp.routing.context import RouteContext
from sarpd.bp.routing.cuts.capacity import capacity_cuts, further_capacity_cuts
from sarpd.bp.routing.cuts.fleet import fleet_cuts
from sarpd.bp.routing.cuts.subset_rows import HALVES, PATTERNS, subset_row_cuts, with_node_memory
from sarpd.bp.routing.rows import ArcRow, FleetRow, SubsetRow
from sarpd.bp.search.tailing_off import TailingOff
from sarpd.core.running import portable
from sarpd.core.running.pace import Paced

STEPS_PER_ROUND = 50_000


class RouteCutter(Paced):
    """Whole routes get cuts each time that their LP has converged."""

    PACE = ("_tailing_off", "_rounds", "_effort")

    def __init__(self, context: RouteContext, *, in_pool: bool) -> None:
        self._context, self._tuning = context, context.tuning.cutting
        self._in_pool = in_pool
        tuning = self._tuning
        share = tuning.slow_share_in_pool if in_pool else tuning.slow_share
        self._tailing_off = TailingOff(tuning.slow_rounds, share)
        self._rounds = self._early_rounds = 0
        self._effort = 0  # of exact pricing when the LP last converged
        self._values: list[float] = []  # of the LP when it last converged, and at each round since

    def pays(self, solution: Solution) -> bool:
        """Call it once for each convergence."""
        context, rounds = self._context, max(len(self._values), 1)
        self._values = [solution.value]
        effort, before, self._effort = context.pricer.effort, self._effort, context.pricer.effort
        self._early_rounds = self._tuning.early_rounds
        if effort > before > 0:
            affordable = rounds * math.log(self._tuning.early_slowdown, effort / before)
            self._early_rounds = min(self._early_rounds, int(affordable))
        self._rounds += 1
        if not context.gives_bounds:  # A search for plans gains little, so each round is slow.
            return self._rounds < self._tuning.slow_rounds
        gap = rounds * (context.cutoff - solution.value)
        pays = self._tailing_off.pays(solution.value, gap)
        is_slow = self._tailing_off.gain < context.tuning.workers.slow_share * gap
        is_lp_dear = self._in_pool or effort < context.pricing_work.master
        return pays and not (is_slow and is_lp_dear and context.takes_errands)

    def early_tolerance(self) -> float | None:
        """How still the LP's value must stand for the next round. None: it must converge."""
        context, tuning = self._context, self._tuning
        is_on = context.client.objective < math.inf
        if (
            not (is_on and context.settings.subset_row_cuts)
            or len(self._values) > self._early_rounds
        ):
            return None
        return tuning.still_share * (context.cutoff - self._values[0])

    def pays_early(self, solution: Solution) -> bool:
        """Not after a slow round, nor when the gap has shrunk enough for fixing to gain much."""
        tuning, values = self._tuning, self._values
        gap = self._context.cutoff - values[0]
        is_slow = solution.value - values[-1] < tuning.slow_share * gap
        if is_slow or solution.value - values[0] > tuning.early_share * gap:
            return False
        values.append(solution.value)
        return True

    def separate(self, master: Master, solution: Solution) -> list[Row]:
        context, tuning, pricer = self._context, self._tuning, self._context.pricer
        cuts: list[Row] = [*counted_capacity_cuts(context, solution)]
        if own := context.relaxation.own_cuts(solution):
            own = master.broken(own, solution)
            context.statistics.connectivity_cuts += len(own)
            context.statistics.lp_steps += STEPS_PER_ROUND
            cuts += own
        most_steps = max(tuning.most_pricing_steps, tuning.most_pricing_share * context.work)
        is_affordable = self._in_pool or (
            pricer.subset_memory is not None and pricer.effort < most_steps
        )
        is_due = context.settings.subset_row_cuts and len(cuts) < tuning.many_capacity_cuts
        return [*cuts, *self._subset_rows(master, solution)] if is_affordable and is_due else cuts

    def _subset_rows(self, master: Master, solution: Solution) -> list[SubsetRow]:
        context, tuning, pricer = self._context, self._tuning, self._context.pricer
        is_long = context.gives_bounds and context.own_work > tuning.long_search
        is_cheap = is_long and pricer.effort < tuning.cheap_pricing * context.pricing_work.master
        is_quick = pricer.effort < tuning.generous_slowdown * context.pricing_work.least_exact
        is_quick &= len(self._values) == 1  # Only a convergence measures it.
        is_short = context.arcs.num_rows <= tuning.generous_length * solution.values.sum()
        takes_all = is_cheap or self._tailing_off.has_slowed or self._in_pool
        takes_all &= is_long and (self._in_pool or pricer.takes_any_divisor)
        cuts, steps = subset_row_cuts(
            solution,
            context.arcs.for_subset_rows,
            tuning.subset_rows_per_round,
            context.checkpoint,
            None if self._in_pool else master.rows,
            patterns=PATTERNS if takes_all else HALVES,
            is_generous=(is_quick or is_cheap) and is_short and not context.is_pricing_dear,
        )
        if pricer.subset_memory == "nodes":
            cuts = [with_node_memory(cut, context.arcs.for_subset_rows) for cut in cuts]
        context.statistics.subset_row_cuts += len(cuts)
        context.statistics.lp_steps += STEPS_PER_ROUND + steps
        return cuts


def counted_fleet_cuts(context: RouteContext, solution: Solution) -> list[FleetRow]:
    arcs = context.arcs
    if not (context.settings.capacity_cuts and arcs.of_types) or solution.is_artificial:
        return []
    if context.recorder:
        return []
    cuts = fleet_cuts(portable.product(solution.values, arcs.by_type(solution.columns)), arcs)
    context.statistics.capacity_cuts += len(cuts)
    return cuts


def counted_capacity_cuts(context: RouteContext, solution: Solution) -> list[ArcRow]:
    if not context.settings.capacity_cuts or context.arcs.has_no_capacity:
        return []
    loads = [context.arcs, *context.arcs.with_further_loads]
    cuts = [cut for arcs in loads for cut in capacity_cuts(solution, arcs)]
    if context.relaxation.fragments:
        cuts += [cut for arcs in loads for cut in further_capacity_cuts(solution, arcs)]
    context.statistics.capacity_cuts += len(cuts)
    context.statistics.lp_steps += STEPS_PER_ROUND * len(loads)
    return cuts
