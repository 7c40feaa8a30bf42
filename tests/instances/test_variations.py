import json
from dataclasses import replace

import numpy as np
import pytest

from sarpd.core.errors import InputError
from sarpd.instances.readers.json_format import instance_from_dict, instance_to_dict
from sarpd.instances.variations import vary
from sarpd.reading import read
from tests.references import DATA

NAME = "thesis/10_3_4_3-5"
LOOSE_REGIMES = {
    "hour": {"window_width": 60},
    "two-hours": {"window_width": 120, "windows": "hard"},
    "cheap-delay": {"penalty_factor": 0.05},
    "pooled": {"window_width": 60, "windows": "hard", "eta": None},
    "open": {"window_width": None, "windows": "hard"},
}


def test_no_eta_differs_from_no_option():
    assert read(NAME).max_intermediate_stops == 2
    assert read(NAME, eta=0).max_intermediate_stops == 0
    assert read(NAME, eta=None).max_intermediate_stops is None


def test_windows_and_endurance():
    instance = read(NAME, windows="hard", endurance=0)
    assert (instance.time_windows, instance.drone.endurance) == ("hard", 0)


@pytest.mark.parametrize(
    ("customers", "kept"), [(2, [0, 1, 2, 4, 5]), (4, range(8)), (7, range(11))]
)
def test_customers_cuts_requests_and_matrices(customers, kept):
    whole = read(NAME)
    matrix = np.arange(121.0).reshape(11, 11)
    whole = replace(
        whole,
        vehicle=replace(whole.vehicle, distances=matrix),
        drone=replace(whole.drone, times=matrix.T),
    )
    network = vary(whole, customers=customers).network
    assert (network.coordinates == whole.network.coordinates[list(kept)]).all()
    assert (network.bus_distance == matrix[np.ix_(kept, kept)]).all()
    assert (network.drone_time == network.bus_distance.T).all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"draw": 1}, "draw applies only"),
        ({"endurance": 20}, "no drone"),
        ({"customers": 5}, "there are 4 requests"),
        ({"customers": 0}, "at least 1"),
        ({"eta": -1}, "eta must be at least 0"),
        ({"eta": 1.5}, "whole number"),
        ({"eta": 10**20}, "too large"),
        ({"windows": "firm"}, "soft, hard"),
        ({"window_width": -1}, "window_width must be at least 0"),
        ({"window_width": "60"}, "window_width must be a finite number"),
        ({"window_width": 1e20}, "too large"),
        ({"penalty_factor": -1}, "penalty_factor must be at least 0"),
        ({"penalty_factor": 1e20}, "too large"),
    ],
)
def test_options_that_cannot_apply(options, cause, samples):
    with pytest.raises(InputError, match=cause):
        read(samples / "solomon.txt", **options)


def test_sacramento_has_no_draws():
    with pytest.raises(InputError, match="draw applies only"):
        read("sacramento/6.5.1", draw=2)


def test_a_window_keeps_its_opening_and_an_open_stop_stays_open():
    whole = read(NAME)
    whole = replace(whole, parcels=[*whole.parcels[:-1], replace(whole.parcels[-1], window=None)])
    network = vary(whole, window_width=0.5).network
    assert (network.opens == whole.network.opens).all()
    assert (network.closes - network.opens).tolist() == [np.inf, *[0.5] * 9, np.inf]


def test_no_width_differs_from_no_option():
    network = read(NAME, window_width=None).network
    assert not network.opens.any()
    assert np.isinf(network.closes).all()
    with pytest.raises(InputError, match="has no windows"):
        read("sacramento/6.5.1", window_width=60)


def test_penalty_factor():
    assert read(NAME, penalty_factor=4).network.penalty.tolist() == [0, *[4] * 6, *[2] * 4]


def test_the_loose_set_is_built_in():
    path = DATA.parent / "reference" / "loose.jsonl"
    if not path.is_file():
        pytest.skip("reference/loose.jsonl does not lie beside the folder SARPD_DATA")
    published = [json.loads(line)["instance"] for line in path.read_text().splitlines()]
    assert len(published) == 60
    for data in published:
        sizes, side, regime = data["name"].split("-", 2)
        built = read(f"thesis/{sizes}-{side}", **LOOSE_REGIMES[regime])
        built = replace(built, name=data["name"], convention=None)
        assert instance_to_dict(built) == instance_to_dict(instance_from_dict(data))
