"""An instance as users write it. Fields mirror the JSON format, and are validated when built."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from sarpd.core.errors import InputError, require_choice, require_whole
from sarpd.instances.network import Network
from sarpd.instances.parts import (
    Drone,
    Parcel,
    Passenger,
    Point,
    Vehicle,
    require_pair,
    store,
    store_numbers,
)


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
        store(self, depot=require_pair("depot", self.depot, -np.inf))
        store(self, passengers=tuple(self.passengers), parcels=tuple(self.parcels))
        store_numbers(self, "horizon")
        require_choice("time_windows", self.time_windows, ("soft", "hard"))
        require_choice("round_times", self.round_times, ("none", "up"))
        if self.max_intermediate_stops is not None:
            eta = require_whole("max_intermediate_stops", self.max_intermediate_stops)
            store(self, max_intermediate_stops=eta)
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
        return Network(
            self.depot,
            self.passengers,
            self.parcels,
            self.vehicle,
            self.drone,
            round_up=self.round_times == "up",
        )
