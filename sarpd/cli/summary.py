"""Results and reports as text for people."""

from collections.abc import Iterator

from sarpd.core.result import Progress
from sarpd.instances.model import Instance
from sarpd.instances.report import Report, RouteReport
from sarpd.instances.result import Result
from sarpd.instances.schedule import Flight

_STOP_REASONS = {
    "time_limit": "stopped at the time limit",
    "memory_limit": "stopped at the memory limit",
    "interrupt": "interrupted",
}


def describe_instance(instance: Instance) -> Iterator[str]:
    parts = [f"{instance.num_stops} stops"]
    if instance.passengers:
        eta = instance.max_intermediate_stops
        parts += [
            f"{len(instance.passengers)} passengers",
            f"eta {'unlimited' if eta is None else eta}",
        ]
    if instance.parcels:
        flyable = f" ({instance.network.flyable.sum()} can fly)" if instance.drone else ""
        parts.append(f"{len(instance.parcels)} parcels{flyable}")
    parts.append(f"{instance.time_windows} windows")
    for bound, count in (
        ("least", instance.vehicle.min_count or None),
        ("most", instance.vehicle.count),
    ):
        if count is not None:
            parts.append(f"at {bound} {count} {'bus' if count == 1 else 'buses'}")
    yield f"Instance     {instance.name}: {', '.join(parts)}"
    if instance.convention:
        yield f"Convention   {instance.convention}"


def describe_result(result: Result) -> Iterator[str]:
    yield from describe_instance(result.instance)
    yield f"Status       {_status(result)}"
    if result.message:
        yield f"Note         {result.message}"
    if result.report:
        yield f"Objective    {_cost_split(result.report)}"
    if result.lower_bound is not None:
        gap = "" if result.gap is None else f" (gap {result.gap:.2%})"
        yield f"Lower bound  {number(result.lower_bound)}{gap}{_from(result.bound_source)}"
    yield f"Time         {result.seconds:.2f} s with method {result.method}"
    for index, route in enumerate(result.report.routes if result.report else (), start=1):
        yield ""
        yield from describe_route(result.instance, index, route)


def describe_bound(result: Result) -> Iterator[str]:
    """The solve behind certified gaps."""
    bound = f"{number(result.lower_bound)}{_from(result.bound_source)}"
    yield f"Lower bound  {bound}, after {result.seconds:.2f} s"
    yield f"Best plan    {number(result.objective)}: {_status(result)}"


def _status(result: Result) -> str:
    if result.stopped_by == "finished":
        return result.status
    reason = _STOP_REASONS.get(result.stopped_by, f"stopped by {result.stopped_by}")
    return f"{result.status} ({reason})"


def describe_report(name: str, report: Report, gap: float | None) -> Iterator[str]:
    yield f"{name}: {'feasible' if report.feasible else 'INFEASIBLE'}"
    yield f"  objective      {_cost_split(report)}"
    if report.claim_is_wrong:
        yield f"  WRONG CLAIM    the file gives the objective as {report.claimed_objective}"
    if report.claim_hint:
        yield f"  hint           {report.claim_hint}"
    if gap is not None:
        yield f"  certified gap  {gap:.4%}"
    for violation in report.violations:
        yield f"  violation      {violation}"


def describe_route(instance: Instance, index: int, report: RouteReport) -> Iterator[str]:
    network, schedule = instance.network, report.schedule
    depot = "depot" if instance.depot_id is None else f"depot {instance.depot_id}"
    yield f"Bus {index}: cost {number(report.objective)}, distance {report.bus_distance:.2f}"
    yield "    arrive    leave  stop"
    for position, visit in enumerate(schedule.visits):
        is_first, is_last = position == 0, position == len(schedule.visits) - 1
        arrival = "" if is_first else instance.time_text(visit.arrival)
        departure = "" if is_last else instance.time_text(visit.departure)
        name = network.stop_name(visit.stop) if visit.stop else depot
        yield f"  {arrival:>8} {departure:>8}  {visit.stop:>4}  {name}{_lateness(visit.delay)}"
        for flight in schedule.flights:
            if flight.recovery == visit.stop and not is_first:
                yield f"{'':27}  drone has landed at {instance.time_text(flight.recovery_end)}"
            if flight.launch == visit.stop and not is_last:
                yield f"{'':27}  {_describe_launch(instance, flight)}"


def describe_progress(progress: Progress) -> str:
    gap = "-" if progress.gap is None else f"{progress.gap:.2%}"
    return (
        f"bound {number(progress.lower_bound)}{_from(progress.bound_source)}  "
        f"incumbent {number(progress.objective)}  "
        f"gap {gap}  nodes {progress.nodes}  time {progress.seconds:.1f} s"
    )


def _from(bound_source: str | None) -> str:
    return f" from {bound_source}" if bound_source else ""


def number(value: float | None) -> str:
    """At least six significant digits and two decimals."""
    if value is None:
        return "-"
    return f"{value:.2f}" if value >= 1e5 else f"{value:#.7g}"


def _describe_launch(instance: Instance, flight: Flight) -> str:
    postponed = f" (postponed {flight.postponed_by:.1f} min)" if flight.postponed_by else ""
    return (
        f"drone launches at {instance.time_text(flight.launch_start)}{postponed}, reaches "
        f"{instance.network.stop_name(flight.parcel)} at "
        f"{instance.time_text(flight.parcel_arrival)}{_lateness(flight.delay)}"
    )


def _lateness(delay: float) -> str:
    return f", {delay:.1f} min late" if delay > 1e-6 else ""


def _cost_split(report: Report) -> str:
    cost = report.cost
    terms = {"bus": cost.bus, "drone": cost.drone, "delay": cost.delay, "fixed": cost.fixed}
    split = " + ".join(f"{name} {number(value)}" for name, value in terms.items() if value)
    return f"{number(report.objective)} ({split})" if split else number(report.objective)
