"""Distances between coordinates: in a plane, or on the Earth."""

from collections.abc import Sequence

import numpy as np

from sarpd.core.errors import InputError

METRICS = ("euclidean", "manhattan", "haversine")
EARTH_RADIUS = 6371.0088  # the mean, in kilometres


def distances_between(origins: np.ndarray, targets: np.ndarray, metric: str) -> np.ndarray:
    """Origins by targets. For `haversine`, points are latitude and longitude in degrees."""
    if metric == "haversine":
        return _great_circles(np.radians(origins), np.radians(targets))
    across, along = (np.abs(np.subtract.outer(origins[:, n], targets[:, n])) for n in (0, 1))
    return (np.add if metric == "manhattan" else np.hypot)(across, along, out=across)


def require_on_earth(point: Sequence[float]) -> None:
    latitude, longitude = point
    if abs(latitude) > 90:
        raise InputError(f"a latitude lies between -90 and 90, and {latitude:g} does not")
    if not -180 <= longitude <= 360:
        raise InputError(f"a longitude lies between -180 and 360, and {longitude:g} does not")


def _great_circles(origins: np.ndarray, targets: np.ndarray) -> np.ndarray:
    north, east = (np.subtract.outer(origins[:, n] / 2, targets[:, n] / 2) for n in (0, 1))
    # In place, as each of these can take hundreds of megabytes.
    for angles in (north, east):
        np.square(np.sin(angles, out=angles), out=angles)
    east *= np.outer(np.cos(origins[:, 0]), np.cos(targets[:, 0]))
    north += east
    np.arcsin(np.sqrt(north.clip(0, 1, out=north), out=north), out=north)
    north *= 2 * EARTH_RADIUS
    return north
