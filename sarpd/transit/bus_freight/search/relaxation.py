"""The Lagrangian bound, and what it says about each option."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from sarpd.core.rounding import rounding_error
from sarpd.core.running import portable
from sarpd.core.running.work import spend
from sarpd.cython_ext.transit.bus_freight import Ascent
from sarpd.transit.bus_freight.search.blocks import Blocks
from sarpd.transit.bus_freight.search.options import Options
from sarpd.transit.bus_freight.search.tuning import FreightTuning

_STEPS_PER_CALL = 10
_WORK_PER_CALL = 50_000_000
# With more requests than this the LP is slow. With fewer, it soon finishes what the ascent leaves.
MANY_REQUESTS = 250
# The ascent ends at one of these paces. From so many times that on, its loads are kept as columns.
_FINE_PACE, _COARSE_PACE, _RECORDING_FROM = 2e-3, 1.5e-2, 10

_Values = TypeVar("_Values", float, np.ndarray)


class Duals(NamedTuple):
    """What a relaxation has learnt. It holds for any options."""

    prizes: np.ndarray  # by place in the instance
    tolls: np.ndarray  # by room, when it last was a row
    is_hard: np.ndarray  # by room
    is_rough: bool


class Relaxation:
    """It starts from the duals `before`.

    Without that it is *rough* at first: it has no blocks, and so finds the tolls of the assignment
    LP at little cost. The knapsacks start from there.
    """

    def __init__(
        self,
        options: Options,
        tuning: FreightTuning,
        checkpoint: Callable[[], None],
        before: Duals | None = None,
    ) -> None:
        self.options, self.tuning, self._checkpoint = options, tuning, checkpoint
        self._earlier_work = 0
        self._least_pace = _FINE_PACE if len(options.sizes) > MANY_REQUESTS else _COARSE_PACE
        rooms, places = len(options.capacities), len(options.settled_legs)
        before = before or Duals(np.zeros(places), np.zeros(rooms), np.zeros(rooms, bool), True)
        self._tolls, self._is_hard, self.is_rough = (
            before.tolls,
            before.is_hard.copy(),
            before.is_rough,
        )
        self._start(np.maximum(before.prizes[options.members], options.costs[options.cheapest]))

    def duals(self) -> Duals:
        prizes = np.zeros(len(self.options.settled_legs))
        prizes[self.options.members] = self.ascent.duals()[0]
        return Duals(prizes, self._known_tolls(), self._is_hard.copy(), self.is_rough)

    def _start(self, prizes: np.ndarray) -> None:
        tuning, unpacked = self.tuning, self._is_hard | self.is_rough
        blocks = Blocks(self.options, unpacked, tuning.most_requests_in_a_load, self._checkpoint)
        ascent = Ascent(blocks.pricer, blocks.is_row, prizes, self._tolls, tuning.nodes_in_ascent)
        self.blocks, self.ascent = blocks, ascent  # together, as the run may be saved in between
        self._option_bounds: tuple[float, np.ndarray] | None = None

    def _restart(self) -> None:
        self._earlier_work, self._tolls = self.work, self._known_tolls()
        self._start(self.ascent.duals()[0])

    def _known_tolls(self) -> np.ndarray:
        return np.where(self.blocks.is_row, self.ascent.duals()[1], self._tolls)

    @property
    def work(self) -> int:
        return self._earlier_work + self.blocks.pricer.work

    @property
    def bound(self) -> float:
        return self._safe(self.ascent.value, self.ascent.size)

    @property
    def has_converged(self) -> bool:
        ascent = self.ascent
        return ascent.pace < self._least_pace or ascent.steps > self.tuning.most_ascent_steps

    def climb(self, cutoff: float) -> None:
        """A few steps. A service whose search keeps giving up is priced stop by stop from then."""
        ascent, options = self.ascent, self.options
        floor, value = options.floor, options.settled_cost + ascent.value
        room = 1.1 * (cutoff - value)
        # A guess at what is left to gain: more where the capacities have already cost much.
        guess = max(0.2 * (value - floor), 0.003 * (floor - options.settled_cost), 1e-4 * room)
        target, end = ascent.value + min(guess, room), self.work + _WORK_PER_CALL
        for _ in range(_STEPS_PER_CALL):
            self._checkpoint()
            before = self.work
            ascent.step(target, ascent.pace < _RECORDING_FROM * self._least_pace)
            spend(1e-9 * (self.work - before))
            if self.work > end:
                break
        is_hard = self.blocks.is_service & (ascent.cut_short() > 10 + ascent.steps // 2)
        if is_hard.any() or (self.is_rough and self.has_converged):
            self._is_hard[self.blocks.rooms[is_hard]], self.is_rough = True, False
            self._restart()

    def gains(self) -> np.ndarray:
        """By option: its request's prize, less its cost and its tolls."""
        options, (prizes, tolls) = self.options, self.ascent.duals()
        charges = tolls[options.rooms].sum(axis=1)[options.legs] * options.sizes[options.requests]
        return prizes[options.requests] - (options.costs + charges)

    def bounds_by_option(self) -> np.ndarray:
        """No plan with that option costs less: its block must then take a load that holds it."""
        if self._option_bounds is None or self._option_bounds[0] != self.ascent.value:
            options, (prizes, tolls), gains = self.options, self.ascent.duals(), self.gains()
            self._checkpoint()
            losses, gained = self.blocks.pricer.losses(gains, self.tuning.nodes_in_ascent)
            self._checkpoint()
            losses = np.where(self.blocks.of_leg[options.legs] < 0, -gains, losses)
            earned, paid = (
                prizes.sum(),
                float(portable.product(tolls, options.capacities)) + gained.sum(),
            )
            bounds = self._safe(earned - paid + losses, earned + paid + losses)
            self._option_bounds = self.ascent.value, bounds
        return self._option_bounds[1]

    def _safe(self, value: _Values, size: _Values) -> _Values:
        """The error covers that of a plan's gains, as those that count are below their prizes."""
        settled = self.options.settled_cost
        terms = (
            2 * len(self.options.settled_legs) + len(self.blocks) + int(self.blocks.is_row.sum())
        )
        return settled + value - rounding_error(settled + size, terms)
