"""What the classic routing formats share: no drone, and a unit of distance takes a minute."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sarpd.core.errors import InputError, require_number
from sarpd.instances.parts import Point, Stop, Vehicle

TENTHS = "Euclidean distance cut to one decimal"
COLUMN_HEADINGS = {
    "node": r"cust|task|node|\bno\b|\bid\b",
    "x": r"(?<![a-z])x",
    "y": r"(?<![a-z])y",
    "demand": "demand",
    "ready time": "ready|earliest",
    "due date": "due|latest",
    "service time": "service",
}


def classic_vehicle(**settings: Any) -> Vehicle:
    """A bus whose cost and travel time both equal the distance."""
    usual = {"speed": 60, "cost_per_distance": 1, "service_time": 0, "seats": 0}
    given: dict[str, Any] = {**usual, "parcel_capacity": 0, **settings}
    return Vehicle(**given)


def fleet_phrase(count: int | None) -> str:
    return "no fleet limit" if count is None else f"at most {count} vehicles"


def euclidean(points: Sequence[Point | None] | np.ndarray) -> np.ndarray:
    across, along = (np.subtract.outer(axis, axis) for axis in np.array(points, dtype=float).T)
    return np.hypot(across, along, out=across)


def rounded_down(distances: np.ndarray, steps_per_unit: int = 1) -> np.ndarray:
    """Round in place, but not below a step that rounding noise has just missed."""
    distances *= steps_per_unit
    distances += 1e-9
    return np.divide(np.floor(distances, out=distances), steps_per_unit, out=distances)


def longest_plan(distances: np.ndarray, routes: int) -> float:
    """No plan is longer: it leaves each stop once, and the depot once a route."""
    farthest = distances.max(axis=1)
    return float(farthest[1:].sum() + routes * farthest[0])


def timed_stop(row: dict[str, float]) -> dict[str, Any]:
    """The fields of a stop from a row with the columns of COLUMN_HEADINGS."""
    return {
        "at": (row["x"], row["y"]),
        "window": tuple(require_number(name, row[name]) for name in ("ready time", "due date")),
        "service_time": row["service time"],
    }


def require_plain_depot(depot: Stop, demand: float) -> None:
    opens = depot.window[0] if depot.window else 0
    for name, value in {"demand": demand, "opening": opens, "service": depot.service_time}.items():
        if value:
            what = name if name == "demand" else f"{name} time"
            raise InputError(f"the depot's {what} is {value:g}; only 0 is supported")
