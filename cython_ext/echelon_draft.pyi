from collections.abc import Iterable, Mapping, Sequence
from typing import Any

class Draft:
    work: int
    def __init__(
        self, network: Any, hauls: Sequence[Mapping[str, float]], tours: Sequence[Sequence[int]]
    ) -> None:
        """`hauls` has a `Haul` for each departure, and `tours` an order of all communities."""
    def load(
        self,
        routes: Iterable[tuple[int, Sequence[int]]],
        truck_ramp: float = 0,
        van_ramp: float = 0,
        surcharge: float = 0,
    ) -> None:
        """Start again from these groups and orders. They need not hold every order.

        A last truck and a pickup van are cheaper below these shares of their capacity, and each
        unit that is carried over costs `surcharge` more.
        """
