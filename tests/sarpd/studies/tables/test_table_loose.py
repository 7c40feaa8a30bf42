from dataclasses import replace
from types import SimpleNamespace

import pytest

import sarpd
from sarpd.studies.runner.jobs import Case
from sarpd.studies.runner.runner import Runner
from sarpd.studies.tables.table_loose import TABLE
from tests.instances.test_variations import LOOSE_REGIMES

SAVINGS = [f"Saving (%): {name}" for name in ("Exact", "At least", "At most")]


@pytest.fixture
def table_of(tmp_path, monkeypatch):
    """The table, if the built-in and the varied runs end with these (bound, cost)."""
    solved = sarpd.solve(sarpd.read("thesis/6_2_2_2-5"))

    def result(bound, cost):
        report = cost and SimpleNamespace(objective=cost)
        status = "optimal" if bound == cost else "feasible" if cost else "unknown"
        return replace(solved, status=status, lower_bound=bound, objective=cost, report=report)

    def tabulate(base, varied):
        def run(_, jobs):
            return {job.file_name: result(*varied if job.case.variation else base) for job in jobs}

        monkeypatch.setattr(Runner, "run", run)
        monkeypatch.setattr("sarpd.studies.tables.shared.networks.LOOSE", ["20_5_10_8-10"])
        return sarpd.reproduce("loose", tmp_path)

    return tabulate


@pytest.mark.parametrize(
    ("base", "varied", "cells", "mean"),
    [
        ((10, 10), (8, 8), ["20.00", "20.00", "20.00"], "20.00%"),
        ((10, 10), (7, 8), ["-", "20.00", "30.00"], "between 20.00% and 30.00%"),
        ((10, 16), (8, 8), ["-", "20.00", "50.00"], "between 20.00% and 50.00%"),
        ((10, 10), (11, 11), ["-10.00", "-10.00", "-10.00"], "-10.00%"),
        ((10, 10), (7, None), ["-", "-", "30.00"], "not known"),
        ((0, 10), (7, 8), ["-", "-", "30.00"], "not known"),
    ],
)
def test_a_saving_is_exact_only_between_two_proofs(table_of, base, varied, cells, mean):
    table = table_of(base, varied)
    places = [[*map(str, table.headings)].index(name) for name in SAVINGS]
    built_in, *others = ([row[at].text for at in places] for row in table.rows)
    assert built_in == ["", "", ""]
    assert others == [cells] * 8
    assert "saving" not in table.findings[0]
    assert all(line.endswith(f"mean saving {mean}.") for line in table.findings[1:])


def test_the_table_holds_each_regime_on_twelve_networks():
    rows = list(TABLE.rows())
    assert len({row.labels["network"] for row in rows}) == 12
    first = {row.labels["windows"]: row.runs["bp"].cases[0] for row in rows[:9]}
    for regime, options in LOOSE_REGIMES.items():
        (case,) = [case for label, case in first.items() if regime in label.strip(")").split("(")]
        assert case.sha256 == Case(case.source, **options).sha256
    assert first["15 min"].sha256 == Case(first["15 min"].source, window_width=15).sha256
