"""Options that several commands share."""

import json
import re
from collections.abc import Callable
from functools import wraps
from typing import Any, TypedDict, TypeVar

import click

from sarpd.methods.settings import SAVE_SECONDS

Command = Callable[..., int]
Number = TypeVar("Number", int, float)

_PLAIN_VARIATIONS = (
    *("fleet", "encoding", "rounding", "min_vehicles", "windows", "penalty_factor"),
    *("endurance", "drone_speed", "draw", "customers", "data"),
)
_WORDS = {"none": None, "null": None, "true": True, "false": False}

METHOD_HELP = (
    "For the SARP-D: bp, cg, milp, alns or heuristic. A transit model has its own. "
    "Default: the problem's best."
)

vary_option = click.option(
    "--vary", multiple=True, metavar="KEY=VALUE", help="Any key, as vehicle.seats=2."
)
schedule_option = click.option(
    "--schedule",
    type=click.Choice(["earliest", "relaxed"]),
    default="earliest",
    help="relaxed: at the same cost, leave late and keep rides short.",
)
data_option = click.option(
    "--data", metavar="DIR", help="Other people's files that a built-in name needs."
)


def stack(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def reads_instance(command: Command) -> Command:
    """Add INSTANCE and the options that vary it. The command gets the finished instance."""

    @wraps(command)
    def with_instance(instance: str, **options: Any) -> int:
        from sarpd.reading import read
        from sarpd.runs import warn_of

        variations = {name: options.pop(name) for name in _PLAIN_VARIATIONS}
        parsers = {"eta": parse_eta, "window_width": parse_window_width, "vehicles": parse_vehicles}
        for name, parse in parsers.items():
            if (text := options.pop(name)) is not None:
                variations[name] = parse(text)
        loaded = read(instance, vary=dict(map(parse_change, options.pop("vary"))), **variations)
        warn_of(loaded)
        return command(loaded, **options)

    return stack(
        click.argument("instance"),
        click.option("--fleet", metavar="FILE", help="The buses for a table: JSON, CSV or xlsx."),
        click.option("--encoding", metavar="NAME", help="Of a file not in Unicode, as cp1251."),
        click.option(
            "--rounding",
            type=click.Choice(["none", "nearest", "tenths"]),
            help="Of a benchmark file's distances.",
        ),
        click.option("--vehicles", metavar="K|none", help="Use at most K buses."),
        click.option("--min-vehicles", type=int, metavar="K", help="Use at least K buses."),
        click.option("--eta", metavar="N|none", help="Most stops that a passenger may pass."),
        click.option("--windows", type=click.Choice(["soft", "hard"]), help="Kind of windows."),
        click.option("--window-width", metavar="MIN|none", help="Windows keep their opening."),
        click.option("--penalty-factor", type=float, metavar="X", help="Scales delay penalties."),
        click.option("--endurance", type=float, metavar="MIN", help="The drone's endurance."),
        click.option("--drone-speed", type=float, metavar="X", help="Poikonen's files; default 2."),
        click.option("--draw", type=int, metavar="N", help="Another draw of a built-in instance."),
        click.option("--customers", type=int, metavar="N", help="Keep the first N requests."),
        vary_option,
        data_option,
    )(with_instance)


class RunOptions(TypedDict):
    """Those of `run_options` that a command passes on as they are."""

    work_limit: float | None
    memory_limit: float | None
    seed: int
    threads: int
    checkpoint: str | None
    checkpoint_every: float
    proof: str | None
    scheduler: str | None


run_options = stack(
    click.option("--time-limit", type=float, metavar="S", help="Seconds to search."),
    click.option(
        "--work-limit", type=float, metavar="W", help="Like seconds, but the same in every run."
    ),
    click.option(
        "--memory-limit", type=float, metavar="MB", help="Default: 60% of the machine's memory."
    ),
    click.option("--seed", type=int, default=0, metavar="N", help="Seeds the heuristics."),
    click.option("--threads", type=int, default=1, metavar="N", help="The cores that bp uses."),
    click.option("--scheduler", metavar="ADDRESS", help="Use a Dask cluster's workers instead."),
    click.option("--checkpoint", metavar="FILE", help="Save the search here, and go on from it."),
    click.option(
        "--checkpoint-every",
        type=float,
        default=SAVE_SECONDS,
        metavar="S",
        help=f"Seconds between saves. Default: {SAVE_SECONDS:g}.",
    ),
    click.option("--proof", metavar="FILE", help="Write a proof of the bound, for sarpd verify."),
    click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a summary."),
    click.option("--plot", metavar="IMAGE", help="Draw to a .png, .svg or .pdf file."),
    click.option("-q", "--quiet", is_flag=True, help="Show no progress."),
)


def parse_change(text: str) -> tuple[str, object]:
    """The value is JSON, or else text."""
    key, is_assignment, value = (part.strip() for part in text.partition("="))
    if not (key and is_assignment):
        raise click.BadParameter(f"{text!r} is not KEY=VALUE.", param_hint="'--vary'")
    return key, _parse_value(value)


def _parse_value(text: str) -> object:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        # A shell takes the quotes out of ["bus","van"].
        if listed := re.fullmatch(r"\[([^\[\]{}]*)\]", text):
            return [_parse_value(item.strip().strip("'")) for item in listed[1].split(",")]
        return text


def parse_eta(text: str) -> int | None:
    return _number_or_none(text, int, "a whole number", "--eta")


def parse_vehicles(text: str) -> int | None:
    return _number_or_none(text, int, "a whole number", "--vehicles")


def parse_window_width(text: str) -> float | None:
    return _number_or_none(text, float, "a number of minutes", "--window-width")


def _number_or_none(text: str, kind: type[Number], expected: str, option: str) -> Number | None:
    if text.lower() in ("none", "null", "unlimited", "inf"):
        return None
    try:
        return kind(text)
    except ValueError:
        message = f"{text!r} is neither {expected} nor 'none'."
        raise click.BadParameter(message, param_hint=f"'{option}'") from None
