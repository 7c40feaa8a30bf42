"""The arcs and sorties that a plan might use. No test here assumes the triangle inequality."""

from collections.abc import Callable

import numpy as np

from sarpd.instances.model import Instance
from sarpd.instances.tolerance import search_tolerance

# The model grows with the fourth power of the stops. At this size it takes gigabytes.
MAX_BINARIES = 500_000


class ModelTooLargeError(Exception):
    def __init__(self) -> None:
        super().__init__(
            f"the arc-based model of this instance has over {MAX_BINARIES:,} binary variables"
        )


class Candidates:
    """Arcs and sorties as rows of stop numbers, and the latest times worth considering.

    Bus k serves no request before the k-th, which spares most copies of each row.
    """

    def __init__(self, instance: Instance, checkpoint: Callable[[], None]) -> None:
        self.instance = instance
        self.network = network = instance.network
        count = instance.vehicle.count
        self.buses = min(network.num_requests, network.num_requests if count is None else count)
        self._last_bus = np.minimum(network.request, self.buses - 1)
        self._last_bus[0] = self.buses - 1
        self.binaries = 0
        self.tolerance = search_tolerance(instance)

        self.latest_end = instance.horizon + self.tolerance
        self.latest_start = np.full(network.size, self.latest_end)
        if instance.time_windows == "hard":
            self.latest_start = np.minimum(self.latest_start, network.closes + self.tolerance)

        self.arcs = self._counted(np.argwhere(self._drivable()))
        sorties = [np.empty((0, 3), dtype=int)]
        for parcel in np.flatnonzero(network.flyable).tolist():
            checkpoint()
            sorties.append(self._counted(np.insert(self._sortie_ends(parcel), 1, parcel, axis=1)))
        self.sorties = np.concatenate(sorties)

        self.latest_end = min(self.latest_end, self._longest_day())
        self.latest_start = np.minimum(self.latest_start, self.latest_end)

    def open_to(self, bus: int, rows: np.ndarray) -> list[list[int]]:
        """The arcs or sorties among `rows` that this bus may use."""
        return rows[self._last_bus[rows].min(axis=1) >= bus].tolist()

    def _counted(self, rows: np.ndarray) -> np.ndarray:
        self.binaries += int((self._last_bus[rows].min(axis=1) + 1).sum())
        if self.binaries > MAX_BINARIES:
            raise ModelTooLargeError
        return rows

    def _drivable(self) -> np.ndarray:
        network = self.network
        leaves = network.opens + network.service
        allowed = leaves[:, None] + network.bus_time <= self.latest_start
        np.fill_diagonal(allowed, False)

        pickups = np.arange(1, network.num_passengers + 1)
        dropoffs = pickups + network.num_passengers
        allowed[0, dropoffs] = allowed[pickups, 0] = allowed[dropoffs, pickups] = False
        if self.instance.max_intermediate_stops == 0:
            direct = allowed[pickups, dropoffs]
            allowed[pickups, :] = allowed[:, dropoffs] = False
            allowed[pickups, dropoffs] = direct
        allowed[:, np.abs(network.boarding) > self.instance.vehicle.seats] = False
        return allowed

    def _sortie_ends(self, parcel: int) -> np.ndarray:
        network, drone = self.network, self.instance.drone
        assert drone is not None
        out = drone.launch_time + network.drone_time[:, parcel]
        back = drone.service_time + network.drone_time[parcel] + drone.recovery_time
        allowed = out[:, None] + back <= drone.endurance + self.tolerance
        allowed &= (network.opens + out <= self.latest_start[parcel])[:, None]
        allowed &= network.opens[parcel] + back <= self.latest_end
        allowed &= (network.opens + network.service)[:, None] <= self.latest_start
        np.fill_diagonal(allowed, False)
        allowed[parcel, :] = allowed[:, parcel] = False
        pickups = np.arange(1, network.num_passengers + 1)
        allowed[pickups + network.num_passengers, pickups] = False
        return np.argwhere(allowed)

    def _longest_day(self) -> float:
        """No cheapest schedule ends later: it waits for the last window, then does all in turn."""
        network, drone = self.network, self.instance.drone
        longest_leg = np.zeros(network.size)
        np.maximum.at(longest_leg, self.arcs[:, 0], network.bus_time[tuple(self.arcs.T)])
        day = network.opens.max() + network.service.sum() + longest_leg.sum()
        if drone is not None:
            launch, parcel, recovery = self.sorties.T
            longest_flight = np.zeros(network.size)
            flights = network.drone_time[launch, parcel] + network.drone_time[parcel, recovery]
            handling = drone.launch_time + drone.service_time + drone.recovery_time
            np.maximum.at(longest_flight, parcel, flights + handling)
            day += longest_flight.sum()
        return float(day) + 1
