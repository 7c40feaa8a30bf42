"""Tells when further rounds of cuts at a node are unlikely to pay."""

import math

from sarpd.core.running.pace import Paced


class TailingOff(Paced):
    """A round is slow if it closes less than `share` of the gap. So many slow ones end the cuts."""

    PACE = ("_rounds_left", "_last_value", "gain", "has_slowed")

    def __init__(self, slow_rounds: int, share: float) -> None:
        self._rounds_left, self._share = slow_rounds, share
        self._last_value = -math.inf
        self.gain = math.inf  # of the last round
        self.has_slowed = False  # whether any round was slow

    def pays(self, value: float, gap: float) -> bool:
        """Call it once for each round, with the LP's value."""
        self.gain, self._last_value = value - self._last_value, value
        is_slow = self.gain < self._share * gap
        self._rounds_left -= is_slow
        self.has_slowed |= is_slow
        return self._rounds_left > 0
