"""Time, work, memory, Ctrl-C and SIGTERM: each ends a run at its next checkpoint."""

import math
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache

import psutil

from sarpd.core.errors import require_number
from sarpd.core.running.cgroups import cgroup_memory_bytes
from sarpd.core.running.means import Means
from sarpd.core.running.memory import keeping_within, process_bytes
from sarpd.core.running.signals import on_interrupt
from sarpd.core.running.work import Meter

MEMORY_SHARE = 0.6

# Reading the process's size costs a system call, so checkpoints do it only this often.
_MEMORY_CHECK_SECONDS = 0.02
# Near the limit they do it sooner: before a process that grows by so many MB a second can pass it.
_FASTEST_GROWTH = 4000


@cache
def default_memory_limit() -> float:
    """In MB: a share of the machine's memory, or of the job's or container's if that is less."""
    return MEMORY_SHARE * min(psutil.virtual_memory().total, cgroup_memory_bytes()) / 2**20


class Stopped(Exception):
    """Unwinds a run. Whatever it had reported until then stands."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


class Limits:
    """The clock starts when this is made. `memory_limit` is in MB, with any local workers."""

    def __init__(
        self,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        work_limit: float | None = None,
    ) -> None:
        self._start = time.perf_counter()
        self._next_memory_check = 0.0
        self.time_limit = math.inf if time_limit is None else time_limit
        self.memory_limit = math.inf if memory_limit is None else memory_limit
        self.work_limit = math.inf if work_limit is None else work_limit
        self.meter = Meter(is_limited=self.work_limit < math.inf)
        self.interrupted = False
        self.means = Means()
        self._work_at_stop: float | None = None

    @property
    def work(self) -> float:
        """So far, or until the stop. As a work limit, it ends a run at the same checkpoint."""
        return self.meter.work if self._work_at_stop is None else self._work_at_stop

    @property
    def allowance(self) -> float:
        """What a method may plan with, in the unit of `spent`."""
        return self.work_limit if self.meter.is_limited else self.time_limit

    def spent(self) -> float:
        """The one clock that choices may read: work under a work limit, and else seconds."""
        return self.meter.work if self.meter.is_limited else self.elapsed()

    def used_up(self) -> Stopped:
        """What a method raises when it has spent its allowance."""
        return Stopped("work_limit" if self.meter.is_limited else "time_limit")

    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    def check(self) -> None:
        """A checkpoint: raise `Stopped` if the run must end."""
        self.meter.count_checkpoint()
        if reason := self._reason_to_stop():
            self._work_at_stop = self.work
            raise Stopped(reason)
        for chore in self.means.chores:
            chore()

    def _reason_to_stop(self) -> str | None:
        if self.meter.is_limited and self.meter.work >= self.work_limit:
            return "work_limit"
        if self.interrupted:
            return "interrupt"
        now = self.elapsed()
        if now >= self.time_limit:
            return "time_limit"
        if now >= self._next_memory_check and self.memory_limit < math.inf:
            while (room := self._free_memory()) < 0:
                if not (self.means.crew and self.means.crew.shed()):
                    return "memory_limit"
            safe = (room + 0.02 * self.memory_limit) / _FASTEST_GROWTH
            self._next_memory_check = now + min(safe, _MEMORY_CHECK_SECONDS)
        return None

    def _free_memory(self) -> float:
        crew = self.means.crew
        return self.memory_limit - process_bytes() / 2**20 - (crew.megabytes if crew else 0.0)

    def carry_out(self, method: Callable[[], None]) -> str:
        """Let a method work until it ends or is stopped. Returns the result's `stopped_by`."""
        with self.heeding_interrupts(), keeping_within(self.memory_limit), self.meter.running():
            try:
                method()
            except Stopped as stop:
                return stop.reason
            except MemoryError:
                return "memory_limit"
        return "finished"

    def heeding_interrupts(self) -> AbstractContextManager[None]:
        """Let Ctrl-C or SIGTERM end the run at its next checkpoint."""
        return on_interrupt(lambda: setattr(self, "interrupted", True))


def checked_limits(
    time_limit: float | None, memory_limit: float | None, work_limit: float | None
) -> Limits:
    """From a user's arguments. No memory limit is the default one."""
    for name, limit in (("time_limit", time_limit), ("work_limit", work_limit)):
        if limit is not None and limit != math.inf:
            require_number(name, limit)
    if memory_limit is None:
        memory_limit = default_memory_limit()
    if memory_limit != math.inf:
        require_number("memory_limit", memory_limit)
    return Limits(time_limit, memory_limit, work_limit)
