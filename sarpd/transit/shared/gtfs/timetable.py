"""The buses of one line on one day, and the stations at which they call."""

import math
import os
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sarpd.core.clock import clock_text
from sarpd.core.errors import InputError
from sarpd.core.messages import shown, within
from sarpd.core.typed_json import as_id
from sarpd.transit.shared.gtfs.feed import Feed, Row
from sarpd.transit.shared.gtfs.service import chosen_trips
from sarpd.transit.shared.gtfs.values import as_date, code_in, degrees_in, seconds_in, whole_in

KILOMETRES_PER_DEGREE = 111.2
MAX_RUNS = 10_000
_NO_DROP_OFF = 1


class Station(NamedTuple):
    id: str
    name: str
    lat: float
    lon: float


class Call(NamedTuple):
    station: str
    minutes: float  # of the departure at a bus's first call, and else of the arrival
    lets_off: bool


class Bus(NamedTuple):
    id: str  # the time at which it sets out, and its trip if another sets out then too
    trip: str
    calls: tuple[Call, ...]

    def calls_for_unloading(self, also_at: str | None = None) -> list[tuple[str, float]]:
        """Its first call, and the first at each station where one may get off."""
        first: dict[str, float] = {}
        for index, call in enumerate(self.calls):
            if call.lets_off or not index or call.station == also_at:
                first.setdefault(call.station, call.minutes)
        return list(first.items())


@dataclass(frozen=True)
class Timetable:
    day: date
    buses: tuple[Bus, ...]  # in the order in which they set out
    stations: dict[str, Station]  # by id, in the order of their first call
    platforms: dict[str, str]  # the station of each stop that is part of one

    def kilometres(self, lat: float, lon: float) -> tuple[float, float]:
        """East and north of the first station."""
        origin = next(iter(self.stations.values()))
        east = ((lon - origin.lon + 180) % 360 - 180) * math.cos(math.radians(origin.lat))
        return KILOMETRES_PER_DEGREE * east, KILOMETRES_PER_DEGREE * (lat - origin.lat)

    def station_named(self, text: str) -> str | None:
        """The id of the station that has this id, platform or name."""
        if text in self.stations or text in self.platforms:
            return text if text in self.stations else self.platforms[text]
        named = [key for key, s in self.stations.items() if s.name.casefold() == text.casefold()]
        if len(named) > 1:
            raise InputError(f"{shown(text)} names the stops {', '.join(named)}; give one's id")
        return next(iter(named), None)


def timetable_of(
    path: str | os.PathLike[str], day: object, route: object, direction: object
) -> Timetable:
    """From the arguments as a user gave them."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a feed is the path of a zip file or a folder, not {shown(path)}")
    if direction not in (None, 0, 1, "0", "1"):
        raise InputError(f"direction must be 0 or 1, not {shown(direction)}")
    way = None if direction is None else int(direction in (1, "1"))
    chosen = as_date("date", day), str(as_id("route", route)), way
    with within(os.fspath(path)):
        return _read(Feed(path), *chosen)


def _read(feed: Feed, day: date, route: str, direction: int | None) -> Timetable:
    trips = chosen_trips(feed, day, route, direction)
    rows = _stop_times(feed, trips)
    used = {row["stop_id"]: row.place for calls in rows.values() for row in calls}
    station_of = _stations(feed, used)
    repeats = _repeats(feed, trips)
    runs = []
    for trip, calls in rows.items():
        seconds = _seconds(calls)
        stops = [(station_of[row["stop_id"]].id, _lets_off(row)) for row in calls]
        for start in repeats.get(trip, seconds[:1]):
            minutes = ((time - seconds[0] + start) / 60 for time in seconds)
            timed = (Call(s, time, off) for (s, off), time in zip(stops, minutes, strict=True))
            runs.append((start, trip, tuple(timed)))
    buses = tuple(_named(sorted(runs)))
    by_id = {station.id: station for station in station_of.values()}
    stations = {call.station: by_id[call.station] for bus in buses for call in bus.calls}
    platforms = {stop: station.id for stop, station in station_of.items() if stop != station.id}
    return Timetable(day, buses, stations, platforms)


def _stop_times(feed: Feed, trips: list[str]) -> dict[str, list[Row]]:
    required = ["trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time"]
    by_trip: dict[str, dict[int, Row]] = {trip: {} for trip in trips}
    for row in feed.rows("stop_times.txt", required, ["drop_off_type"], only=by_trip):
        first = by_trip[row["trip_id"]].setdefault(whole_in(row, "stop_sequence"), row)
        if first.cells != row.cells:
            raise InputError(f"{row.place}: its trip has that stop_sequence in {first.place} too")
    for trip in (trip for trip, calls in by_trip.items() if not calls):
        raise InputError(f"stop_times.txt has no call of the trip {shown(trip)}")
    return {trip: [calls[n] for n in sorted(calls)] for trip, calls in by_trip.items()}


def _seconds(calls: list[Row]) -> list[float]:
    """Calls without a time are spread evenly over the drive between those with one."""
    known: list[tuple[int, int, int]] = []  # position, arrival, departure
    for index, row in enumerate(calls):
        times = [seconds_in(row, key) for key in ("arrival_time", "departure_time") if row[key]]
        if times:
            known.append((index, times[0 if index else -1], max(times)))
        elif index in (0, len(calls) - 1):
            raise InputError(f"{row.place}: a trip's first and last calls must have a time")
    seconds = [float(known[0][1])]
    for (start, before, leaves), (end, arrives, _) in pairwise(known):
        if arrives < before:
            hint = "; after midnight, GTFS counts on from 24:00:00" * (before - arrives > 43_200)
            raise InputError(f"{calls[end].place}: the trip goes back in time{hint}")
        seconds += np.linspace(min(leaves, arrives), arrives, end - start + 1)[1:].tolist()
    return seconds


def _lets_off(row: Row) -> bool:
    return not row["drop_off_type"] or code_in(row, "drop_off_type", 0, 1, 2, 3) != _NO_DROP_OFF


def _stations(feed: Feed, used: dict[str, str]) -> dict[str, Station]:
    """`used` has a place at which each stop is named."""
    columns = ["stop_id", "stop_lat", "stop_lon"], ["stop_name", "parent_station"]
    rows: dict[str, Row] = {}
    for row in feed.rows("stops.txt", *columns):
        if rows.setdefault(row["stop_id"], row).cells != row.cells:
            raise InputError(f"{row.place}: the stop {shown(row['stop_id'])} is listed twice")
    stations = {}
    for stop, place in used.items():
        if stop not in rows:
            raise InputError(f"{place}: stops.txt has no stop {shown(stop)}")
        row = rows[stop]
        if (parent := row["parent_station"]) and parent not in rows:
            raise InputError(f"{row.place}: there is no parent_station {shown(parent)}")
        row = rows[parent or stop]
        lat, lon = degrees_in(row, "stop_lat", 90), degrees_in(row, "stop_lon", 180)
        stations[stop] = Station(row["stop_id"], row["stop_name"], lat, lon)
    return stations


def _repeats(feed: Feed, trips: list[str]) -> dict[str, list[float]]:
    """The seconds at which each trip in frequencies.txt sets out."""
    starts: dict[str, set[float]] = defaultdict(set)
    columns = ["trip_id", "start_time", "end_time", "headway_secs"]
    table = "frequencies.txt"
    for row in feed.rows(table, columns, only=set(trips)) if feed.has(table) else ():
        span = seconds_in(row, "start_time"), seconds_in(row, "end_time")
        if span[0] >= span[1]:
            raise InputError(f"{row.place}: end_time must be after start_time")
        starts[row["trip_id"]].update(range(*span, whole_in(row, "headway_secs", 1)))
        if sum(map(len, starts.values())) > MAX_RUNS:
            raise InputError(f"{row.place}: the line has more than the limit of {MAX_RUNS:,} buses")
    return {trip: sorted(seconds) for trip, seconds in starts.items()}


def _named(runs: list[tuple[float, str, tuple[Call, ...]]]) -> Iterator[Bus]:
    together = Counter(start for start, _, _ in runs)
    for start, trip, calls in runs:
        clock = clock_text(start / 60, with_seconds=bool(start % 60))
        yield Bus(clock if together[start] == 1 else f"{clock} {trip}", trip, calls)
