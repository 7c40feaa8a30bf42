"""The rows of a table of passengers, parcels and depots."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sarpd.core.cells import Numbers, as_text, is_blank
from sarpd.core.errors import InputError
from sarpd.core.messages import nearest, shown, unknown, within
from sarpd.core.table_sources import read_table
from sarpd.core.table_times import read_duration
from sarpd.core.tables import Row, Table, is_empty
from sarpd.core.text import looks_garbled
from sarpd.instances.geometry import require_on_earth
from sarpd.instances.readers.request_columns import KINDS, heading_key, is_remark, letters

_WORDS = {
    "id": "id",
    "type": "type kind",
    "lat": "lat latitude",
    "lon": "lon lng long longitude",
    "stop": "stop stopid to",
    "bus": "bus trip tripid",
    "service_time": "servicetime",
}
_PREFIXES = ("", "to", "dropoff", "delivery", "destination")
_HEADINGS = {
    prefix + word: column
    for column, words in _WORDS.items()
    for word in words.split()
    for prefix in (_PREFIXES if column in ("lat", "lon") else [""])
}
# To skip such a column would drop a rule that the user believes in.
_RULE = re.compile(
    r"(size|weight|seats|demand|quantity|qty|count|passengers|parcels|persons|people|pax)(kg)?"
    r"|.*(earliest|latest|window|deadline).*|due.*|pickup.*|origin.*|from.*"
)
_HEADER = "a header with type, and lat and lon or stop"


class Entry(NamedTuple):
    """It has either a `point` in degrees or a `stop`."""

    place: str
    kind: str
    id: str
    point: tuple[float, float] | None
    stop: str | None
    bus: object
    service_time: float | None


def read_entries(source: Any, encoding: str | None) -> list[Entry]:
    table = read_table(source, _is_header, _HEADER, encoding)
    with within(table.header.place):
        positions = _positions(table.header.cells)
    records = list(_records(table, positions))
    numbers = Numbers.like((cells.get("service_time") for _, cells in records), table.separator)
    entries: dict[str, Entry] = {}
    for place, cells in records:
        with within(place):
            entry = _entry(place, cells, numbers, len(entries) + 1)
            if entry.id in entries:
                raise InputError(f"the id {shown(entry.id)} is also in {entries[entry.id].place}")
            if table.is_code_page_guessed and looks_garbled(f"{entry.id} {entry.stop}"):
                raise InputError("the encoding is unclear; save as UTF-8, or give --encoding")
        entries[entry.id] = entry
    if all(entry.kind == "depot" for entry in entries.values()):
        raise InputError("the table has no passenger and no parcel")
    return list(entries.values())


def _is_header(cells: Sequence[object]) -> bool:
    return len({_HEADINGS[key] for key in map(heading_key, cells) if key in _HEADINGS}) >= 2


def _positions(headings: Sequence[object]) -> dict[str, int]:
    positions: dict[str, int] = {}
    for position, heading in enumerate(headings):
        if (column := _HEADINGS.get(heading_key(heading))) in positions:
            raise InputError(f"two columns give the {column}")
        if column:
            positions[column] = position
    for heading in (heading for heading in headings if heading_key(heading) not in _HEADINGS):
        meant = _HEADINGS.get(nearest(heading_key(heading), _HEADINGS, 0.75) or "")
        if meant and meant not in positions:
            raise InputError(f"unknown column {shown(heading)}; did you mean {meant!r}?")
        if _RULE.fullmatch(heading_key(heading)):
            raise InputError(
                f"the column {shown(heading)} has no meaning here: a row is one passenger or one "
                "parcel, which comes by bus and has no window. Remove the column"
            )
    if "type" not in positions:
        raise InputError("the column 'type' is missing: it says passenger, parcel or depot")
    return positions


def _records(table: Table, positions: dict[str, int]) -> Iterator[tuple[str, dict[str, object]]]:
    header = table.header.cells
    width = max(n for n, cell in enumerate(header, start=1) if not is_empty(cell))
    for row in table.rows:
        if is_remark(row, positions["type"]) or _is_header_again(row, table.header):
            continue
        if not all(map(is_empty, row.cells[width:])):
            raise InputError(f"{row.place}: it has more cells than there are headings")
        given = ((name, row.cells[n]) for name, n in positions.items() if n < len(row.cells))
        # An id is text, even "NA".
        cells = {k: v for k, v in given if not (is_empty if k == "id" else is_blank)(v)}
        if cells:
            yield row.place, cells


def _is_header_again(row: Row, header: Row) -> bool:
    return list(map(heading_key, row.cells)) == list(map(heading_key, header.cells))


def _entry(place: str, cells: dict[str, object], numbers: Numbers, number: int) -> Entry:
    if (kind := letters(cells.get("type")).removesuffix("s")) not in KINDS:
        raise unknown("type", as_text(cells.get("type")), KINDS)
    if {"lat", "lon", "stop"} & cells.keys() not in ({"lat", "lon"}, {"stop"}):
        raise InputError("give either lat and lon, or a stop")
    point = None
    if "lat" in cells:
        lat, lon = (numbers.read(axis, cells[axis], is_small=True) for axis in ("lat", "lon"))
        require_on_earth(point := (lat, lon))
    if ("bus" in cells) != (kind == "passenger"):
        raise InputError(
            f"a {kind} has no bus of its own" if "bus" in cells else "a passenger needs a bus"
        )
    service = cells.get("service_time")
    if service is not None and kind == "depot":
        raise InputError("a depot has no service_time")
    return Entry(
        place,
        kind,
        as_text(cells.get("id", f"{kind} {number}")),
        point,
        as_text(cells["stop"]) if "stop" in cells else None,
        cells.get("bus"),
        None if service is None else read_duration("service_time", service, numbers),
    )
