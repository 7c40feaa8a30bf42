"""An instance as users write it. Fields mirror the JSON format, and are validated when built."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from instances.errors import InputError, require_choice, require_number, require_whole
from instances.network import Network

Point = tuple[float, float]
Window = tuple[float, float]


def _store(owner: object, **values: object) -> None:
    for name, value in values.items():
        object.__setattr__(owner, name, value)


def _store_numbers(owner: object, *names: str) -> None:
    _store(owner, **{name: require_number(name, getattr(owner, name)) for name in names})


def _pair(name: str, value: Any, least: float) -> tuple[float, float]:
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
        _store(self, at=_pair("at", self.at, -np.inf))
        if self.window is not None:
            opens, closes = _pair("window", self.window, 0)
            if opens > closes:
                raise InputError(f"window [{opens:g}, {closes:g}] closes before it opens")
            _store(self, window=(opens, closes))
        if self.service_time is not None:
            _store_numbers(self, "service_time")


@dataclass(frozen=True, kw_only=True)
class Passenger:
    """A party of `seats` people who ride together from `pickup` to `dropoff`."""

    pickup: Stop
    dropoff: Stop
    seats: int = 1
    delay_penalty: float = 1.0
    id: str | int | None = None

    def __post_init__(self) -> None:
        _store(self, seats=require_whole("seats", self.seats))
        _store_numbers(self, "delay_penalty")


@dataclass(frozen=True, kw_only=True)
class Parcel(Stop):
    """A delivery from the depot. With `drone`, it may be flown."""

    weight: float = 1.0
    drone: bool = False
    delay_penalty: float = 0.5
    id: str | int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        _store_numbers(self, "weight", "delay_penalty")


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
        _store_numbers(self, "speed", "cost_per_distance", "service_time")
        if self.speed == 0:
            raise InputError("speed must be above 0")
        _store(self, distances=_matrix("distances", self.distances))
        _store(self, times=_matrix("times", self.times))


@dataclass(frozen=True, kw_only=True, eq=False)
class Vehicle(Carrier):
    """The buses, all alike. No `count` means as many as needed."""

    seats: int
    parcel_capacity: float
    fixed_cost: float = 0.0
    count: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        _store(self, seats=require_whole("seats", self.seats))
        _store_numbers(self, "parcel_capacity", "fixed_cost")
        if self.count is not None:
            _store(self, count=require_whole("count", self.count))


@dataclass(frozen=True, kw_only=True, eq=False)
class Drone(Carrier):
    """The drone that each bus carries."""

    endurance: float
    launch_time: float
    recovery_time: float
    lands_alone_at_depot: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        _store_numbers(self, "endurance", "launch_time", "recovery_time")


@dataclass(frozen=True, kw_only=True, eq=False)
class Instance:
    """A SARP-D instance. `convention` tells a reader of results how distances were derived."""

    name: str = "instance"
    depot: Point
    horizon: float
    time_windows: Literal["soft", "hard"]
    max_intermediate_stops: int | None = None
    round_times: Literal["none", "up"] = "none"
    convention: str | None = None
    vehicle: Vehicle
    drone: Drone | None = None
    passengers: tuple[Passenger, ...] = field(default=(), repr=False)
    parcels: tuple[Parcel, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        _store(self, depot=_pair("depot", self.depot, -np.inf))
        _store(self, passengers=tuple(self.passengers), parcels=tuple(self.parcels))
        _store_numbers(self, "horizon")
        require_choice("time_windows", self.time_windows, ("soft", "hard"))
        require_choice("round_times", self.round_times, ("none", "up"))
        if self.max_intermediate_stops is not None:
            eta = require_whole("max_intermediate_stops", self.max_intermediate_stops)
            _store(self, max_intermediate_stops=eta)
        for owner in ("vehicle", "drone"):
            for name in ("distances", "times"):
                matrix = getattr(getattr(self, owner), name, None)
                if matrix is not None and len(matrix) != self.num_stops + 1:
                    raise InputError(
                        f"{owner}.{name} has {len(matrix)} rows, but the depot and "
                        f"{self.num_stops} stops need {self.num_stops + 1}"
                    )

    @property
    def num_stops(self) -> int:
        """The number of stops, the depot not counted."""
        return 2 * len(self.passengers) + len(self.parcels)

    @property
    def num_requests(self) -> int:
        return len(self.passengers) + len(self.parcels)

    @cached_property
    def network(self) -> Network:
        """The same data as arrays indexed by stop."""
        return Network(self)
