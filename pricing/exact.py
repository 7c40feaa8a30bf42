"""Exact labeling: pricing, arc fixing and route enumeration.

A relaxed backward search gives completion bounds to the exact forward one.
"""

import sys
from functools import partial

import numpy as np

from sarpd.bp.columns import Columns
from sarpd.bp.pricer import Narrowed, Priced
from sarpd.bp.prices import Prices
from sarpd.cython_ext import readout
from sarpd.pricing.labeler import Labeler

_ROUTES_PER_CALL = 100

# The meeting point moves by this share of a route whenever one direction does clearly more work.
_BALANCE_STEP = 0.03
_IMBALANCE = 1.3


class ExactLabeling:
    def __init__(self, labeler: Labeler) -> None:
        self._labeler = labeler
        self._forward_share = 0.5
        self.effort = 0  # extensions in the last call of `price`

    def price(self, prices: Prices, label_limit: int = 0) -> Priced:
        """A search gives up at `label_limit` labels, unless that is 0."""
        labeler = self._labeler
        forward = labeler.forward
        backward = labeler.backward if labeler.settings.completion_bounds else None
        deadlines = labeler.deadlines_within(prices, 0.0)
        run = partial(
            labeler.run,
            subproblem=labeler.subproblem(prices, deadlines=deadlines),
            threshold=-prices.tolerance,
            label_limit=label_limit,
            idle_margin=0.0,
        )
        if backward and not run(backward, reach=self._reaches(deadlines)[1]):
            self._forward_share = min(1.0, self._forward_share + _BALANCE_STEP)
            return Priced(Columns.of(), -np.inf)
        complete = run(
            forward, opposite=backward, route_limit=_ROUTES_PER_CALL, drops_useless_sorties=True
        )
        self.effort = forward.extensions + (backward.extensions if backward else 0)
        if backward:
            self._balance(forward.extensions - forward.pruned, backward.extensions)
        columns, reduced_costs = labeler.routes()
        least = reduced_costs.min(initial=-prices.tolerance)
        return Priced(columns, least if complete else -np.inf)

    def narrow(
        self, prices: Prices, gap: float, label_limit: int, route_limit: int, lists_all: bool
    ) -> Narrowed:
        """Find the arcs of all routes with a reduced cost below `gap`, and then those routes.

        The searches give up at `label_limit` labels, and that for routes at `route_limit`.
        """
        labeler = self._labeler
        forward, backward = labeler.forward, labeler.backward
        gap += prices.tolerance
        run = partial(
            labeler.run,
            subproblem=labeler.subproblem(prices),
            threshold=gap,
            label_limit=label_limit,
            idle_margin=gap,
        )
        if not (
            run(forward, reach=self._reaches(labeler.deadlines)[0])
            and run(backward, opposite=forward)
            and run(forward, opposite=backward)
        ):
            return Narrowed(None, None)
        arcs = readout.needed_arcs(forward, backward, gap, labeler.checkpoint)
        listed = forward.num_labels < route_limit and run(
            forward,
            subproblem=labeler.subproblem(prices, real_routes=True, only_arcs=arcs),
            opposite=backward,
            label_limit=route_limit,
            route_limit=sys.maxsize,
            dominance=labeler.settings.dominance and not lists_all,
            same_stops_only=True,
            idle_margin=np.inf,
        )
        return Narrowed(arcs, labeler.routes()[0] if listed else None)

    def _reaches(self, deadlines: np.ndarray) -> tuple[float, float]:
        """How far the forward and the backward search go to meet: see `Pricing.progress`."""
        data, relaxation = self._labeler.graph.data, self._labeler.relaxation
        if relaxation.tracks_clock:
            middle = self._forward_share * deadlines[1:].max()
            return middle, -middle
        total = data.size - 1 if relaxation.tracks_steps else data.capacity
        return self._forward_share * total, (1 - self._forward_share) * total

    def _balance(self, forward_work: int, backward_work: int) -> None:
        if forward_work > _IMBALANCE * backward_work:
            self._forward_share = max(0.0, self._forward_share - _BALANCE_STEP)
        elif backward_work > _IMBALANCE * forward_work:
            self._forward_share = min(1.0, self._forward_share + _BALANCE_STEP)
