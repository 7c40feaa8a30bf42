"""Solves the runs of a published table, and fills the table in with their results."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from statistics import fmean

from sarpd.core.errors import InputError
from sarpd.core.files.data_folder import using_data
from sarpd.core.files.writing import write_each
from sarpd.core.result import ProblemResult
from sarpd.instances.model import Instance
from sarpd.studies.published import published_row
from sarpd.studies.report.sheet import Cell, Heading
from sarpd.studies.report.study_table import StudyTable, write_table
from sarpd.studies.runner.jobs import Job
from sarpd.studies.runner.proof_files import WantsProofs, describe_proofs, proof_folder, with_proof
from sarpd.studies.runner.run_files import failure
from sarpd.studies.runner.run_statistics import NoFigure, RunFailed, Sample
from sarpd.studies.runner.runner import Runner
from sarpd.studies.tables.catalogue import find_table
from sarpd.studies.tables.planning import FULL_RUNS, Plan, Scope, jobs_of, plan_table
from sarpd.studies.tables.shared.description import Column, Row, Solved, Table


def reproduce(
    table: str,
    out: str | os.PathLike[str],
    *,
    max_stops: int | None = None,
    runs: int = FULL_RUNS,
    time_limit: float | None = None,
    arc_time_limit: float | None = None,
    bound_time_limit: float | None = None,
    memory_limit: float | None = None,
    proof: WantsProofs = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    quiet: bool = True,
    data: str | os.PathLike[str] | None = None,
) -> StudyTable:
    """Rebuild a published table from fresh solves.

    `out`, `memory_limit`, `jobs`, `scheduler`, `quiet`, `data` and the errors are as in `batch`.

    Args:
        table: The table's name, such as "4.5" or "rural-bus:3". `sarpd reproduce` lists them.
        max_stops: Leaves out the instances with more stops.
        runs: The number of seeds for each run of an ALNS.
        time_limit: The seconds for any run that has neither of the next two limits given.
        arc_time_limit: The seconds for each run of "milp". The default is 600.
        bound_time_limit: The seconds for each run of another method that gives a bound. The default
            is 600, or the table's own.
        proof: As in `batch`, for the table's runs of the SARP-D's "bp".

    Returns:
        A table as from `batch`, with `findings`, which are sentences, and `figure`, a Matplotlib
        figure or None.
    """
    layout = find_table(table)
    runner = Runner(Path(out), jobs, scheduler, quiet, proof_folder(proof))
    scope = Scope(
        max_stops=max_stops,
        runs=runs,
        time_limit=time_limit,
        arc_time_limit=arc_time_limit,
        bound_time_limit=bound_time_limit,
        memory_limit=memory_limit,
    )
    with using_data(data):
        plan = plan_table(layout, scope)
        plan = _with_proofs(plan) if runner.proofs else plan
        drops_rows = len(plan) < len(list(layout.rows()))
        results = runner.run(jobs_of(plan))
    finished = list(
        {job.file_name: (job, results[job.file_name]) for job in jobs_of(plan)}.values()
    )
    solved = [_solved(layout, row, roles, results) for row, roles in plan]
    conditions = scope.conditions(finished, drops_rows)
    if runner.proofs:
        conditions += " " + describe_proofs(results.values(), runner.proofs)

    figure = None
    writers: list[Callable[[], None]] = []
    if layout.figure:
        from sarpd.studies.report.figures import publish

        number, draw = layout.figure
        figure = draw(solved)
        stem = runner.out / _file_stem("figure", number)
        writers.append(partial(publish, figure, stem, f"{layout.comparison} {conditions}"))
    labels = [*layout.labels.values(), *(["Figures"] if _has_published_lines(layout) else [])]
    sheet = StudyTable(
        title=layout.title,
        comparison=layout.comparison,
        conditions=conditions,
        findings=tuple(layout.findings(solved)),
        notes=tuple(layout.notes),
        failures=tuple(f"{job}: {failure(result)}" for job, result in finished if failure(result)),
        figure=figure,
        headings=(
            *(Heading("", name) for name in labels),
            *(Heading(column.group, column.name) for column in layout.columns),
        ),
        rows=tuple(_lines(layout, solved, drops_rows)),
        num_labels=len(labels),
    )
    writers.append(partial(write_table, sheet, runner.out, _file_stem("table", layout.name)))
    write_each(writers)
    return sheet


def _with_proofs(plan: Plan) -> Plan:
    def proving(job: Job) -> Job:
        is_provable = job.method == "bp" and isinstance(job.case.instance, Instance)
        return with_proof(job) if is_provable else job

    plan = [(row, {role: [*map(proving, roles[role])] for role in roles}) for row, roles in plan]
    if not any(job.proof for job in jobs_of(plan)):
        raise InputError("proofs are for the SARP-D's method bp, and this table has no such run")
    return plan


def _file_stem(kind: str, name: str) -> str:
    """Windows allows no colon."""
    return f"{kind}-{name}".replace(":", "-")


def _solved(
    table: Table, row: Row, roles: Mapping[str, list[Job]], results: Mapping[str, ProblemResult]
) -> Solved:
    samples = {role: Sample(results[job.file_name] for job in jobs) for role, jobs in roles.items()}
    return Solved(row, samples, _published(table, row.labels))


def _published(table: Table, labels: Mapping[str, object]) -> dict[str, str]:
    return published_row(table.source, labels) if table.source else {}


def _lines(table: Table, rows: Sequence[Solved], drops_rows: bool) -> Iterator[tuple[Cell, ...]]:
    shown = [solved for solved in rows if table.shows(solved)]
    grid = [[_cell(column, solved) for column in table.columns] for solved in shown]
    for solved, cells in zip(shown, grid, strict=True):
        yield from _with_published(table, solved.row.labels, cells, solved.published)
    if any(column.averaged for column in table.columns):
        labels = {next(iter(table.labels)): "Average"}
        means = [_mean(c, [cells[at] for cells in grid]) for at, c in enumerate(table.columns)]
        # The published average is over all rows, so it must not stand beside one over fewer.
        published = {} if drops_rows else _published(table, labels)
        yield from _with_published(table, labels, means, published)


def _with_published(
    table: Table, labels: Mapping[str, str | int], ours: list[Cell], published: Mapping[str, str]
) -> Iterator[tuple[Cell, ...]]:
    start = [Cell.of(labels.get(key), 0) for key in table.labels]
    if not _has_published_lines(table):
        yield (*start, *ours)
        return
    yield (*start, Cell.of("sarpd"), *ours)
    if published:
        theirs = (_printed(published.get(column.published, "")) for column in table.columns)
        yield (*start, Cell.of("published"), *theirs)


def _has_published_lines(table: Table) -> bool:
    return any(column.published for column in table.columns)


def _cell(column: Column, solved: Solved) -> Cell:
    try:
        return Cell.of(column.value(solved), column.digits)
    except RunFailed:
        return Cell.of("failed")
    except NoFigure:
        return Cell(None, "-")


def _mean(column: Column, cells: Sequence[Cell]) -> Cell:
    if not column.averaged:
        return Cell.of(None)
    numbers = [cell.value for cell in cells if isinstance(cell.value, int | float)]
    return Cell.of(fmean(numbers), column.digits) if len(numbers) == len(cells) else Cell(None, "-")


def _printed(text: str) -> Cell:
    """A published figure keeps the digits that it was printed with."""
    try:
        return Cell(float(text), text)
    except ValueError:
        return Cell.of(text or None)
