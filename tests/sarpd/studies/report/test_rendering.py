import csv
import html
import re
from dataclasses import replace

import pytest
from markdown_it import MarkdownIt

import sarpd
from sarpd.studies.report.escaping import for_latex
from sarpd.studies.report.latex import to_latex
from sarpd.studies.report.terminal import to_text

NAMES = [
    *(
        "=1+1",
        "@sum",
        "-2",
        "007",
        "a|b",
        "<b>x</b>",
        "*a* _b_ `c` [d](e) a_b",
        r"\input{x} 5% $&#",
    ),
    *("../../up", "two\nlines", "\x1b[31mred", 'say "hi", twice'),
]
SHOWN = [name.replace("\n", r"\n").replace("\x1b", r"\x1b") for name in NAMES]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    out, instance = tmp_path_factory.mktemp("names"), sarpd.read("sacramento/6.5.1")
    return sarpd.batch([replace(instance, name=name) for name in NAMES], out), out


def test_names_stay_inside_the_runs_folder(study):
    assert len(list(study[1].glob("runs/[!.]*.json"))) == len(NAMES)


def test_names_stay_text_in_csv(study):
    with open(study[1] / "batch.csv", newline="") as file:
        _, *rows = csv.reader(file, quoting=csv.QUOTE_NONNUMERIC)
    assert [row[0] for row in rows] == [f"'{n}" if n[0] in "=@-" else n for n in SHOWN]
    assert rows[0][6] == pytest.approx(1.09821, abs=1e-5)


def test_names_stay_text_in_markdown(study):
    page = MarkdownIt().enable("table").render((study[1] / "batch.md").read_text())
    cells = re.findall(r"<tr>\n<td[^>]*>([^<]*)</td>", page)
    assert [html.unescape(cell) for cell in cells] == SHOWN


def test_names_stay_text_in_latex(study):
    assert for_latex(r"\input{x} 5% $&#") == r"\textbackslash{}input\{x\} 5\% \$\&\#"
    assert for_latex("[a]--b^~") == r"{[}a{]}-{}-b\textasciicircum{}\textasciitilde{}"
    for panel in to_latex(study[0]).split(r"\begin{longtable}{")[1:]:
        rows = panel.partition("\\endfoot\n")[2].partition(r"\end{longtable}")[0].splitlines()
        assert [len(re.split(r"(?<!\\)&", row)) for row in rows] == [panel.index("}")] * len(NAMES)


def test_a_narrow_terminal_loses_no_cell(study):
    text = to_text(study[0], width=60)
    assert "\x1b" not in text
    assert all(cell.text in text for row in study[0].rows for cell in row[1:])
