"""What is known of a plan's cost before any search."""

import numpy as np

from sarpd.core.rounding import common_step, safely_below
from sarpd.pricing.graph.problem_data import ProblemData
from sarpd.pricing.graph.walks import BUS, LANDING, LAUNCH

# A typical plan costs at most this many times the floor.
_MOST_FLOORS = 100


def cost_floor(*fleet: ProblemData) -> float:
    """One bus is paid for, and every stop is reached by its cheapest bus arc or sortie.

    A request costs its penalty if that is less, and no bus is needed if all are optional.
    """
    data = fleet[0]
    by_type = [cheapest_entries(each) for each in fleet]
    one_bus = min(
        each.fixed_cost + cheapest[0] for each, cheapest in zip(fleet, by_type, strict=True)
    )
    by_request = np.minimum.reduce(
        [np.bincount(data.request[1:], cheapest[1:], data.num_requests) for cheapest in by_type]
    )
    total = np.minimum(by_request, data.unserved_penalty).sum()
    if data.min_routes or np.isinf(data.unserved_penalty).any():
        total += one_bus
    return safely_below(float(total), 2 * data.size)


def cost_ceiling(data: ProblemData) -> float:
    """Every stop is entered and left by its dearest arc, as late as can be, and also left out.

    Each bus idles all day.
    """
    dearest = np.where(np.isfinite(data.arc_cost), data.arc_cost, 0).max(axis=0)
    travel = dearest.max(axis=0)[1:].sum() + dearest.max(axis=1)[1:].sum()
    idle = data.minute_cost * (data.horizon + data.tolerance) * max(1, data.whole_fleet)
    return float(travel + idle + data.most_delay_cost + _penalties(data).sum())


def typical_cost(data: ProblemData, floor: float) -> float:
    """A middling arc for each stop, unless that is a huge number that stands for a missing one."""
    bus_cost = data.arc_cost[BUS]
    paid = np.sort(bus_cost[np.isfinite(bus_cost) & (bus_cost > 0)])
    if not len(paid):
        return cost_ceiling(data)
    least = max(floor, data.size * paid.item(0))
    return min(data.size * paid.item(len(paid) // 2), _MOST_FLOORS * least)


def cost_step(data: ProblemData) -> float:
    if data.most_delay_cost:
        return 0.0
    costs = [data.arc_cost[np.isfinite(data.arc_cost)], _penalties(data)]
    if data.minute_cost:
        costs.append(data.minute_cost * _idle_terms(data))
    return common_step(np.concatenate(costs))


def _idle_terms(data: ProblemData) -> np.ndarray:
    """The end of a route is a sum of these, some with a minus sign."""
    terms = [data.opens, data.service, data.bus_time.ravel(), data.ride_span]
    if data.flyable.any():
        handling = np.array([data.launch_time, data.recovery_time, data.drone_service])
        terms += [handling, data.drone_time.ravel(), data.endurance]
    minutes = np.concatenate(terms)
    return minutes[minutes < np.inf]


def _penalties(data: ProblemData) -> np.ndarray:
    return data.unserved_penalty[np.isfinite(data.unserved_penalty)]


def cheapest_entries(data: ProblemData) -> np.ndarray:
    """By stop, without the fixed cost."""
    from_depot = (data.arc_cost[BUS, 0] - data.fixed_cost).clip(min=0)
    between = ~np.eye(data.size, dtype=bool)
    entering = data.arc_cost[BUS, 1:].min(axis=0, where=between[1:], initial=np.inf)
    cheapest = np.minimum(np.where(between[0], from_depot, np.inf), entering)
    if len(data.arc_cost) > 1:
        flown = data.arc_cost[LAUNCH].min(axis=0, where=between, initial=np.inf)
        flown += data.arc_cost[LANDING].min(axis=1, where=between, initial=np.inf)
        cheapest = np.minimum(cheapest, np.where(data.flyable, flown, np.inf))
    return np.asarray(cheapest)
