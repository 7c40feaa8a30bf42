"""The best known plan and bound of each built-in instance. No solver reads them."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fnmatch import fnmatchcase
from pathlib import Path

from sarpd.api import check
from sarpd.core.errors import InputError
from sarpd.core.files.json_values import whole_if_possible
from sarpd.core.files.text import read_text
from sarpd.core.files.writing import require_writable, to_json, write_text
from sarpd.core.messages import within
from sarpd.core.result import OPTIMALITY_GAP
from sarpd.instances.model import Instance
from sarpd.instances.report import Report
from sarpd.instances.result import Result
from sarpd.proofs import verify
from sarpd.reading import read
from sarpd.studies.known_values import (
    TABLE_NAME,
    Subject,
    Values,
    plan_file,
    read_table,
    rounded_bound,
    rounded_cost,
    table_text,
)
from sarpd.studies.published import DATA, LAST_DIGIT, best_published, improves
from sarpd.studies.runner.jobs import VARIATIONS, Case, Job, checked_limit
from sarpd.studies.runner.proof_files import proof_folder
from sarpd.studies.runner.run_files import failure
from sarpd.studies.runner.run_statistics import known_as
from sarpd.studies.runner.runner import Runner, make_folder
from sarpd.studies.runner.saved_results import builtin_results

_PROOF_WORK = 120.0


def shipped_table() -> str:
    return (DATA / TABLE_NAME).read_text(encoding="utf-8")


def write_best_known(sources: Iterable[Path], out: Path, merge: bool = False) -> str:
    """Replace the table in `out`, and the plans beside it, with the best of these results.

    To `merge` is to start from the table in `out`, or from the shipped one if there is none.
    Nothing is written unless everything holds up. Returns a line that sums the table up.
    """
    base = _base(out)
    before = read_table(base / TABLE_NAME) if merge else {}
    plans = {name: _old_plan(base, name, old) for name, old in before.items() if old.plan}
    table, found = dict(before), _by_subject(sources)
    verified: dict[Subject, Decimal] = {}
    for subject, (case, results) in found.items():
        reports = [result.report for result in results if result.report]
        plan = min(reports, key=lambda report: report.objective, default=None)
        old = before.get(subject)
        if old and not (plan and rounded_cost(plan.objective) < old.best):
            plan = None
        if plan:
            plans[subject] = _plan_text(subject, plan)
        if plan or old:
            with within(str(case)):
                values = _values(subject, case, results, plan, old)
                if proofs := [result.proof.file for result in results if result.proof]:
                    verified[subject] = min(_verified_bound(case, proofs), values.best)
                    values = values._replace(
                        bound=max(values.bound, verified[subject]),
                        verified_bound=max(values.verified_bound, verified[subject]),
                    )
                table[subject] = values
    if not found.keys() & table.keys():
        raise InputError("these results hold no plan for a built-in instance")
    _write(out, table, plans)
    lower = sum(bound < table[subject].verified_bound for subject, bound in verified.items())
    proven = f"; proofs verified for {len(verified)}, of which {lower} below the table's mark"
    return _summary(table) + f"; {_changes(before, table)}" * merge + proven * bool(verified)


def prove_best_known(
    out: Path,
    *,
    patterns: Sequence[str] = ("*",),
    work_limit: float = _PROOF_WORK,
    jobs: int | None = None,
    quiet: bool = True,
) -> str:
    """Solve the table's instances with proofs in `out`, verify those, and merge them into it."""
    table, work = read_table(_base(out) / TABLE_NAME), checked_limit("work_limit", work_limit)
    subjects = [
        each
        for each in table
        if any(fnmatchcase(name, p) for name in (each.instance, str(each)) for p in patterns)
    ]
    if not subjects:
        raise InputError(f"no row of the table matches {' or '.join(patterns)}")
    planned = [Job(_case(each), "bp", work_limit=work, proof=True) for each in subjects]
    results = Runner(out, jobs, quiet=quiet, proofs=proof_folder(True)).run(planned)
    failed = sum(failure(result) is not None for result in results.values())
    summary = write_best_known([out / "runs" / name for name in results], out, merge=True)
    return summary + f"; {failed} runs failed" * bool(failed)


def _base(out: Path) -> Path:
    return out if (out / TABLE_NAME).exists() else DATA


def _verified_bound(case: Case, proofs: Iterable[str]) -> Decimal:
    return max(rounded_bound(verify(case.instance, path).lower_bound or 0.0) for path in proofs)


def _case(subject: Subject) -> Case:
    """The inverse of `_subject`."""
    levels = {key: text for key, text in subject._asdict().items() if key in VARIATIONS and text}
    levels |= re.findall(r"(?:^| )([a-z_]+)=(.*?)(?= [a-z_]+=|$)", subject.other)
    variation: dict[str, object] = {}
    for key, text in levels.items():
        try:
            variation[key] = None if text == "none" else json.loads(text)
        except ValueError:
            variation[key] = text
    with within(str(subject)):
        case = Case(subject.instance, **variation)
        if _subject(case) != subject:
            raise InputError("this row does not name an instance as the table spells them")
    return case


def _by_subject(sources: Iterable[Path]) -> dict[Subject, tuple[Case, list[Result]]]:
    found: dict[str, tuple[Case, list[Result]]] = {}
    for source in sources:
        for case, result in builtin_results(source):
            found.setdefault(case.sha256, (case, []))[1].append(result)
    return {_subject(case): (case, results) for case, results in found.values()}


def _subject(case: Case) -> Subject:
    instance = known_as(Instance, case.instance)
    eta, drone = instance.max_intermediate_stops, instance.drone
    return Subject(
        case.name,
        "none" if eta is None else str(eta),
        instance.time_windows,
        _level(drone.endurance) if drone else "",
        _other_options(case),
    )


def _other_options(case: Case) -> str:
    """The variations that have no column and that change the instance."""
    options = []
    for name in (name for name in VARIATIONS if name not in Subject._fields):
        rest = {key: value for key, value in case.variation.items() if key != name}
        if rest != case.variation and Case(case.source, **rest).sha256 != case.sha256:
            options.append(f"{name}={_level(case.variation[name])}")
    return " ".join(options)


def _level(value: object) -> str:
    """One spelling for one number, so that 60 and 60.0 are the same row."""
    if isinstance(value, Mapping):  # `vary`, in its own order, since a later change wins
        whole = json.loads(
            json.dumps(value), parse_float=lambda text: whole_if_possible(float(text))
        )
        # A row holds only printable ASCII, and a spreadsheet may join spaces.
        return json.dumps(whole, separators=(",", ":")).replace(" ", r"\u0020")
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_level, value))}]"
    return "none" if value is None else str(value).removesuffix(".0")


def _values(
    subject: Subject, case: Case, results: Sequence[Result], plan: Report | None, old: Values | None
) -> Values:
    """`plan` is the best of the results, unless the old row's is as good."""
    # A published value is that of the instance as it comes, not of a variation.
    is_plain = case.sha256 == Case(case.source).sha256
    published = best_published(case.instance.name) if is_plain else None
    bound = max(math.inf if r.status == "infeasible" else r.lower_bound or 0.0 for r in results)
    for result in results:
        _require_below("one result", bound, "another", result.objective)
        if old:
            _require_below("the table", float(old.bound), "a result", result.objective)
    if old:
        _require_below("a result", bound, "the table", old.cost_at_most)
    if published is not None:
        _require_below("a result", bound, "a publication", published, LAST_DIGIT)

    if plan:
        cost, best = plan.objective, rounded_cost(plan.objective)
        file = plan_file(subject) if improves(cost, published) else ""
    else:
        assert old is not None
        cost, best, file = old.cost_at_most, old.best, old.plan
    # The results' own plan may be the table's, and then tells its cost without the rounding.
    cost = min([cost, *(r.objective for r in results if r.objective is not None)])
    bound = min(max(bound, float(old.bound) if old else 0.0), cost)
    return Values(
        best=best,
        bound=min(rounded_bound(bound), best),
        proven=bool(old and old.proven) or bound >= cost * (1 - OPTIMALITY_GAP),
        published="" if published is None else f"{published:.5f}",
        plan=file,
        verified_bound=old.verified_bound if old else Decimal(0),
    )


def _require_below(
    claimant: str, bound: float, holder: str, cost: float | None, rounding: float = 0.0
) -> None:
    if cost is not None and bound > cost * (1 + OPTIMALITY_GAP) + rounding:
        raise InputError(
            f"{claimant} has the bound {bound:.7g}, {holder} a plan of cost {cost:.7g}"
        )


def _old_plan(folder: Path, subject: Subject, values: Values) -> str:
    """The file as it stands, if its plan still holds up."""
    report = check(read(subject.instance), folder / values.plan)
    if not report.feasible or rounded_cost(report.objective) != values.best:
        raise InputError(f"{folder / values.plan}: not a feasible plan of cost {values.best}")
    return read_text(folder / values.plan)


def _plan_text(subject: Subject, plan: Report) -> str:
    head = {"format": "sarpd-solution/1", "instance": subject.instance, "objective": plan.objective}
    return to_json(head | {"routes": [report.route.to_dict() for report in plan.routes]})


def _write(out: Path, table: Mapping[Subject, Values], plans: Mapping[Subject, str]) -> None:
    folder = make_folder(out / "plans")
    require_writable(out / TABLE_NAME)
    kept = {out / values.plan: subject for subject, values in table.items() if values.plan}
    for path, subject in kept.items():
        write_text(path, plans[subject])
    write_text(out / TABLE_NAME, table_text(table))
    for stale in set(folder.glob("sacramento-*.json")) - kept.keys():
        stale.unlink()


def _summary(table: Mapping[Subject, Values]) -> str:
    proven = sum(values.proven for values in table.values())
    verified = sum(values.verified for values in table.values())
    marked = f" ({verified} bounds verified)" if verified else ""
    below = sum(bool(values.plan) for values in table.values())
    return (
        f"{len(table)} instances, {proven} proven{marked}, {below} below the 2019 and thesis values"
    )


def _changes(before: Mapping[Subject, Values], after: Mapping[Subject, Values]) -> str:
    cheaper = sum(after[subject].best < old.best for subject, old in before.items())
    higher = sum(after[subject].bound > old.bound for subject, old in before.items())
    new = len(after) - len(before)
    return f"{new} new, {cheaper} with a better plan, {higher} with a higher bound"
