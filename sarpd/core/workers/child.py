"""The program of a child process. Pickled calls come in, and their pickled results go out."""

import os
import pickle
import signal
import sys
import threading
from queue import Empty, SimpleQueue

from sarpd.core.running.signals import Terminated, sigterm_as_ctrl_c
from sarpd.core.warning import handling_warnings
from sarpd.core.workers.calls import KEPT, RECALLED

_FORGET_SECONDS = 300


def serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not land among the replies.
    requests: SimpleQueue[tuple[bytes, float]] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    while True:
        try:
            request, megabytes = requests.get(timeout=_FORGET_SECONDS)
        except Empty:
            KEPT.clear()
            continue
        try:
            # The parent has given the warnings of its instances.
            with sigterm_as_ctrl_c(), handling_warnings(lambda _: None):
                pickle.dump(_reply(request, megabytes), replies)
                replies.flush()
        except Terminated:  # It came outside a search, so there is nothing to hand over.
            signal.raise_signal(signal.SIGTERM)


def _reply(request: bytes, megabytes: float) -> bytes | str:
    """The result, or what went wrong."""
    try:
        return pickle.dumps(pickle.loads(request)(megabytes), pickle.HIGHEST_PROTOCOL)
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def _listen(requests: "SimpleQueue[tuple[bytes, float]]") -> None:
    """The input ends when the parent does, however it died. No call should outlive it."""
    try:
        with os.fdopen(os.dup(sys.stdin.fileno()), "rb") as stream:
            while True:
                if request := pickle.load(stream):
                    RECALLED.clear()
                    requests.put(request)
                else:
                    RECALLED.set()
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
