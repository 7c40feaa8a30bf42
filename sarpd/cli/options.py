"""Options that several commands share."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

Command = Callable[..., int]

_NO_LIMIT = ("none", "null", "unlimited", "inf")


def stack(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def reads_instance(command: Command) -> Command:
    """Add INSTANCE and the options that vary it. The command gets the finished instance."""

    @wraps(command)
    def with_instance(
        instance: str, eta: str | None, window_width: str | None, **options: Any
    ) -> int:
        from sarpd.instances.loading import read

        variations = {
            name: options.pop(name)
            for name in ("windows", "endurance", "draw", "customers", "penalty_factor")
        }
        if eta is not None:
            variations["eta"] = parse_eta(eta)
        if window_width is not None:
            variations["window_width"] = parse_window_width(window_width)
        return command(read(instance, **variations), **options)

    return stack(
        click.argument("instance"),
        click.option("--eta", metavar="N|none", help="Most stops that a passenger may pass."),
        click.option("--windows", type=click.Choice(["soft", "hard"]), help="Kind of windows."),
        click.option("--window-width", metavar="MIN|none", help="Windows keep their opening."),
        click.option("--penalty-factor", type=float, metavar="X", help="Scales delay penalties."),
        click.option("--endurance", type=float, metavar="MIN", help="The drone's endurance."),
        click.option("--draw", type=int, metavar="N", help="Another draw of a thesis/ instance."),
        click.option("--customers", type=int, metavar="N", help="Keep the first N requests."),
    )(with_instance)


run_options = stack(
    click.option("--time-limit", type=float, metavar="S", help="Seconds to search."),
    click.option(
        "--memory-limit", type=float, metavar="MB", help="Default: 60% of the machine's memory."
    ),
    click.option("--seed", type=int, default=0, metavar="N", help="Seeds the heuristics."),
    click.option("--threads", type=int, default=1, metavar="N", help="bp can use two."),
    click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a summary."),
    click.option("--plot", metavar="IMAGE", help="Draw to a .png, .svg or .pdf file."),
    click.option("-q", "--quiet", is_flag=True, help="Show no progress."),
)


def parse_eta(text: str) -> int | None:
    if text.lower() in _NO_LIMIT:
        return None
    try:
        return int(text)
    except ValueError:
        message = f"{text!r} is neither a whole number nor 'none'."
        raise click.BadParameter(message, param_hint="'--eta'") from None


def parse_window_width(text: str) -> float | None:
    if text.lower() in _NO_LIMIT:
        return None
    try:
        return float(text)
    except ValueError:
        message = f"{text!r} is neither a number of minutes nor 'none'."
        raise click.BadParameter(message, param_hint="'--window-width'") from None
