import math
from dataclasses import replace

import networkx as nx
import pytest

import sarpd
from tests.references import REFERENCE

PLACES = {
    "D": (60, 10),
    "a": (60, 10.1),
    "b": (60.05, 10.1),
    "c": (60.0505, 10),
    "scrap": (60.05, 10),
}


@pytest.fixture
def graph():
    """As OSMnx makes them: a one-way ring, a quicker bypass, and a dead end right at a parcel."""
    roads = nx.MultiDiGraph()
    roads.add_nodes_from((node, {"y": y, "x": x}) for node, (y, x) in PLACES.items())
    for tail, head in ("Da", "ab", "bc", "cD", ("c", "scrap")):
        roads.add_edge(tail, head, length=6000, travel_time=600)
    roads.add_edge("a", "b", length="9000", travel_time="300")
    return roads


@pytest.fixture
def town():
    return sarpd.read(REFERENCE / "inputs" / "requests.csv")


def test_distances_are_those_of_the_quickest_path(graph):
    distances, times = sarpd.road_matrices(graph, ["D", "b", "scrap", "D"], time="travel_time")
    assert distances[:, 1].tolist() == [15_000, 0, math.inf, 15_000]
    assert times[0].tolist() == [0, 900, 2100, 0]
    distances, times = sarpd.road_matrices(graph, ["D", "b"])
    assert (distances.tolist(), times) == ([[0, 12_000], [12_000, 0]], None)


def test_an_undirected_graph_with_edges_that_take_no_time():
    grid = nx.grid_2d_graph(3, 3)
    nx.set_edge_attributes(grid, 2, "km")
    nx.set_edge_attributes(grid, 1, "minutes")
    grid.edges[(1, 1), (1, 2)]["minutes"] = 0
    distances, times = sarpd.road_matrices(grid, [(0, 0), (2, 2)], length="km", time="minutes")
    assert (distances.tolist(), times.tolist()) == ([[0, 8], [8, 0]], [[0, 3], [3, 0]])


def test_stops_go_to_the_nearest_node_that_a_bus_can_leave(town, graph):
    on_roads = sarpd.on_roads(town, graph)
    assert on_roads.network.bus_distance[0].tolist() == [0, 6, 15, 21]
    assert on_roads.network.bus_time[0].tolist() == [0, 10, 15, 25]
    assert "quickest paths" in on_roads.convention
    assert sarpd.solve(on_roads).objective == 27


def test_without_travel_times_the_speed_applies(town, graph):
    for *_, edge in graph.edges(data=True):
        del edge["travel_time"]
    assert sarpd.on_roads(town, graph).network.bus_time[0].tolist() == [0, 12, 24, 36]


def test_faults(town, graph):
    def cause(function, *arguments, **options):
        with pytest.raises(sarpd.InputError) as caught:
            function(*arguments, **options)
        return str(caught.value)

    assert "no node 'z'" in cause(sarpd.road_matrices, graph, "Dz")
    assert "from 'D' to 'a': it has no 'km'" in cause(sarpd.road_matrices, graph, "D", length="km")
    assert "NetworkX graph" in cause(sarpd.on_roads, town, {})
    assert "the depot is 11.1 from" in cause(sarpd.on_roads, replace(town, depot=(59.9, 10)), graph)
    graph.nodes["a"]["y"] = 6_650_000
    assert "node 'a': the graph must be in degrees" in cause(sarpd.on_roads, town, graph)
