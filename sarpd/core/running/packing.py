"""Records, arrays and numbers as MessagePack. Reading builds only the records that it is told of.

A record is a dataclass, or has `_asdict` as a named tuple does. Records and arrays stand once in a
table, however many refer to them, and refer only to earlier entries. docs/formats.md has the form.
"""

import hashlib
import math
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass

import msgspec
import numpy as np

_NUMBER_KINDS = "biuf"
_PIECE_BYTES, _BYTES_PER_ENTRY = 2**24, 500

# A large value is a list: the earlier entries of its table in compressed pieces, and then the rest.
Packed = bytes | list[bytes]


class Unreadable(ValueError):
    """The bytes are not what `pack` writes."""


def pack(value: object) -> Packed:
    """In pieces, as a tree may fill the memory, and MessagePack holds no more than 4 GiB in one."""
    packer = _Packer(_PIECE_BYTES)
    rest = packer.encoded(value)
    return [*packer.pieces, rest] if packer.pieces else rest


def unpack(data: Packed, kinds: Iterable[type]) -> object:
    unpacker = _Unpacker(kinds)
    try:
        *pieces, rest = data if isinstance(data, list) else [data]
        for piece in pieces:
            unpacker.add(msgspec.msgpack.decode(zlib.decompress(piece)))
        table, packed = msgspec.msgpack.decode(rest)
        unpacker.add(table)
        return unpacker.value(packed)
    except (ValueError, TypeError, LookupError, RecursionError, zlib.error) as error:
        raise Unreadable(f"{type(error).__name__}: {error}") from None


def digest(*values: object) -> str:
    """The same for values that were built alike."""
    return hashlib.sha256(_Packer(math.inf).encoded(values)).hexdigest()[:24]


class _Packer:
    def __init__(self, piece_bytes: float) -> None:
        self.pieces: list[bytes] = []
        self._table: list[list[object]] = []  # the entries since the last piece
        self._piece_bytes = self._room = piece_bytes
        # Each is held, so that no other can come to have its id.
        self._seen: dict[int, tuple[object, list[object]]] = {}

    def encoded(self, value: object) -> bytes:
        packed = self.packed(value)
        return msgspec.msgpack.encode([self._table, packed])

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
        entry = self._entry(value)
        self._table.append(entry)
        reference: list[object] = ["entry", len(self._seen)]
        self._seen[id(value)] = value, reference
        self._room -= _BYTES_PER_ENTRY + (value.nbytes if isinstance(value, np.ndarray) else 0)
        if self._room < 0:
            self.pieces.append(zlib.compress(msgspec.msgpack.encode(self._table), 1))
            self._table, self._room = [], self._piece_bytes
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

    def add(self, entries: Iterable[tuple[str, dict[str, object]]]) -> None:
        for kind, members in entries:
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
