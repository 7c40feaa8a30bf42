"""A finished table: its cells, and what a reader must know to judge them."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Value = float | int | str | None


class Cell(NamedTuple):
    value: Value
    text: str

    @classmethod
    def of(cls, value: Value | tuple[float, ...], digits: int = 4) -> "Cell":
        if isinstance(value, bool):
            value = "yes" if value else "no"
        if isinstance(value, tuple):  # objectives in order of importance
            value = "; ".join(f"{entry:z.{digits}f}" for entry in value)
        if value is None or isinstance(value, str):
            return cls(value, value or "")
        return cls(value, f"{value:z.{digits}f}")


class Heading(NamedTuple):
    """Neighbouring columns of one `group` share a heading above their own."""

    group: str
    name: str

    def __str__(self) -> str:
        return f"{self.group}: {self.name}" if self.group else self.name


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """The content alone, which every output format reads."""

    title: str
    comparison: str  # how our figures relate to the published ones
    conditions: str  # whether this is a quick version, and the limits that applied
    findings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    failures: tuple[str, ...] = ()  # one line for each failed run
    figure: "Figure | None" = field(default=None, repr=False)
    headings: tuple[Heading, ...] = field(repr=False)
    rows: tuple[tuple[Cell, ...], ...] = field(repr=False)
    num_labels: int = field(repr=False)  # the leading columns that say what a row is

    @property
    def preface(self) -> list[str]:
        return [self.comparison, self.conditions]

    @property
    def remarks(self) -> list[str]:
        return [*self.findings, *self.notes, *(f"FAILED: {line}" for line in self.failures)]
