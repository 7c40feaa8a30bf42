"""A table as Markdown."""

from sarpd.studies.report.column_widths import holds_text
from sarpd.studies.report.escaping import for_markdown
from sarpd.studies.report.sheet import Sheet


def to_markdown(table: Sheet) -> str:
    grid = [[for_markdown(str(heading)) for heading in table.headings]]
    grid.append([":--" if holds_text(table, index) else "--:" for index in range(len(grid[0]))])
    grid += [[for_markdown(cell.text) for cell in row] for row in table.rows]
    blocks = [f"**{for_markdown(table.title)}**", *map(for_markdown, table.preface)]
    blocks.append("\n".join(f"| {' | '.join(row)} |" for row in grid))
    blocks.append("\n".join(f"- {for_markdown(remark)}" for remark in table.remarks))
    return "\n\n".join(blocks).rstrip() + "\n"
