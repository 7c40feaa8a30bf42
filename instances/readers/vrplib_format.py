"""VRPLIB files of the CVRP and the VRPTW."""

import math
from typing import Any

import numpy as np
from vrplib.parse import parse_vrplib

from sarpd.core.errors import InputError
from sarpd.core.lines import Line, in_node_order
from sarpd.core.size_limits import require_stop_count
from sarpd.instances.model import Instance
from sarpd.instances.parts import Parcel
from sarpd.instances.readers import classic
from sarpd.instances.readers.vrplib_distances import read_distances
from sarpd.instances.readers.vrplib_layout import NODE_COLUMNS, Layout, read_layout

_TIMED_TYPES = ("VRPTW", "CVRPTW")


def read_vrplib(lines: list[Line], name: str) -> Instance:
    layout = read_layout(lines)
    size = layout.whole("DIMENSION")
    with layout.key("DIMENSION").blamed():
        require_stop_count(size - 1)
    _require_modelled(layout)
    data = parse_vrplib(_checked_sections(layout, size), compute_edge_weights=False)
    points = data.get("node_coord", data.get("display_data", np.zeros((size, 2))))
    distances, rounding = read_distances(layout, points)
    first = _depot(layout, size)
    order = [first, *(index for index in range(size) if index != first)]
    depot, *parcels = (_parcel(data, points, index) for index in order)
    classic.require_plain_depot(depot, depot.weight)
    if not layout.has_end_mark and lines[-1].unfinished and lines[-1].text != "-1":
        raise lines[-1].error("the file seems cut short; if it is whole, add the line EOF")

    service = layout.number("SERVICE_TIME") if "SERVICE_TIME" in layout.keys else 0
    count = layout.whole("VEHICLES") if "VEHICLES" in layout.keys else None
    if first:
        distances = distances[np.ix_(order, order)]
    if depot.window:
        horizon = depot.window[1]
    else:
        serving = sum(parcel.service_time or service for parcel in parcels)
        horizon = math.ceil(classic.longest_plan(distances, routes=1) + serving) + 1
    return Instance(
        name=layout.keys["NAME"].text if "NAME" in layout.keys else name,
        depot=depot.at,
        horizon=horizon,
        time_windows="hard",
        convention=f"VRPLIB: {rounding}, time equal to distance, {classic.fleet_phrase(count)}",
        vehicle=classic.classic_vehicle(
            parcel_capacity=layout.number("CAPACITY"),
            service_time=service,
            count=count,
            distances=distances,
        ),
        parcels=tuple(parcels),
    )


def _require_modelled(layout: Layout) -> None:
    keys = layout.keys
    if "TYPE" in keys and layout.choice("TYPE", ("CVRP", "ACVRP", *_TIMED_TYPES)) in _TIMED_TYPES:
        layout.section("TIME_WINDOW_SECTION")
    if "DISTANCE" in keys and layout.number("DISTANCE"):
        raise keys["DISTANCE"].error("DISTANCE: distance limits are not supported")
    if "NODE_COORD_TYPE" in keys:
        layout.choice("NODE_COORD_TYPE", ("TWOD_COORDS", "NO_COORDS"))
    if "SERVICE_TIME" in keys and "SERVICE_TIME_SECTION" in layout.sections:
        raise keys["SERVICE_TIME"].error("SERVICE_TIME is also given as a section; keep one")
    layout.section("DEMAND_SECTION")


def _checked_sections(layout: Layout, size: int) -> str:
    """The node sections as vrplib needs them: it drops node numbers, so rows must be in order."""
    text = []
    for name, (heading, *rows) in layout.sections.items():
        if name not in NODE_COLUMNS:
            continue
        if len(rows) != size:
            raise heading.error(f"{name} has {len(rows)} rows, but DIMENSION is {size}")
        text.append(name)
        for row in in_node_order(rows, NODE_COLUMNS[name], first=1).values():
            values = row.named_values(NODE_COLUMNS[name])
            for column, value in values.items():
                if value < 0 and column not in ("x", "y"):
                    raise row.error(f"{column} must be at least 0, not {value:g}")
            if values.get("ready time", 0) > values.get("due date", 0):
                raise row.error("the window closes before it opens")
            text.append(" ".join(map(repr, values.values())))
    return "\n".join(text)


def _depot(layout: Layout, size: int) -> int:
    """The depot's index from 0. A file that ends properly and names none means its first node."""
    if "DEPOT_SECTION" not in layout.sections and layout.has_end_mark:
        return 0
    heading, *rows = layout.section("DEPOT_SECTION")
    nodes = [row.value("a depot", field) for row in rows for field in row.fields]
    if nodes[-1:] == [-1]:
        nodes.pop()
    elif not layout.has_end_mark:
        raise InputError("DEPOT_SECTION ends with neither -1 nor EOF; the file may be cut short")
    if len(nodes) > 1:
        raise heading.error("DEPOT_SECTION: several depots are not supported")
    if not nodes or not nodes[0].is_integer() or not 1 <= nodes[0] <= size:
        raise heading.error(f"DEPOT_SECTION must name one of the nodes 1 to {size}")
    return int(nodes[0]) - 1


def _parcel(data: dict[str, Any], points: np.ndarray, index: int) -> Parcel:
    window, service = (
        data[k][index] if k in data else None for k in ("time_window", "service_time")
    )
    weight = data["demand"][index]
    return Parcel(
        at=points[index], window=window, service_time=service, weight=weight, id=index + 1
    )
