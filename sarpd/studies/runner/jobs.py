"""What one run of a study solves, and how."""

import hashlib
import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import msgspec
import numpy as np

from sarpd.core.errors import InputError, require_choice, require_number, require_pair
from sarpd.core.files.json_values import require_unique_keys
from sarpd.core.files.tables import is_frame
from sarpd.core.files.writing import to_json
from sarpd.core.result import Named
from sarpd.instances.model import Instance
from sarpd.instances.readers.rule_file import RuleFile
from sarpd.methods.settings import Settings
from sarpd.reading import read
from sarpd.registry import SomeProblem, is_instance, problem_of
from sarpd.studies.runner.settings_key import keyed_settings
from sarpd.version import VERSION

# These say how a source is read, so they do not apply to an instance that is already built.
_READING = ("draw", "fleet", "encoding", "rounding", "data")
VARIATIONS = (
    *("eta", "windows", "endurance", "customers", "window_width", "penalty_factor"),
    *("vehicles", "min_vehicles", "drone_speed", "penalties", "vary", *_READING),
)

# An instance of any problem, a path, a built-in name or the keys of a file.
Source = Named | str | os.PathLike[str] | Mapping[str, object]


class Case:
    """An instance, with where it came from and how it was varied. It is loaded when needed.

    The variations are those of `read`, and `penalties`: the cost of a minute's delay for every
    passenger and for every parcel.
    """

    def __init__(self, source: Source, **variation: object) -> None:
        for name in variation:
            require_choice("a variation", name, VARIATIONS)
        if is_frame(variation.get("fleet")):
            raise InputError("a run's file cannot name a DataFrame as its fleet; save it as CSV")
        self.source = source
        self.variation = {name: _without_numpy(value) for name, value in variation.items()}

    def __str__(self) -> str:
        return f"{self.name} {self.options}".rstrip()

    @property
    def name(self) -> str:
        return self.source.name if is_instance(self.source) else str(self.source)

    @property
    def options(self) -> str:
        options = dict(self.variation)
        changes = require_unique_keys(options.pop("vary", None) or {})
        return " ".join(f"{name}={value}" for name, value in (*options.items(), *changes.items()))

    @property
    def problem(self) -> SomeProblem:
        return problem_of(self.instance)

    @property
    def stops(self) -> int:
        """A built-in name gives its size away, which saves loading hundreds to list a table."""
        named = re.match(r"(?:thesis|sacramento)/(\d+)[_.]", self.name)
        return int(named[1]) if named else self.problem.size(self.instance)

    @cached_property
    def instance(self) -> Named:
        options: dict[str, Any] = dict(self.variation)  # `read` and `vary` check each
        penalties = options.pop("penalties", None)
        if penalties is not None and options.get("penalty_factor") is not None:
            raise InputError("give penalties or penalty_factor, not both")
        if not is_instance(self.source):
            instance = read(self.source, **options)
        elif "draw" in options:
            raise InputError("draw applies only to the names of built-in instances")
        elif given := [name for name in _READING if name in options]:
            raise InputError(f"{given[0]} applies only to a file, not to an instance")
        else:
            instance = problem_of(self.source).vary(self.source, **options)
        return instance if penalties is None else _with_penalties(instance, penalties)

    @cached_property
    def sha256(self) -> str:
        return _sha256(self.problem.to_dict(self.instance))


@dataclass(frozen=True)
class Job:
    case: Case
    method: str
    seed: int = 0
    time_limit: float | None = None
    memory_limit: float | None = None
    settings: Settings = field(default_factory=Settings)
    work_limit: float | None = None
    route_rule: RuleFile | None = None
    proof: bool = False

    def __str__(self) -> str:
        return f"{self.case}, {self.method}, seed {self.seed}"

    @cached_property
    def identity(self) -> dict[str, object]:
        """All that decides the result. A saved run stands for this job only if it has the same."""
        return {
            "instance_sha256": self.case.sha256,
            "method": self.method,
            "seed": self.seed,
            "time_limit": self.time_limit,
            **({} if self.work_limit is None else {"work_limit": self.work_limit}),
            **({"rule_sha256": self.route_rule.sha256} if self.route_rule else {}),
            **({"proof": True} if self.proof else {}),
            # A run that the default limit did not stop is the same without one.
            "memory_limit": checked_limit("memory_limit", self.memory_limit),
            # Through JSON and back, so that it equals what is read from a file.
            "settings": msgspec.json.decode(to_json(keyed_settings(self.settings))),
            "version": VERSION,
        }

    @cached_property
    def file_name(self) -> str:
        name = re.sub(r"[^\w.-]+", "_", self.case.instance.name, flags=re.ASCII).lstrip(".-")
        return f"{name[:60] or 'instance'}.{self.method}.{_sha256(self.identity)[:16]}.json"

    @property
    def checkpoint_name(self) -> str:
        return self.file_name.removesuffix(".json") + ".checkpoint"

    @property
    def is_resumable(self) -> bool:
        """A run in parts would not repeat under a work limit, and only a tree loses nothing.

        The search for a proof is not saved, so it needs the whole time limit again.
        """
        is_tree = self.method == self.case.problem.tree_method
        return is_tree and self.work_limit is None and not self.proof


def checked_limit(name: str, value: float | None) -> float | None:
    """A limit in one form, so that 60 and 60.0, or infinity and None, name the same run."""
    return None if value is None or value == math.inf else require_number(name, value)


def checked_memory_limit(value: float | None) -> float | None:
    """As for `solve`: None is the default limit, and infinity is none."""
    return math.inf if value == math.inf else checked_limit("memory_limit", value)


def _without_numpy(value: object) -> object:
    if type(value) is dict:
        return {key: _without_numpy(member) for key, member in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
        return tuple(value) if isinstance(value, list) else value
    if type(value) is list or type(value) is tuple:
        return type(value)(map(_without_numpy, value))
    return value


def _with_penalties(instance: Named, penalties: object) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError("penalties apply only to the SARP-D")
    riding, parcel = (
        require_number("delay_penalty", each) for each in require_pair("penalties", penalties)
    )
    return replace(
        instance,
        passengers=tuple(replace(each, delay_penalty=riding) for each in instance.passengers),
        parcels=tuple(replace(each, delay_penalty=parcel) for each in instance.parcels),
    )


def _sha256(data: object) -> str:
    return hashlib.sha256(msgspec.json.encode(data, order="sorted")).hexdigest()
