"""`reproduce`, `batch` and `best-known`. Each loads its code when called, to keep `--help` fast."""

import shutil
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sarpd.cli.commands import DONE, INFEASIBLE
from sarpd.cli.options import (
    METHOD_HELP,
    data_option,
    parse_change,
    parse_eta,
    parse_vehicles,
    parse_window_width,
    stack,
    vary_option,
)
from sarpd.methods.settings import parse_settings

if TYPE_CHECKING:
    from sarpd.studies.report.study_table import StudyTable

RUNS_FAILED = 3
_RUNNING = ("proof", "jobs", "scheduler", "quiet", "data")


def _proof_folder(_: click.Context, __: click.Parameter, given: str | None) -> str | bool | None:
    """A bare --proof just before an instance would swallow it."""
    if not given:
        return None if given is None else True
    from sarpd.registry import builtin_names

    if Path(given).is_file() or builtin_names(given):
        raise click.BadParameter(f"{given} is no folder; put --proof after the instances.")
    return given


_runner_options = stack(
    click.option(
        "--proof",
        is_flag=False,
        flag_value="",
        callback=_proof_folder,
        metavar="[DIR]",
        help="Write a proof for each run of bp. Default: to proofs/ in --out.",
    ),
    click.option("--jobs", type=int, metavar="N", help="Local processes. Default: 1."),
    click.option("--scheduler", metavar="ADDRESS", help="Send the runs to this Dask cluster."),
    click.option(
        "--memory-limit",
        type=float,
        metavar="MB",
        help="Of each run; inf for none. Default: a share of 60%.",
    ),
    data_option,
    click.option("-q", "--quiet", is_flag=True, help="Show no progress."),
)


@click.command()
@click.argument("table", required=False)
@click.option("--out", metavar="DIR", help="For the table and its runs. Saved runs are reused.")
@click.option("--max-stops", type=int, metavar="N", help="Quick: leave larger instances out.")
@click.option("--runs", type=int, metavar="N", help="Quick: fewer ALNS runs than 10.")
@click.option("--time-limit", type=float, metavar="S", help="Quick: cut every run off.")
@click.option("--arc-time-limit", type=float, metavar="S", help="For the arc model. Default: 600.")
@click.option("--bound-time-limit", type=float, metavar="S", help="For bp and cg. Default: 600.")
@_runner_options
def reproduce(table: str | None, out: str | None, **options: Any) -> int:
    """Rebuild a published table from fresh solves. Without TABLE, list the tables.

    Exit status 3 means that some runs failed.
    """
    from sarpd.studies import reproduce

    given = {name: value for name, value in options.items() if value is not None}
    if table is None:
        click.echo("\n".join(_list_tables(given)))
        return DONE
    if out is None:
        raise click.UsageError("Missing option '--out'.")
    return _show(reproduce.reproduce(table, out, **given))


@click.command()
@click.argument("instances", metavar="INSTANCE...", nargs=-1, required=True)
@click.option("--out", metavar="DIR", required=True, help="For the table and its runs.")
@click.option("--method", "methods", metavar="NAME", multiple=True, help=METHOD_HELP)
@click.option("--seed", "seeds", type=int, multiple=True, metavar="N", help="Default: 0.")
@click.option("--runs", type=click.IntRange(1), metavar="N", help="Use the seeds 0 to N - 1.")
@click.option("--eta", multiple=True, metavar="N|none")
@click.option("--windows", multiple=True, type=click.Choice(["soft", "hard"]))
@click.option("--window-width", multiple=True, metavar="MIN|none")
@click.option("--penalty-factor", multiple=True, type=float, metavar="X")
@click.option("--endurance", multiple=True, type=float, metavar="MIN")
@click.option("--drone-speed", multiple=True, type=float, metavar="X")
@click.option("--draw", multiple=True, type=int, metavar="N")
@click.option("--customers", multiple=True, type=int, metavar="N")
@click.option("--vehicles", multiple=True, metavar="K|none")
@click.option("--min-vehicles", multiple=True, type=int, metavar="K")
@click.option("--fleet", multiple=True, metavar="FILE")
@click.option("--rounding", multiple=True, type=click.Choice(["none", "nearest", "tenths"]))
@click.option("--encoding", multiple=True, metavar="NAME")
@vary_option
@click.option("--time-limit", type=float, metavar="S", help="Of each run.")
@click.option("--work-limit", type=float, metavar="W", help="Of each run, as for solve.")
@click.option("--rule", "route_rule", metavar="FILE.py:NAME", help="As for solve.")
@click.option("--set", "assignments", multiple=True, metavar="NAME=VALUE", help="As for solve.")
@_runner_options
def batch(
    seeds: tuple[int, ...], runs: int | None, assignments: tuple[str, ...], **options: Any
) -> int:
    """Solve many instances, keeping each result; run it again to finish after a stop.

    INSTANCE may also be a quoted pattern such as 'sacramento/12.*'. Repeat --method, --seed or an
    option that varies the instance, and every combination is run.

    Exit status 3 means that some runs failed, and 1 that some instance is infeasible.
    """
    from sarpd.studies import batch

    if seeds and runs:
        raise click.UsageError("Give --seed or --runs, not both.")
    levels: dict[str, Sequence[object]] = {"eta": [parse_eta(text) for text in options.pop("eta")]}
    levels |= {name: options.pop(name) for name in ("windows", "endurance", "draw", "customers")}
    levels["window_width"] = [parse_window_width(text) for text in options.pop("window_width")]
    levels["vehicles"] = [parse_vehicles(text) for text in options.pop("vehicles")]
    for name in ("penalty_factor", "min_vehicles", "drone_speed", "fleet", "rounding", "encoding"):
        levels[name] = options.pop(name)
    changes: dict[str, list[object]] = {}
    for key, value in map(parse_change, options.pop("vary")):
        changes.setdefault(key, []).append(value)
    levels["vary"] = _combinations(changes) if changes else []
    varied = {name: values for name, values in levels.items() if values}
    table = batch.batch(
        seeds=seeds or range(runs or 1),
        variations=_combinations(varied),
        methods=options.pop("methods") or None,
        settings=parse_settings(assignments),
        **options,
    )
    status = [heading.name for heading in table.headings].index("Status")
    is_infeasible = any(row[status].value == "infeasible" for row in table.rows)
    return _show(table) or (INFEASIBLE if is_infeasible else DONE)


@click.command("best-known")
@click.argument("sources", metavar="[RESULTS]...", nargs=-1, type=click.Path(path_type=Path))
@click.option("--out", metavar="DIR", type=click.Path(path_type=Path), help="For the table.")
@click.option(
    "--merge", is_flag=True, help="Add to the table in --out, or else to the shipped one."
)
@click.option("--prove", is_flag=True, help="Write and verify the table's proofs again, in --out.")
@click.option("--only", "patterns", multiple=True, metavar="PATTERN", help="Such as 'thesis/20_*'.")
@click.option("--work-limit", type=float, metavar="W", help="Of each proof. Default: 120.")
@click.option("--jobs", type=int, metavar="N", help="Local processes for --prove. Default: 1.")
@click.option("-q", "--quiet", is_flag=True, help="Show no progress.")
def best_known(
    sources: tuple[Path, ...],
    out: Path | None,
    merge: bool,
    prove: bool,
    quiet: bool,
    **proving: Any,
) -> int:
    """Print the best known values of the built-in instances, as CSV.

    With RESULTS, the folders of studies, check their plans and proofs, and write such a table to
    --out. With --prove, solve the table's own instances for that.
    """
    from sarpd.studies.best_known import prove_best_known, shipped_table, write_best_known

    given = {name: value for name, value in proving.items() if value not in (None, ())}
    if prove:
        if sources or out is None:
            raise click.UsageError("--prove needs --out, and takes no RESULTS.")
        click.echo(prove_best_known(out, quiet=quiet, **given))
        return DONE
    if given:
        raise click.UsageError("--only, --work-limit and --jobs need --prove.")
    if bool(sources) != (out is not None):
        raise click.UsageError("RESULTS and --out go together.")
    if merge and out is None:
        raise click.UsageError("--merge needs RESULTS and --out.")
    click.echo(shipped_table().rstrip() if out is None else write_best_known(sources, out, merge))
    return DONE


COMMANDS = (reproduce, batch, best_known)


def _combinations(levels: Mapping[str, Sequence[object]]) -> list[dict[str, object]]:
    return [dict(zip(levels, each, strict=True)) for each in product(*levels.values())]


def _show(table: "StudyTable") -> int:
    from sarpd.studies.report.terminal import to_text

    click.echo(to_text(table, shutil.get_terminal_size((160, 0)).columns))
    return RUNS_FAILED if table.failures else DONE


def _list_tables(options: dict[str, Any]) -> Iterator[str]:
    from sarpd.core.files.data_folder import using_data
    from sarpd.studies.table_list import list_tables
    from sarpd.studies.tables.planning import Scope

    scope = {k: v for k, v in options.items() if k not in _RUNNING}
    with using_data(options.get("data")):
        yield from list_tables(Scope(**scope))
