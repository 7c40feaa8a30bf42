"""Cuts on arcs that hold for every plan of a fleet."""

from dataclasses import replace

import numpy as np

from sarpd.bp.arcs import MOVE, Arcs
from sarpd.bp.connectivity import LEAST_VIOLATION
from sarpd.bp.cuts import capacity_cuts
from sarpd.bp.rows import ArcRow
from sarpd.bp.solution import Solution
from sarpd.cython_ext.arc_rows import Block
from sarpd.cython_ext.min_cut import Network
from sarpd.transit.rural_bus.exact.graph import Graph


def trip_cuts(solution: Solution, graph: Graph, arcs: Arcs) -> list[ArcRow]:
    """Sets of requests that fewer trips enter than their passengers or their parcels need.

    Valid because boarding nodes lie outside every set, so each trip that serves it enters it.
    """
    nodes, cuts = np.arange(graph.num_nodes), []
    rows = np.where(nodes < graph.first_start, nodes - 1, -1).astype(np.int32)
    is_person = graph.bus[graph.request_nodes] >= 0
    for flags, room in ((is_person, graph.seats), (~is_person, graph.room)):
        if 0 < room < flags.sum():
            weights = flags.astype(float)
            trips = replace(arcs, node_row=rows, node_owner=rows, row_weight=weights, capacity=room)
            cuts += capacity_cuts(solution, trips)
    return cuts


def subtour_cuts(solution: Solution, graph: Graph) -> list[ArcRow]:
    """Sets of requests, with their boarding nodes, that less than one vehicle enters.

    Valid because no route starts inside. A part of a vehicle that repeats a trip breaks them.
    """
    request_of = np.arange(graph.num_nodes)  # 0 for a depot
    request_of[graph.first_start :] = 0
    request_of[graph.first_boarding :] = graph.request_nodes
    used, flows = solution.support
    tails, heads = (request_of[ends].astype(np.int32) for ends in np.divmod(used, graph.num_nodes))
    network, cuts = Network(graph.first_start, tails, heads, flows), []
    for request in graph.request_nodes.tolist():
        if thin := network.thin_cut(0, request, 1 - LEAST_VIOLATION):
            inside = thin[1][request_of]
            cuts.append(ArcRow(blocks=[Block(MOVE, ~inside, inside)], lower=1, is_cut=True))
        network.add_source(request)
    return cuts
