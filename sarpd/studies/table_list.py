"""The list of tables, with what each costs."""

from collections.abc import Iterator

from sarpd.core.errors import InputError
from sarpd.studies.runner.time_estimates import duration, rough_seconds
from sarpd.studies.tables.catalogue import TABLES
from sarpd.studies.tables.planning import Scope, jobs_of, plan_table
from sarpd.studies.tables.shared.description import NOT_PUBLISHED, SAME_INSTANCES

_LINE = "{:<11}{:>5}{:>9}  {:<10} {}"


def list_tables(scope: Scope) -> Iterator[str]:
    yield _LINE.format("TABLE", "runs", "one core", "same", "content")
    for table in TABLES.values():
        try:
            planned = jobs_of(plan_table(table, scope))
        except InputError:  # All its instances are too large for the scope.
            continue
        jobs = {(str(job), job.settings): job for job in planned}.values()
        same = {SAME_INSTANCES: "instances", NOT_PUBLISHED: "-"}.get(table.comparison, "design")
        cost = duration(sum(map(rough_seconds, jobs)))
        yield _LINE.format(table.name, len(jobs), cost, same, table.title)
    yield ""
    yield "Times are rough. Tables written to the same --out share the runs they have in common."
    yield "Same instances: values must agree or improve. Same design: only counts, gaps and trends."
    yield "A table marked - has no published counterpart."
