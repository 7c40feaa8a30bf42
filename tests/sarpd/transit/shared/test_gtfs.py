from datetime import date

import pytest

from sarpd import InputError
from sarpd.transit.shared.gtfs.timetable import timetable_of
from tests.sarpd.transit.shared.feeds import write_feed, zipped

MONDAY = date(2026, 1, 5)


def timetable(path, route="R", direction=0, day=MONDAY):
    return timetable_of(path, day, route, direction)


@pytest.fixture
def feed(tmp_path):
    return write_feed(tmp_path / "feed")


def test_calls_follow_their_sequence_with_blanks_filled_and_platforms_merged(feed):
    day, night = timetable(feed).buses
    assert (day.id, day.trip, night.id) == ("10:20", "day", "23:55")
    assert day.calls_for_unloading() == [("town", 620), ("mill", 628), ("bridge", 632)]
    assert day.calls_for_unloading(also_at="shed")[1] == ("shed", 622)
    assert day.calls[-1].minutes == 640.5
    assert night.calls_for_unloading() == [("town", 1435), ("bridge", 1445)]


def test_frequencies_repeat_a_trip_until_before_their_end(feed):
    buses = timetable(feed, "Shuttle", None).buses
    assert [bus.calls_for_unloading() for bus in buses] == [
        [("mill", start), ("shed", start + 6)] for start in (360, 380, 400)
    ]


def test_single_dates_amend_the_calendar(feed):
    assert [bus.trip for bus in timetable(feed, day=date(2026, 1, 10)).buses] == ["extra"]
    with pytest.raises(InputError, match=r"no bus on Tuesday, 2026-01-06$"):
        timetable(feed, day=date(2026, 1, 6))
    with pytest.raises(InputError, match="the feed covers 2026-01-01 to 2026-12-31"):
        timetable(feed, day=date(2027, 1, 4))


def test_places_are_kilometres_from_the_first_station(feed):
    table = timetable(feed)
    assert table.kilometres(60.01, 10.06) == pytest.approx((3.336, 1.112))
    names = ("town", "town-a", "TOWN HALL", "castle")
    assert [table.station_named(name) for name in names] == ["town", "town", "town", None]


def test_buses_that_set_out_together_are_told_apart(tmp_path):
    feed = write_feed(tmp_path / "feed", stop_times=("23:55", "10:20"))
    assert [bus.id for bus in timetable(feed).buses] == ["10:20 day", "10:20 night"]


@pytest.mark.parametrize("inside", ["", "export/"])
def test_a_zip_file_from_windows_reads_as_the_folder(feed, inside):
    expected = timetable(feed)
    for file in feed.iterdir():
        file.write_bytes(file.read_text().strip().replace("\n", "\r\n").encode("utf-8-sig"))
    assert timetable(zipped(feed, inside)) == expected


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stop_times": None}, "no GTFS feed"),
        ({"stops": None}, "has no stops.txt"),
        ({"calendar": None, "calendar_dates": None}, "neither calendar.txt nor"),
        ({"calendar": ("20261231", "31.12.2026")}, "calendar.txt, line 2: end_date must be a date"),
        ({"trips": (",", ";")}, "trips.txt: the column trip_id is missing; .* commas"),
        ({"trips": ("week,back", "week,day")}, "line 5: the trip 'day' is listed twice"),
        ({"trips": ("fair,extra", "week,ghost")}, "no call of the trip 'ghost'"),
        ({"stop_times": ("24:05", "00:05")}, "line 8: the trip goes back in time; after midnight"),
        ({"stop_times": ("10:22:00", "0.43")}, "line 4: arrival_time must be a time"),
        ({"stop_times": ("10:40:30,10:40:30", ",")}, "first and last calls must have a time"),
        ({"stop_times": ("mill,9", "mill,2")}, "has that stop_sequence in"),
        ({"stop_times": ("mill,9", "moon,9")}, "line 5: stops.txt has no stop 'moon'"),
        ({"stop_times": ("drop_off_type", "dropoff_type")}, "misspelt drop_off_type"),
        ({"stops": ("60.01,", "600.1,")}, "line 6: stop_lat must be a number from -90 to 90"),
        ({"stops": ("Mill", '"Mill')}, "stops.txt: line 6 is not CSV"),
        ({"stops": ("Town hall A", "Town, A")}, "line 3 has more cells than there are columns"),
        ({"stops": ("10,town", "10,city")}, "no parent_station 'city'"),
        ({"frequencies": ("loop,6:00:00,7:00:00,1200", "day,6:00:00,99:00:00,1")}, "10,000 buses"),
    ],
)
def test_a_faulty_feed_is_refused_with_the_cause(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        timetable(write_feed(tmp_path / "feed", **changes))


def test_a_line_that_the_feed_lacks_is_refused_with_what_it_has(feed):
    with pytest.raises(InputError, match="has the directions 0 and 1; choose one"):
        timetable(feed, direction=None)
    with pytest.raises(InputError, match="no direction 1, only none"):
        timetable(feed, "S", 1)
    with pytest.raises(InputError, match="no route 'RR'; did you mean 'R'"):
        timetable(feed, "RR")


def test_files_that_cannot_be_read_are_refused(feed):
    archive = zipped(feed)
    archive.write_bytes(archive.read_bytes()[:-40])
    (feed / "stops.txt").write_bytes("stop_id,stop_lat,stop_lon\nmühle,1,1\n".encode("cp1252"))
    for path, message in ((archive, "whole zip"), (feed, "UTF-8"), (feed / "x", "No such file")):
        with pytest.raises(InputError, match=message):
            timetable(path)


@pytest.mark.parametrize(
    ("name", "route", "direction", "day", "buses", "calls"),
    [
        ("nogata", "R01", 1, date(2026, 1, 5), 4, 21),
        ("muroran", "130300", 1, date(2020, 6, 1), 3, 52),
        ("sample", "CITY", 0, date(2007, 6, 5), 52, 5),
    ],
)
def test_real_feeds(shared_data, name, route, direction, day, buses, calls):
    table = timetable(shared_data / "gtfs" / name, route, direction, day)
    assert [len(bus.calls_for_unloading()) for bus in table.buses] == [calls] * buses
    if name == "nogata":
        assert [bus.calls[0].minutes for bus in table.buses] == [585, 675, 815, 905]
        with pytest.raises(InputError, match="no bus on Friday"):
            timetable(shared_data / "gtfs" / name, route, direction, date(2026, 1, 2))
