"""Calls on a Dask cluster. All data travels over its connections, and none over a disk."""

import os
import pickle
import socket
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, InvalidStateError
from contextlib import suppress

from sarpd.core.errors import InputError
from sarpd.core.running.limits import MEMORY_SHARE, default_memory_limit
from sarpd.core.running.means import WorkerStatistics
from sarpd.core.workers.calls import Failed
from sarpd.core.workers.children import Child, Children
from sarpd.core.workers.roster import LOG, Roster
from sarpd.version import VERSION

try:
    import dask.config
    import distributed
except ImportError:
    raise InputError(
        "a scheduler needs Dask: install sarpd with its extra, as in pip install '.[dask]'"
    ) from None

# A worker solves in child processes too. It then survives a crash, and answers its scheduler while
# SCIP holds the interpreter's lock.
WORKER_CHILDREN = Children()
WATCH_SECONDS = 1.0

_RECALL_SECONDS, _CLOSING_SECONDS = 0.03, 2


def connect(address: str) -> distributed.Client:
    if not isinstance(address, str) or not address.strip():  # Dask would start a cluster.
        raise InputError(f"scheduler must be an address such as tcp://host:8786, not {address!r}")
    try:
        return distributed.Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def as_task(function: Callable[..., object], *arguments: object) -> bytes:
    """Unpickling this makes the call, so Dask handles only bytes.

    Given sarpd's objects, the scheduler would need sarpd too, and a worker that joins without it
    would drop its messages instead of reporting an error.
    """

    class Task:
        def __reduce__(self) -> tuple[object, ...]:
            return function, arguments

    return pickle.dumps(Task(), pickle.HIGHEST_PROTOCOL)


def megabytes_for_a_task() -> float:
    """On a worker."""
    worker = distributed.get_worker()
    size = worker.memory_manager.memory_limit
    megabytes = MEMORY_SHARE * size / 2**20 if size else default_memory_limit()
    return float(megabytes / worker.state.nthreads)


def ask_while_wanted(child: Child, request: bytes, megabytes: float, *, by_signal: bool) -> bytes:
    """On a worker. Dask cannot stop a task, but marks it once its client has let go or has died."""
    worker, is_over = distributed.get_worker(), threading.Event()
    task = worker.state.tasks[worker.get_current_task()]

    def watch() -> None:
        while not is_over.wait(_RECALL_SECONDS):
            if task.state == "cancelled":
                if by_signal:
                    child.process.terminate()
                else:
                    child.recall(request)
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        return child.ask(request, megabytes)
    finally:
        is_over.set()


class ClusterCrew:
    """Workers may come and go. Without any, or without the scheduler, the run goes on alone."""

    megabytes = 0.0

    def __init__(self, address: str) -> None:
        self.statistics = WorkerStatistics()
        self._address, self._client = address, connect(address)
        self._roster = Roster(self._client, address, "The search goes on here until one comes.")
        self._tasks: dict[Future[bytes], distributed.Future[bytes]] = {}
        self._hosts: dict[str, object] = {}
        self._is_closed = threading.Event()
        try:
            self._look_round()
        except BaseException:
            self.close()
            raise
        threading.Thread(target=self._watch, daemon=True).start()

    @property
    def size(self) -> int:
        return sum(self._roster.threads.values()) if self._client.status == "running" else 0

    @property
    def crowding(self) -> int:
        own = socket.gethostname()
        here = sum(
            n for worker, n in self._roster.threads.items() if self._hosts.get(worker) == own
        )
        return max(0, here + 1 - (os.cpu_count() or here + 1))

    @property
    def num_busy(self) -> int:
        self._tasks = {each: task for each, task in self._tasks.items() if not each.done()}
        return len(self._tasks)

    def submit(self, request: bytes) -> Future[bytes]:
        future: Future[bytes] = Future()

        def finish(task: "distributed.Future[bytes]") -> None:
            with suppress(InvalidStateError):  # It has been recalled.
                try:
                    reply = task.result()
                except (Exception, CancelledError) as error:
                    future.set_exception(Failed(f"{type(error).__name__}: {error}"))
                else:
                    future.set_result(reply)

        try:
            # Dask advises sending large data only once, but each node is new.
            with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
                self._tasks[future] = task = self._client.submit(
                    pickle.loads,
                    as_task(_relay, request, VERSION),
                    pure=False,
                    workers=list(self._roster.threads),
                    allow_other_workers=True,
                )
            task.add_done_callback(finish)
        except Exception as error:  # The scheduler has just gone.
            future.set_exception(Failed(str(error)))
        return future

    def recall(self, future: Future[bytes]) -> None:
        if future.cancel():
            self._tasks.pop(future).release()

    def shed(self) -> bool:
        return False

    def close(self) -> None:
        self._is_closed.set()
        with suppress(OSError, TimeoutError):
            self._client.close(_CLOSING_SECONDS)

    def _look_round(self) -> None:
        self._roster.check()
        if new := list(self._roster.threads.keys() - self._hosts.keys()):
            self._hosts |= self._client.run(socket.gethostname, workers=new, on_error="ignore")

    def _watch(self) -> None:
        """In a thread of its own, as a question to a lost scheduler takes long."""
        while not self._is_closed.wait(WATCH_SECONDS):
            try:
                self._look_round()
            except InputError as error:
                LOG.warning("Some workers are not used: %s", error)
            except (Exception, CancelledError):
                self._roster.threads = {}
                if self._client.status == "closed" and not self._is_closed.is_set():
                    LOG.warning("The Dask scheduler at %s is lost.", self._address)
                    return


def _relay(request: bytes, version: str) -> bytes:
    if version != VERSION:
        raise RuntimeError(f"the worker has sarpd {VERSION}, not {version}")
    with WORKER_CHILDREN.one() as child:
        return ask_while_wanted(child, request, megabytes_for_a_task(), by_signal=False)
