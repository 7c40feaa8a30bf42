"""Says why an instance has no plan."""

from collections.abc import Callable

import numpy as np

from sarpd.instances.checker import check_route
from sarpd.instances.model import Instance
from sarpd.pricing.graph import Graph
from sarpd.pricing.servability import is_unservable


def blame_a_request(instance: Instance, graph: Graph, checkpoint: Callable[[], None]) -> str | None:
    """A request that provably no route can serve, with the rules that it breaks on its own bus.

    Failing alone proves nothing: a drone, or a detour on a non-metric network, may still do.
    """
    solo = graph.solo_columns()
    for row in np.flatnonzero(np.isinf(solo.costs)).tolist():
        if is_unservable(graph, row, checkpoint):
            (route,) = graph.routes(solo[[row]])
            reasons = "; ".join(map(str, check_route(instance, route).violations))
            name = instance.network.request_name(route.stops[0])
            return f"No route can serve {name}. On a bus of its own, {reasons}"
    return None


def blame_the_rest(instance: Instance, graph: Graph) -> str:
    """For an instance that is proven infeasible although no single request is to blame."""
    alone = np.isfinite(graph.solo_columns().costs)
    if alone.all():
        return (
            f"Each request can be served alone, so the fleet of {instance.vehicle.count} "
            "is too small [fleet]"
        )
    names = [instance.network.request_name(stop) for stop in graph.first_stops[~alone].tolist()]
    return f"The requests cannot all be served together. Not even alone: {', '.join(names)}"
