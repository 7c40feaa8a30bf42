"""Simple reasons why no plan exists, in words."""

import math

import numpy as np

from sarpd.core.messages import printable, shown
from sarpd.transit.two_echelon.network import Group, Network

NO_ASSIGNMENT = (
    "the search proved that the orders cannot all be shipped: there are no trucks, and the free "
    "capacity or the time for handling does not suffice"
)


def obstacle(network: Network) -> str | None:
    """None if there are trucks and each order can go alone, in which case there is a plan."""
    for period, orders in enumerate(network.periods):
        groups = [group for group in network.groups if group.period == period]
        if orders:
            cheapest = np.min([network.costs_alone(group) for group in groups], axis=0)
            for order in (np.flatnonzero(np.isinf(cheapest)) + orders.start).tolist():
                number = network.order_numbers[order]
                place = shown(network.instance.orders[number - 1].at)
                return printable(f"order {number} at {place} {_why_not(network, order, groups)}")
    return None if network.instance.trucks else _lack_of_room(network)


def _why_not(network: Network, order: int, groups: list[Group]) -> str:
    area, size = network.pickups, network.sizes[order]
    arrival = area.minutes[area.depot, order]
    if size > area.capacity:
        return f"has {size} units, but a van holds {area.capacity}, and an order is not split"
    if arrival == math.inf:
        return "cannot be reached by road from where the vans start"
    if arrival > area.closes[order]:
        closes = network.instance.orders[network.order_numbers[order] - 1].closes
        return f"closes at minute {closes:g}, and no van is there before {arrival:.8g}"
    reasons = (_why_not_by(network, order, group) for group in groups)
    return f"can take no departure: {'; '.join(dict.fromkeys(reasons))}"


def _why_not_by(network: Network, order: int, group: Group) -> str:
    haul, line = network.hauls[group.departure], f"line {group.line + 1}"
    departure = f"{line} in period {network.period_numbers[haul.period]}"
    arrival = network.drive(group, [order])[1]
    if arrival == math.inf:
        return f"no road leads from it to {line}"
    is_missed = (network.community_slack[:, group.line] < 0) & (network.units[order] > 0)
    for community in np.flatnonzero(is_missed):
        name = f"community {network.community_numbers[community]}"
        if network.direct_costs(group.line)[community] == math.inf:
            return f"no road leads from {line} to {name} and on to where the vans end"
        return f"goods on {line} reach {name} after its deadline"
    if arrival > group.due:
        return f"it is {arrival - group.due:.4g} minutes late for {departure}"
    return f"{departure} has room for {haul.room} of its units, and there are no trucks"


def _lack_of_room(network: Network) -> str | None:
    """The orders of periods a to b leave in those periods, or if carried over in the next."""
    count, numbers = len(network.periods), network.period_numbers
    reach = 1 + (network.instance.carry_over_penalty is not None)
    rooms = np.bincount([haul.period for haul in network.hauls], [h.room for h in network.hauls])
    for length in range(1, count + 1):
        for first in range(count - length + 1):
            last = first + length - 1
            units = network.sizes[network.periods[first].start : network.periods[last].stop].sum()
            if units > (room := int(rooms[first : last + reach].sum())):
                span = f"periods {numbers[first]} to" if length > 1 else "period"
                return (
                    f"the orders of {span} {numbers[last]} have {units} units, but the departures "
                    f"that they can take have room for {room}, and there are no trucks"
                )
    return None
