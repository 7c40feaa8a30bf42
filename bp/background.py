"""Runs heuristic integer solves on a second thread, while the search goes on."""

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from sarpd.bp.pool_ip import PoolProblem
from sarpd.core.limits import Stopped


class Background:
    """SCIP works without the interpreter lock. Its plans are offered from the calling thread."""

    def __init__(self) -> None:
        self._worker = ThreadPoolExecutor(max_workers=1)
        self._job: tuple[PoolProblem, Future[None]] | None = None
        self._closing = False

    @property
    def is_idle(self) -> bool:
        return self._job is None

    def start(self, problem: PoolProblem) -> None:
        self._job = problem, self._worker.submit(problem.optimize, self._checkpoint)

    def collect(self) -> None:
        """Offer the plan of a solve that has ended."""
        if self._job and self._job[1].done():
            (problem, solve), self._job = self._job, None
            with suppress(Stopped):
                solve.result()
            problem.offer_best()

    def close(self) -> None:
        self._closing = True
        self._worker.shutdown()
        self.collect()

    def _checkpoint(self) -> None:
        if self._closing:
            raise Stopped("finished")
