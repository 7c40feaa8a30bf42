import pytest
from matplotlib.text import Text

import sarpd
from sarpd.cli.summary import describe_result
from sarpd.plots import plot
from tests.sarpd.transit.rural_bus.examples import VILLAGE, route, trip, village

NO_COORDINATES = {
    "places": [{"id": place["id"]} for place in VILLAGE["places"]],
    "times": [[3 * (row != column) for column in range(5)] for row in range(5)],
}
ODD = r"=$\frac$"


def texts(figure):
    return {text.get_text() for text in figure.findobj(Text)}


def test_the_summary_follows_each_vehicle():
    lines = list(describe_result(sarpd.solve(village())))
    assert lines[2] == "Objective    ride 6.00 min, then drive 16.00 min"
    assert lines[-4:] == [
        "Route 1: from mill to mill, drive 16.00 min, ride 6.00 min",
        "  10:36:00  meet bus 10:20 at bridge",
        "  10:42:00    passenger ann to farm, ride 6.00 min",
        "  10:52:00    parcel box to school",
    ]


def test_the_rows_add_up_and_keep_text_as_text(tmp_path):
    result = sarpd.solve(village(scenario="C", parcels=[{"id": ODD, "to": "school"}]))
    rows = result.to_frame()
    assert (rows.ride_minutes.sum(), rows.drive_minutes.sum()) == pytest.approx(result.objective)
    sarpd.write(result, tmp_path / "plan.csv")
    assert f"deliver parcel,school,'{ODD}," in (tmp_path / "plan.csv").read_text()


@pytest.mark.parametrize(
    ("changes", "shown"),
    [
        ({"scenario": "B", "parcels": [{"id": ODD, "to": "school"}]}, {ODD, "parcel route 1"}),
        ({"scenario": "D"}, {"taxi tours", "truck tours"}),
        ({"scenario": "C", **NO_COORDINATES}, {"bus 10:20", "minutes driven"}),
        ({"warehouse": "farm"}, {"ann", "box"}),
        ({"warehouse": "farm", **NO_COORDINATES}, {"no coordinates and no plan to draw"}),
    ],
)
def test_a_picture_shows_what_there_is(changes, shown):
    figure = plot(sarpd.solve(village(**changes)))
    figure.draw_without_rendering()
    assert shown <= texts(figure)


def test_the_picture_of_a_broken_plan_names_its_faults():
    instance = village()
    plan = {"routes": [route(trip("moon", "ann", bus=ODD)), route(trip("farm", "cat"))]}
    figure = plot(sarpd.check(instance, plan), instance=instance)
    figure.draw_without_rendering()
    assert any("[unknown_id]" in text for text in texts(figure))
