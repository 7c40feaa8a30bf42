"""The rows that make schedules: (3.17)-(3.28).

Every row only holds a time back, that of the endurance included: it postpones the launch. So the
least times that satisfy them are the checker's schedule, and no other times cost less.
"""

import numpy as np
from pyscipopt import Variable

from sarpd.instances.parts import Drone
from sarpd.methods.milp.candidates import Candidates
from sarpd.methods.milp.decisions import Decisions, Pair
from sarpd.methods.milp.rows import Quantity, Rows


class Timing:
    """Adds times and their rows. At a flown parcel, the times are the drone's."""

    def __init__(self, rows: Rows, decisions: Decisions, candidates: Candidates) -> None:
        self.rows, self.decisions, self.candidates = rows, decisions, candidates
        self.network = network = candidates.network
        self.drone = drone = candidates.instance.drone if decisions.y else None
        self.arrival: dict[int, Quantity] = {}
        self.departure: dict[int, Quantity] = {}
        self.launch: dict[int, Quantity] = {}
        self.landed: dict[int, Quantity] = {}
        self.delay: dict[int, Variable] = {}

        self._earliest_arrival = self._earliest_useful_arrivals()
        for stop in decisions.stops:
            self._add_stop(stop)
        for bus in decisions.buses:
            self._add_depot(decisions.start(bus), decisions.end(bus))

        self._link("drive", decisions.drives, self.departure, network.bus_time, self.arrival)
        if drone is not None:
            out = drone.launch_time + network.drone_time
            back = network.drone_time + drone.recovery_time
            self._link("fly_out", decisions.flies_out, self.launch, out, self.arrival)
            self._link("fly_back", decisions.flies_back, self.departure, back, self.landed)
            for (launch, recovery), when in decisions.spans.items():
                name = f"endurance_{decisions.label(launch)}_{decisions.label(recovery)}"
                limit = drone.endurance + candidates.tolerance
                rows.follows(name, self.landed[recovery], -limit, self.launch[launch], when)

    def _earliest_useful_arrivals(self) -> np.ndarray:
        """A bus gains nothing by coming before both the window opens and a drone can be there."""
        opens = self.network.opens
        earliest = opens.copy()
        earliest[0] = opens[1:].min(initial=self.candidates.latest_end)
        _, parcel, recovery = self.candidates.sorties.T
        np.minimum.at(earliest, recovery, opens[parcel] + self.network.drone_time[parcel, recovery])
        return earliest

    def _add_stop(self, stop: int) -> None:
        rows, network, drone = self.rows, self.network, self.drone
        opens, service = network.opens.item(stop), network.service.item(stop)
        latest, end = self.candidates.latest_start.item(stop), self.candidates.latest_end
        arrival = self._time(self.arrival, "arrival", stop, self._earliest_arrival[stop], latest)
        start = rows.quantity(f"service_{stop}", opens, latest)
        last_departure = end if drone else min(end, latest + service)
        departure = self._time(self.departure, "departure", stop, opens, last_departure)

        rows.add(f"arrives_first_{stop}", start.value >= arrival.value)
        served = start.value + service
        if drone is not None:
            flown = self.decisions.on_any_bus(self.decisions.delivers, stop)
            served = served + (drone.service_time - service) * flown
            self._add_landing(drone, stop, waits_for_bus=True)
            self._add_launch(drone, stop, opens)
            rows.add(f"launch_waits_{stop}", self.launch[stop].value >= start.value)
            rows.add(f"lands_first_{stop}", self.launch[stop].value >= self.landed[stop].value)
        rows.add(f"serves_{stop}", departure.value >= served)

        closes = network.closes.item(stop)
        if self.candidates.instance.time_windows == "soft" and closes < latest:
            self.delay[stop] = rows.model.addVar(f"delay_{stop}")
            rows.add(f"late_{stop}", self.delay[stop] >= start.value - closes)

    def _add_depot(self, start: int, end: int) -> None:
        network, drone, latest = self.network, self.drone, self.candidates.latest_end
        # Starting earlier means waiting at the first stop, or hovering until the battery is flat.
        earliest = (network.opens - network.bus_time[0])[1:].min()
        if drone is not None:
            first_parcel_opens = network.opens[network.flyable].min()
            earliest = min(
                earliest, first_parcel_opens - drone.endurance - self.candidates.tolerance
            )
        earliest = max(network.opens.item(0), earliest)
        self._time(self.departure, "departure", start, earliest, latest)
        self._time(self.arrival, "arrival", end, self._earliest_arrival[0], latest)
        if drone is not None:
            self._add_launch(drone, start, earliest)
            self._add_landing(drone, end, waits_for_bus=not drone.lands_alone_at_depot)

    def _add_launch(self, drone: Drone, node: int, earliest: float) -> None:
        launch = self._time(self.launch, "launch", node, earliest, self.candidates.latest_end)
        takes = drone.launch_time * self.decisions.on_any_bus(self.decisions.launches, node)
        holds_bus = self.departure[node].value >= launch.value + takes
        self.rows.add(f"launch_holds_{self.decisions.label(node)}", holds_bus)

    def _add_landing(self, drone: Drone, node: int, waits_for_bus: bool) -> None:
        arrival = self.arrival[node]
        landed = self._time(self.landed, "landed", node, arrival.least, self.candidates.latest_end)
        if waits_for_bus:
            takes = drone.recovery_time * self.decisions.on_any_bus(self.decisions.lands, node)
            name = f"landing_waits_{self.decisions.label(node)}"
            self.rows.add(name, landed.value >= arrival.value + takes)

    def _time(
        self, times: dict[int, Quantity], name: str, node: int, least: float, most: float
    ) -> Quantity:
        times[node] = self.rows.quantity(f"{name}_{self.decisions.label(node)}", least, most)
        return times[node]

    def _link(
        self,
        name: str,
        legs: dict[Pair, list[Variable]],
        leaving: dict[int, Quantity],
        minutes: np.ndarray,
        reaching: dict[int, Quantity],
    ) -> None:
        label, stop_at = self.decisions.label, self.decisions.stop_at
        for (tail, head), when in legs.items():
            step = minutes.item(stop_at(tail), stop_at(head))
            row = f"{name}_{label(tail)}_{label(head)}"
            self.rows.follows(row, leaving[tail], step, reaching[head], when)
