"""A study's progress on standard error: a bar on a terminal, plain lines anywhere else."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from rich import progress
from rich.console import Console

from sarpd.studies.runner.jobs import Job
from sarpd.studies.runner.time_estimates import duration, rough_seconds

_LINE_SECONDS = 10.0


class Tally:
    """Counts runs. Its estimate weighs each by its size, as one may take 1,000 times another."""

    def __init__(self, jobs: Sequence[Job], kept: int) -> None:
        self.work = sum(map(rough_seconds, jobs))
        self.work_done = 0.0
        self.left = len(jobs)
        self._total = len(jobs) + kept
        self._kept = kept
        self._failed = 0
        self._start = time.monotonic()

    def add(self, job: Job, failed: bool) -> None:
        self.work_done += rough_seconds(job)
        self.left -= 1
        self._failed += failed

    def __str__(self) -> str:
        parts = [f"{self._total - self.left} of {self._total} runs"]
        if self._kept:
            parts.append(f"{self._kept} kept from before")
        if self._failed:
            parts.append(f"{self._failed} failed")
        if self.left and self.work_done:
            # Until some seconds of work are done, the pace says more about start-up than solving.
            pace = (time.monotonic() - self._start + 5) / (self.work_done + 5)
            parts.append(f"about {duration(pace * (self.work - self.work_done))} left")
        return ", ".join(parts)


@contextmanager
def progress_display(tally: Tally, quiet: bool) -> Iterator[Callable[[], None]]:
    """Yields what to call whenever the tally has changed."""
    if quiet:
        yield lambda: None
    elif sys.stderr.isatty() and tally.left:
        columns = progress.BarColumn(), progress.TimeElapsedColumn(), "{task.description}"
        with progress.Progress(*columns, console=Console(stderr=True)) as bar:
            task = bar.add_task(str(tally), total=tally.work)
            yield lambda: bar.update(task, completed=tally.work_done, description=str(tally))
    else:
        due = 0.0

        def show() -> None:
            nonlocal due
            if time.monotonic() >= due or not tally.left:
                due = time.monotonic() + _LINE_SECONDS
                print(tally, file=sys.stderr, flush=True)

        show()
        yield show
