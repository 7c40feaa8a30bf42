"""`solve`, `check`, `verify` and `export`. Each loads its code late, and returns a status."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import click

from sarpd import plots
from sarpd.cli.options import METHOD_HELP, RunOptions, reads_instance, run_options, schedule_option
from sarpd.cli.rule import rule_option
from sarpd.core.errors import InputError, UserCodeError
from sarpd.methods.settings import DEFAULT_BOUND_SECONDS, parse_settings
from sarpd.version import VERSION

if TYPE_CHECKING:
    from sarpd.core.result import Named, PlanReport, ProblemResult
    from sarpd.instances.route_rule import RuleFunction
    from sarpd.instances.timing.schedule import ScheduleKind

DONE, INFEASIBLE = 0, 1


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(VERSION)
def sarpd() -> None:
    """An exact solver for passengers and parcels that travel together.

    INSTANCE is a table of requests (CSV or xlsx), a JSON file of the share-a-ride problem with
    drones or of a transit model, a benchmark file (Sacramento, Solomon, VRPLIB, TSPLIB, Li & Lim,
    Ropke & Cordeau, Sartori & Buriol, Cordeau, Golden & Taillard, Chao) or a built-in name such as
    thesis/50_20_10_8-20, sacramento/12.10.1 or rural-bus/a_10_20.

    Exit status: 0 done, 1 infeasible, 2 bad input or usage, 3 some runs of a study failed,
    4 out of memory or an internal error.
    """


@sarpd.command()
@reads_instance
@click.option("--method", metavar="NAME", help=METHOD_HELP)
@run_options
@rule_option
@schedule_option
@click.option("--warm-start", metavar="SOLUTION", help="A plan, or a part of one, to start from.")
@click.option("--fixed-routes", metavar="SOLUTION", help="Routes that every plan must have.")
@click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    metavar="FILE",
    help="Also write the result as JSON, or the plan as .csv, .xlsx or .geojson. Can be repeated.",
)
@click.option(
    "--set", "assignments", multiple=True, metavar="NAME=VALUE", help="Such as pricing.lns=off."
)
def solve(
    instance: Named,
    assignments: tuple[str, ...],
    outputs: tuple[str, ...],
    plot: str | None,
    as_json: bool,
    quiet: bool,
    method: str | None,
    warm_start: str | None,
    fixed_routes: str | None,
    route_rule: RuleFunction | None,
    schedule: ScheduleKind,
    time_limit: float | None,
    **options: Unpack[RunOptions],
) -> int:
    """Find the best plan, and prove it."""
    from sarpd import api
    from sarpd.cli import summary
    from sarpd.cli.progress import progress_display
    from sarpd.core.files.writing import write_each
    from sarpd.plots.paths import require_image_path
    from sarpd.registry import problem_of

    settings = parse_settings(assignments)
    for output in outputs:
        problem_of(instance).require_plan_path(instance, output)
        given = click.get_current_context().params
        require_no_input(output, given["instance"], given["fleet"])
        if (saved := options["checkpoint"]) and os.path.realpath(saved) == os.path.realpath(output):
            raise click.UsageError(f"{output} is the checkpoint; write the result to another file.")
    _require_own_file(options["proof"], warm_start, fixed_routes, options["checkpoint"], *outputs)
    if plot is not None:
        require_image_path(plot)
    with _keeping_the_plan(outputs), progress_display(quiet) as on_progress:
        result = api.solve(
            instance,
            method,
            time_limit=time_limit,
            warm_start=warm_start,
            fixed_routes=fixed_routes,
            settings=settings,
            schedule=schedule,
            route_rule=route_rule,
            on_progress=on_progress,
            **options,
        )
    writers: list[Callable[[], object]] = [partial(api.write, result, path) for path in outputs]
    writers.append(
        lambda: show(result.to_dict() if as_json else None, summary.describe_result(result))
    )
    if plot is not None:
        writers.append(lambda: plots.plot(result, plot))
    write_each(writers)
    return INFEASIBLE if result.status == "infeasible" else DONE


@sarpd.command()
@reads_instance
@click.argument("solutions", metavar="SOLUTION...", nargs=-1, required=True)
@click.option(
    "--bound",
    is_flag=True,
    help=f"Certify each gap by a lower bound. Default time limit: {DEFAULT_BOUND_SECONDS:g} s.",
)
@run_options
@rule_option
@schedule_option
def check(
    instance: Named,
    solutions: tuple[str, ...],
    bound: bool,
    route_rule: RuleFunction | None,
    schedule: ScheduleKind,
    time_limit: float | None,
    plot: str | None,
    as_json: bool,
    quiet: bool,
    **options: Unpack[RunOptions],
) -> int:
    """Verify and price plans, and with --bound say how far they can be from optimal."""
    from sarpd import api
    from sarpd.cli import summary
    from sarpd.cli.progress import progress_display
    from sarpd.core.files.writing import write_each
    from sarpd.runs import relaxed, rule_for, wants_relaxed
    from sarpd.validation import certify

    if options["proof"] is not None and not bound:
        raise click.UsageError("--proof needs --bound.")
    _require_own_file(options["proof"], options["checkpoint"], *solutions)
    images = _image_paths(plot, len(solutions))
    is_relaxed = wants_relaxed(instance, schedule)
    result: ProblemResult | None = None
    if bound:
        seconds = DEFAULT_BOUND_SECONDS if time_limit is None else time_limit
        with progress_display(quiet) as on_progress:
            certificate = certify(
                instance,
                *solutions,
                time_limit=seconds,
                route_rule=route_rule,
                on_progress=on_progress,
                **options,
            )
        reports, gaps, result = certificate.reports, certificate.gaps, certificate.result
    else:
        reports = tuple(api.check(instance, path, route_rule=route_rule) for path in solutions)
        gaps = (None,) * len(reports)
    if is_relaxed:
        rule = rule_for(instance, route_rule)
        reports = tuple(relaxed(instance, report, rule) for report in reports)

    checked = list(zip(solutions, reports, gaps, strict=True))
    records = [_record(*entry, result) for entry in checked]
    lines = [
        *summary.describe_instance(instance),
        *(summary.describe_bound(result) if result else ()),
    ]
    for entry in checked:
        lines += ["", *summary.describe_report(instance, *entry)]
    data = (records if len(records) > 1 else records[0]) if as_json else None
    drawn = zip(reports, images, strict=False)
    write_each(
        [partial(show, data, lines), *(partial(plots.plot, *at, instance=instance) for at in drawn)]
    )
    return DONE if all(report.feasible for report in reports) else INFEASIBLE


@sarpd.command()
@reads_instance
@click.argument("proof")
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a summary.")
def verify(instance: Named, proof: str, as_json: bool) -> int:
    """Compute the bound that a proof from solve --proof gives, trusting nothing in it."""
    from dataclasses import asdict

    from sarpd import proofs
    from sarpd.cli import summary

    verdict = proofs.verify(instance, proof)
    show(asdict(verdict) if as_json else None, summary.describe_verdict(instance, verdict))
    return INFEASIBLE if verdict.status == "infeasible" else DONE


@sarpd.command()
@reads_instance
@click.option("-o", "--output", metavar="FILE", required=True, help="The file to write.")
def export(instance: Named, output: str) -> int:
    """Write an instance as JSON, or its compact model if FILE ends in .lp or .mps."""
    from sarpd import api

    if Path(output).suffix.lower() in (".lp", ".mps"):
        api.write_model(instance, output)
    else:
        api.write(instance, output)
    return DONE


def require_no_input(output: str, *sources: str | None) -> None:
    for source in filter(None, sources):
        if os.path.isfile(source) and os.path.isfile(output) and os.path.samefile(source, output):
            raise click.UsageError(f"{output} is an input, and would be overwritten.")


def _require_own_file(proof: str | None, *others: str | None) -> None:
    given = click.get_current_context().params
    for other in filter(None, (given["instance"], given["fleet"], given["plot"], *others)):
        if proof and os.path.realpath(proof) == os.path.realpath(other):
            raise click.UsageError(f"{proof} is named twice; give the proof a file of its own.")


def show(data: object, lines: Iterable[str]) -> None:
    """Print `data` as JSON if there is any, and else the lines."""
    from sarpd.core.files.writing import to_json
    from sarpd.core.messages import printable

    click.echo("\n".join(map(printable, lines)) if data is None else to_json(data).rstrip())


@contextmanager
def _keeping_the_plan(outputs: Iterable[str]) -> Iterator[None]:
    """A rule that fails late in a solve should not cost the best plan so far."""
    from sarpd import api

    try:
        yield
    except (InputError, UserCodeError) as error:
        if (result := getattr(error, "partial_result", None)) and result.report:
            for path in outputs:
                with suppress(InputError):
                    api.write(result, path)
                    click.echo(f"The best plan so far is in {path}.", err=True)
        raise


def _record(
    name: str, report: PlanReport, gap: float | None, result: ProblemResult | None
) -> dict[str, object]:
    return {
        "solution": name,
        "lower_bound": result.lower_bound if result else None,
        "bound_source": result.bound_source if result else None,
        "gap": gap,
        "bound_status": result.status if result else None,
        **({"proof": result.to_dict()["proof"]} if result and result.proof else {}),
        **report.to_dict(),
    }


def _image_paths(plot: str | None, count: int) -> list[Path]:
    """With several plans, each gets its number before the suffix."""
    from sarpd.plots.paths import require_image_path

    if plot is None:
        return []
    require_image_path(plot)
    path = Path(plot)
    if count == 1:
        return [path]
    return [path.with_stem(f"{path.stem}-{number}") for number in range(1, count + 1)]
