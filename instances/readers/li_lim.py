"""Li and Lim's PDPTW files: a fleet line, then the depot and paired pickups and deliveries."""

import re
from typing import NamedTuple

from sarpd.core.errors import InputError
from sarpd.core.lines import Line, column_order, in_node_order
from sarpd.core.size_limits import require_stop_count
from sarpd.instances.model import Instance
from sarpd.instances.parts import Passenger, Stop
from sarpd.instances.readers import classic

_CONVENTION = "Li & Lim"
_FLEET_COLUMNS = ("vehicles", "capacity", "speed")
# The last mention counts, since the window's columns may be headed "earliest pickup" and the like.
_HEADINGS = classic.COLUMN_HEADINGS | {end: f"{end}(?!.*{end})" for end in ("pickup", "delivery")}


class _Task(NamedTuple):
    line: Line
    stop: Stop
    demand: float
    pickup: int
    delivery: int


def is_li_lim(head: list[Line]) -> bool:
    widths = [len(line.fields) for line in head if line.is_numeric]
    return len(_HEADINGS) in widths[:3]


def read_li_lim(lines: list[Line], name: str) -> Instance:
    fleet_row, first_row, *_ = [n for n, line in enumerate(lines) if line.is_numeric] + [len(lines)]
    count, seats = _fleet(lines[fleet_row])
    require_stop_count(len(lines) - first_row - 1)
    columns = column_order(lines[fleet_row + 1 : first_row], _HEADINGS)
    rows = in_node_order(lines[first_row:], columns, first=0)
    if len(rows) < 2:
        raise lines[-1].error("the file ends before the first request")
    tasks = [_task(line, columns) for line in rows.values()]
    depot = tasks[0]
    with depot.line.blamed():
        classic.require_plain_depot(depot.stop, depot.demand)
        if depot.pickup or depot.delivery:
            raise InputError("the depot cannot be part of a request")
    for node in range(1, len(tasks)):
        _require_partner(node, tasks)

    assert depot.stop.window is not None
    horizon = depot.stop.window[1]
    routes = min(count, len(tasks) // 2)
    distances = classic.euclidean([task.stop.at for task in tasks])
    # A route is no longer than it lasts, which gives the second bound.
    longest = min(classic.longest_plan(distances, routes), routes * horizon)
    fixed_cost = 10 ** len(str(int(longest)))
    return Instance(
        name=name,
        depot=depot.stop.at,
        horizon=horizon,
        time_windows="hard",
        convention=f"{_CONVENTION}: unrounded Euclidean distance, time equal to distance, "
        f"{classic.fleet_phrase(count)}, fewest first by a fixed cost of {fixed_cost} each",
        vehicle=classic.classic_vehicle(seats=seats, count=count, fixed_cost=fixed_cost),
        passengers=tuple(
            Passenger(
                pickup=task.stop,
                dropoff=tasks[task.delivery].stop,
                seats=task.line.whole("a pickup's demand", task.demand),
                id=f"{node}-{task.delivery}",
            )
            for node, task in enumerate(tasks)
            if task.delivery
        ),
    )


def stops_by_node(instance: Instance) -> dict[int, int] | None:
    """The stop for each node number of a Li & Lim file; None for any other instance."""
    pairs = [re.fullmatch(r"(\d{1,9})-(\d{1,9})", str(p.id)) for p in instance.passengers]
    if not (instance.convention or "").startswith(_CONVENTION) or not all(pairs):
        return None
    nodes = [int(pair[side]) for side in (1, 2) for pair in pairs if pair]
    return {node: stop for stop, node in enumerate(nodes, start=1)}


def _fleet(line: Line) -> tuple[int, int]:
    fleet = line.named_values(_FLEET_COLUMNS[:2] if len(line.fields) == 2 else _FLEET_COLUMNS)
    # The published files give 0 or 1 here, and their solutions all assume 1.
    if fleet.get("speed", 1) not in (0, 1):
        raise line.error(f"a speed of {fleet['speed']:g} is not supported; it must be 1")
    count = line.whole("the number of vehicles", fleet["vehicles"], least=1)
    return count, line.whole("the capacity", fleet["capacity"])


def _task(line: Line, columns: list[str]) -> _Task:
    row = line.named_values(columns)
    pickup, delivery = (line.whole(f"the {end} node", row[end]) for end in ("pickup", "delivery"))
    with line.blamed():
        return _Task(line, Stop(**classic.timed_stop(row)), row["demand"], pickup, delivery)


def _require_partner(node: int, tasks: list[_Task]) -> None:
    task = tasks[node]
    if bool(task.pickup) == bool(task.delivery):
        raise task.line.error(f"node {node} must name either its pickup or its delivery")
    other = task.pickup or task.delivery
    if other >= len(tasks):
        raise task.line.error(
            f"node {node} is paired with node {other}, but the file ends at node {len(tasks) - 1}"
        )
    partner = tasks[other]
    if (partner.delivery if task.pickup else partner.pickup) != node:
        raise task.line.error(f"node {node} is paired with node {other}, which does not name it")
    if task.demand != -partner.demand:
        raise task.line.error(
            f"the demands of nodes {node} and {other}, {task.demand:g} and {partner.demand:g}, "
            "do not cancel"
        )
