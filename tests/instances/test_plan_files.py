"""A plan as a table or a map, in its user's terms."""

import csv
import json
from dataclasses import replace
from datetime import timedelta

import pandas as pd
import pytest
from openpyxl import load_workbook

import sarpd

REQUESTS = {
    "id": ["D", "007", "=SUM(A1)", "Zoé\x1b"],
    "type": ["depot", "passenger", "parcel", "parcel"],
    "pickup_lat": [60, 60, None, None],
    "pickup_lon": [10, 10.1, None, None],
    "dropoff_lat": [None, 60.05, 60.05, 60.02],
    "dropoff_lon": [None, 10.1, 10, 10.01],
    "earliest": ["23:00", "23:15", "24:00", "24:00"],
    "drone": [None, None, True, False],
}


@pytest.fixture(scope="module")
def result():
    return sarpd.solve(sarpd.read(pd.DataFrame(REQUESTS)))


def test_csv_has_a_row_for_each_visit(result, tmp_path):
    sarpd.write(result, tmp_path / "plan.CSV")
    rows = list(csv.DictReader((tmp_path / "plan.CSV").read_text("utf-8-sig").splitlines()))
    assert [(row["by"], row["type"], row["id"], row["start"]) for row in rows] == [
        ("bus", "depot", "D", ""),
        ("bus", "pickup", "007", "23:15:00"),
        ("bus", "dropoff", "007", "23:28:07"),
        ("drone", "parcel", "'=SUM(A1)", "24:00:00"),
        ("bus", "parcel", r"Zoé\x1b", "24:00:00"),
        ("bus", "depot", "D", ""),
    ]
    flown = rows[3]
    assert [flown[key] for key in ("launch_stop", "landing_stop", "lat")] == ["2", "4", "60.05"]


def test_a_workbook_keeps_text_as_text_and_times_as_times(result, tmp_path):
    sarpd.write(result, tmp_path / "plan.xlsx")
    sheet = load_workbook(tmp_path / "plan.xlsx").active
    assert [(c.value, c.data_type) for c in sheet["E"][3:5]] == [("007", "s"), ("=SUM(A1)", "s")]
    assert (sheet["G1"].value, sheet["G5"].value) == ("start", timedelta(hours=24))


def test_geojson_has_longitudes_first(result, tmp_path):
    sarpd.write(result, tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    lines = [f for f in features if f["geometry"]["type"] == "LineString"]
    assert [(f["properties"]["by"], f["geometry"]["coordinates"]) for f in lines] == [
        ("bus", [[10, 60], [10.1, 60], [10.1, 60.05], [10.01, 60.02], [10, 60]]),
        ("drone", [[10.1, 60.05], [10, 60.05], [10.01, 60.02]]),
    ]
    points = [f["properties"] for f in features if f not in lines]
    assert [point["id"] for point in points] == result.to_frame()["id"].tolist()
    assert (points[3]["id"], points[3]["start"]) == ("=SUM(A1)", "24:00:00")


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.json"])
def test_a_saved_plan_can_be_checked(name, result, tmp_path):
    for solved in (result, sarpd.solve(sarpd.read("sacramento/6.10.1"))):
        sarpd.write(solved, tmp_path / name)
        for plan in (tmp_path / name, solved.to_frame()):
            report = sarpd.check(solved.instance, plan)
            assert tuple(each.route for each in report.routes) == solved.routes


def test_a_plan_for_other_rows_is_refused(result):
    other = replace(result.instance, parcels=result.instance.parcels[::-1])
    with pytest.raises(sarpd.InputError, match="index 3: stop 3 belongs to"):
        sarpd.check(other, result.to_frame())


def test_no_plan_is_a_table_with_no_rows(result, tmp_path):
    none = sarpd.solve(replace(result.instance, horizon="23:20"))
    sarpd.write(none, tmp_path / "plan.xlsx")
    assert (none.status, len(none.to_frame())) == ("infeasible", 0)
    assert load_workbook(tmp_path / "plan.xlsx").active.max_row == 1
