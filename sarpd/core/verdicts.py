"""What every checker's report is made of."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Violation:
    """A broken rule. `route` counts from 1; `amount` is the excess in the rule's own unit."""

    rule: str
    route: int | None
    stop: int | None
    amount: float
    message: str

    def __str__(self) -> str:
        where = "" if self.route is None else f"route {self.route}: "
        return f"{where}{self.message} [{self.rule}]"


def claim_fits(claimed: float, cost: float) -> bool:
    """Whether `claimed` is `cost` rounded to two or more decimals."""
    decimals = max(2, len(np.format_float_positional(claimed).partition(".")[2]))
    rounding = min(0.5 * 10.0**-decimals, 0.005 * cost)
    return bool(abs(claimed - cost) <= rounding + 1e-7 * cost)
