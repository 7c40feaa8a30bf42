"""Saves a run to its checkpoint file, and takes it up from there."""

import hashlib
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial

import msgspec

from sarpd.core.errors import InputError, require_number
from sarpd.core.files.checkpoint_file import (
    Checkpoint,
    SavedBound,
    Scope,
    read_checkpoint,
    refusal,
    write_checkpoint,
)
from sarpd.core.files.writing import require_writable, to_json
from sarpd.core.problem import Path
from sarpd.core.result import Named, PlanReport
from sarpd.core.running.packing import Unreadable
from sarpd.core.running.run import AnyRun, Bound
from sarpd.core.running.shelf import Shelf
from sarpd.core.warning import warn
from sarpd.instances.readers.rule_file import RuleFile
from sarpd.instances.result import Run as RoutesRun
from sarpd.methods.problem import SHARE_A_RIDE
from sarpd.methods.settings import Settings, saved_groups
from sarpd.registry import problem_of
from sarpd.version import VERSION

# However large a checkpoint grows, saving it takes at most this share of the time.
_MOST_SAVING_SHARE = 0.2


class _Outcome(msgspec.Struct):
    """What is read of a saved result, beside its plan."""

    status: str
    objective: object
    message: str | None = None


@dataclass(frozen=True)
class Scratch(os.PathLike[str]):
    """The path of a checkpoint that is of no use once its run has ended by itself or at a limit.

    Most runs end before their first save, so only that makes its folder.
    """

    path: Path

    def __fspath__(self) -> str:
        return os.fspath(self.path)

    __str__ = __fspath__


class Resumption:
    """Making one reads the file, and refuses it if it is not for this very search."""

    def __init__(
        self,
        path: Path,
        seconds_between: float,
        instance: Named,
        run: AnyRun,
        method: str,
        settings: Settings,
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"checkpoint must be the path of a file, not {path!r}")
        self._path, self._instance, self._run = path, instance, run
        self._seconds_between = seconds_between
        if seconds_between != math.inf:
            require_number("checkpoint_every", seconds_between)
        self._scope = _scope_of(instance, run, method, settings)
        self._saved = saved = read_checkpoint(path)
        if saved and (difference := _difference(saved.scope, self._scope)):
            raise refusal(path, difference)
        if not isinstance(path, Scratch):
            require_writable(path)
        self._shelf = run.limits.means.shelf = Shelf(saved.searches if saved else {})
        self.earlier_runs, self._earlier_seconds = (
            (saved.runs, saved.seconds) if saved else (0, 0.0)
        )
        if saved:
            saved.searches = {}  # The shelf lets go of each as its search takes it.
        self._next_save = self._seconds_between
        self.is_settled = False  # whether an earlier run has left nothing to do

    def take_up(self) -> list[PlanReport]:
        """Give the run the saved plan and bounds. Returns the report on that plan."""
        run, saved, reports = self._run, self._saved, []
        run.statistics["checkpoint"] = {
            "earlier_runs": self.earlier_runs,
            "earlier_seconds": self._earlier_seconds,
        }
        if saved is None:
            return []
        try:
            content = msgspec.json.decode(saved.result, type=dict[str, object])
            outcome = msgspec.convert(content, _Outcome)
            if outcome.objective is not None:
                reports.append(self._checked(content))
        except (InputError, msgspec.DecodeError) as error:
            raise refusal(self._path, f"its plan cannot be used ({error})") from None
        for report in reports:
            problem_of(self._instance).offer(run, report)
        run.take_bounds(Bound(each.caps, each.value, each.source) for each in saved.bounds)
        if outcome.status in ("optimal", "infeasible"):
            self.is_settled, run.message = True, outcome.message
        return reports

    @contextmanager
    def saving(self, used: dict[str, object]) -> Iterator[None]:
        """Now and then, and at the end, however that comes. `used` are the result's settings."""
        limits, is_refused = self._run.limits, False
        limits.means.chores.append(chore := partial(self._save_if_due, used))
        try:
            yield
        except Unreadable as error:
            is_refused = True
            raise refusal(self._path, f"a search in it cannot be read ({error})") from None
        except InputError:  # A file for the faulty call would only be in the mended one's way.
            is_refused = self._saved is None
            raise
        finally:
            limits.means.chores.remove(chore)
            is_spent = isinstance(self._path, Scratch) and not limits.interrupted
            if not (is_refused or is_spent or self.is_settled or self._run.bound_is_false):
                with limits.heeding_interrupts():  # A scheduler's signal may come just now.
                    self._save(used)
            limits.means.shelf = None

    def _checked(self, content: dict[str, object]) -> PlanReport:
        instance, run = self._instance, self._run
        report: PlanReport
        if isinstance(run, RoutesRun):
            report = SHARE_A_RIDE.check(run.instance, content, run.rule)
        else:
            report = problem_of(instance).check(instance, content)
        if not report.feasible:
            raise InputError(str(report.violations[0]))
        return report

    def _save_if_due(self, used: dict[str, object]) -> None:
        clock = self._run.limits.elapsed
        if (start := clock()) < self._next_save:
            return
        self._next_save = math.inf
        self._save(used)
        self._next_save = start + max(self._seconds_between, (clock() - start) / _MOST_SAVING_SHARE)

    def _save(self, used: dict[str, object]) -> None:
        """A full disk must not cost the run."""
        run = self._run
        result = problem_of(self._instance).result(run, self._scope.method, "checkpoint", used)
        if isinstance(self._path, Scratch):
            with suppress(OSError):
                os.mkdir(os.path.dirname(self._path))
        try:
            checkpoint = Checkpoint(
                version=VERSION,
                scope=self._scope,
                runs=self.earlier_runs + 1,
                seconds=self._earlier_seconds + result.seconds,
                result=to_json(result.to_dict() | {"history": [], "message": run.message}),
                bounds=[SavedBound(*bound) for bound in run.proven_bounds()],
                searches=self._shelf.packed(),
            )
            write_checkpoint(self._path, checkpoint)
        except InputError as error:
            warn(f"the checkpoint was not saved: {error}")
        except MemoryError:
            warn(f"the checkpoint was not saved: there is too little memory to write {self._path}")


def _scope_of(instance: Named, run: AnyRun, method: str, settings: Settings) -> Scope:
    content = problem_of(instance).to_dict(instance) | {"name": None}
    groups = msgspec.json.decode(to_json(saved_groups(settings)))
    fixed_routes: list[object] = []
    rule_sha256 = None
    if isinstance(run, RoutesRun):
        fixed_routes = sorted((route.to_dict() for route in run.fixed_routes), key=str)
        if run.plugins:
            raise InputError("a checkpoint cannot hold the state of plugins; give one or the other")
        if run.rule and not isinstance(run.rule.given, RuleFile):
            raise InputError(
                "a checkpoint cannot tell whether a route_rule has changed since it was saved; "
                "put the rule in a file, and use sarpd solve --rule FILE.py:NAME"
            )
        if run.rule and isinstance(run.rule.given, RuleFile):
            rule_sha256 = run.rule.given.sha256
    return Scope(
        instance=instance.name,
        instance_sha256=hashlib.sha256(to_json(content).encode(errors="replace")).hexdigest(),
        method=method,
        settings={
            f"{group}.{key}": groups[group][key] for group in groups for key in groups[group]
        },
        fixed_routes=fixed_routes,
        rule_sha256=rule_sha256,
    )


def _difference(saved: Scope, scope: Scope) -> str | None:
    """A setting that only one release has does not count."""
    if saved.instance_sha256 != scope.instance_sha256:
        if saved.instance == scope.instance:
            return f"it is for {saved.instance} with other data or options"
        return f"it is for the instance {saved.instance}, not {scope.instance}"
    if saved.method != scope.method:
        return f"it is for the method {saved.method}, not {scope.method}"
    if saved.fixed_routes != scope.fixed_routes:
        return "it is for other fixed routes"
    if saved.rule_sha256 != scope.rule_sha256:
        return "it is for another route rule" if saved.rule_sha256 else "it is for no route rule"
    for name, value in scope.settings.items():
        if saved.settings.get(name, value) != value:
            return f"it was saved with the setting {name}={saved.settings[name]}, not {value}"
    return None
