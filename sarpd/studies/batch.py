"""A user's own instances, methods and seeds, through the runner."""

import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from pathlib import Path

from sarpd.core.errors import InputError, require_whole
from sarpd.core.files.data_folder import using_data
from sarpd.core.messages import within
from sarpd.core.result import ProblemResult
from sarpd.core.warning import handling_warnings, warn, warnings_about
from sarpd.instances.fleet_keys import has_optional_requests
from sarpd.instances.model import Instance
from sarpd.instances.readers.rule_file import read_rule
from sarpd.instances.result import Result
from sarpd.methods.dispatch import require_method_for_rule
from sarpd.methods.settings import Settings
from sarpd.registry import builtin_names
from sarpd.runs import rule_for, warn_of
from sarpd.studies.report.sheet import Cell, Heading
from sarpd.studies.report.study_table import StudyTable, write_table
from sarpd.studies.runner.jobs import Case, Job, Source, checked_limit, checked_memory_limit
from sarpd.studies.runner.proof_files import WantsProofs, proof_folder, with_proof
from sarpd.studies.runner.run_files import failure
from sarpd.studies.runner.runner import Runner
from sarpd.version import VERSION

_LABELS = ("Instance", "Variation", "Method", "Seed")
_OUTCOME = ("Status", "Stopped by", "Objective", "Lower bound", "Gap (%)")
_PROOF = ("Proof", "Proof's bound")
_RUN = ("Time (s)", "Run file")


def batch(
    instances: Source | Iterable[Source],
    out: str | os.PathLike[str],
    *,
    methods: str | Iterable[str] | None = None,
    seeds: Iterable[int] = (0,),
    variations: Iterable[Mapping[str, object]] = ({},),
    time_limit: float | None = None,
    work_limit: float | None = None,
    memory_limit: float | None = None,
    settings: Settings | None = None,
    route_rule: str | None = None,
    proof: WantsProofs = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    quiet: bool = True,
    data: str | os.PathLike[str] | None = None,
) -> StudyTable:
    """Solve every combination of instance, variation, method and seed, and tabulate the runs.

    Args:
        instances: Instances, paths, built-in names or patterns for `builtin_names`.
        out: The folder for the runs and the table. A run that is saved there is not repeated.
        methods: Names of methods. None is each problem's default.
        seeds: Whole numbers, such as `range(10)`.
        variations: Dicts of arguments of `read`. The further key "penalties" sets the cost of a
            minute's delay for all passengers and for all parcels, as a pair.
        time_limit: The seconds for each run.
        work_limit: The work for each run, as in `solve`.
        memory_limit: The MB for each run. By default, concurrent runs share 60% of the memory.
        settings: A `Settings` for all runs.
        route_rule: As in `solve`, but named as "FILE.py:NAME". A saved run counts only if it had
            that function of a file with the same text.
        proof: True writes each run's proof to the folder `proofs` in `out`, and a path to that
            folder instead. All runs must be of the SARP-D's "bp".
        jobs: The number of local processes. The default is one.
        scheduler: The address of a Dask scheduler, to use in place of local processes.
        quiet: False shows the progress on stderr.
        data: As in `read`.

    Returns:
        A table that prints as text. `to_frame()` gives it as a DataFrame, and `failures` has a line
        for each run that crashed or ran out of memory.

    Raises:
        InputError: If an argument or an instance is invalid.
        KeyboardInterrupt: If Ctrl-C or SIGTERM ends it. The same call then does the other runs.
    """
    runner = Runner(Path(out), jobs, scheduler, quiet, proof_folder(proof))
    asked = [methods] if isinstance(methods, str | None) else list(methods)
    if not isinstance(seeds, Iterable):
        raise InputError(f"seeds must list whole numbers, as range(10) does, not {seeds!r}")
    seeds = [require_whole("seed", seed) for seed in seeds]
    variations = list(variations)
    if not all(isinstance(variation, Mapping) for variation in variations):
        raise InputError("variations must list dicts, such as [{'eta': 0}, {'eta': 1}]")
    if not isinstance(settings, Settings | None):
        raise InputError(f"settings must be a sarpd.Settings, not {settings!r}")
    seconds, work = checked_limit("time_limit", time_limit), checked_limit("work_limit", work_limit)
    megabytes = checked_memory_limit(memory_limit)
    rule = None if route_rule is None else read_rule(route_rule)
    cases = [Case(source, **options) for source in _expand(instances) for options in variations]
    doubts: list[str] = []
    with using_data(data), handling_warnings(doubts.append):
        planned = [
            Job(
                case,
                str(case.problem.method_named(method)),
                seed,
                seconds,
                megabytes,
                settings or Settings(),
                work,
                rule,
            )
            for case, method, seed in product(cases, asked, seeds)
        ]
        for job in planned if rule else ():
            rule_for(job.case.instance, rule)
            require_method_for_rule(job.method)
        for case in cases:
            with warnings_about(case.name):
                warn_of(case.instance)
        for job in planned:
            with within(str(job.case)):
                job.case.problem.require_method_takes(job.case.instance, job.method)
        planned = [with_proof(job) for job in planned] if runner.proofs else planned
    for doubt in doubts:
        warn(doubt)
    if not planned:
        raise InputError("a batch needs at least one instance, variation, method and seed")

    results = runner.run(planned)
    table = _tabulate([(job, results[job.file_name]) for job in planned], doubts)
    write_table(table, runner.out, "batch")
    return table


def _expand(instances: Source | Iterable[Source]) -> Iterable[Source]:
    if isinstance(instances, str) or not isinstance(instances, Iterable):
        instances = [instances]
    for source in instances:
        if isinstance(source, str) and "/" in source and not os.path.exists(source):
            yield from builtin_names(source) or [source]
        else:
            yield source


def _tabulate(runs: Sequence[tuple[Job, ProblemResult]], doubts: Sequence[str]) -> StudyTable:
    seconds, work = runs[0][0].time_limit, runs[0][0].work_limit
    limit = "no time limit" if seconds is None else f"a time limit of {seconds:g} s a run"
    if work is not None:
        limit += f" and a work limit of {work:.10g} a run"
    if rule := runs[0][0].route_rule:
        limit += f", under the rule {rule.__qualname__}"
    instances = (job.case.instance for job, _ in runs)
    has_optional = any(
        isinstance(each, Instance) and has_optional_requests(each) for each in instances
    )
    names = (*_LABELS, *_OUTCOME, *["Unserved"] * has_optional)
    names += (*_PROOF, *_RUN) if runs[0][0].proof else _RUN
    return StudyTable(
        title="Batch",
        comparison="No comparison with published figures: every figure is sarpd's own.",
        conditions=f"Solved by sarpd {VERSION} with {limit}.",
        notes=tuple(f"WARNING: {doubt}" for doubt in doubts),
        failures=tuple(f"{job}: {failure(result)}" for job, result in runs if failure(result)),
        headings=tuple(Heading("", name) for name in names),
        rows=tuple(_row(job, result, has_optional) for job, result in runs),
        num_labels=len(_LABELS),
    )


def _row(job: Job, result: ProblemResult, shows_unserved: bool) -> tuple[Cell, ...]:
    proof = (result.proof.status, result.proof.lower_bound) if result.proof else (None, None)
    has_plan = result.objective is not None
    unserved = len(result.unserved) if has_plan and isinstance(result, Result) else None
    return (
        *map(Cell.of, (job.case.instance.name, job.case.options, job.method)),
        Cell.of(job.seed, 0),
        Cell.of("failed" if failure(result) else result.status),
        *map(Cell.of, (result.stopped_by, result.objective, result.lower_bound)),
        Cell.of(None if result.gap is None else 100 * result.gap, 2),
        *[Cell.of(unserved, 0)] * shows_unserved,
        *[Cell.of(value) for value in proof] * job.proof,
        Cell.of(result.seconds, 2),
        Cell.of(job.file_name),
    )
