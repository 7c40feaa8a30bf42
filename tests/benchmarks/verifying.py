"""The part of a benchmark that writes a proof and verifies it."""

import json
import math
import signal
import subprocess
import sys
import time
from dataclasses import asdict, replace
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

import sarpd
from sarpd import verifier


def solve_and_verify(solve, case, seconds):
    """The result, and a record of the verdict. One that takes over so many `seconds` is none."""

    def give_up(*_):
        raise sarpd.InputError("out of time")

    with TemporaryDirectory() as folder:
        path = Path(folder, "proof.json")
        result = solve(proof=path)
        signal.signal(signal.SIGALRM, give_up)
        signal.setitimer(signal.ITIMER_REAL, seconds)
        start = time.perf_counter()
        try:
            is_alone = case.source.startswith("awkward/")
            verdict = (_by_the_file if is_alone else _compiled)(result.instance, path)
        except sarpd.InputError as error:
            verdict = {"status": "refused", "lower_bound": None, "message": str(error)}
        signal.setitimer(signal.ITIMER_REAL, 0)
        verdict |= {"seconds": time.perf_counter() - start, "bytes": path.stat().st_size}
    best = min(result.objective or math.inf, case.known or math.inf)
    bound = math.inf if verdict["status"] == "infeasible" else verdict["lower_bound"] or 0
    verdict["is_false"] = bound > best + 10**-case.digits
    verdict["shortfall"] = max(0, 1 - bound / best) if 0 < best < math.inf else 0
    return replace(result, proof=None), verdict


def describe_verdict(verdict):
    return (
        f"  verified: {verdict['status']}, {verdict['shortfall']:.2%} in {verdict['seconds']:.2f} s"
    )


def summarise_verdicts(verdicts):
    settled = sum(each["status"] in ("optimal", "infeasible") for each in verdicts)
    shortfalls = [each["shortfall"] for each in verdicts]
    return (
        f"{settled} verified, {sum(each['status'] == 'refused' for each in verdicts)} refused; "
        f"verified bound below the best plan by {mean(shortfalls):.2%}, "
        f"at most {max(shortfalls):.2%}; "
        f"longest verification {max(each['seconds'] for each in verdicts):.1f} s, "
        f"largest proof {max(each['bytes'] for each in verdicts) / 2**20:.2f} MB"
    )


def _compiled(instance, path):
    return asdict(sarpd.verify(instance, path))


def _by_the_file(instance, path):
    sarpd.write(instance, path.with_name("instance.json"))
    command = [sys.executable, "-I", "-S", verifier.__file__, path.with_name("instance.json"), path]
    return json.loads(subprocess.run(command, capture_output=True).stdout)
