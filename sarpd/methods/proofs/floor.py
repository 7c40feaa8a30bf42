"""The proof that takes no search. A run has it however soon it is stopped."""

import math

import numpy as np

from sarpd.bp.routing.cuts.capacity import routes_to_pack
from sarpd.instances.model import Instance
from sarpd.methods.proofs.checkable import cost_ceiling, without_windows
from sarpd.methods.proofs.document import Json, decimals_for
from sarpd.pricing.graph.costs import cheapest_entries
from sarpd.pricing.graph.fleet import fleet_data


def without_search(instance: Instance) -> tuple[float, Json]:
    """A bound and its proof: the fleet is too small, or else each stop costs its cheapest arc."""
    network, beyond = instance.network, 2 * cost_ceiling(instance)
    fleet = fleet_data(without_windows(instance), lambda: None) if instance.num_requests else []
    least = instance.vehicle.min_count
    if len(required := network.first_stops[np.isinf(network.unserved_penalty)]):
        capacity = max(data.capacity + 2 * data.tolerance for data in fleet)
        least = max(least, routes_to_pack(network.weight[required], capacity))
    if least > min([sum(data.fleet for data in fleet), *(data.whole_fleet for data in fleet)]):
        dual = math.ceil(beyond * 10 ** decimals_for(beyond))
        return beyond, {
            "decimals": decimals_for(beyond),
            "cuts": [{"rule": "least_routes"}, {"rule": "most_routes"}],
            "tree": [{"leaf": "arcs", "cuts": [[0, dual], [1, dual]]}],
        }
    entries = np.full(network.size, beyond)
    for data in fleet:
        np.minimum(entries, cheapest_entries(data), out=entries)
    entries[0] = 0
    by_request = np.bincount(network.request[1:], entries[1:], network.num_requests)
    bound = float(np.minimum(by_request, network.unserved_penalty).sum())
    decimals = decimals_for(bound or entries.max())
    served = [math.floor(entry * 10**decimals) for entry in entries.tolist()]
    return bound, {"decimals": decimals, "tree": [{"leaf": "arcs", "served": served}]}
