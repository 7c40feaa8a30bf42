"""Solves a VRPTW instance with VRPSolverEasy, which is for benchmarks only."""

import time
from contextlib import chdir
from importlib.util import find_spec
from itertools import combinations
from tempfile import TemporaryDirectory

INSTALLED = find_spec("VRPSolverEasy") is not None


def solve_with_peer(instance, time_limit):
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
