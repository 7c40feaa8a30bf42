"""The work at one node when the columns are route fragments: price and cut, then split."""

from collections.abc import Callable

import numpy as np

from sarpd.bp.branching import Brancher
from sarpd.bp.column_generation import ColumnGeneration
from sarpd.bp.columns import Columns
from sarpd.bp.context import Context, Undecided
from sarpd.bp.cuts import capacity_cuts
from sarpd.bp.master import Master, Solution
from sarpd.bp.node import Node
from sarpd.bp.primal import polish
from sarpd.bp.rows import ArcRow
from sarpd.bp.tree import root_node, search
from sarpd.pricing.connectivity import balance_rows, connectivity_cuts
from sarpd.pricing.fragments import FragmentPricer

_LEAST_VIOLATION = 0.05
_SLACK_CUTS = 60

# Up to this many rows, whole routes take over if the search drags on.
_FEW_ROWS = 30


class LimitsBind(Exception):
    """Routes keep breaking the limits that fragments relax, and whole routes are within reach."""


def branch_on_fragments(context: Context, pricer: FragmentPricer, routes: Columns) -> None:
    root = root_node(context, pricer.split(routes))
    root.rows += balance_rows(context.arcs)
    search(context, root, FragmentSolver(context, pricer).solve)


class FragmentSolver:
    def __init__(self, context: Context, pricer: FragmentPricer) -> None:
        self._context = context
        self._pricer = pricer
        self._brancher = Brancher(context)

    def solve(self, node: Node, on_bound: Callable[[], None]) -> list[Node]:
        """The children. If there are none, the node's bound is final."""
        context = self._context
        rows, statistics = context.arcs.num_rows, context.statistics
        if rows <= _FEW_ROWS and (statistics.rejected_routes > rows or statistics.nodes > rows**2):
            raise LimitsBind
        master = Master(context, node.columns, node.rows, node.routes, node.penalty, node.basis)
        generation = ColumnGeneration(context, self._pricer, node, master, on_bound)
        last_cleanup = 0.0
        while converged := generation.converge():
            solution = converged.solution
            flows = solution.columns.flows(solution.values, len(context.arcs))
            cuts = connectivity_cuts(flows, context.arcs, _LEAST_VIOLATION)
            context.statistics.connectivity_cuts += len(cuts)
            if not cuts and context.arcs.row_weight.sum() > context.arcs.capacity:
                cuts = capacity_cuts(solution, context.arcs)
            if not cuts and not solution.is_artificial and solution.values.min() > 1 - 1e-6:
                cuts = self._offer(solution)
            if not cuts and master.is_out_of_scale:
                continue
            if not cuts:
                order = np.argsort(-solution.values, kind="stable")
                polish(context, self._pricer.chain(solution.columns[order]))
                if node.bound >= context.cutoff:
                    return []
                children = self._brancher.split(node, master, solution)
                if children or context.is_proof(node.bound):
                    return children
                raise Undecided
            slack = master.slack_cuts()
            if slack.sum() > _SLACK_CUTS and solution.value > last_cleanup * (1 + 1e-6):
                last_cleanup = solution.value
                master.keep(
                    master.promising(solution.duals, node.allowed, 8 * context.arcs.num_rows),
                    ~slack,
                )
            master.add_rows(cuts)
        return []

    def _offer(self, solution: Solution) -> list[ArcRow]:
        """Offer a whole solution. A route that breaks a relaxed limit gets a row against it.

        Valid because a plan with all its arcs has that route, at most with more sorties, and
        those only add load and time.
        """
        context = self._context
        routes = self._pricer.chain(solution.columns)
        context.client.offer(routes)
        cuts = []
        for walk in routes[np.isinf(routes.costs)]:
            arcs = np.zeros(len(context.arcs), dtype=bool)
            arcs[walk] = True
            cuts.append(ArcRow(arcs, upper=len(walk) - 1, is_cut=True))
        context.statistics.rejected_routes += len(cuts)
        return cuts
