"""Yizhuang on the authors' road graph, and a made-up town that needs no download."""

import math
import random
from collections.abc import Mapping, Sequence
from itertools import product

from sarpd.core.errors import InputError
from sarpd.transit.two_echelon import authors_tables
from sarpd.transit.two_echelon.model import Instance
from sarpd.transit.two_echelon.parts import Community, Line, Order, Transfer, Trucks, Vans

Places = dict[str, tuple[float, float]]
Roads = tuple[tuple[str, str, float], ...]

_DEPOT, _YARD = 811, 1784
_LINES = (("927", "1125", 6.57), ("326", "715", 8.16))
_COMMUNITIES = ("1813", "1762", "1064", "1262", "1171", "1315", "1082")
_SOUTHERN_EDGE = 39.77
# Each of two clusters is the sites nearest to a random one, and is drawn from this often.
_CLUSTER_SITES, _CLUSTER_SHARE = 60, 0.45

_TOWN_STREETS, _TOWN_AVENUES, _BLOCK = 11, 24, 0.4
_TOWN_ORDERS_A_PERIOD = 12


def yizhuang(name: str, orders: int, draw: int, *, is_clustered: bool) -> Instance:
    import networkx as nx

    degrees, links = authors_tables.degrees("yizhuang"), authors_tables.links("yizhuang")
    graph = nx.DiGraph(links)
    graph.add_node(_DEPOT)
    for node in sorted(graph.nodes - degrees.keys()):
        raise InputError(f"yizhuang: node {node} is not in the table of nodes")
    places = {
        str(node): ((longitude - 116.5) * 85.4, (latitude - 39.8) * 111)
        for node, (longitude, latitude) in degrees.items()
    }
    connected = nx.descendants(graph, _DEPOT) & nx.ancestors(graph, _DEPOT) | {_DEPOT}
    sites = [str(node) for node in sorted(connected) if degrees[node][1] >= _SOUTHERN_EDGE]
    chance = random.Random(draw)
    if is_clustered:
        sites = _with_clusters(sites, places, random.Random(f"clusters {draw}"))
    roads = _measured([(str(tail), str(head)) for tail, head in links], places)
    vans = _vans(str(_DEPOT), str(_YARD))
    lines = _lines(_LINES, 9, chance)
    drawn = _orders(orders, 9, sites, [4] * len(_COMMUNITIES), chance)
    return _city(name, 9, vans, lines, _COMMUNITIES, drawn, places, roads)


def town(name: str, orders: int, communities: int, draw: int) -> Instance:
    """A grid with suppliers in the west and communities in the east, and Yizhuang's vehicles."""
    chance = random.Random(draw)
    corners = list(product(range(_TOWN_AVENUES), range(_TOWN_STREETS)))
    places = {_corner(x, y): (_shifted(x, chance), _shifted(y, chance)) for x, y in corners}
    links = []
    for x, y in corners:
        # Every other avenue is one-way, northwards.
        if y + 1 < _TOWN_STREETS:
            links.append((_corner(x, y), _corner(x, y + 1)))
            links += [(_corner(x, y + 1), _corner(x, y))] * (x % 2 == 0)
        # A river runs through the middle, with a bridge on every fifth street.
        if x + 1 < _TOWN_AVENUES and (x != _TOWN_AVENUES // 2 - 1 or y % 5 == 0):
            links += [(_corner(x, y), _corner(x + 1, y)), (_corner(x + 1, y), _corner(x, y))]
    sites = [_corner(x, y) for x, y in corners if x < 11]
    homes = chance.sample([_corner(x, y) for x, y in corners if x > 13], communities)
    periods = min(9, -(-orders // _TOWN_ORDERS_A_PERIOD))
    ends = ((_corner(6, 2), _corner(18, 3), 6.0), (_corner(6, 8), _corner(20, 8), 7.0))
    lines = _lines(ends, periods, chance)
    # However many communities there are, an order has up to 28 units for up to seven of them.
    most = [4] * min(communities, 7) + [0] * (communities - 7)
    drawn = _orders(orders, periods, sites, most, chance)
    vans = _vans(_corner(4, 5), _corner(18, 5))
    return _city(name, periods, vans, lines, homes, drawn, places, _measured(links, places))


def _corner(avenue: int, street: int) -> str:
    return f"{chr(ord('A') + avenue)}{street + 1}"


def _shifted(blocks: int, chance: random.Random) -> float:
    return round(_BLOCK * (blocks + chance.uniform(-0.2, 0.2)), 3)


def _with_clusters(sites: list[str], places: Places, chance: random.Random) -> list[str]:
    """The sites, with those of two clusters repeated."""
    repeats = round(_CLUSTER_SHARE / (1 - 2 * _CLUSTER_SHARE) * len(sites) / _CLUSTER_SITES)
    clustered = []
    for centre in chance.choices(sites, k=2):
        away = {site: math.dist(places[site], places[centre]) for site in sites}
        clustered += sorted(sites, key=away.__getitem__)[:_CLUSTER_SITES]
    return sites + repeats * clustered


def _measured(links: Sequence[tuple[str, str]], places: Mapping[str, Sequence[float]]) -> Roads:
    return tuple((a, b, round(math.dist(places[a], places[b]), 3)) for a, b in links)


def _vans(start: str, end: str) -> Vans:
    return Vans(start=start, end=end, capacity=50, speed=15, fixed_cost=20, service_time=1)


def _lines(
    ends: Sequence[tuple[str, str, float]], periods: int, chance: random.Random
) -> tuple[Line, ...]:
    """The first and the last period are rush hours."""
    spans = [(10, 20) if period in (0, periods - 1) else (40, 70) for period in range(periods)]
    return tuple(
        Line(
            from_=first,
            to=last,
            length=length,
            ride_time=2 * length,
            free_capacity=tuple(chance.randint(*span) for span in spans),
        )
        for first, last, length in ends
    )


def _orders(
    count: int, periods: int, sites: Sequence[str], most: list[int], chance: random.Random
) -> tuple[Order, ...]:
    """`most` limits the units by community. If some are 0, it is shuffled for each order."""
    orders = []
    for index in range(count):
        site = chance.choice(sites)
        limits = most if all(most) else chance.sample(most, len(most))
        units = tuple(chance.randint(0, limit) for limit in limits)
        orders.append(Order(at=site, units=units, period=index % periods + 1))
    return tuple(orders)


def _city(
    name: str,
    periods: int,
    vans: Vans,
    lines: tuple[Line, ...],
    communities: Sequence[str],
    orders: tuple[Order, ...],
    places: Places,
    roads: Roads,
) -> Instance:
    return Instance(
        name=name,
        periods=periods,
        period_length=60,
        carry_over_penalty=1,
        vans=vans,
        trucks=Trucks(capacity=100, fixed_cost=40, cost_per_distance=1.5),
        transfer=Transfer(box_size=10, minutes_per_box=1),
        lines=lines,
        communities=tuple(Community(at=place, deadline=60) for place in communities),
        orders=orders,
        places=places,
        roads=roads,
    )
