"""Checks that a cluster has workers, and that each can solve."""

import logging
import pkgutil
from collections.abc import Mapping
from typing import TYPE_CHECKING

from sarpd.core.errors import InputError
from sarpd.version import VERSION

if TYPE_CHECKING:
    from distributed import Client

# Unless the program sets up logging, a warning goes to standard error.
LOG = logging.getLogger("sarpd")
# To read the version from this module, a worker must load sarpd's compiled code too.
_VERSION_ON_WORKER = "sarpd.core.workers.cluster:VERSION"
_MOST_NAMED = 5


class Roster:
    """Workers come and go, as a queue such as Slurm's starts and ends their jobs."""

    def __init__(self, client: "Client", address: str, if_empty: str) -> None:
        """`if_empty` says what happens while there is no worker."""
        self._client = client
        self._address, self._if_empty = address, if_empty
        self.threads: dict[str, int] = {}  # of each fit worker, at the last check
        self._answers: dict[str, object] = {}
        self._were_present = True

    def check(self) -> None:
        """Say so if the last one has left. A new one without this very sarpd is an InputError."""
        present = self._client.nthreads()
        if self._were_present and not present:
            LOG.warning(
                "The Dask scheduler at %s has no workers. %s", self._address, self._if_empty
            )
        self._were_present = bool(present)
        answers = {}
        if new := sorted(present.keys() - self._answers.keys()):
            # A function of the standard library, as a worker cannot receive one that it lacks.
            answers = self._client.run(
                pkgutil.resolve_name, _VERSION_ON_WORKER, workers=new, on_error="return"
            )
        self._answers |= {w: said for w, said in answers.items() if not isinstance(said, OSError)}
        self.threads = {w: count for w, count in present.items() if self._answers.get(w) == VERSION}
        _require_fit(answers)


def _require_fit(answers: Mapping[str, object]) -> None:
    faults = [
        f"{worker} has sarpd {answer}"
        if isinstance(answer, str)
        else f"{worker} cannot load sarpd: {answer}"
        for worker, answer in sorted(answers.items())
        # A worker that does not answer has just left, and the scheduler resends its runs.
        if answer != VERSION and not isinstance(answer, OSError)
    ]
    if faults:
        more = [f"and {len(faults) - _MOST_NAMED} more"] if len(faults) > _MOST_NAMED else []
        listed = "".join(f"\n  {fault}" for fault in (*faults[:_MOST_NAMED], *more))
        raise InputError(
            f"every Dask worker needs sarpd {VERSION}; install it with pip install '.[dask]' "
            f"in a clone, and restart these:{listed}"
        )
