"""The exact search: ascend, drop the options that the bound rules out, and branch and price."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from sarpd.bp.features.search import (
    FEATURE_TREE_PARTS,
    FeatureNodeSolver,
    feature_site,
    feature_tree,
)
from sarpd.bp.master.costs import cutoff_for
from sarpd.bp.search.client import Client
from sarpd.bp.search.steps import Steps
from sarpd.bp.search.tree import Tree, TreeState
from sarpd.bp.settings import SearchSettings, SearchStatistics
from sarpd.bp.workers.shared_tree import sharing
from sarpd.bp.workers.site import Blueprint, Site
from sarpd.core.rounding import round_up, safely_below
from sarpd.core.running.limits import Limits
from sarpd.core.running.shelf import Shelf
from sarpd.transit.bus_freight.checker import check_plan
from sarpd.transit.bus_freight.model import Instance
from sarpd.transit.bus_freight.run import FreightRun
from sarpd.transit.bus_freight.search.enumeration import Enumeration
from sarpd.transit.bus_freight.search.master_rows import MasterRows
from sarpd.transit.bus_freight.search.options import Options
from sarpd.transit.bus_freight.search.program import FreightProgram
from sarpd.transit.bus_freight.search.relaxation import MANY_REQUESTS, Duals, Relaxation
from sarpd.transit.bus_freight.search.tuning import FreightTuning

# The ascent, and the tree, start again if less than this share of their options is left.
_WORTH_AN_ASCENT, _WORTH_A_TREE = 0.8, 0.5
# With many requests, ascents go on while each closes this share of the gap.
_WORTHWHILE_GAIN = 0.05
_LONG_ASCENT = 1_500_000_000
# What a step of the LP, and the Python around a step of the search, take in steps of a kernel.
_WORK_PER_LP_STEP, _WORK_PER_STEP = 30, 500_000

_KEY = "loads"  # in the checkpoint


@dataclass(frozen=True)
class SearchState:
    """What a checkpoint holds."""

    options: Options
    duals: Duals
    tree: TreeState | None
    blocks: np.ndarray  # by leg. The tree's columns are loads of these.


class Search:
    """Its options always hold a best plan, if any plan costs less than the cutoff."""

    def __init__(
        self,
        enumeration: Enumeration,
        options: Options,
        step: float,
        run: FreightRun,
        settings: SearchSettings,
        tuning: FreightTuning,
        before: Relaxation | None = None,
    ) -> None:
        self.enumeration, self.options, self.step = enumeration, options, step
        self.relaxation = before
        self.statistics = SearchStatistics()
        self.has_ascended = False
        self.takes_workers = False
        self._run, self._settings, self.tuning = run, settings, tuning
        self._work, self._counted = 0, before.work if before else 0
        self._tree_at_work: Tree[FeatureNodeSolver] | None = None
        self._saved: SearchState | None = None
        self._steps = self._search()

    def resume(self, shelf: Shelf) -> None:
        """Go on from the checkpoint, and be kept in it. Call it before the first `advance`."""
        self._saved = shelf.take(_KEY, SearchState, [Options, Duals, *FEATURE_TREE_PARTS])
        shelf.keep(_KEY, self._state)

    @property
    def work(self) -> int:
        """A clock that is the same in every run. It counts about a nanosecond a step."""
        return self._work + _WORK_PER_LP_STEP * self.statistics.lp_steps

    @property
    def cutoff(self) -> float:
        return cutoff_for(self._run.objective, self.step, self.options.ceiling)

    @property
    def has_good_duals(self) -> bool:
        """Good enough to guide the planner. On a large instance that is long before the end."""
        is_fine = self.relaxation is not None and not self.relaxation.is_rough
        return self.has_ascended or (is_fine and self.work > _LONG_ASCENT)

    @property
    def is_closed(self) -> bool:
        return self._run.lower_bound >= self.cutoff

    def advance(self) -> bool:
        """Search a little further. False once there is nothing left to do."""
        goes_on = next(self._steps, False) is None
        self._count_work()
        self._work += _WORK_PER_STEP
        if self._run.best is None and self.is_closed:
            self._run.raise_bound(math.inf, self._run.bound_source)  # No plan can cost that much.
        return goes_on

    def close(self) -> None:
        """Call back any workers."""
        self._steps.close()

    def offer(self, options: Options, choices: np.ndarray) -> None:
        if options.cost_of(choices) < self._run.objective * (1 - 1e-12):
            self._run.offer(self.enumeration.plan(options.legs_of(choices)))

    def _state(self) -> SearchState | None:
        relaxation, tree = self.relaxation, self._tree_at_work
        if self._saved or relaxation is None:
            return self._saved
        branched = tree.state() if tree else None
        return SearchState(
            relaxation.options, relaxation.duals(), branched, relaxation.blocks.of_leg
        )

    def _count_work(self) -> None:
        if self.relaxation:
            self._work += self.relaxation.work - self._counted
            self._counted = self.relaxation.work

    def _search(self) -> Steps[None]:
        kept, saved = np.ones(len(self.options), dtype=bool), self._saved
        if saved:
            # The run has the plan under whose cutoff the other options were dropped.
            self.options, kept = saved.options, np.ones(len(saved.options), dtype=bool)
            resumed = self._relax(saved.duals)
            if saved.tree and np.array_equal(saved.blocks, resumed.blocks.of_leg):
                self.has_ascended = True
                if (left := (yield from self._branch(resumed, saved.tree))) is None:
                    return
                kept = left
        while relaxation := self._start_on(self.options.only(kept)):
            first_bound = relaxation.bound
            while not (relaxation.has_converged or self.is_closed):
                yield
                relaxation.climb(self.cutoff)
                self._report(relaxation.bound, "Lagrangian")
            self.has_ascended = True
            yield
            if self.is_closed:
                return
            kept = self._useful(relaxation)
            gain, gap = relaxation.bound - first_bound, self.cutoff - relaxation.bound
            climbs_on = len(self.options.sizes) > MANY_REQUESTS and gain > _WORTHWHILE_GAIN * gap
            if kept.mean() >= _WORTH_AN_ASCENT and not climbs_on:
                if (left := (yield from self._branch(relaxation))) is None:
                    return
                kept = left
            self.statistics.arcs_fixed += int(np.count_nonzero(~kept))

    def _branch(
        self, relaxation: Relaxation, state: TreeState | None = None
    ) -> Steps[np.ndarray | None]:
        """The options that are left once they are few. None if the tree ends first."""
        kept, tree, objective = (
            self._useful(relaxation),
            self._tree(relaxation),
            self._run.objective,
        )
        if state:
            tree.resume(state)
        self._tree_at_work, self._saved = tree, None
        with sharing(tree, self._blueprint(relaxation) if self.takes_workers else None):
            while kept.mean() >= _WORTH_A_TREE:
                if not tree.step():
                    return None
                yield
                if self._run.objective < objective:
                    kept, objective = self._useful(relaxation), self._run.objective
        self._tree_at_work = None
        return kept

    def _start_on(self, options: Options) -> Relaxation | None:
        """None if that ends the search."""
        tightened = options.tightened(self._run.checkpoint)
        if tightened is None:
            self._report(math.inf, "capacities")
            return None
        self.options = options = tightened
        self._offer_greedy_plans(options)
        self._report(safely_below(options.floor, len(options.settled_legs)), "presolve")
        if self.is_closed:
            return None
        self._saved = None
        return self._relax(self.relaxation.duals() if self.relaxation else None)

    def _relax(self, duals: Duals | None) -> Relaxation:
        self._count_work()
        self.relaxation = Relaxation(self.options, self.tuning, self._run.checkpoint, duals)
        self._counted = 0
        return self.relaxation

    def _offer_greedy_plans(self, options: Options) -> None:
        """The largest requests choose first, or those with the fewest options."""
        is_optional = options.is_optional
        for priority in (-options.sizes, options.counts):
            order = np.lexsort((priority, is_optional)).astype(np.int32)
            if options.fits(choices := options.compiled.first_fit(order)):
                self.offer(options, choices)

    def _useful(self, relaxation: Relaxation) -> np.ndarray:
        if not self._settings.arc_fixing:
            return np.ones(len(self.options), dtype=bool)
        return relaxation.bounds_by_option() < self.cutoff

    def _tree(self, relaxation: Relaxation) -> Tree[FeatureNodeSolver]:
        client = Client(self._run, self.statistics)
        return feature_tree(self._program(relaxation), client, self._settings, self.tuning.search)

    def _blueprint(self, relaxation: Relaxation) -> Blueprint:
        options = replace(relaxation.options)  # without what it has compiled
        problem = self._run.instance, options, self.step, self._settings, self.tuning
        return partial(_site, *problem, relaxation.duals())

    def _program(self, relaxation: Relaxation) -> FreightProgram:
        options = relaxation.options
        relaxation.bounds_by_option()  # while the pricer has no subset rows
        rows = MasterRows(relaxation, self._settings.subset_row_cuts, self._run.checkpoint)
        return FreightProgram(relaxation, rows, self.step, lambda taken: self.offer(options, taken))

    def _report(self, bound: float, source: str) -> None:
        """Plans with an option that was dropped cost at least the cutoff."""
        if self._run.best:
            bound = min(bound, self.cutoff)
        self._run.raise_bound(round_up(max(bound, 0.0), self.step), source)


def _site(
    instance: Instance,
    options: Options,
    step: float,
    settings: SearchSettings,
    tuning: FreightTuning,
    duals: Duals,
    limits: Limits,
    worker: int,
) -> Site:
    """The same options and duals give the same blocks, and so the same features."""
    run = FreightRun(instance, check_plan, limits)
    search = Search(Enumeration(instance), options, step, run, settings, tuning)
    return feature_site(run, search._program(search._relax(duals)), settings, tuning.search)
