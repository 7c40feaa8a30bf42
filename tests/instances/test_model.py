import math
from dataclasses import replace

import numpy as np
import pytest

from sarpd.core.errors import InputError
from sarpd.instances.loading import read
from sarpd.instances.network import whole_minutes


@pytest.fixture
def instance(samples):
    return read(samples / "instance.json")


@pytest.mark.parametrize(
    ("part", "change", "cause"),
    [
        ("instance", {"horizon": math.inf}, "finite"),
        ("instance", {"depot": (1, 2, 3)}, "two numbers"),
        ("instance", {"time_windows": "firm"}, "soft, hard"),
        ("instance", {"round_times": "down"}, "none, up"),
        ("instance", {"max_intermediate_stops": -1}, "at least 0"),
        ("vehicle", {"speed": 0}, "above 0"),
        ("vehicle", {"metric": "geodesic"}, "euclidean, manhattan"),
        ("vehicle", {"count": 1.5}, "whole number"),
        ("vehicle", {"distances": [[0, 1]]}, "square"),
        ("vehicle", {"times": [[0, -1], [1, 0]]}, r"times\[0\]\[1\]"),
        ("drone", {"endurance": -1}, "endurance"),
        ("passenger", {"seats": True}, "whole number"),
        ("parcel", {"at": (0, math.nan)}, "finite"),
        ("parcel", {"window": (9, 8)}, "closes before it opens"),
        ("parcel", {"weight": "1"}, "weight"),
    ],
)
def test_bad_values(part, change, cause, instance):
    parts = vars(instance) | {
        "instance": instance,
        "passenger": instance.passengers[0],
        "parcel": instance.parcels[0],
    }
    with pytest.raises(InputError, match=cause):
        replace(parts[part], **change)


def test_a_matrix_must_fit_the_stops(instance):
    with pytest.raises(InputError, match="need 5"):
        replace(instance, drone=replace(instance.drone, times=np.zeros((4, 4))))


def test_stops_are_numbered_pickups_dropoffs_parcels(instance):
    network = instance.network
    assert network.boarding.tolist() == [0, 2, -2, 0, 0]
    assert network.flyable.tolist() == [False, False, False, True, False]
    assert [network.stop_name(stop) for stop in (2, 4)] == ["drop-off of passenger Zoé", "parcel 4"]


def test_times_are_rounded_up_but_distances_are_not(instance):
    network = replace(instance, round_times="up").network
    assert (network.bus_distance[0, 3], network.bus_time[0, 3]) == (6.5, 13)
    assert (network.drone_distance[0, 1], network.drone_time[0, 1]) == (math.sqrt(5), 3)
    assert whole_minutes(0.1 * 3 * 10) == 3
