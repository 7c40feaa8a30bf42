"""How wide a table's columns are, and how a wide table divides into panels."""

import math
import textwrap
from collections.abc import Sequence
from itertools import groupby

from rich.cells import cell_len

from sarpd.studies.report.escaping import printable
from sarpd.studies.report.sheet import Sheet

GUTTER = "  "


def panels(table: Sheet, width: int) -> list[list[int]]:
    """The columns in parts that fit `width`, each with the labels. A group stays whole."""
    labels = list(range(table.num_labels))
    parts = [labels.copy()]
    for group, indices in groups(table, range(table.num_labels, len(table.headings))):
        for block in [indices] if group else [[index] for index in indices]:
            if parts[-1] != labels and span(table, parts[-1] + block) > width:
                parts.append(labels.copy())
            parts[-1] += block
    return parts


def groups(table: Sheet, indices: Sequence[int]) -> list[tuple[str, list[int]]]:
    runs = groupby(indices, key=lambda index: table.headings[index].group)
    return [(group, list(members)) for group, members in runs]


def span(table: Sheet, indices: Sequence[int]) -> int:
    return sum(column_width(table, index) for index in indices) + len(GUTTER) * (len(indices) - 1)


def column_width(table: Sheet, index: int) -> int:
    """Columns that are narrower together than their group's heading grow to carry it."""
    runs = groups(table, range(len(table.headings)))
    group, members = next(run for run in runs if index in run[1])
    needed = len(group) + 2 - len(GUTTER) * (len(members) - 1)
    lacking = needed - sum(_content_width(table, member) for member in members) if group else 0
    return _content_width(table, index) + max(0, math.ceil(lacking / len(members)))


def _content_width(table: Sheet, index: int) -> int:
    texts = [*table.headings[index].name.split(), *(row[index].text for row in table.rows)]
    return max(cell_len(printable(text)) for text in texts)


def name_lines(table: Sheet, index: int) -> list[str]:
    return wrap(table.headings[index].name, column_width(table, index))


def holds_text(table: Sheet, index: int) -> bool:
    return not any(isinstance(row[index].value, int | float) for row in table.rows)


def wrap(text: str, width: int) -> list[str]:
    return textwrap.wrap(printable(text), width, break_long_words=False, break_on_hyphens=False)
