"""The timing rules, one by one. Every bus leg takes 10 minutes and every drone leg 4."""

import numpy as np
import pytest

from sarpd.instances.checker import check_route
from sarpd.instances.model import Instance
from sarpd.instances.parts import Drone, Parcel, Vehicle
from sarpd.instances.route import Route


def timed(stops, sorties=(), windows=(), service=1, time_windows="soft", **drone):
    legs = 1 - np.eye(6)
    travel = {"speed": 60, "cost_per_distance": 1}
    usual = {"service_time": 1, "endurance": 100, "launch_time": 2, "recovery_time": 3}
    instance = Instance(
        depot=(0, 0),
        horizon=500,
        time_windows=time_windows,
        vehicle=Vehicle(
            **travel, distances=10 * legs, service_time=service, seats=0, parcel_capacity=9
        ),
        drone=Drone(**travel, **{"distances": 4 * legs} | usual | drone),
        parcels=[Parcel(at=(0, 0), window=dict(windows).get(n), drone=True) for n in range(1, 6)],
    )
    return check_route(instance, Route(stops, sorties))


def times(report, position):
    visit = report.schedule.visits[position]
    return visit.arrival, visit.start, visit.departure


def rules(report):
    return [(violation.rule, violation.stop, violation.amount) for violation in report.violations]


def test_an_early_bus_waits_and_a_late_one_pays():
    report = timed([1, 2], windows={1: (20, 30), 2: (0, 25)})
    assert [times(report, 1), times(report, 2)] == [(10, 20, 21), (31, 31, 32)]
    assert (report.cost.bus, report.cost.delay) == (30, 0.5 * 6)


def test_a_hard_window_bounds_the_arrival_not_the_end_of_service():
    assert timed([1], windows={1: (0, 10)}, time_windows="hard").feasible
    assert rules(timed([1], windows={1: (0, 9)}, time_windows="hard")) == [("time_window", 1, 1)]


@pytest.mark.parametrize(("service", "leaves"), [(1, (12, 25)), (7, (17, 34))])
def test_launch_and_landing_overlap_the_service(service, leaves):
    report = timed([1, 2], [[1, 3, 2]], service=service)
    assert (times(report, 1)[2], times(report, 2)[2]) == leaves


def test_a_launch_waits_for_the_window_but_a_landing_does_not():
    report = timed([1, 2], [[0, 3, 1], [1, 4, 2]], windows={1: (40, 50)})
    first, second = report.schedule.flights
    assert (first.recovery_end, second.launch_start, times(report, 1)) == (15, 40, (12, 40, 42))


def test_a_launch_follows_the_landing_at_the_same_stop():
    report = timed([1, 2], [[1, 4, 2], [0, 3, 1]])
    assert (report.schedule.flights[1].launch_start, times(report, 1)) == (15, (12, 12, 17))


def test_the_drone_waits_for_its_window_and_the_bus_for_the_drone():
    report = timed([1, 2], [[1, 3, 2]], windows={3: (30, 40), 2: (0, 22)})
    (flight,) = report.schedule.flights
    assert (flight.parcel_arrival, flight.parcel_departure, flight.recovery_end) == (16, 31, 38)
    assert (times(report, 2), report.cost.delay) == ((22, 22, 38), 0)


def test_a_late_drone_pays():
    report = timed([1, 2], [[1, 3, 2]], windows={3: (0, 12)})
    assert (report.cost.drone, report.cost.delay) == (8, 0.5 * 4)


def test_hovering_counts_against_the_battery():
    assert timed([1, 2], [[1, 3, 2]], endurance=15).feasible
    assert rules(timed([1, 2], [[1, 3, 2]], endurance=14)) == [("endurance", 3, 1)]


def test_a_launch_is_postponed_by_the_least_amount_and_holds_the_bus():
    # The landing ends at 58 in any case, so the launch moves from 10 to 38.
    report = timed([1, 2], [[1, 3, 2]], windows={3: (50, 60), 2: (0, 45)}, endurance=20)
    (flight,) = report.schedule.flights
    assert (flight.launch_start, flight.postponed_by, flight.recovery_end) == (38, 28, 58)
    assert (times(report, 2)[0], report.cost.delay, report.feasible) == (50, 0.5 * 5, True)


def test_a_launch_is_not_postponed_where_that_shortens_nothing():
    report = timed([1, 2], [[1, 3, 2]], endurance=15 - 5e-7)
    (flight,) = report.schedule.flights
    assert (flight.launch_start, flight.postponed_by, report.feasible) == (10, 0, True)


def test_a_postponement_that_does_not_suffice():
    report = timed([1, 2], [[1, 3, 2]], windows={3: (50, 60)}, endurance=14)
    assert rules(report) == [("endurance", 3, 1)]


@pytest.mark.parametrize(("alone", "landed", "end"), [(False, 36, 36), (True, 24, 33)])
def test_landing_at_the_depot(alone, landed, end):
    schedule = timed([1, 2], [[1, 3, 0]], lands_alone_at_depot=alone).schedule
    assert (schedule.flights[0].recovery_end, schedule.end) == (landed, end)


@pytest.mark.parametrize("alone", [False, True])
def test_the_last_landing_counts_against_the_horizon(alone):
    report = timed([1], [[1, 3, 0]], windows={3: (494, 500)}, lands_alone_at_depot=alone)
    assert rules(report) == [("horizon", 0, 2)]
