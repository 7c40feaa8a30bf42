"""The table of best known values as a file: its rows, and how to read and write them."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from decimal import ROUND_FLOOR, Decimal
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from sarpd.core.errors import InputError, require_number
from sarpd.core.files import table_sources
from sarpd.core.files.cells import Numbers, as_flag, as_text, is_blank
from sarpd.core.files.tables import Row, is_empty
from sarpd.core.messages import shown, within

BEST_KNOWN_FORMAT = "sarpd-best-known/1"
TABLE_NAME = "best_known.csv"

_LAST_PLACE = Decimal("0.000001")
_SUBJECT = re.compile(
    r"(sacramento|thesis)/\d+([-_.]\d+)*,(\d+|none),(soft|hard),(\d+(\.\d+)?(e[-+]\d+)?)?,"
    r"([a-z_]+=[!-~]+( [!-~]+)*)?",
    re.ASCII,
)


class Subject(NamedTuple):
    """A built-in instance in one variation, in the table's words."""

    instance: str
    eta: str
    windows: str
    endurance: str
    other: str

    def __str__(self) -> str:
        levels = (f"{name}={getattr(self, name)}" for name in ("eta", "windows", "endurance"))
        return " ".join([self.instance, *levels, self.other]).rstrip()

    def order(self) -> tuple[str, list[int], str, float, float, str]:
        family, _, name = self.instance.partition("/")
        sizes = [int(part) for part in re.split("[-_.]", name)]
        eta = math.inf if self.eta == "none" else int(self.eta)
        return family, sizes, self.other, eta, float(self.endurance or 0), self.windows


class Values(NamedTuple):
    """Decimals, so that a row which nothing improves is written back as it was read."""

    best: Decimal
    bound: Decimal  # 0 if none is known
    proven: bool
    published: str
    plan: str
    verified_bound: Decimal = Decimal(0)  # the highest that the verifier has found in a proof

    @property
    def verified(self) -> bool:
        """Whether that is `bound`, to a relative 1e-6 and the last place."""
        return bool(self.verified_bound) and self.verified_bound + _LAST_PLACE >= self.bound * (
            1 - _LAST_PLACE
        )

    @property
    def cost_at_most(self) -> float:
        """What the best plan may cost, given that `best` is rounded."""
        return float(self.best + _LAST_PLACE / 2)


_HEADINGS = [*Subject._fields, *Values._fields, "verified"]
_REQUIRED = _HEADINGS[:-2]  # A table without proofs has no marks.


def rounded_cost(cost: float) -> Decimal:
    return Decimal(cost).quantize(_LAST_PLACE)


def rounded_bound(bound: float) -> Decimal:
    """Never up."""
    return Decimal(repr(float(bound))).quantize(_LAST_PLACE, ROUND_FLOOR)


def plan_file(subject: Subject) -> str:
    return f"plans/{subject.instance.replace('/', '-')}.json"


def table_text(table: Mapping[Subject, Values]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    width = len(_HEADINGS if any(each.verified_bound for each in table.values()) else _REQUIRED)
    writer.writerow(_HEADINGS[:width])
    for subject in sorted(table, key=Subject.order):
        best, bound, proven, published, plan, verified_bound = table[subject]
        marks = verified_bound or "", int(table[subject].verified)
        writer.writerow([*subject, best, bound or "", int(proven), published, plan, *marks][:width])
    return f"# {BEST_KNOWN_FORMAT}\n{text.getvalue()}"


def read_table(path: Path) -> dict[Subject, Values]:
    """As `table_text` wrote it, or as a spreadsheet has saved it since."""
    table: dict[Subject, Values] = {}
    with within(path):
        header = f"the columns {','.join(_REQUIRED)}"
        found = table_sources.read_table(path, _is_header, header, None)
        _require_format(found.titles)
        headings = _headings(found.header.cells)
        cells = (cell for row in found.rows for cell in row.cells)
        numbers = Numbers.like(cells, found.separator)
        for row in found.rows:
            with within(row.place):
                subject, values = _parse(_by_heading(headings, row.cells), numbers)
                if table.setdefault(subject, values) is not values:
                    raise InputError(f"{subject} is listed twice")
    return table


def _headings(cells: Sequence[object]) -> list[str]:
    return [as_text(cell).lower() for cell in cells]


def _is_header(cells: Sequence[object]) -> bool:
    return all(_headings(cells).count(name) == 1 for name in _REQUIRED)


def _require_format(titles: Sequence[Row]) -> None:
    tags = [as_text(cell) for row in titles for cell in row.cells if not is_empty(cell)]
    if f"# {BEST_KNOWN_FORMAT}" not in tags:
        given = f", not {shown(tags[0])}" if tags else ""
        raise InputError(f"the first line must be '# {BEST_KNOWN_FORMAT}'{given}")


def _by_heading(headings: Sequence[str], cells: Sequence[object]) -> dict[str, str]:
    given = dict.fromkeys(_HEADINGS, "")
    for heading, cell in zip_longest(headings, cells):
        if heading in given:
            given[heading] = as_text(cell)
        elif not is_empty(cell):
            raise InputError(f"{shown(cell)} is in no column of this table, and would be lost")
    return given


def _parse(cells: Mapping[str, str], numbers: Numbers) -> tuple[Subject, Values]:
    def number(name: str, places: int) -> Decimal:
        """With the zeros at its end that a spreadsheet drops."""
        value = Decimal(repr(require_number(name, numbers.read(name, cells[name]))))
        padded = Decimal(f"{value:.{places}f}")
        return padded if padded == value else value

    def bound(name: str) -> Decimal:
        return Decimal(0) if is_blank(cells[name]) else number(name, 6)

    def level(name: str) -> str:
        text = cells[name].lower()
        return text if text in ("", "none") else str(float(number(name, 0))).removesuffix(".0")

    subject = Subject(
        cells["instance"], level("eta"), cells["windows"], level("endurance"), cells["other"]
    )
    # Spelt in another way, a row would not meet the results that it must be held against.
    if not _SUBJECT.fullmatch(",".join(subject)):
        raise InputError(f"{subject} is no built-in instance, as this table spells them")
    if cells["plan"] not in ("", plan_file(subject)):
        raise InputError(f"plan must be empty or {plan_file(subject)}, not {shown(cells['plan'])}")
    return subject, Values(
        best=number("best", 6),
        bound=bound("bound"),
        proven=as_flag("proven", cells["proven"]),
        published="" if is_blank(cells["published"]) else str(number("published", 5)),
        plan=cells["plan"],
        verified_bound=bound("verified_bound"),
    )
