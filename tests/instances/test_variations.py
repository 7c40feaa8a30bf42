from dataclasses import replace

import numpy as np
import pytest

from sarpd.core.errors import InputError
from sarpd.instances.loading import read
from sarpd.instances.variations import vary

NAME = "thesis/10_3_4_3-5"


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
    ],
)
def test_options_that_cannot_apply(options, cause, samples):
    with pytest.raises(InputError, match=cause):
        read(samples / "solomon.txt", **options)


def test_sacramento_has_no_draws():
    with pytest.raises(InputError, match="draw applies only"):
        read("sacramento/6.5.1", draw=2)
