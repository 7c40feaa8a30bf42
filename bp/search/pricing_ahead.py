"""Exact pricing on free workers, while this process goes on with heuristics and the LP.

Any duals give a bound, however old they are when it comes back. The columns are priced again at
the duals of that moment.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sarpd.bp.master.columns import Columns
from sarpd.bp.master.master import Master
from sarpd.bp.search.column_source import PricesT
from sarpd.bp.search.context import Context
from sarpd.bp.search.errands import AtNode, ask_at
from sarpd.bp.search.node import Node


class Ahead(NamedTuple):
    """A worker's round of exact pricing."""

    duals: np.ndarray
    columns: Columns
    bound: float
    steps: int
    is_complete: bool


class PricingAhead:
    def __init__(self, context: Context, node: Node, master: Master) -> None:
        self._context, self._node, self._master = context, node, master
        self._least_steps = context.tuning.workers.least_pricing_steps
        self._arrived: list[Ahead] = []
        self._out: dict[int, np.ndarray] = {}
        self._limit = 0

    @property
    def is_due(self) -> bool:
        context = self._context
        is_dear = context.pricing_work.likely_exact >= self._least_steps
        has_worker = context.helpers is not None and context.helpers.num_free > 0
        return has_worker and is_dear and self._node.pool is None

    @property
    def limit(self) -> int:
        """Early duals are wild, so it gives up soon at first, and later after each failure."""
        context = self._context
        return max(2 * context.pricing_work.likely_exact, min(self._limit, context.own_work // 4))

    def is_pricing(self, duals: np.ndarray) -> bool:
        return any(np.array_equal(duals, each) for each in self._out.values())

    def send(self, duals: np.ndarray, question: Callable[[AtNode[PricesT]], Ahead]) -> None:
        arrived, node = self._arrived, self._node
        self._out[id(duals)] = duals

        def note(ahead: Ahead | None) -> None:
            self._out.pop(id(duals), None)
            if ahead:
                node.bound = max(node.bound, ahead.bound)
                self._limit = 0 if ahead.is_complete else 2 * ahead.steps
                arrived.append(ahead)

        ask_at(self._context, node, self._master, question, note, needs_lp=False, is_guess=True)

    def take(self) -> list[Ahead]:
        """Those that have come back since the last call."""
        arrived, self._arrived[:] = list(self._arrived), []
        return arrived

    def forget(self) -> None:
        """The columns on their way may no longer be admitted, or needed."""
        self._arrived = []
        if self._out and self._context.helpers:
            self._context.helpers.drop_guesses()
