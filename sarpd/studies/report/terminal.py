"""A table as plain text."""

from itertools import zip_longest

from rich.cells import cell_len

from sarpd.studies.report.column_widths import (
    GUTTER,
    column_width,
    groups,
    holds_text,
    name_lines,
    panels,
    span,
    wrap,
)
from sarpd.studies.report.escaping import printable
from sarpd.studies.report.sheet import Sheet


def to_text(table: Sheet, width: int = 120) -> str:
    """A table wider than `width` continues below itself. No figure is ever cut short."""
    lines = [line for text in (table.title, *table.preface) for line in wrap(text, width)]
    for panel in panels(table, width):
        widths = {index: column_width(table, index) for index in panel}
        names = zip_longest(*(name_lines(table, index) for index in panel), fillvalue="")
        spans = [
            f" {group} ".center(span(table, indices), "-") if group else " " * span(table, indices)
            for group, indices in groups(table, panel)
        ]
        lines += ["", GUTTER.join(spans)] if "".join(spans).strip() else [""]
        rule = ["-" * widths[index] for index in panel]
        body = [[printable(row[index].text) for index in panel] for row in table.rows]
        is_text = {index: holds_text(table, index) for index in panel}
        for texts in (*names, rule, *body):
            cells = zip(panel, texts, strict=True)
            lines.append(GUTTER.join(_pad(text, widths[i], is_text[i]) for i, text in cells))
    lines += ["", *(line for remark in table.remarks for line in wrap(remark, width))]
    return "\n".join(line.rstrip() for line in lines).rstrip()


def _pad(text: str, width: int, is_text: bool) -> str:
    space = " " * (width - cell_len(text))
    return text + space if is_text else space + text
