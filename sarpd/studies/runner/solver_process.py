"""The program of a solver process: pickled jobs come in, pickled results go out."""

import os
import pickle
import signal
import sys
import threading
import traceback
from functools import partial
from queue import SimpleQueue

from sarpd.api import solve
from sarpd.core.errors import UserCodeError
from sarpd.core.running.signals import Terminated, sigterm_as_ctrl_c
from sarpd.core.warning import handling_warnings
from sarpd.studies.runner.jobs import Job
from sarpd.studies.runner.proof_files import solved_with_proof
from sarpd.studies.runner.run_files import crashed


def serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not land among the replies.
    requests: SimpleQueue[tuple[Job, float]] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    while True:
        job, memory_limit = requests.get()
        try:
            # The study has given the warnings of its instances.
            with sigterm_as_ctrl_c(), handling_warnings(lambda _: None):
                pickle.dump(_solve(job, memory_limit), replies)
                replies.flush()
        except Terminated:  # It came outside the search, so there is no plan to hand over.
            signal.raise_signal(signal.SIGTERM)


def _solve(job: Job, memory_limit: float) -> dict[str, object]:
    try:
        _load_solver(job.method)
        solving = partial(
            solve,
            job.case.instance,
            job.method,
            time_limit=job.time_limit,
            work_limit=job.work_limit,
            memory_limit=memory_limit,
            seed=job.seed,
            settings=job.settings,
            route_rule=job.route_rule,
        )
        return solved_with_proof(job, lambda path: solving(proof=path))
    except UserCodeError as error:
        traceback.print_exception(error.__cause__)
        return crashed(job, str(error))
    except Exception as error:
        return crashed(job, f"{type(error).__name__}: {error}")


def _load_solver(method: str) -> None:
    """Import ahead of the solve, so that the first run's clock is not charged for it."""
    __import__("sarpd.methods.milp" if method == "milp" else "sarpd.methods.exact")


def _listen(requests: "SimpleQueue[tuple[Job, float]]") -> None:
    """The input ends when the parent does, however it died. No solve should outlive it."""
    try:
        with os.fdopen(os.dup(sys.stdin.fileno()), "rb") as stream:
            while True:
                requests.put(pickle.load(stream))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
