"""A table as terminal text, CSV, Markdown and LaTeX."""

import csv
import io
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path

from rich.cells import cell_len

from sarpd.core.writing import write_text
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
from sarpd.studies.report.escaping import for_csv, for_latex, for_markdown, printable
from sarpd.studies.report.sheet import StudyTable

# The characters of \scriptsize text that fit the line of a page with 2 cm margins.
_LATEX_WIDTH = 120


def write_table(table: StudyTable, folder: Path, name: str) -> None:
    for suffix, render in (("csv", to_csv), ("md", to_markdown), ("tex", to_latex)):
        write_text(folder / f"{name}.{suffix}", render(table))


def to_csv(table: StudyTable) -> str:
    """Every row carries the kind of comparison, which thus survives filtering and pasting."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow([*map(str, table.headings), "Comparison", "Conditions"])
    for row in table.rows:
        values = [for_csv(c.value) if isinstance(c.value, str) else c.value for c in row]
        writer.writerow([*values, table.comparison, table.conditions])
    return text.getvalue()


def to_markdown(table: StudyTable) -> str:
    grid = [[for_markdown(str(heading)) for heading in table.headings]]
    grid.append([":--" if holds_text(table, index) else "--:" for index in range(len(grid[0]))])
    grid += [[for_markdown(cell.text) for cell in row] for row in table.rows]
    blocks = [f"**{for_markdown(table.title)}**", *map(for_markdown, _preface(table))]
    blocks.append("\n".join(f"| {' | '.join(row)} |" for row in grid))
    blocks.append("\n".join(f"- {for_markdown(remark)}" for remark in _remarks(table)))
    return "\n\n".join(blocks).rstrip() + "\n"


def to_text(table: StudyTable, width: int = 120) -> str:
    """A table wider than `width` continues below itself. No figure is ever cut short."""
    lines = [line for text in (table.title, *_preface(table)) for line in wrap(text, width)]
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
    lines += ["", *(line for remark in _remarks(table) for line in wrap(remark, width))]
    return "\n".join(line.rstrip() for line in lines).rstrip()


def to_latex(table: StudyTable) -> str:
    lines = [r"% Needs \usepackage{booktabs,longtable}", r"\begingroup\scriptsize"]
    lines.append(r"\setlength{\tabcolsep}{3pt}\setlength{\LTcapwidth}{\linewidth}")
    caption = for_latex(" ".join([f"{table.title}.", *_preface(table)]))
    for number, panel in enumerate(panels(table, _LATEX_WIDTH)):
        head = list(_latex_head(table, panel))
        alignment = "".join("l" if holds_text(table, index) else "r" for index in panel)
        if number:
            lines.append(r"\addtocounter{table}{-1}")
        lines.append(rf"\begin{{longtable}}{{{alignment}}}")
        lines.append(rf"\caption[]{{{'Continued. ' if number else ''}{caption}}}\\")
        lines += [*head, r"\endfirsthead", *head, r"\endhead", r"\bottomrule", r"\endfoot"]
        lines += [" & ".join(for_latex(row[i].text) for i in panel) + r" \\" for row in table.rows]
        lines.append(r"\end{longtable}")
    lines += [rf"\noindent {for_latex(remark)}\par" for remark in _remarks(table)]
    return "\n".join([*lines, r"\endgroup", ""])


def _latex_head(table: StudyTable, panel: Sequence[int]) -> Iterator[str]:
    yield r"\toprule"
    grouped = groups(table, panel)
    if any(group for group, _ in grouped):
        spans = (rf"\multicolumn{{{len(at)}}}{{c}}{{{for_latex(group)}}}" for group, at in grouped)
        yield " & ".join(spans) + r" \\"
        ends = ((panel.index(at[0]) + 1, panel.index(at[-1]) + 1) for group, at in grouped if group)
        yield "".join(rf"\cmidrule(lr){{{first}-{last}}}" for first, last in ends)
    names = (r"\\".join(map(for_latex, name_lines(table, index))) for index in panel)
    yield " & ".join(rf"\shortstack{{{name}}}" for name in names) + r" \\"
    yield r"\midrule"


def _preface(table: StudyTable) -> list[str]:
    return [table.comparison, table.conditions]


def _remarks(table: StudyTable) -> list[str]:
    return [*table.findings, *table.notes, *(f"FAILED: {line}" for line in table.failures)]


def _pad(text: str, width: int, is_text: bool) -> str:
    space = " " * (width - cell_len(text))
    return text + space if is_text else space + text
