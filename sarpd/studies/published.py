"""Figures transcribed from the publications. They are shown as such, and never reach a solver."""

import csv
from collections.abc import Mapping
from functools import cache
from pathlib import Path

DATA = Path(__file__).parent / "data"

# Sacramento's values are printed to five decimals, so a difference this small says nothing.
LAST_DIGIT = 1e-5


@cache
def published_rows(source: str) -> tuple[dict[str, str], ...]:
    with open(DATA / "published" / f"{source}.csv", encoding="utf-8", newline="") as file:
        return tuple(csv.DictReader(file))


def published_row(source: str, labels: Mapping[str, object]) -> dict[str, str]:
    """The figures, as printed, of the row with these labels. Empty if there is none."""
    for row in published_rows(source):
        if all(row[key] == str(label) for key, label in labels.items()):
            return row
    return {}


def vrpd_values(name: str) -> tuple[float | None, float | None]:
    """The best costs of `N.DIM.K` in Sacramento et al. (2019) and in the thesis's Table 3.8."""
    first = published_row("sacramento", {"instance": name}).get("value")
    second = published_row("3.8", {"instance": name}).get("min")
    return float(first) if first else None, float(second) if second else None


def best_published(name: str) -> float | None:
    """The lower of those two. Later papers may have lower values still."""
    return min((value for value in vrpd_values(name) if value is not None), default=None)


def improves(cost: float, published: float | None) -> bool:
    return published is not None and cost < published - LAST_DIGIT
