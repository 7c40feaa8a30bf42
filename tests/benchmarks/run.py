"""Runs benchmark sets, each solve in a process of its own: python -m tests.benchmarks.run -h"""

import argparse
import json
import math
import re
import resource
import sys
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from statistics import geometric_mean, mean, median

import numpy as np

import sarpd
import sarpd.methods.exact  # loaded here, so that no solve is charged for it
import sarpd.methods.milp
from sarpd.methods.settings import METHODS, parse_settings
from tests.benchmarks.peer import by_peer
from tests.benchmarks.sets import SETS
from tests.benchmarks.verifying import describe_verdict, solve_and_verify, summarise_verdicts
from tests.rules import KINDS

TURNS = 3


def measure(arguments, case):
    # A new process pays for the first touch of each page, which is no part of a method.
    first_method = arguments.method if arguments.method in METHODS else None
    sarpd.solve(sarpd.read("thesis/6_2_2_2-5", windows="hard"), first_method)
    instance = case.instance()
    limit = arguments.time_limit or case.time_limit
    solve = partial(
        sarpd.solve,
        instance,
        time_limit=limit,
        threads=arguments.threads,
        route_rule=KINDS.get(case.rule),
        settings=parse_settings(arguments.set),
    )
    verdict = None
    if case.with_proof:
        result, verdict = solve_and_verify(partial(solve, arguments.method), case, limit)
        runs = [result]
    else:
        runs = [solve(arguments.method, seed=seed) for seed in range(arguments.runs)]
    result = min(runs, key=lambda run: (run.objective is None, run.objective))
    kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    record = result.to_dict() | {
        "case": str(case),
        "known": case.known,
        "known_is_optimal": case.proven,
        "gaps": getattr(result, "gaps", None),
        "known_fleet": case.fleet,
        "excess": excess(result, case),
        "seconds": max(run.seconds for run in runs),
        "peak_mb": kilobytes / (2**20 if sys.platform == "darwin" else 2**10),
        "wrong": contradicts(result, case) or bool(verdict and verdict["is_false"]),
        "verdict": verdict,
    }
    if arguments.against:
        # Solves of milliseconds are noisy, so the two take turns and each keeps its best time.
        pairs = [(solve(arguments.method), solve(arguments.against)) for _ in range(TURNS)]
        ours, other = (min(side, key=lambda run: run.seconds) for side in zip(*pairs, strict=True))
        record["seconds"] = ours.seconds
        record["other"] = {"objective": other.objective, "seconds": other.seconds}
        record["wrong"] |= contradicts(other, case)
    elif (
        case.with_peer
        and not arguments.alone
        and (other := by_peer(result.method, instance, limit))
    ):
        record["other"] = other
        # Any feasible plan is a known one.
        record["wrong"] |= contradicts(
            result, replace(case, known=other["objective"], proven=False, digits=4)
        )
    return record


def excess(result, case):
    """Over the known value. Where the fleet counts first, that of the distance alone."""
    if not (case.known and last(case.known) and result.objective):
        return None
    if not case.fleet:
        return last(result.objective) / last(case.known) - 1
    fixed_cost = result.instance.vehicle.fixed_cost
    known = case.known - fixed_cost * case.fleet
    return (result.objective - fixed_cost * len(result.routes)) / known - 1


def contradicts(result, case):
    slack = 10**-case.digits
    if case.at_least is not None and result.objective is not None:
        return result.objective < case.at_least - slack
    if case.known is None:
        return False
    if case.known == math.inf:
        return result.objective is not None
    known, found = (
        np.atleast_1d(case.known),
        np.atleast_1d(case.known if result.objective is None else result.objective),
    )
    bound = np.atleast_1d(result.lower_bound or 0)
    too_high = result.status == "infeasible" or is_below(known, bound, slack)
    return too_high or (case.proven and is_below(found, known, slack))


def is_below(values, others, slack):
    """In the first of the ranked objectives in which they differ."""
    pairs = zip(values, others, strict=False)
    return bool(next((a < b for a, b in pairs if abs(a - b) > slack), False))


def last(value):
    """Of ranked objectives."""
    return value[-1] if isinstance(value, list | tuple) else value


def describe(record):
    def number(key, pattern):
        values = ("-" if v is None else format(v, pattern) for v in np.atleast_1d(record[key]))
        return " " + format("; ".join(values), ">10")

    other = record.get("other")
    gap = "gaps" if record["gaps"] else "gap"
    return (
        f"{record['case']:<44}{record['status']:<9}{number('objective', '.5f')}"
        f"{number('lower_bound', '.5f')}{number(gap, '.2%')}{number('known', '.5f')}"
        f"{record['seconds']:8.2f} s{record['peak_mb']:6.0f} MB"
        + (f"  other: {other['objective'] or 0:.5f} in {other['seconds']:.2f} s" if other else "")
        + (describe_verdict(record["verdict"]) if record["verdict"] else "")
        + ("  CONTRADICTS THE KNOWN VALUE" if record["wrong"] else "")
    )


def shortfall(record):
    """How far the bound is below the cheaper of the run's plan and the known one."""
    best = last(min(record["objective"], record["known"] or record["objective"], key=last))
    return max(0.0, 1 - (last(record["lower_bound"]) or 0) / best) if best else 0.0


def summarise(name, records):
    seconds = [record["seconds"] for record in records]
    proven = sum(record["status"] in ("optimal", "infeasible") for record in records)
    parts = [
        f"{name}: {proven} of {len(records)} proven",
        f"median {median(seconds):.3f} s, longest {max(seconds):.1f} s, total {sum(seconds):.1f} s",
        f"peak {max(record['peak_mb'] for record in records):.0f} MB",
    ]
    gaps = [
        max(record["gaps"] or [record["gap"]]) for record in records if record["gap"] is not None
    ]
    if gaps:
        parts.append(f"largest gap {max(gaps):.2%}")
    if shortfalls := [shortfall(record) for record in records if record["objective"]]:
        parts.append(
            f"bound below the best plan by {mean(shortfalls):.2%}, at most {max(shortfalls):.2%}"
        )
    excesses = [record["excess"] for record in records if record["excess"] is not None]
    if excesses:
        parts.append(
            f"excess over the known value {mean(excesses):.3%}, at most {max(excesses):.2%}"
        )
    fleets = [0 < len(r["routes"]) <= r["known_fleet"] for r in records if r["known_fleet"]]
    if fleets:
        parts.append(f"the best known fleet on {sum(fleets)}")
    others = [
        r["other"]["objective"] / r["known"] - 1
        for r in records
        if r["known"] and r.get("other", {}).get("objective")
    ]
    if others:
        parts.append(f"the other's excess {mean(others):.3%}, at most {max(others):.2%}")
    if proofs := sum(r.get("other", {}).get("proven", False) for r in records):
        parts.append(f"the other proves {proofs}")
    if lacking := sum("other" in r and r["other"]["objective"] is None for r in records):
        parts.append(f"the other has no plan on {lacking}")
    ratios = [r["seconds"] / r["other"]["seconds"] for r in records if "other" in r]
    if ratios:
        parts.append(f"time over the other's, geometric mean {geometric_mean(ratios):.4f}")
    if verdicts := [record["verdict"] for record in records if record["verdict"]]:
        parts.append(summarise_verdicts(verdicts))
    return "; ".join(parts)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", choices=SETS)
    parser.add_argument("--match", default="", help="only cases that match this regular expression")
    parser.add_argument("--proven", action="store_true", help="only cases with a known optimum")
    parser.add_argument("--method", help="default: the problem's best")
    parser.add_argument("--against", help="also time this method")
    parser.add_argument("--alone", action="store_true", help="run no other solver beside it")
    parser.add_argument("--time-limit", type=float, help="instead of the set's own")
    parser.add_argument("--runs", type=int, default=1, help="keep the best of this many seeds")
    parser.add_argument("--set", action="append", default=[], help="as for sarpd solve")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--out", help="append each result to this file, one JSON object a line")
    arguments = parser.parse_args()

    # Before any worker: one that is forked while this thread imports a module can hang.
    sets = {name: SETS[name]() for name in arguments.sets}
    wrong = False
    with ExitStack() as stack:
        workers = stack.enter_context(get_context("fork").Pool(arguments.jobs, maxtasksperchild=1))
        out = stack.enter_context(open(arguments.out, "a")) if arguments.out else None
        for name, whole_set in sets.items():
            cases = [case for case in whole_set if re.search(arguments.match, str(case))]
            cases = [case for case in cases if case.proven or not arguments.proven]
            records = []
            for record in workers.imap(partial(measure, arguments), cases):
                records.append(record)
                wrong |= record["wrong"]
                print(describe(record), flush=True)
                if out:
                    print(json.dumps(record), file=out, flush=True)
            if records:
                print(summarise(name, records), flush=True)
    return int(wrong)


if __name__ == "__main__":
    sys.exit(main())
