"""Rules that narrow the search before any dual is known."""

from collections.abc import Callable

import numpy as np

from pricing.problem_data import ProblemData, shortest_paths


def well_formed_arcs(data: ProblemData) -> np.ndarray:
    """The arcs that the shape of a route allows, whatever the times and loads."""
    passengers = data.num_passengers
    pickups = np.arange(1, passengers + 1)
    usable = np.ones(data.arc_cost.shape, dtype=bool) & ~np.eye(data.size, dtype=bool)
    bus = usable[0]
    bus[pickups, 0] = bus[0, pickups + passengers] = bus[pickups + passengers, pickups] = False
    if len(usable) > 1:
        usable[1] &= data.flyable[None, :] > 0
        usable[2] &= data.flyable[:, None] > 0
    return usable


def possible_arcs(data: ProblemData) -> np.ndarray:
    """Leave out arcs that break a limit even if all else on the route is at its best."""
    slack = 2 * data.tolerance
    passengers = data.num_passengers
    pickups = np.arange(1, passengers + 1)
    # Shortest paths, not direct arcs, so that these hold without the triangle inequality.
    earliest = np.maximum(data.opens, data.soonest[0])
    latest = np.minimum(data.deadline, data.horizon - data.service - data.soonest[:, 0]) + slack
    reachable = (data.soonest[0] <= latest) & (earliest <= latest)
    fits = np.add.outer(data.weight, data.weight) <= data.capacity + slack

    usable = well_formed_arcs(data) & fits
    usable[0] &= (earliest + data.service)[:, None] + data.bus_time <= latest
    usable[0] &= reachable & reachable[:, None] & (np.abs(data.boarding) <= data.seats)
    if data.eta == 0:
        direct = usable[0, pickups, pickups + passengers]
        usable[0, pickups] = usable[0][:, pickups + passengers] = False
        usable[0, pickups, pickups + passengers] = direct
    if len(usable) > 1:
        overhead = data.launch_time + data.drone_service + data.recovery_time
        launch, landing = usable[1], usable[2]
        launch &= earliest[:, None] + data.launch_time + data.drone_time <= data.deadline + slack
        outward = np.where(launch, data.drone_time, np.inf).min(axis=0)
        landing &= overhead + outward[:, None] + data.drone_time <= data.endurance + slack
        homeward = np.where(landing, data.drone_time, np.inf).min(axis=1)
        launch &= overhead + data.drone_time + homeward <= data.endurance + slack
    return usable


def worthwhile_deadlines(
    data: ProblemData, solo_costs: np.ndarray, checkpoint: Callable[[], None]
) -> np.ndarray:
    """Turn soft windows into wider hard ones that no optimal plan, or LP solution, breaks.

    If a stop's delay costs more than separate buses for its request and for the parcels flown to
    or from that request's stops, then such buses are better. That needs enough buses, and the
    triangle inequality, so that leaving the request out makes its route no dearer and no later.
    `solo_costs` is by stop, and infinite for a request that cannot be served alone.
    """
    late = data.penalty > 0
    if not late.any() or data.fleet < data.size - 1 - data.num_passengers:
        return data.deadline
    shortest = shortest_paths(data.bus_distance, np.zeros(data.size), checkpoint)
    detours = ~np.eye(data.size, dtype=bool) & (
        (data.bus_distance > shortest * (1 + 1e-12)) | (data.bus_time > data.soonest + 1e-10)
    )
    if detours.any():
        return data.deadline

    dearest_flown = np.sort(solo_costs[data.flyable > 0])[::-1]
    is_parcel = np.arange(data.size) > 2 * data.num_passengers
    # Each stop of the request can have one landing and one launch.
    replacement = solo_costs + np.where(is_parcel, dearest_flown[:2].sum(), dearest_flown[:4].sum())
    deadlines = data.deadline.copy()
    deadlines[late] = data.closes[late] + replacement[late] / data.penalty[late]
    return np.minimum(deadlines, data.deadline)
