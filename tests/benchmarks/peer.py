"""Solves a VRPTW or CVRP instance with another solver. Those are for benchmarks only."""

import time
from contextlib import chdir
from importlib.util import find_spec
from itertools import combinations, product
from tempfile import TemporaryDirectory


def peer_of(method):
    """The solver to run beside this method, if it is installed."""
    exact = method != "heuristic"
    package, solve = ("VRPSolverEasy", by_vrpsolver) if exact else ("pyvrp", by_pyvrp)
    return solve if find_spec(package) else None


def by_pyvrp(instance, time_limit):
    """Its objective and its seconds, with default settings. It counts in whole tenths."""
    from pyvrp import Model
    from pyvrp.stop import MaxRuntime

    network, vehicle = instance.network, instance.vehicle
    scale = 1 if (network.bus_distance % 1 == 0).all() else 10
    model = Model()
    places = [model.add_location(*point) for point in network.coordinates.tolist()]
    has_windows = instance.parcels[0].window is not None
    model.add_depot(places[0])
    model.add_vehicle_type(
        vehicle.count or network.size - 1,
        capacity=int(vehicle.parcel_capacity),
        **({"tw_late": round(scale * instance.horizon)} if has_windows else {}),
    )
    for stop in range(1, network.size):
        times = {
            "service_duration": network.service,
            "tw_early": network.opens,
            "tw_late": network.closes,
        }
        timed = {key: round(scale * at[stop]) for key, at in times.items()} if has_windows else {}
        model.add_client(places[stop], delivery=int(network.weight[stop]), **timed)
    for tail, head in product(range(network.size), repeat=2):
        length = round(scale * network.bus_distance[tail, head])
        model.add_edge(places[tail], places[head], length, length if has_windows else 0)
    result = model.solve(MaxRuntime(time_limit), collect_stats=False, display=False)
    return result.cost() / scale, result.runtime


def by_vrpsolver(instance, time_limit):
    """Its objective and the seconds of its solve, with default settings and no upper bound."""
    from VRPSolverEasy.src.solver import Model

    network, vehicle = instance.network, instance.vehicle
    model = Model()
    model.add_vehicle_type(
        id=1,
        start_point_id=0,
        end_point_id=0,
        max_number=vehicle.count,
        capacity=int(vehicle.parcel_capacity),
        tw_end=instance.horizon,
        var_cost_dist=1,
    )
    model.add_depot(id=0, tw_end=instance.horizon)
    for stop in range(1, network.size):
        service = network.service.item(stop)
        model.add_customer(
            id=stop,
            service_time=service,
            tw_begin=network.opens.item(stop),
            tw_end=network.closes.item(stop) + service,  # its windows bound the end of service
            demand=int(network.weight[stop]),
        )
    for link in combinations(range(network.size), 2):
        distance = network.bus_distance.item(link)
        model.add_link(
            start_point_id=link[0], end_point_id=link[1], distance=distance, time=distance
        )
    model.set_parameters(time_limit=time_limit, print_level=-2)
    with TemporaryDirectory() as folder, chdir(folder):  # it leaves files where it runs
        start = time.perf_counter()
        model.solve()
        return model.solution.value, time.perf_counter() - start
