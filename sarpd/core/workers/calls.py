"""What a child process is asked, and what it remembers."""

import pickle
import threading
from collections.abc import Callable

# What calls leave for later ones in the same process. A child that is long idle forgets it.
KEPT: dict[str, object] = {}
# Set once the result of the call under way is no longer wanted.
RECALLED = threading.Event()


class Failed(Exception):
    """A call raised an exception, or its process died. The text says which."""


def request_for(call: Callable[[float], object]) -> bytes:
    """The child calls it with the megabytes that it may use."""
    return pickle.dumps(call, pickle.HIGHEST_PROTOCOL)
