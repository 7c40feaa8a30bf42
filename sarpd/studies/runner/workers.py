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
_LOG = logging.getLogger("sarpd")
# To read the version from this module, a worker must load the solver and all that it needs.
_VERSION_ON_WORKER = "sarpd.studies.runner.cluster:VERSION"
_MOST_NAMED = 5


class Workers:
    """Workers come and go, as a queue such as Slurm's starts and ends their jobs."""

    def __init__(self, client: "Client", address: str) -> None:
        self._client = client
        self._address = address
        self._fit: set[str] = set()
        self._were_present = True

    def check(self) -> None:
        """Say so if the last one has left. A new one without this very sarpd is an InputError."""
        present = set(self._client.nthreads())
        if self._were_present and not present:
            _LOG.warning("The Dask scheduler at %s has no workers. Waiting for one.", self._address)
        self._were_present = bool(present)
        if new := sorted(present - self._fit):
            # A function of the standard library, as a worker cannot receive one that it lacks.
            answers = self._client.run(
                pkgutil.resolve_name, _VERSION_ON_WORKER, workers=new, on_error="return"
            )
            _require_fit(answers)
            self._fit.update(worker for worker, answer in answers.items() if answer == VERSION)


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
