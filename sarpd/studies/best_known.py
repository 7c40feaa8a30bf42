"""The best known plan and bound of each built-in instance. No solver reads them."""

import csv
import io
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from sarpd.core.errors import InputError
from sarpd.core.result import OPTIMALITY_GAP
from sarpd.core.writing import write_json, write_text
from sarpd.instances.result import Result
from sarpd.studies.published import DATA, best_published, improves
from sarpd.studies.runner.jobs import Case
from sarpd.studies.runner.run_statistics import Sample, same_cost
from sarpd.studies.runner.runner import make_folder
from sarpd.studies.runner.saved_results import builtin_results

BEST_KNOWN_FORMAT = "sarpd-best-known/1"
TABLE_NAME = "best_known.csv"

_HEADINGS = "instance eta windows endurance other best bound proven published plan"


def shipped_table() -> str:
    return (DATA / TABLE_NAME).read_text(encoding="utf-8")


def write_best_known(sources: Iterable[Path], out: Path) -> str:
    """Replace the table in `out`, and the plans beside it, with the best of these results.

    Returns a line that sums the table up.
    """
    found: dict[str, tuple[Case, list[Result]]] = {}
    for source in sources:
        for case, result in builtin_results(source):
            found.setdefault(case.sha256, (case, []))[1].append(result)
    samples = [(case, Sample(runs)) for case, runs in found.values() if any(r.report for r in runs)]
    if not samples:
        raise InputError("these results hold no plan for a built-in instance")
    samples.sort(key=lambda entry: _order(entry[0]))
    rows = [_row(*entry) for entry in samples]

    plans = {row["plan"]: entry for row, entry in zip(rows, samples, strict=True) if row["plan"]}
    folder = make_folder(out / "plans")
    for name, (case, sample) in plans.items():
        plan = {"format": "sarpd-solution/1", "instance": case.name, "objective": sample.cost}
        routes = [report.route.to_dict() for report in sample.plan.routes]
        write_json(out / name, plan | {"routes": routes})
    for stale in folder.glob("sacramento-*.json"):
        if f"plans/{stale.name}" not in plans:
            stale.unlink()
    text = io.StringIO()
    writer = csv.DictWriter(text, _HEADINGS.split(), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    write_text(out / TABLE_NAME, f"# {BEST_KNOWN_FORMAT}\n{text.getvalue()}")
    proven = sum(row["proven"] for row in rows)
    return f"{len(rows)} instances, {proven} proven, {len(plans)} below the 2019 and thesis values"


def _row(case: Case, sample: Sample) -> dict[str, Any]:
    instance, cost = case.instance, sample.cost
    bound = max(
        math.inf if result.status == "infeasible" else result.lower_bound or 0.0
        for result in sample.results
    )
    if bound > cost * (1 + OPTIMALITY_GAP):
        raise InputError(f"{case}: one result has the bound {bound}, another a plan of cost {cost}")
    # A published value is that of the instance as it comes, not of a variation.
    is_plain = case.sha256 == Case(case.source).sha256
    published = best_published(instance.name) if is_plain else None
    return {
        "instance": case.name,
        "eta": "none" if (eta := instance.max_intermediate_stops) is None else eta,
        "windows": instance.time_windows,
        "endurance": f"{instance.drone.endurance:g}" if instance.drone else "",
        "other": _other_options(case),
        "best": f"{cost:.6f}",
        "bound": f"{math.floor(min(bound, cost) * 1e6) / 1e6:.6f}" if bound else "",  # never up
        "proven": int(same_cost(cost, bound)),
        "published": "" if published is None else f"{published:.5f}",
        "plan": f"plans/sacramento-{instance.name}.json" if improves(cost, published) else "",
    }


def _other_options(case: Case) -> str:
    """The variations that have no column and that change the instance."""
    options = []
    for name in ("draw", "customers", "penalties"):
        rest = {key: value for key, value in case.variation.items() if key != name}
        if rest != case.variation and Case(case.source, **rest).sha256 != case.sha256:
            options.append(f"{name}={case.variation[name]}")
    return " ".join(options)


def _order(case: Case) -> tuple[Any, ...]:
    instance = case.instance
    sizes = [int(part) for part in instance.name.replace("-", ".").replace("_", ".").split(".")]
    eta, drone = instance.max_intermediate_stops, instance.drone
    levels = math.inf if eta is None else eta, drone.endurance if drone else 0
    return case.name.split("/")[0], sizes, _other_options(case), levels, instance.time_windows
