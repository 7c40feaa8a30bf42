"""A small instance that uses every rule, and its optimal plan."""

from copy import deepcopy

_INSTANCE = {
    "format": "sarpd-two-echelon/1",
    "periods": 2,
    "period_length": 60,
    "carry_over_penalty": 1,
    "places": {
        **{"depot": [0, 0], "mill": [3, 0], "north": [3, 4]},
        **{"south": [3, 14], "park": [6, 18], "yard": [6, 14]},
    },
    "vans": {
        **{"start": "depot", "end": "yard", "capacity": 6},
        **{"speed": 15, "fixed_cost": 2, "service_time": 1},
    },
    "trucks": {"capacity": 12, "fixed_cost": 3},
    "transfer": {"box_size": 10, "minutes_per_box": 1},
    "lines": [
        {"from": "north", "to": "south", "length": 10, "ride_time": 20, "free_capacity": [0, 9]}
    ],
    "communities": [{"at": "park", "deadline": 45}, {"at": "yard"}],
    "orders": [
        {"at": "mill", "units": [3, 1], "window": [10, 30]},
        {"at": "mill", "period": 2, "units": [4, 1]},
    ],
}
OPTIMUM = 44


def instance(**changes):
    return deepcopy(_INSTANCE) | changes


def plan(**changes):
    departure = {"line": 1, "period": 2, "public_units": 9, "pickups": [[1], [2]]}
    return {"departures": [departure | {"deliveries": [[[1, 6]], [[1, 1], [2, 2]]]} | changes]}
