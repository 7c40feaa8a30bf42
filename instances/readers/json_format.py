"""The project's own instance format. Its keys are the fields of the model's classes."""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields
from functools import partial
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from sarpd.core.clock import require_time
from sarpd.core.errors import InputError
from sarpd.core.json_values import members_of, require_format, whole_if_possible
from sarpd.core.messages import shown, unknown, within
from sarpd.core.size_limits import (
    MAX_WHOLE,
    require_magnitude,
    require_request_count,
    require_stop_count,
)
from sarpd.core.writing import as_plain
from sarpd.instances.model import Instance
from sarpd.instances.parts import Drone, Parcel, Passenger, Stop, Vehicle

INSTANCE_FORMAT = "sarpd-instance/1"

Part = TypeVar("Part", Instance, Vehicle, Drone, Passenger, Parcel, Stop)
Converter = Callable[[str, Any], Any]


def instance_to_dict(instance: Instance) -> dict[str, Any]:
    """The instance file's content. Reading it back gives the same instance."""
    content = {"format": INSTANCE_FORMAT} | as_plain(instance)
    # Saved studies know an instance by a hash of this, so later keys appear only when they are set.
    for part, key in (
        (content, "depot_opens"),
        (content, "clock_times"),
        (content["vehicle"], "min_count"),
    ):
        if not part[key]:
            del part[key]
    return content


def instance_from_dict(data: Any, default_name: str = "instance") -> Instance:
    """Build an instance from parsed JSON."""
    with within("the top level"):
        members = members_of(data)
    require_format(members.pop("format", None), INSTANCE_FORMAT)
    if "routes" in members:
        raise InputError("this is a solution or a result, not an instance")
    for key in ("passengers", "parcels"):
        members[key] = _sequence(key, [] if members.get(key) is None else members[key])
    require_request_count(len(members["passengers"]) + len(members["parcels"]))
    name = members.get("name")
    members["name"] = (None if name is None else _text("name", name)) or default_name
    if _has_clock_window(members["passengers"]) or _has_clock_window(members["parcels"]):
        members.setdefault("clock_times", True)
    instance = _build(Instance, members)
    for owner in ("vehicle", "drone"):
        if members.get(owner) is not None and any(stop.at for stop in instance.stops):
            _require_metric(owner, members_of(members[owner]))
    return instance


def _require_metric(owner: str, carrier: dict[str, Any]) -> None:
    """Coordinates do not say what they measure, so a file must."""
    if carrier.get("distances") is None and "metric" not in carrier:
        raise InputError(f"{owner}: the key 'metric' is missing")


def _has_clock_window(value: object, key: object = None) -> bool:
    if isinstance(value, Mapping):
        return any(_has_clock_window(member, name) for name, member in value.items())
    if isinstance(value, list | tuple):
        return any(_has_clock_window(item, key) for item in value)
    return isinstance(value, str) and str(key).strip().lower() == "window"


def _build(kind: type[Part], value: object) -> Part:
    members = members_of(value)
    defaults = {field.name: field.default for field in fields(kind)}
    for key in members:
        if key not in defaults:
            raise unknown("key", key, defaults)
    for key, default in defaults.items():
        if default is MISSING and key not in members:
            raise InputError(f"the key {key!r} is missing")
    converters = _CONVERTERS | ({"drone": _flag} if kind is Parcel else {})
    given: dict[str, Any] = {
        key: converters.get(key, _number)(key, member)
        for key, member in members.items()
        if member is not None or defaults[key] is not None
    }
    return kind(**given)


def _part(kind: type[Part], key: str, value: object) -> Part:
    if isinstance(value, kind):  # A table's reader builds its requests itself.
        return value
    with within(key):
        return _build(kind, value)


def _parts(kind: type[Part], key: str, values: list[object]) -> tuple[Part, ...]:
    return tuple(_part(kind, f"{key}[{index}]", value) for index, value in enumerate(values))


def _require(key: str, value: Any, kinds: Any, expected: str) -> Any:
    if not isinstance(value, kinds) or (isinstance(value, bool) and kinds is not bool):
        raise InputError(f"{key} must be {expected}, not {shown(value)}")
    return value


_sequence = partial(_require, kinds=(list, tuple, np.ndarray), expected="a list")
_flag = partial(_require, kinds=bool, expected="true or false")


def _text(key: str, value: object) -> str:
    # JSON can spell half a surrogate pair, which nothing could print or write.
    return _require(key, value, str, "text").encode(errors="replace").decode()


def _choice(key: str, value: object) -> str:
    return _text(key, value).strip().lower()


def _id(key: str, value: object) -> str | int:
    given = _require(key, whole_if_possible(value), (str, int), "text or a whole number")
    return _text(key, given) if isinstance(given, str) else given


def _number(key: str, value: Any) -> float:
    require_magnitude(key, _require(key, value, Real, "a number"))
    return value


def _whole(key: str, value: object) -> object:
    require_magnitude(key, _require(key, value, Real, "a whole number"), MAX_WHOLE)
    return whole_if_possible(value)


def _numbers(key: str, values: object) -> list[float]:
    return [_number(f"{key}[{n}]", value) for n, value in enumerate(_sequence(key, values))]


def _time(key: str, value: Any) -> object:
    """A clock time stays text, so that the model can tell that it was one."""
    if isinstance(value, str):
        require_time(key, value)
        return value
    return _number(key, value)


def _window(key: str, values: object) -> list[object]:
    return [_time(f"{key}[{n}]", value) for n, value in enumerate(_sequence(key, values))]


def _matrix(key: str, value: object) -> np.ndarray:
    rows = _sequence(key, value)
    with within(key):
        require_stop_count(len(rows) - 1)
    matrix = np.empty((len(rows), len(rows)))
    for index, row in enumerate(rows):
        name = f"{key}[{index}]"
        if len(_sequence(name, row)) != len(rows):
            raise InputError(f"{name} has {len(row)} entries, but {key} has {len(rows)} rows")
        # NumPy would take "3" and true for numbers. Look closer only at a row that may hold such.
        kinds = {row.dtype.type} if isinstance(row, np.ndarray) else set(map(type, row))
        if not kinds <= {int, float, np.float64}:
            _numbers(name, [0 if entry is None else entry for entry in row])
            row = [np.inf if entry is None else entry for entry in row]
        sizes = np.abs(row)
        require_magnitude(f"an entry of {name}", sizes.max(where=sizes != np.inf, initial=0))
        matrix[index] = row
    return matrix


_CONVERTERS: dict[str, Converter] = {
    "vehicle": partial(_part, Vehicle),
    "drone": partial(_part, Drone),
    "passengers": partial(_parts, Passenger),
    "parcels": partial(_parts, Parcel),
    "window": _window,
    "clock_times": _flag,
    "lands_alone_at_depot": _flag,
    **dict.fromkeys(("pickup", "dropoff"), partial(_part, Stop)),
    **dict.fromkeys(("id", "depot_id"), _id),
    **dict.fromkeys(("depot_opens", "horizon"), _time),
    **dict.fromkeys(("name", "convention"), _text),
    **dict.fromkeys(("time_windows", "round_times", "metric"), _choice),
    **dict.fromkeys(("seats", "count", "min_count", "max_intermediate_stops"), _whole),
    **dict.fromkeys(("depot", "at"), _numbers),
    **dict.fromkeys(("distances", "times"), _matrix),
}
