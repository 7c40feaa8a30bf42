"""The steps at one node of a program over features, and the tree that takes them."""

from collections.abc import Callable

import numpy as np

from sarpd.bp.features.column_source import FeatureSource
from sarpd.bp.features.context import FeatureContext
from sarpd.bp.features.program import WHOLE, Count, Program
from sarpd.bp.features.rows import Row
from sarpd.bp.master.solution import Solution
from sarpd.bp.search.branching import Brancher, fractional
from sarpd.bp.search.client import Client
from sarpd.bp.search.column_generation import Converged
from sarpd.bp.search.node import Node
from sarpd.bp.search.node_solver import NodeSolver
from sarpd.bp.search.tailing_off import TailingOff
from sarpd.bp.search.tree import TREE_PARTS, Solvers, Tree, TreeState
from sarpd.bp.settings import SearchSettings, SearchStatistics
from sarpd.bp.tuning import SearchTuning
from sarpd.bp.workers.site import Site
from sarpd.core.running.run import AnyRun

FEATURE_TREE_PARTS = (*TREE_PARTS, Row)

_LEAST_BREACH = 0.02


class FeatureNodeSolver(NodeSolver[np.ndarray]):
    PACE = ("_tailing_off",)

    def __init__(
        self, context: FeatureContext, brancher: Brancher, node: Node, on_bound: Callable[[], None]
    ) -> None:
        super().__init__(context, brancher, node, on_bound)
        self._program, cutting = context.program, context.tuning.cutting
        rounds = cutting.slow_feature_rounds if node.depth else cutting.slow_feature_rounds_at_root
        self._tailing_off = TailingOff(rounds, cutting.slow_share)
        self._counts: list[Count] = []  # the fractional ones of the last converged solution

    def column_source(self) -> FeatureSource:
        return FeatureSource(self._program, self.master)

    def _strengthen(self, converged: Converged[np.ndarray]) -> bool:
        context, node, solution = self.context, self.node, converged.solution
        if solution.is_artificial:
            return False
        gap = min(context.cutoff, 2 * solution.value) - solution.value
        pays = self._tailing_off.pays(solution.value, gap)
        groups = (fractional(group, WHOLE) for group in self._program.counts(solution))
        self._counts = next(filter(None, groups), [])
        pays = pays and not (node.depth and context.hunts_for_plan)
        # A whole solution leaves nothing to branch on, so it must be cut off if it can be.
        if self._counts and not (pays and context.settings.capacity_cuts):
            return False
        if not (cuts := self._program.separate(solution, _LEAST_BREACH if self._counts else WHOLE)):
            return False
        context.statistics.capacity_cuts += len(cuts)
        # Only once the value has risen, or the same cuts could come and go for ever.
        if self._tailing_off.gain > 1e-9 * solution.value and not node.depth:
            self._brancher.drop_spare(node, self.master, solution.duals)
        self.master.add_rows(cuts)
        return True

    def _is_worth_splitting(self, solution: Solution) -> bool:
        """If artificial columns remain at their highest price, branching cannot remove them."""
        return not solution.is_artificial

    def _candidates(self, solution: Solution) -> list[Count]:
        if self._counts:
            self._program.learn_from(solution)
        return self._counts

    def _settle(self, solution: Solution) -> bool:
        self._program.settle(solution)
        return self.node.bound >= self.context.cutoff or not self.master.is_out_of_scale


class FeatureSolvers(Solvers):
    PACE = (*Solvers.PACE, "_brancher")

    context: FeatureContext

    def __init__(self, context: FeatureContext) -> None:
        self.context, self._brancher = context, Brancher(context)

    def __call__(self, node: Node, on_bound: Callable[[], None]) -> FeatureNodeSolver:
        return FeatureNodeSolver(self.context, self._brancher, node, on_bound)


def feature_tree(
    program: Program, client: Client, settings: SearchSettings, tuning: SearchTuning
) -> Tree[FeatureNodeSolver]:
    context = FeatureContext(program=program, client=client, settings=settings, tuning=tuning)
    return Tree(context, context.root(), FeatureSolvers(context))


def feature_site(
    run: AnyRun, program: Program, settings: SearchSettings, tuning: SearchTuning
) -> Site:
    """For a worker, from the same program as the main process gives `feature_tree`."""
    client = Client(run, SearchStatistics())
    context = FeatureContext(program=program, client=client, settings=settings, tuning=tuning)
    return Site(run, lambda _: FeatureSolvers(context))


def keep_tree(tree: Tree[FeatureNodeSolver], key: str) -> None:
    """Resume it from the run's checkpoint, if there is one, and keep it there from now on."""
    if shelf := tree.context.client.means.shelf:
        if state := shelf.take(key, TreeState, FEATURE_TREE_PARTS):
            tree.resume(state)
        shelf.keep(key, tree.state)
