"""The distance matrix of a VRPLIB file, computed or listed, by TSPLIB's rules."""

import numpy as np

from sarpd.core.lines import Line
from sarpd.core.size_limits import MAX_MAGNITUDE
from sarpd.instances.readers import classic
from sarpd.instances.readers.vrplib_layout import Layout

_TYPES = ("EUC_2D", "FLOOR_2D", "CEIL_2D", "EXACT_2D", "EXPLICIT")
# Whether the values fill the lower triangle row by row, and whether they include the diagonal.
_TRIANGLES = {
    "LOWER_ROW": (True, False),
    "UPPER_COL": (True, False),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_DIAG_COL": (True, True),
    "UPPER_ROW": (False, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_COL": (False, True),
}


def read_distances(layout: Layout, points: np.ndarray) -> tuple[np.ndarray, str]:
    """The matrix in node order, and its convention in words."""
    kind = layout.choice("EDGE_WEIGHT_TYPE", _TYPES)
    if kind == "EXPLICIT":
        return _listed(layout, len(points)), "distances as listed"
    layout.section("NODE_COORD_SECTION")
    if "EDGE_WEIGHT_SECTION" in layout.sections:
        raise layout.key("EDGE_WEIGHT_TYPE").error("with listed weights the type must be EXPLICIT")
    distances = classic.euclidean(points)
    if kind == "EXACT_2D":
        return distances, "unrounded Euclidean distance"
    if kind == "FLOOR_2D":
        return classic.rounded_down(distances), "Euclidean distance rounded down"
    if kind == "CEIL_2D":
        return np.abs(classic.rounded_down(-distances)), "Euclidean distance rounded up"
    if "TIME_WINDOW_SECTION" in layout.sections:
        return classic.rounded_down(distances, 10), classic.TENTHS
    distances += 0.5
    return classic.rounded_down(distances), "Euclidean distance rounded to the nearest whole number"


def _listed(layout: Layout, size: int) -> np.ndarray:
    shape = layout.choice("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *_TRIANGLES))
    heading, *rows = layout.section("EDGE_WEIGHT_SECTION")
    if shape == "FULL_MATRIX":
        listed = np.ones((size, size), dtype=bool)
    else:
        lower, diagonal = _TRIANGLES[shape]
        triangle = np.tri(size, k=0 if diagonal else -1, dtype=bool)
        listed = triangle if lower else triangle.T
    weights = np.concatenate([[], *map(_weights, rows)])
    if len(weights) != listed.sum():
        raise heading.error(
            f"{shape} of DIMENSION {size} needs {listed.sum()} weights, but {len(weights)} follow"
        )
    distances = np.zeros((size, size))
    # The mirror image goes in first, so that it survives only where nothing is listed.
    distances.T[listed] = weights
    distances[listed] = weights
    # Asymmetric files put a huge number here to forbid staying put.
    np.fill_diagonal(distances, 0)
    return distances


def _weights(line: Line) -> np.ndarray:
    fields = line.fields
    if not line.decimal_comma and "_" not in line.text:
        # A matrix has millions of entries: look at them one by one only if NumPy finds a fault.
        try:
            weights = np.array(fields, dtype=float)
            if ((weights >= 0) & (weights <= MAX_MAGNITUDE)).all():
                return weights
        except ValueError:
            pass
    weights = np.array([line.value("a weight", field) for field in fields])
    if (weights < 0).any():
        raise line.error(f"a weight must be at least 0, not {weights.min():g}")
    return weights
