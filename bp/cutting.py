"""When a node looks for cuts, for which kinds, and when it stops."""

import math

from sarpd.bp.context import Context
from sarpd.bp.cuts import capacity_cuts
from sarpd.bp.master import Master
from sarpd.bp.rows import ArcRow, Row
from sarpd.bp.solution import Solution
from sarpd.bp.subset_cuts import subset_row_cuts, with_node_memory

_SUBSET_ROWS_PER_ROUND = 40
STEPS_PER_ROUND = 50_000

# Subset rows wait while a round has this many capacity cuts.
_FEW_CUTS = 15

# Their memory is generous until exact pricing takes this many times its least steps so far.
_GENEROUS_SLOWDOWN = 1.8

# Cutting stops after this many rounds that closed less than this share of the gap.
_SLOW_ROUNDS = 3
_SLOW_SHARE, _SLOW_SHARE_IN_POOL = 0.02, 0.06

# Subset rows stop when exact pricing takes this many steps.
_MOST_EFFORT = 20_000_000


class RouteCutter:
    """Whole routes get cuts each time that their LP has converged."""

    def __init__(self, context: Context, *, in_pool: bool) -> None:
        self._context = context
        self._in_pool = in_pool
        self._slow_rounds, self._last_value = 0, -math.inf

    def pays(self, solution: Solution) -> bool:
        """Call it once for each round."""
        context = self._context
        gain, self._last_value = solution.value - self._last_value, solution.value
        share = _SLOW_SHARE_IN_POOL if self._in_pool else _SLOW_SHARE
        is_slow = gain < share * (context.cutoff - solution.value)
        self._slow_rounds += is_slow or not context.gives_bounds
        return self._slow_rounds < _SLOW_ROUNDS

    def separate(self, master: Master, solution: Solution) -> list[Row]:
        context, pricer = self._context, self._context.pricer
        cuts: list[Row] = [*counted_capacity_cuts(context, solution)]
        is_affordable = self._in_pool or (
            pricer.prices_subset_rows and pricer.effort < _MOST_EFFORT
        )
        if context.settings.subset_row_cuts and is_affordable and len(cuts) < _FEW_CUTS:
            present = None if self._in_pool else master.rows
            is_quick = pricer.effort < _GENEROUS_SLOWDOWN * context.pricing_work.least_exact
            subsets = subset_row_cuts(
                solution,
                context.arcs,
                _SUBSET_ROWS_PER_ROUND,
                context.client.checkpoint,
                present,
                is_generous=is_quick and not context.is_pricing_dear,
            )
            if pricer.needs_node_memory:
                subsets = [with_node_memory(cut, context.arcs) for cut in subsets]
            context.statistics.subset_row_cuts += len(subsets)
            context.statistics.lp_steps += STEPS_PER_ROUND + context.arcs.num_rows**3 // 4
            cuts += subsets
        return cuts


def counted_capacity_cuts(context: Context, solution: Solution) -> list[ArcRow]:
    if not context.settings.capacity_cuts or context.arcs.has_no_capacity:
        return []
    cuts = capacity_cuts(solution, context.arcs)
    context.statistics.capacity_cuts += len(cuts)
    context.statistics.lp_steps += STEPS_PER_ROUND
    return cuts
