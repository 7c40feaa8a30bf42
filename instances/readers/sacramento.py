"""Sacramento, Pisinger and Ropke's files: a customer count, then x, y and weight a row."""

import re

from sarpd.core.lines import Line, column_order
from sarpd.core.size_limits import require_stop_count
from sarpd.instances.generators import sacramento_instance, sacramento_parcel
from sarpd.instances.model import Instance

_COUNT = re.compile(r"customers[\s:=;,]+([-+]?[0-9]\S*)", re.IGNORECASE)
_HEADINGS = {"x": r"(?<![a-z])x", "y": r"(?<![a-z])y", "demand": "demand|weight"}


def is_sacramento(head: list[Line]) -> bool:
    return any(_COUNT.fullmatch(line.text) for line in head)


def read_sacramento(lines: list[Line], name: str) -> Instance:
    counts = [(line, match[1]) for line in lines if (match := _COUNT.fullmatch(line.text))]
    if len(counts) > 1:
        raise counts[1][0].error("the Customers line is repeated")
    header, field = counts[0]
    count = header.whole("Customers", header.value("Customers", field))
    with header.blamed():
        require_stop_count(count)

    lines = [line for line in lines if line is not header]
    first_row = next((n for n, line in enumerate(lines) if line.is_numeric), len(lines))
    columns = column_order(lines[:first_row], _HEADINGS)
    rows = lines[first_row:]
    if len(rows) != count:
        raise header.error(f"{count} customers are announced, but {len(rows)} rows follow")
    _require_whole_last_row(rows)
    parcels = []
    for row in rows:
        value = row.named_values(columns)
        with row.blamed():
            parcels.append(sacramento_parcel(value["x"], value["y"], value["demand"]))
    return sacramento_instance(name, parcels)


def _require_whole_last_row(rows: list[Line]) -> None:
    """The published files give some 16 digits a value, so one with half as many was cut."""
    lengths = [len(row.fields[-1]) for row in rows]
    if len(rows) > 1 and rows[-1].unfinished and min(lengths[:-1]) > max(12, 2 * lengths[-1]):
        raise rows[-1].error("the file seems cut short in its last value; if not, end the line")
