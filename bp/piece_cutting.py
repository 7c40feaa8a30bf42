"""When a node of pieces looks for cuts, which it keeps, and when it stops."""

import math

import numpy as np

from sarpd.bp.context import Context
from sarpd.bp.cutting import STEPS_PER_ROUND, counted_capacity_cuts
from sarpd.bp.master import Master
from sarpd.bp.solution import Solution

# Cutting stops after this many rounds that closed less than this share of the gap.
_SLOW_ROUNDS, _SLOW_SHARE = 3, 0.02

# The wider the gap that pieces leave, the more their rounds must gain. Unless it is vast, it is
# enough that they add this share to all earlier rounds.
_VAST_GAP, _FADED_SHARE = 0.4, 0.3

# Pieces keep so many slack cuts, and this share of all rows.
_SLACK_CUTS, _SLACK_SHARE = 30, 0.125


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
        context.statistics.lp_steps += STEPS_PER_ROUND + 10 * arcs.num_nodes**2
        context.client.checkpoint()
        if arcs.row_weight.sum() > arcs.capacity:
            cuts += counted_capacity_cuts(context, solution)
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
