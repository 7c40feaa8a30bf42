"""One search on more cores, or in slices: python -m tests.benchmarks.scaling -h

Each case is solved on one core, and then at once in each other way that is asked for.
"""

import argparse
import heapq
import json
import re
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from pathlib import Path
from statistics import geometric_mean
from unittest.mock import patch

import sarpd
from sarpd.bp.search.tree import Tree
from tests.benchmarks.sets import SETS

WAYS = ("threads", "dask", "slices", "replay")
REPLAYED_WORKERS = (2, 16, 64)
SECONDS_TO_SEND = 0.02  # a node to a worker, and its children back
MOST_SLICES = 9


@dataclass
class Timed:
    """A node of a recorded tree."""

    bound: float
    seconds: float = 0.0
    ended_at: float = 0.0
    children: list["Timed"] = field(default_factory=list)


@contextmanager
def recording():
    """Yields the root of each relaxation's tree, by its name."""
    roots, solve = {}, Tree._solve

    def timed_solve(tree, node):
        timed, steps = getattr(node, "timed", None) or Timed(node.bound), solve(tree, node)
        if not node.depth:
            roots[tree.context.name] = timed
        while True:
            start = time.perf_counter()
            try:
                next(steps)
            except StopIteration as end:
                timed.ended_at = time.perf_counter()
                for child in end.value:
                    child.timed = Timed(child.bound)
                    timed.children.append(child.timed)
                return end.value
            finally:
                timed.seconds += time.perf_counter() - start
            yield

    with patch.object(Tree, "_solve", timed_solve):
        yield roots


def below(node):
    waiting = list(node.children)
    while waiting:
        yield (node := waiting.pop())
        waiting += node.children


def replayed(root, before, after, workers):
    """The seconds of a run whose root ended after `before` of them, and that took `after` more.

    Only nodes are shared, best first. What else was done after the root is spread over them.
    """
    in_nodes = sum(node.seconds for node in below(root))
    if not in_nodes:
        return before + after
    now, order, waiting, running = before, count(), [], []
    children = root.children
    while True:
        for child in children:
            if child.seconds:  # The others were pruned unseen.
                heapq.heappush(waiting, (child.bound, next(order), child))
        while waiting and len(running) < workers:
            node = heapq.heappop(waiting)[2]
            end = now + node.seconds * after / in_nodes + SECONDS_TO_SEND
            heapq.heappush(running, (end, next(order), node))
        if not running:
            return now
        now, _, node = heapq.heappop(running)
        children = node.children


def in_slices(solve, seconds):
    results = []
    with tempfile.TemporaryDirectory() as folder:
        while len(results) < MOST_SLICES and not (results and results[-1].status == "optimal"):
            path = Path(folder) / "saved"
            results.append(solve(time_limit=seconds, checkpoint=path))
    bounds = [result.lower_bound for result in results]
    assert bounds == sorted(bounds), "a bound has fallen"
    return results


def measure(case, arguments, address):
    solve, ways = partial(sarpd.solve, case.instance(), seed=arguments.seed), arguments.ways
    with recording() as roots:
        start = time.perf_counter()
        one = solve(time_limit=case.time_limit)
    record = {"case": str(case), "status": one.status, "seconds": one.seconds, "speed_ups": {}}
    record["result"] = one.to_dict()
    others = {"threads": {"threads": arguments.workers}, "dask": {"scheduler": address}}
    for way in (way for way in others if way in ways):
        result = solve(time_limit=case.time_limit, **others[way])
        assert_agree(one, result)
        record["speed_ups"][way] = one.seconds / result.seconds
        record[way] = {"status": result.status, **result.statistics["workers"]}
    if "slices" in ways:
        results = in_slices(solve, one.seconds / 3)
        assert_agree(one, results[-1])
        record["slices"] = len(results) if results[-1].status == "optimal" else None
    if "replay" in ways and (root := roots.get(one.bound_source)):
        before = min(root.ended_at - start, one.seconds) if root.ended_at else one.seconds
        record["nodes"] = 1 + sum(node.seconds > 0 for node in below(root))
        for workers in REPLAYED_WORKERS:
            seconds = replayed(root, before, one.seconds - before, workers)
            record["speed_ups"][f"simulated {workers}"] = one.seconds / seconds
    return record


def assert_agree(one, other):
    for result, against in ((one, other), (other, one)):
        assert result.lower_bound <= against.objective * (1 + 1e-9), "a bound is above a plan"


def describe(record):
    parts = [f"{record['case'][-36:]:<37}{record['status']:<9}{record['seconds']:7.1f} s"]
    parts += [f"{way} {gain:.2f}" for way, gain in record["speed_ups"].items()]
    parts += [f"{key} {record[key]}" for key in ("nodes", "slices") if key in record]
    parts += [f"OPEN by {w}" for w in WAYS[:2] if w in record and record[w]["status"] != "optimal"]
    return "  ".join(parts)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=SETS)
    parser.add_argument("ways", nargs="+", choices=WAYS)
    parser.add_argument("--match", default="", help="only cases that match this regular expression")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--out", help="append each record to this file, one JSON object a line")
    arguments, records, address = parser.parse_args(), [], None
    with ExitStack() as stack:
        if "dask" in arguments.ways:
            from distributed import LocalCluster

            options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
            cluster = LocalCluster(n_workers=arguments.workers, **options)
            address = stack.enter_context(cluster).scheduler_address
        for case in SETS[arguments.set]():
            if re.search(arguments.match, str(case)):
                records.append(record := measure(case, arguments, address))
                print(describe(record), flush=True)
                if arguments.out:
                    with open(arguments.out, "a") as out:
                        print(json.dumps(record), file=out)
    for way in dict.fromkeys(way for record in records for way in record["speed_ups"]):
        gains = [record["speed_ups"][way] for record in records if way in record["speed_ups"]]
        print(f"{way}: {geometric_mean(gains):.2f} times as quick on {len(gains)}, geometric mean")


if __name__ == "__main__":
    sys.exit(main())
