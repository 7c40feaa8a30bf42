"""Progress on standard error: one live line on a terminal, plain lines anywhere else."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sarpd.cli.summary import describe_progress
from sarpd.core.result import Progress

# Plain lines come at most this often when something has changed, and this often when not.
_CHANGE_SECONDS = 1.0
_QUIET_SECONDS = 30.0


@contextmanager
def progress_display(quiet: bool) -> Iterator[Callable[[Progress], None] | None]:
    if quiet:
        yield None
    elif sys.stderr.isatty():
        from rich.console import Console

        with Console(stderr=True, highlight=False).status("starting") as status:
            yield lambda progress: status.update(describe_progress(progress))
    else:
        lines = _PlainLines()
        yield lines.update
        lines.flush()


class _PlainLines:
    def __init__(self) -> None:
        self._shown: Progress | None = None
        self._latest: Progress | None = None

    def update(self, progress: Progress) -> None:
        self._latest = progress
        shown = self._shown
        if shown is None:
            self.flush()
            return
        changed = (shown.lower_bound, shown.objective) != (progress.lower_bound, progress.objective)
        if progress.seconds - shown.seconds >= (_CHANGE_SECONDS if changed else _QUIET_SECONDS):
            self.flush()

    def flush(self) -> None:
        if self._latest is not None and self._latest != self._shown:
            self._shown = self._latest
            print(describe_progress(self._latest), file=sys.stderr, flush=True)
