"""A finished table: its cells, and what a reader must know to judge them."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Value = float | int | str | None


class Cell(NamedTuple):
    value: Value
    text: str

    @classmethod
    def of(cls, value: Value, digits: int = 4) -> "Cell":
        if isinstance(value, bool):
            value = "yes" if value else "no"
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
class StudyTable:
    """What `reproduce` and `batch` return. It prints as text, and shows itself in a notebook."""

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

    def to_frame(self) -> "pd.DataFrame":
        """The cells, unrounded, under the headings of the CSV file."""
        import pandas as pd

        values = [[cell.value for cell in row] for row in self.rows]
        return pd.DataFrame(values, columns=[str(heading) for heading in self.headings])

    def __str__(self) -> str:
        from sarpd.studies.report.rendering import to_text

        return to_text(self)

    def _repr_markdown_(self) -> str:
        from sarpd.studies.report.rendering import to_markdown

        return to_markdown(self)
