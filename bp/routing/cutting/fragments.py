"""When a node of fragments looks for cuts, which it keeps, and when it stops."""

import math

import numpy as np

from sarpd.bp.master.master import Master
from sarpd.bp.master.solution import Solution
from sarpd.bp.routing.context import RouteContext
from sarpd.bp.routing.cutting.routes import STEPS_PER_ROUND, counted_capacity_cuts
from sarpd.bp.routing.fragments import Fragments
from sarpd.bp.routing.reach import reach_cuts
from sarpd.core.running.pace import Paced

# The wider the gap that fragments leave, the more their rounds must gain. Unless it is vast, it is
# enough that they add this share to all earlier rounds.
_VAST_GAP, _FADED_SHARE = 0.4, 0.3


class FragmentCutter(Paced):
    """Fragments price quickly and need many cuts, so they get them before they have converged."""

    PACE = ("_gains",)

    def __init__(self, context: RouteContext, fragments: Fragments, master: Master) -> None:
        self._context, self._tuning = context, context.tuning.cutting
        self._fragments, self._master = fragments, master
        self._gains: list[float] = []
        self._value_at_cleanup = -math.inf

    def cut(self, solution: Solution) -> Solution | None:
        """The solution after a round of cuts. None if there were none."""
        context, master, arcs = self._context, self._master, self._context.arcs
        # A whole solution leaves nothing to branch on, so it must be cut off if it can be.
        if self._is_slow(solution) and (solution.is_artificial or not solution.has_whole_flows):
            return None
        cuts = self._fragments.separate(solution, arcs)
        cuts += reach_cuts(solution, arcs, self._fragments, master.rows)
        context.statistics.connectivity_cuts += len(cuts)
        context.statistics.lp_steps += STEPS_PER_ROUND + 10 * arcs.num_nodes**2
        context.checkpoint()
        if arcs.row_weight.sum() > arcs.capacity or arcs.with_further_loads:
            cuts += counted_capacity_cuts(context, solution)
        cuts = [cut for cut in cuts if cut.rule or not context.recorder]
        cuts = [cut.both_ways(arcs) for cut in cuts] if solution.mirror else cuts
        if not (broken := master.broken(cuts, solution)):
            return None
        slack, tuning = master.slack_cuts(), self._tuning
        is_crowded = np.count_nonzero(slack) > tuning.slack_cuts + tuning.slack_share * len(slack)
        if is_crowded and solution.value > self._value_at_cleanup:
            self._value_at_cleanup = solution.value * (1 + 1e-6)
            master.keep(rows=~slack)
        master.add_rows(broken)
        after = master.solve()
        self._gains.append(after.value - solution.value)
        return after

    def _is_slow(self, solution: Solution) -> bool:
        cutoff, gains, tuning = self._context.cutoff, self._gains, self._tuning
        gap, gain = abs(cutoff - solution.value), sum(gains[-tuning.slow_rounds :])
        faded = gap**2 / cutoff / 2
        if gap < _VAST_GAP * cutoff:
            faded = min(faded, _FADED_SHARE * sum(gains))
        return len(gains) >= tuning.slow_rounds and gain <= max(tuning.slow_share * gap, faded)
