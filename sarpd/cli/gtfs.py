"""`gtfs`. It loads its code when called."""

from collections.abc import Iterable
from typing import Any

import click

from sarpd.cli.commands import DONE, require_no_input, show


@click.command()
@click.argument("feed")
@click.argument("requests", required=False)
@click.option("--date", required=True, metavar="YYYY-MM-DD", help="The day of service.")
@click.option("--route", metavar="ID", help="A route's id or name.")
@click.option("--direction", type=click.IntRange(0, 1), help="Where the route has two.")
@click.option("--fleet", metavar="JSON", help="The instance's other keys, as seats and speed.")
@click.option("--times", metavar="TABLE", help="Minutes by road between the places.")
@click.option("--encoding", metavar="NAME", help="Of tables not in Unicode, as cp932.")
@click.option("-o", "--output", metavar="FILE", help="The instance file to write.")
def gtfs(
    feed: str,
    requests: str | None,
    date: str,
    route: str | None,
    direction: int | None,
    output: str | None,
    **options: Any,
) -> int:
    """Build a rural bus instance from a GTFS feed and a table of requests.

    FEED is a zip file or a folder. Without REQUESTS, list the lines of that day, or the buses
    and stops of one --route.
    """
    from sarpd.api import write
    from sarpd.cli.summary import describe_instance
    from sarpd.transit.rural_bus.real_line.assembly import from_gtfs

    if requests is None:
        if output or any(options.values()):
            raise click.UsageError("An instance needs a table of REQUESTS.")
        show(None, _listing(feed, date, route, direction))
        return DONE
    if route is None or output is None:
        raise click.UsageError("An instance needs --route and -o.")
    require_no_input(output, feed, requests, options["fleet"], options["times"])
    instance = from_gtfs(feed, requests, route=route, date=date, direction=direction, **options)
    write(instance, output)
    show(None, describe_instance(instance))
    return DONE


def _listing(feed: str, date: str, route: str | None, direction: int | None) -> Iterable[str]:
    from sarpd.transit.shared.gtfs.listing import describe_timetable, list_lines
    from sarpd.transit.shared.gtfs.timetable import timetable_of

    if route is None:
        return list_lines(feed, date)
    return describe_timetable(timetable_of(feed, date, route, direction))
