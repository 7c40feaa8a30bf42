"""The small cases of the paper's Tables 4 to 6, on the authors' networks."""

import random
from collections.abc import Sequence
from typing import NamedTuple

from sarpd.core.errors import InputError
from sarpd.transit.two_echelon import authors_tables
from sarpd.transit.two_echelon.model import Instance
from sarpd.transit.two_echelon.parts import Community, Line, Order, Transfer, Trucks, Vans

Demands = Sequence[Sequence[int]]  # by supplier and community

AMPLE = 1000


class Network(NamedTuple):
    """The authors' files hold only links. The line runs from `station` to the next node but one."""

    number: int
    suppliers: tuple[int, ...]
    station: int
    communities: tuple[int, ...]
    end: int


_CHAIN_ENDS = (2, 4, 5, 7, 8, 10, 11, 13)
FAMILIES = {
    "4-2-1": Network(1, (2, 3, 4, 5), 6, (9, 10), 11),
    "6-2-1": Network(2, (2, 3, 4, 5, 6, 7), 8, (11, 12), 13),
    "6-3-1": Network(3, (2, 3, 4, 5, 6, 7), 8, (11, 12, 13), 14),
    "8-3-1": Network(4, _CHAIN_ENDS, 14, (18, 21, 24), 26),
    "8-4-1": Network(5, _CHAIN_ENDS, 14, (18, 21, 24, 27), 29),
}
_FIGURE_5 = Network(6, (2, 4, 6, 8), 10, (13, 14), 15)

# When each supplier's window closes, in Table 5.
WINDOWS = {"tight": (3, 3, 3, 3), "mixed": (3, 3, 10, 10), "wide": (10, 10, 10, 10)}
_TABLE_5_DEMANDS = ((2, 2), (1, 1), (2, 1), (1, 2))

ROOMS = {"0": 0, "6": 6, "9": 9, "ample": AMPLE}
# The rows of Table 6: for each supplier, a digit for each community.
TABLE_6_DEMANDS = (
    *("31 00 00 00", "00 22 00 00", "31 22 00 00", "00 00 22 21", "31 22 12 00", "00 12 21 22"),
    *("31 22 12 21", "11 12 22 14", "32 22 23 23", "23 14 23 32", "33 23 23 33", "24 33 41 24"),
)

# In the one published case, 5 of 6 suppliers have a unit for a community, on average.
_SHARE_WITH_A_UNIT = 5 / 6


def table_4_case(name: str, family: str, periods: int, draw: int) -> Instance:
    network, chance = FAMILIES[family], random.Random(draw)
    demands: list[Demands]
    if family == "6-3-1":
        totals = authors_tables.period_totals("case-6-3-1-8")[:periods]
        if len(totals) < periods or any(len(each) != 3 or max(each) > 6 for each in totals):
            raise InputError(f"case-6-3-1-8 must give {periods} periods of 3 totals up to 6")
        demands = [_spread(each, len(network.suppliers)) for each in totals]
    else:
        demands = [
            [
                [int(chance.random() < _SHARE_WITH_A_UNIT) for _ in network.communities]
                for _ in network.suppliers
            ]
            for _ in range(periods)
        ]
    room = 20 if family == "6-3-1" else AMPLE
    return _case(name, network, demands, [30] * len(network.suppliers), room, truck_capacity=20)


def table_5_case(name: str, windows: str, periods: int) -> Instance:
    return _case(name, _FIGURE_5, [_TABLE_5_DEMANDS] * periods, WINDOWS[windows], AMPLE)


def table_6_case(name: str, row: int, room: str) -> Instance:
    demands = [list(map(int, digits)) for digits in TABLE_6_DEMANDS[row - 1].split()]
    return _case(name, _FIGURE_5, [demands], WINDOWS["tight"], ROOMS[room])


def _spread(totals: Sequence[int], suppliers: int) -> Demands:
    """All send one unit to each community. Then they take turns to drop one, down to the totals."""
    demands = [[1] * len(totals) for _ in range(suppliers)]
    drops = [community for community, total in enumerate(totals) for _ in range(suppliers - total)]
    for turn, community in enumerate(drops):
        demands[turn % suppliers][community] = 0
    return demands


def _case(
    name: str,
    network: Network,
    demands: Sequence[Demands],
    closing: Sequence[int],
    room: int,
    truck_capacity: int = 12,
) -> Instance:
    first, middle, last = range(network.station, network.station + 3)
    return Instance(
        name=name,
        periods=len(demands),
        period_length=10,
        carry_over_penalty=1,
        vans=Vans(
            start="1", end=str(network.end), capacity=6, speed=60, fixed_cost=2, service_time=1
        ),
        trucks=Trucks(capacity=truck_capacity, fixed_cost=3),
        transfer=Transfer(box_size=AMPLE, minutes_per_box=1),
        lines=(Line(from_=str(first), to=str(last), length=10, ride_time=10, free_capacity=room),),
        communities=tuple(Community(at=str(node)) for node in network.communities),
        orders=tuple(
            Order(at=str(node), units=tuple(units), period=period, window=(0, closes))
            for period, by_supplier in enumerate(demands, start=1)
            for node, units, closes in zip(network.suppliers, by_supplier, closing, strict=True)
            if any(units)
        ),
        roads=tuple(
            (str(tail), str(head), 5 if middle in (tail, head) else 1)
            for tail, head in authors_tables.links(f"network-{network.number}")
        ),
    )
