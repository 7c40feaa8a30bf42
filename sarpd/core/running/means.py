"""What a run may use beyond its own process and its own time."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol

from sarpd.core.running.shelf import Shelf

if TYPE_CHECKING:
    from concurrent.futures import Future


@dataclass
class WorkerStatistics:
    most_workers: int = 0
    errands: int = 0
    failures: int = 0
    nodes: int = 0
    seconds: float = 0.0


class Crew(Protocol):
    """The workers that help one run. Only the run's own thread calls it."""

    statistics: WorkerStatistics

    @property
    def size(self) -> int:
        """How many calls it can work on at once, just now."""

    @property
    def crowding(self) -> int:
        """How many of those would take their core from the run's own process."""

    @property
    def num_busy(self) -> int:
        """The calls that have not ended."""

    @property
    def megabytes(self) -> float:
        """What counts against the run's memory limit."""

    def submit(self, request: bytes) -> Future[bytes]:
        """See core/workers/calls.py. A call that gives no result ends in `Failed`."""

    def recall(self, future: Future[bytes]) -> None:
        """Its result is no longer wanted."""

    def shed(self) -> bool:
        """Free memory by doing with one worker fewer. False if that would free none."""

    def close(self) -> None: ...


@dataclass
class Means:
    shelf: Shelf | None = None
    crew: Crew | None = None
    chores: list[Callable[[], None]] = field(default_factory=list)  # done at each checkpoint
    run_key: str = field(default_factory=lambda: os.urandom(12).hex())  # for the workers
