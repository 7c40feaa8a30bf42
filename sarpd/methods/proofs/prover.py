"""Lets the search for a proof take turns with a run's own, and writes what it has at the end.

The run's own search uses every technique, and so finds the best plan and bound sooner.
"""

import math
import os
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property

from sarpd import verifier
from sarpd.core.files.writing import to_json, write_bytes
from sarpd.core.result import OPTIMALITY_GAP, Proof
from sarpd.core.rounding import round_up
from sarpd.instances.result import Run
from sarpd.methods.proofs.checkable import (
    as_verifier_reads,
    cost_ceiling,
    labeling_hints,
    without_ignored_keys,
)
from sarpd.methods.proofs.document import Document, Json, counting
from sarpd.methods.proofs.floor import without_search
from sarpd.methods.proofs.search import RecordedSearch
from sarpd.methods.settings import Settings

_HEAD_START = 0.05  # of the run's own search, in units of work
_ROUNDING = 1e-9  # The verifier may lose this share of the search's bound.
# A tree whose file would be too large is cut back to the next of these.
_DEPTHS = (verifier.MOST_DEPTH - 1, 24, 16, 12, 8, 4, 0)


class _InnerRun(Run):
    """That of the instance without the keys that the verifier ignores."""

    def __init__(self, outer: Run) -> None:
        super().__init__(without_ignored_keys(outer.instance), outer.limits)
        self._outer = outer

    def checkpoint(self) -> None:
        self._outer.checkpoint()


class Prover:
    def __init__(
        self, run: Run, path: str | os.PathLike[str], settings: Settings, seed: int
    ) -> None:
        self._as_read = as_verifier_reads(run.instance)
        self._ignored = tuple(self._as_read.ignored())
        self._outer, self._inner = run, _InnerRun(run)
        self._path, self._settings, self._seed = path, settings, seed
        self._search: RecordedSearch | None = None
        self._work, self._given, self._taken = _HEAD_START, math.inf, math.inf
        self._goes_on = True
        run.statistics["proof"] = self._inner.statistics

    def take_turn(self) -> bool:
        """Until it has had half of the work."""
        limits, outer = self._outer.limits, self._outer
        while self._goes_on and 2 * self._work < limits.work:
            start = limits.work
            self._step()
            self._work += limits.work - start + 1e-6
        return not self._goes_on and outer.lower_bound >= outer.objective * (1 - OPTIMALITY_GAP)

    def finish(self) -> None:
        while self._goes_on:
            self._step()

    def write(self) -> Proof:
        outer = self._outer
        plan = {"plan": [route.to_dict() for route in outer.routes]} if outer.best else {}
        header = {"format": verifier.FORMAT, "instance": outer.instance.name}
        for depth in _DEPTHS:
            bound, content = max([self._floor, *self._searched(depth)], key=lambda each: each[0])
            if (
                len(text := to_json(header | plan | content).encode(errors="replace"))
                <= verifier.MOST_BYTES
            ):
                break
        write_bytes(self._path, text)
        path = os.fspath(self._path)
        if not outer.best and bound >= self._ceiling:
            return Proof(path, "infeasible", None, self._ignored)
        bound = min(bound, outer.objective) * (1 - _ROUNDING)
        most = bound / (1 - OPTIMALITY_GAP)
        is_optimal = outer.objective <= most and self._confirmed_cost() <= most
        return Proof(path, "optimal" if is_optimal else "bound", bound, self._ignored)

    def _confirmed_cost(self) -> float:
        """The verifier does not confirm a plan that uses the very last of the tolerance."""
        keys = "vehicle stops sorties"
        routes = [verifier.Keys(route.to_dict(), "plan", keys) for route in self._outer.routes]
        with suppress(verifier.Refusal):
            return verifier.plan_cost(self._as_read, routes) / verifier.ONE**2
        return math.inf

    def _step(self) -> None:
        outer, inner = self._outer, self._inner
        if outer.objective < self._given:
            self._given = outer.objective
            inner.offer(outer.routes)
        try:
            if self._search is None and self._floor[0] >= min(inner.objective, self._ceiling):
                self._goes_on = False
            else:
                self._search = self._search or RecordedSearch(inner, self._settings, self._seed)
                self._goes_on = self._search.step()
        finally:
            if inner.objective < self._taken:
                self._taken = inner.objective
                outer.offer(inner.routes)
            outer.raise_bound(inner.lower_bound, inner.bound_source)

    @cached_property
    def _floor(self) -> tuple[float, Json]:
        return without_search(self._inner.instance)

    @cached_property
    def _ceiling(self) -> float:
        return cost_ceiling(self._inner.instance) * (1 + 1e-6)

    def _searched(self, depth: int) -> Iterable[tuple[float, Json]]:
        if (search := self._search) is None:
            return
        bounds = [
            (each.context.recorder.bound(depth), each.context)
            for each in search.contenders
            if each.context.recorder
        ]
        bound, context = max(bounds, key=lambda each: each[0])
        if bound <= 0:
            return
        # No more is needed than it takes to prove the plan, or that there is none.
        bound = min(bound, context.cutoff)
        document = Document(context, bound, search.above)
        content: Json = {
            "decimals": document.decimals,
            "cuts": document.cuts,
            "tree": document.tree,
        }
        if not context.relaxation.fragments:
            memory = search.pricer.tightener.memory()
            content = {"labeling": labeling_hints(memory, search.graph), **content}
        for branch in search.above:
            dual = math.floor(search.fixed_cost * 10**document.decimals) - 1
            too_many = {"leaf": "arcs", "branches": [max(dual, 0)]}
            content["tree"] = [counting(branch.at_most), *document.tree, too_many]
        yield round_up(bound, context.cost_step), content
