"""When a node looks for cuts, for which kinds, and when it stops."""

import math

import numpy as np

from sarpd.bp.context import Context
from sarpd.bp.cuts import capacity_cuts
from sarpd.bp.master import Master
from sarpd.bp.rows import ArcRow, Row
from sarpd.bp.solution import Solution
from sarpd.bp.subset_cuts import subset_row_cuts, with_node_memory

_SUBSET_ROWS_PER_ROUND = 40
_STEPS_PER_ROUND = 50_000

# Cutting stops after this many rounds that closed less than this share of the gap.
_SLOW_ROUNDS = 3
_SLOW_SHARE, _SLOW_SHARE_IN_POOL = 0.02, 0.06

# The wider the gap that pieces leave, the more their rounds must gain. Unless it is vast, it is
# enough that they add this share to all earlier rounds.
_VAST_GAP, _FADED_SHARE = 0.4, 0.3

# Subset rows stop when exact pricing takes this many steps.
_MOST_EFFORT = 20_000_000

# Pieces keep so many slack cuts, and this share of all rows.
_SLACK_CUTS, _SLACK_SHARE = 30, 0.125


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
        cuts: list[Row] = [*_capacity_cuts(context, solution)]
        is_affordable = self._in_pool or (
            pricer.prices_subset_rows and pricer.effort < _MOST_EFFORT
        )
        if context.settings.subset_row_cuts and is_affordable and len(cuts) < 3:
            present = None if self._in_pool else master.rows
            subsets = subset_row_cuts(
                solution, context.arcs, _SUBSET_ROWS_PER_ROUND, context.client.checkpoint, present
            )
            if pricer.needs_node_memory:
                subsets = [with_node_memory(cut, context.arcs) for cut in subsets]
            context.statistics.subset_row_cuts += len(subsets)
            context.statistics.lp_steps += _STEPS_PER_ROUND + context.arcs.num_rows**3 // 4
            cuts += subsets
        return cuts


class PieceCutter:
    """Pieces price quickly and need many cuts, so they get them before they have converged."""

    def __init__(self, context: Context, master: Master) -> None:
        self._context = context
        self._master = master
        self._gains: list[float] = []
        self._value_at_cleanup = -math.inf

    def cut(self, solution: Solution) -> Solution | None:
        """The solution after a round of cuts. None if there were none."""
        context, master, arcs = self._context, self._master, self._context.arcs
        # A whole solution leaves nothing to branch on, so it must be cut off if it can be.
        if self._is_slow(solution) and (solution.is_artificial or not solution.has_whole_flows):
            return None
        cuts = context.pricer.separate(solution, arcs)
        context.statistics.connectivity_cuts += len(cuts)
        context.statistics.lp_steps += _STEPS_PER_ROUND + 10 * arcs.num_nodes**2
        context.client.checkpoint()
        if arcs.row_weight.sum() > arcs.capacity:
            cuts += _capacity_cuts(context, solution)
        cuts = [cut.both_ways(arcs) for cut in cuts] if solution.mirror else cuts
        if not (cuts := master.broken(cuts, solution)):
            return None
        slack = master.slack_cuts()
        is_crowded = np.count_nonzero(slack) > _SLACK_CUTS + _SLACK_SHARE * len(slack)
        if is_crowded and solution.value > self._value_at_cleanup:
            self._value_at_cleanup = solution.value * (1 + 1e-6)
            master.keep(rows=~slack)
        master.add_rows(cuts)
        after = master.solve()
        self._gains.append(after.value - solution.value)
        return after

    def _is_slow(self, solution: Solution) -> bool:
        cutoff, gains = self._context.cutoff, self._gains
        gap, gain = abs(cutoff - solution.value), sum(gains[-_SLOW_ROUNDS:])
        faded = gap**2 / cutoff / 2
        if gap < _VAST_GAP * cutoff:
            faded = min(faded, _FADED_SHARE * sum(gains))
        return len(gains) >= _SLOW_ROUNDS and gain <= max(_SLOW_SHARE * gap, faded)


def _capacity_cuts(context: Context, solution: Solution) -> list[ArcRow]:
    if not context.settings.capacity_cuts:
        return []
    cuts = capacity_cuts(solution, context.arcs)
    context.statistics.capacity_cuts += len(cuts)
    context.statistics.lp_steps += _STEPS_PER_ROUND
    return cuts
