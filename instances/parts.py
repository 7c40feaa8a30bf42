"""The parts of an instance: stops, requests, buses and drones. Each is validated when built."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from sarpd.core.errors import InputError, require_choice, require_number, require_whole

Point = tuple[float, float]
Window = tuple[float, float]


def store(owner: object, **values: object) -> None:
    for name, value in values.items():
        object.__setattr__(owner, name, value)


def store_numbers(owner: object, *names: str) -> None:
    store(owner, **{name: require_number(name, getattr(owner, name)) for name in names})


def require_pair(name: str, value: Any, least: float) -> tuple[float, float]:
    try:
        first, second = value
    except (TypeError, ValueError):
        raise InputError(f"{name} must be two numbers, not {value!r}") from None
    return require_number(name, first, least), require_number(name, second, least)


def _matrix(name: str, value: ArrayLike | None) -> np.ndarray | None:
    if value is None:
        return None
    try:
        matrix = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a square matrix of numbers") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{name} must be a square matrix, not of shape {matrix.shape}")
    for row, column in np.argwhere(~(np.isfinite(matrix) & (matrix >= 0)))[:1]:
        require_number(f"{name}[{row}][{column}]", float(matrix[row, column]))
    matrix.flags.writeable = False
    return matrix


@dataclass(frozen=True, kw_only=True)
class Stop:
    """A place to visit. No `window` means always open; no `service_time`, the vehicle's."""

    at: Point
    window: Window | None = None
    service_time: float | None = None

    def __post_init__(self) -> None:
        store(self, at=require_pair("at", self.at, -np.inf))
        if self.window is not None:
            opens, closes = require_pair("window", self.window, 0)
            if opens > closes:
                raise InputError(f"window [{opens:g}, {closes:g}] closes before it opens")
            store(self, window=(opens, closes))
        if self.service_time is not None:
            store_numbers(self, "service_time")


@dataclass(frozen=True, kw_only=True)
class Passenger:
    """A party of `seats` people who ride together from `pickup` to `dropoff`."""

    pickup: Stop
    dropoff: Stop
    seats: int = 1
    delay_penalty: float = 1.0
    id: str | int | None = None

    def __post_init__(self) -> None:
        store(self, seats=require_whole("seats", self.seats))
        store_numbers(self, "delay_penalty")


@dataclass(frozen=True, kw_only=True)
class Parcel(Stop):
    """A delivery from the depot. With `drone`, it may be flown."""

    weight: float = 1.0
    drone: bool = False
    delay_penalty: float = 0.5
    id: str | int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        store_numbers(self, "weight", "delay_penalty")


@dataclass(frozen=True, kw_only=True, eq=False)
class Carrier:
    """How a bus or a drone travels. Matrices are in stop order and override metric and speed."""

    metric: Literal["euclidean", "manhattan"] = "euclidean"
    speed: float
    cost_per_distance: float
    service_time: float
    distances: np.ndarray | None = field(default=None, repr=False)
    times: np.ndarray | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        require_choice("metric", self.metric, ("euclidean", "manhattan"))
        store_numbers(self, "speed", "cost_per_distance", "service_time")
        if self.speed == 0:
            raise InputError("speed must be above 0")
        store(self, distances=_matrix("distances", self.distances))
        store(self, times=_matrix("times", self.times))


@dataclass(frozen=True, kw_only=True, eq=False)
class Vehicle(Carrier):
    """The buses, all alike. No `count` means as many as needed."""

    seats: int
    parcel_capacity: float
    fixed_cost: float = 0.0
    count: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        store(self, seats=require_whole("seats", self.seats))
        store_numbers(self, "parcel_capacity", "fixed_cost")
        if self.count is not None:
            store(self, count=require_whole("count", self.count))


@dataclass(frozen=True, kw_only=True, eq=False)
class Drone(Carrier):
    """The drone that each bus carries."""

    endurance: float
    launch_time: float
    recovery_time: float
    lands_alone_at_depot: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        store_numbers(self, "endurance", "launch_time", "recovery_time")
