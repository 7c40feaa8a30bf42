"""Turns delivery routes into whole drops, by a maximum flow."""

from collections import Counter
from collections.abc import Sequence

import networkx as nx

from sarpd.transit.two_echelon.heuristic.onward import Drops


def deliveries_for(
    routes: Sequence[tuple[int, ...] | None], demand: Sequence[int], capacity: int
) -> list[Drops] | None:
    """None if the routes cannot hold the demand. A stop that gets nothing is left out."""
    vans = Counter(route for route in routes if route)
    graph = nx.DiGraph()
    graph.add_node("vans")
    for community, units in enumerate(demand):
        graph.add_edge(community, "doors", capacity=units)
    for route, count in vans.items():
        graph.add_edge("vans", route, capacity=count * capacity)
        graph.add_edges_from((route, community) for community in route)
    # Unlike the default method, this one does not depend on the order of a set.
    method = nx.flow.edmonds_karp
    delivered, flows = nx.maximum_flow(graph, "vans", "doors", flow_func=method)
    if delivered < sum(demand):
        return None
    deliveries: list[Drops] = []
    for route, count in vans.items():
        left = flows[route]
        for _ in range(count):
            drops, room = [], capacity
            for community in route:
                if units := min(left[community], room):
                    drops.append((community, units))
                    left[community] -= units
                    room -= units
            if drops:
                deliveries.append(drops)
    return deliveries
