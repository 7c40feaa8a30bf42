"""Child processes that answer calls, so that a crash costs one call and nothing else.

The standard pools will not do: one dead process breaks a whole pool, they import the user's script
again, and a Dask worker may not start them.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from sarpd.core.workers.calls import Failed

# How long a process gets to do as it is told, before it is killed.
GRACE_SECONDS = 5.0

_PIPE_BYTES = 2**20


class Child:
    def __init__(self) -> None:
        search_path = [*map(os.path.abspath, sys.path), str(Path(__file__).parents[3])]
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "sarpd.core.workers.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(search_path)},
            start_new_session=True,  # Ctrl-C is for the parent, which then ends its children.
        )
        self._writing, self._request = threading.Lock(), b""
        self._seen = psutil.Process(self.process.pid)
        if sys.platform == "linux" and self.process.stdout:
            import fcntl

            with suppress(OSError):  # Each piece that is read waits for the interpreter's lock.
                fcntl.fcntl(self.process.stdout, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)

    @property
    def megabytes(self) -> float:
        try:
            return self._seen.memory_info().rss / 2**20
        except psutil.Error:
            return 0.0

    @property
    def is_alive(self) -> bool:
        return self.process.poll() is None

    def ask(self, request: bytes, megabytes: float) -> bytes:
        """The pickled result of a call. SIGTERM makes a search return early."""
        requests, replies = self.process.stdin, self.process.stdout
        assert requests is not None
        assert replies is not None
        try:
            with self._writing:
                self._request = request
                requests.write(pickle.dumps((request, megabytes)))
                requests.flush()
            reply: bytes | str = pickle.load(replies)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            raise Failed(_cause_of_death(self.end())) from None
        if isinstance(reply, str):
            self.end()  # What it holds may be half changed.
            raise Failed(reply)
        return reply

    def recall(self, request: bytes) -> None:
        """Tell it that this call is no longer wanted, unless it has begun another."""
        with self._writing, suppress(OSError, ValueError):
            if self._request is request and self.process.stdin:
                self.process.stdin.write(pickle.dumps(None))
                self.process.stdin.flush()

    def end(self) -> int:
        """Close the pipes, which tells a live process to leave, and return its exit status."""
        process = self.process
        for pipe in filter(None, (process.stdin, process.stdout)):
            with suppress(OSError):
                pipe.close()
        try:
            return process.wait(GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()
            return process.wait()


class Children:
    """Each is used for many calls, as most are shorter than starting one. Threads may share it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[Child] = []
        self._busy: list[Child] = []
        self._is_closed = False

    @property
    def all(self) -> list[Child]:
        with self._lock:
            return [*self._idle, *self._busy]

    @contextmanager
    def one(self) -> Iterator[Child]:
        """An idle one, or else a new one."""
        with self._lock:
            if self._is_closed:
                raise Failed("the processes are closed")
            while self._idle and not self._idle[-1].is_alive:
                self._idle.pop().end()
            try:
                child = self._idle.pop() if self._idle else Child()
            except (OSError, psutil.Error) as error:
                raise Failed(f"no process could be started: {error}") from None
            self._busy.append(child)
        try:
            yield child
        finally:
            with self._lock:
                self._busy.remove(child)
                if child.is_alive and not self._is_closed:
                    self._idle.append(child)
                else:
                    child.end()

    def interrupt(self) -> None:
        """Start no more calls, and let those under way return what they have found."""
        with self._lock:
            self._is_closed = True
            for child in self._busy:
                child.process.terminate()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for child in (*self._busy, *self._idle):
                child.process.kill()
            while self._idle:
                self._idle.pop().end()


def _cause_of_death(status: int) -> str:
    if status >= 0:
        return f"the solver process ended with status {status}"
    hint = ", as happens when memory runs out" if status == -9 else ""
    return f"the solver process was killed by signal {-status}{hint}"
