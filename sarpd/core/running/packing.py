"""Records, arrays and numbers as MessagePack. Reading builds only the records that it is told of.

A record is a dataclass, or has `_asdict` as a named tuple does. Records and arrays stand once in a
table, however many refer to them, and refer only to earlier entries. docs/formats.md has the form.
"""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass

import msgspec
import numpy as np

_NUMBER_KINDS = "biuf"


class Unreadable(ValueError):
    """The bytes are not what `pack` writes."""


def pack(value: object) -> bytes:
    packer = _Packer()
    packed = packer.packed(value)
    return msgspec.msgpack.encode([packer.table, packed])


def unpack(data: bytes, kinds: Iterable[type]) -> object:
    unpacker = _Unpacker(kinds)
    try:
        table, packed = msgspec.msgpack.decode(data)
        for entry in table:
            unpacker.add(*entry)
        return unpacker.value(packed)
    except (ValueError, TypeError, LookupError, RecursionError) as error:
        raise Unreadable(f"{type(error).__name__}: {error}") from None


def digest(*values: object) -> str:
    """The same for values that were built alike."""
    return hashlib.sha256(pack(values)).hexdigest()[:24]


class _Packer:
    def __init__(self) -> None:
        self.table: list[list[object]] = []
        # Each is held, so that no other can come to have its id.
        self._seen: dict[int, tuple[object, list[object]]] = {}

    def packed(self, value: object) -> object:
        if seen := self._seen.get(id(value)):
            return seen[1]
        if isinstance(value, np.generic):
            return value.item()
        if value is None or isinstance(value, int | float | str | bytes):
            return value
        if isinstance(value, Mapping):
            return ["dict", *(self.packed(part) for item in value.items() for part in item)]
        if isinstance(value, range):
            return ["range", value.start, value.stop, value.step]
        if isinstance(value, list | tuple) and not hasattr(value, "_asdict"):
            return ["list" if isinstance(value, list) else "tuple", *map(self.packed, value)]
        self.table.append(self._entry(value))
        reference: list[object] = ["entry", len(self.table) - 1]
        self._seen[id(value)] = value, reference
        return reference

    def _entry(self, value: object) -> list[object]:
        if isinstance(value, np.ndarray) and value.dtype.kind in _NUMBER_KINDS:
            return [
                "array",
                {"type": value.dtype.str, "shape": value.shape, "data": value.tobytes()},
            ]
        if is_dataclass(value):
            members = {field.name: getattr(value, field.name) for field in fields(value)}
        elif as_dict := getattr(value, "_asdict", None):
            members = as_dict()
        else:
            raise TypeError(f"{type(value).__name__} is not plain data")
        return [type(value).__name__, {name: self.packed(each) for name, each in members.items()}]


class _Unpacker:
    def __init__(self, kinds: Iterable[type]) -> None:
        self._kinds = {kind.__name__: kind for kind in kinds}
        self._table: list[object] = []

    def add(self, kind: str, members: dict[str, object]) -> None:
        if kind == "array":
            self._table.append(_array(msgspec.convert(members, _Array)))
        else:
            values = {name: self.value(each) for name, each in dict(members).items()}
            self._table.append(self._kinds[kind](**values))

    def value(self, packed: object) -> object:
        if not isinstance(packed, list):
            return packed
        tag, *rest = packed
        if tag == "entry":
            return self._table[rest[0]]
        if tag == "range":
            return range(*rest)
        items = list(map(self.value, rest))
        if tag == "dict":
            return dict(zip(items[::2], items[1::2], strict=True))
        return {"list": list, "tuple": tuple}[tag](items)


class _Array(msgspec.Struct):
    type: str
    shape: list[int]
    data: bytes


def _array(saved: _Array) -> np.ndarray:
    kind = np.dtype(saved.type)
    if kind.kind not in _NUMBER_KINDS:
        raise TypeError(f"an array of {saved.type}")
    return np.frombuffer(saved.data, kind).astype(kind.newbyteorder("=")).reshape(saved.shape)
