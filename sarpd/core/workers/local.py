"""The workers of a run on this machine, which share its memory limit."""

import os
from concurrent.futures import Future, ThreadPoolExecutor

from sarpd.core.running.means import WorkerStatistics
from sarpd.core.running.memory import process_bytes
from sarpd.core.workers.calls import Failed
from sarpd.core.workers.children import Children

# One more starts only if, at the size of the run's own process, it leaves this share of the limit.
_SPARE_SHARE = 0.3
# After so many failures in a row, none is started again.
_MOST_FAILURES = 5


class LocalCrew:
    def __init__(self, size: int, memory_limit: float) -> None:
        self.statistics = WorkerStatistics()
        self._most, self._memory_limit = size, memory_limit
        self._children, self._threads = Children(), ThreadPoolExecutor(size)
        self._requests: dict[Future[bytes], bytes] = {}
        self._failures = 0
        has_affinity = hasattr(os, "sched_getaffinity")
        self._cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or size + 1
        self._fitting: int | None = None

    @property
    def size(self) -> int:
        if self._fitting is None:
            own = process_bytes() / 2**20
            room = (1 - _SPARE_SHARE) * self._memory_limit - own
            self._fitting = int(max(0, min(self._most, room / own)))
        return self._fitting if self._failures < _MOST_FAILURES else 0

    @property
    def crowding(self) -> int:
        return max(0, self.size + 1 - self._cores)

    @property
    def num_busy(self) -> int:
        self._requests = {each: sent for each, sent in self._requests.items() if not each.done()}
        return len(self._requests)

    @property
    def megabytes(self) -> float:
        return sum(child.megabytes for child in self._children.all)

    def submit(self, request: bytes) -> Future[bytes]:
        future = self._threads.submit(self._ask, request)
        self._requests[future] = request
        return future

    def recall(self, future: Future[bytes]) -> None:
        if not future.cancel() and (request := self._requests.get(future)):
            for child in self._children.all:
                child.recall(request)

    def shed(self) -> bool:
        alive = [child for child in self._children.all if child.is_alive]
        if not alive:
            return False
        self._fitting = len(alive) - 1
        largest = max(alive, key=lambda child: child.megabytes).process
        largest.kill()
        largest.wait()
        return True

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._children.close()
        self._threads.shutdown()

    def _ask(self, request: bytes) -> bytes:
        try:
            with self._children.one() as child:
                others = process_bytes() / 2**20 + self.megabytes - child.megabytes
                reply = child.ask(request, self._memory_limit - others)
        except Failed:
            self._failures += 1
            raise
        self._failures = 0
        return reply
