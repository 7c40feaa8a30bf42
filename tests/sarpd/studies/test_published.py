import csv

import pytest

from sarpd.studies.published import best_published, published_rows, vrpd_values


def test_the_shipped_values_are_the_published_ones(shared_data):
    with open(shared_data / "sacramento" / "best_published.csv") as file:
        rows = {row["instance"]: row for row in csv.DictReader(file)}
    assert len(rows) == 112
    assert rows.keys() == {row["instance"] for row in published_rows("sacramento")}
    for name, row in rows.items():
        thesis = float(row["thesis_2024"]) if row["thesis_2024"] else None
        assert vrpd_values(name) == (float(row["published_2019"]), thesis)
        assert best_published(name) == float(row["best_published"])


@pytest.mark.parametrize(
    ("name", "value"),
    [("100.30.1", 21.97805), ("50.20.1", 10.45526), ("20.5.2", 1.95401), ("6_2_2_2-5", None)],
    ids=["the thesis's is lower", "2019's is lower", "only in 2019", "in neither"],
)
def test_the_best_published_value_is_the_lower(name, value):
    assert best_published(name) == value
