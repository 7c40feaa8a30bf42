"""The file of a checkpoint: a MessagePack map inside gzip, whose checksum shows damage."""

import gzip
import os
import zlib

import msgspec

from sarpd.core.errors import InputError
from sarpd.core.files.writing import write_bytes
from sarpd.core.messages import shown
from sarpd.core.problem import Path

CHECKPOINT_FORMAT = "sarpd-checkpoint/1"

_GZIP_START = b"\x1f\x8b"


class Scope(msgspec.Struct):
    """What the bounds and the open nodes hold for."""

    instance: str  # its name, for messages alone
    instance_sha256: str
    method: str
    settings: dict[str, object]  # by names such as search.diving
    fixed_routes: list[object]
    rule_sha256: str | None


class SavedBound(msgspec.Struct):
    """On the objective after those that are capped."""

    caps: tuple[float, ...]
    value: float
    source: str | None


class Checkpoint(msgspec.Struct, kw_only=True):
    format: str = CHECKPOINT_FORMAT
    version: str  # of sarpd
    scope: Scope
    runs: int  # that have worked on it
    seconds: float  # of them all
    result: str  # a result file's text, with the best plan
    bounds: list[SavedBound]
    searches: dict[str, bytes | list[bytes]]  # see running/packing.py


class _Header(msgspec.Struct):
    format: str


def read_checkpoint(path: Path) -> Checkpoint | None:
    """None if there is no such file."""
    if not os.path.exists(path):
        return None
    if not os.path.isfile(path):
        raise InputError(f"{path}: a checkpoint must be an ordinary file")
    try:
        with open(path, "rb") as file:
            start = file.read(len(_GZIP_START))
            content = start + file.read() if start == _GZIP_START else None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if content is None:
        raise refusal(path, "it is not a checkpoint" if start else "it is empty")
    try:
        data = gzip.decompress(content)
        if (found := msgspec.msgpack.decode(data, type=_Header).format) != CHECKPOINT_FORMAT:
            raise refusal(path, f"its format is {shown(found)}, not {CHECKPOINT_FORMAT!r}")
        return msgspec.msgpack.decode(data, type=Checkpoint)
    except (
        OSError,
        EOFError,
        zlib.error,
        msgspec.DecodeError,
        UnicodeError,
        RecursionError,
    ) as error:
        raise refusal(path, f"it is damaged ({error})") from None


def write_checkpoint(path: Path, checkpoint: Checkpoint) -> None:
    write_bytes(path, gzip.compress(msgspec.msgpack.encode(checkpoint), compresslevel=1, mtime=0))


def refusal(path: Path, cause: str) -> InputError:
    return InputError(
        f"{path}: cannot go on from this checkpoint: {cause}. The file is left as it is; "
        "to start anew, name another or delete it"
    )
