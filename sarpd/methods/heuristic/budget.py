"""How long a search may go on: by the clock, or by a count that is the same in every run."""

import math
from collections.abc import Callable


class Budget:
    """It lasts from now until `clock` has moved on by `length`."""

    def __init__(self, clock: Callable[[], float], length: float, *, in_iterations: bool) -> None:
        self._clock = clock
        self._start = clock()
        self._in_iterations = in_iterations
        self.length = max(length, 0)

    @property
    def left(self) -> float:
        return max(0.0, self._start + self.length - self._clock())

    @property
    def share_spent(self) -> float:
        return 1 - self.left / self.length if self.length else 1.0

    def part(self, share: float) -> "Budget":
        """A share of what is left."""
        length = share * self.left
        length = math.ceil(length) if self._in_iterations else length
        return Budget(self._clock, length, in_iterations=self._in_iterations)

    def iterations(self, rate: float) -> float:
        """How many are left, if the clock counts seconds and each holds `rate` of them."""
        return self.left if self._in_iterations else self.left * rate
