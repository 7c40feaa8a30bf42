"""The ways in which the literature rounds Euclidean distances."""

import numpy as np

ROUNDINGS = {
    "none": "unrounded Euclidean distance",
    "nearest": "Euclidean distance rounded to the nearest whole number",
    "tenths": "Euclidean distance cut to one decimal",
}
ROUNDED_FORMATS = "Solomon, VRPLIB, Li & Lim and Ropke & Cordeau files"


def rounded(distances: np.ndarray, rounding: str) -> np.ndarray:
    """By one of ROUNDINGS, in place."""
    if rounding == "none":
        return distances
    return rounded_down(distances, 10) if rounding == "tenths" else rounded_to_nearest(distances)


def rounded_down(distances: np.ndarray, steps_per_unit: int = 1) -> np.ndarray:
    """Round in place, but not below a step that rounding noise has just missed."""
    distances *= steps_per_unit
    distances += 1e-9
    return np.divide(np.floor(distances, out=distances), steps_per_unit, out=distances)


def rounded_to_nearest(distances: np.ndarray, steps_per_unit: int = 1) -> np.ndarray:
    distances += 0.5 / steps_per_unit
    return rounded_down(distances, steps_per_unit)


def rounded_up(distances: np.ndarray, steps_per_unit: int = 1) -> np.ndarray:
    return np.abs(rounded_down(-distances, steps_per_unit))
