"""The built-in instances, by name."""

import re
from collections.abc import Iterator

from sarpd.core.errors import InputError, require_whole
from sarpd.transit.two_echelon import cities, small_cases
from sarpd.transit.two_echelon.model import SIZE_LIMITS, Instance
from sarpd.transit.two_echelon.small_cases import FAMILIES, ROOMS, TABLE_6_DEMANDS, WINDOWS

TABLE_7_ORDERS = (256, 271, 289, 318, 350, 383, 407, 448, 497, 547, 626, 718)

_FORMS = (
    "town-ORDERS, town-ORDERS-COMMUNITIES, yizhuang-ORDERS, yizhuang-clustered-ORDERS, "
    f"FAMILY-PERIODS with up to 8 periods of {', '.join(FAMILIES)}, "
    f"windows-{'|'.join(WINDOWS)}-PERIODS with up to 4, or room-ROW-{'|'.join(ROOMS)} with 12 rows"
)


def names() -> Iterator[str]:
    yield from (f"town-{orders}" for orders in (6, 12, 24, 48, 96, 256))
    yield from (f"{family}-{periods}" for family in FAMILIES for periods in range(1, 9))
    yield from (f"windows-{kind}-{periods}" for periods in range(1, 5) for kind in WINDOWS)
    yield from (f"room-{row + 1}-{room}" for row in range(len(TABLE_6_DEMANDS)) for room in ROOMS)
    yield from (f"yizhuang-{orders}" for orders in TABLE_7_ORDERS)


def generate(name: str, draw: int | None = None) -> Instance:
    """`draw` is the seed, 1 by default."""
    name = name.lower()
    seed = 1 if draw is None else require_whole("draw", draw)
    title = name if seed == 1 else f"{name}-draw-{seed}"
    if found := re.fullmatch(r"town-([0-9]{1,9})(?:-([0-9]{1,9}))?", name):
        communities = _within_limit("communities", found[2] or "4")
        return cities.town(title, _within_limit("orders", found[1]), communities, seed)
    if found := re.fullmatch(r"yizhuang(-clustered)?-([0-9]{1,9})", name):
        orders = _within_limit("orders", found[2])
        return cities.yizhuang(title, orders, seed, is_clustered=bool(found[1]))
    if name not in names():
        raise InputError(f"there is no such built-in instance; the names are {_FORMS}")
    family, _, last = name.rpartition("-")
    if draw is not None and (family not in FAMILIES or family == "6-3-1"):
        raise InputError("draw does not apply: this instance has the published demands")
    if family in FAMILIES:
        return small_cases.table_4_case(title, family, int(last), seed)
    table, _, middle = family.partition("-")
    if table == "windows":
        return small_cases.table_5_case(name, middle, int(last))
    return small_cases.table_6_case(name, int(middle), last)


def _within_limit(key: str, digits: str) -> int:
    if not 1 <= int(digits) <= SIZE_LIMITS[key]:
        raise InputError(f"the number of {key} must be from 1 to {SIZE_LIMITS[key]:,}")
    return int(digits)
