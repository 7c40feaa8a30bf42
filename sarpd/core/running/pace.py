"""Counters that a resumed search takes up, so that it neither repeats nor forgets its efforts."""

from collections.abc import Mapping
from copy import copy
from typing import ClassVar

Pace = Mapping[str, object]


class Paced:
    """`PACE` names attributes that only decide how time is spent, so any values are valid.

    Each holds plain data, or another `Paced`.
    """

    PACE: ClassVar[tuple[str, ...]] = ()

    def pace(self) -> Pace:
        values = ((name, getattr(self, name)) for name in self.PACE)
        return {
            name: value.pace() if isinstance(value, Paced) else copy(value)
            for name, value in values
        }

    def take_up(self, pace: Pace) -> None:
        """Those that it lacks, as one from another release may, keep their values."""
        for name in filter(pace.__contains__, self.PACE):
            own, saved = getattr(self, name), pace[name]
            if not isinstance(own, Paced):
                setattr(self, name, copy(saved))
            elif isinstance(saved, Mapping):
                own.take_up(saved)
