"""JSON read strictly: a repeated key or runaway nesting is an error, not a guess."""

import json
import re
from contextlib import suppress
from json import decoder, scanner
from typing import Any

import msgspec
import numpy as np

from sarpd.core.errors import InputError
from sarpd.core.json_values import object_from_pairs
from sarpd.core.size_limits import MAX_JSON_TOKENS, MAX_NESTING

_START = re.compile(r"^[^\S\n]*(?=\{\s*(?:[\"'}]|\w+\s*:|\Z)|\[\s*(?:[\[\]{]|\d+\s*,|\Z))", re.M)
_STRUCTURE = re.compile(r'[^"\[\]{}]*+(?:"[^"\\]*+(?:\\.[^"\\]*+)*+"?|([\[{])|([\]}])|\Z)')
_LONG_ROW = re.compile(r"(?:\s*+[-+.eE0-9]++\s*+,){200}")
_TITLE_CHARACTERS = 2_000


def json_start(text: str) -> int | None:
    """Where JSON begins, after any title lines; None if the text is something else."""
    content = len(text) - len(text.lstrip())
    match = _START.search(text, 0, content + _TITLE_CHARACTERS)
    if match is None or re.search(r'[{\[]\s*$|":', text[: match.end()], re.M):
        return content if text.startswith("{", content) else None
    return match.end()


def parse_json(text: str, start: int) -> Any:
    """The value that begins at `start`. Long lists of numbers come as arrays."""
    _require_within_limits(text, start)
    try:
        value, end = _Decoder().raw_decode(text, start)
        if rest := text[end:].lstrip("` \t\n"):
            raise json.JSONDecodeError("More text after the end", text, len(text) - len(rest))
    except json.JSONDecodeError as error:
        cut = not text[error.pos :].strip() or error.msg.startswith("Unterminated")
        cause = "the file is cut short" if cut else error.msg[0].lower() + error.msg[1:]
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {cause.removesuffix(' at')}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("not valid JSON: a number has thousands of digits") from None
    return value


class _Decoder(json.JSONDecoder):
    """Packs each matrix row as it is read: as Python floats a matrix takes four times the room."""

    def __init__(self) -> None:
        super().__init__(object_pairs_hook=object_from_pairs)
        self.parse_array = self._array
        self.scan_once = scanner.py_make_scanner(self)  # type: ignore[attr-defined]

    @staticmethod
    def _array(state: tuple[str, int], scan_once: Any) -> tuple[Any, int]:
        text, start = state
        if _LONG_ROW.match(text, start):
            end = text.find("]", start) + 1
            # A row with a fault goes the slow way, which can say where the fault is.
            with suppress(msgspec.DecodeError, UnicodeError):
                return np.array(msgspec.json.decode(text[start - 1 : end], type=list[float])), end
        return decoder.JSONArray(state, scan_once)  # type: ignore[attr-defined]


def _require_within_limits(text: str, start: int) -> None:
    depth = 0
    for count, token in enumerate(_STRUCTURE.finditer(text, start)):
        if count == MAX_JSON_TOKENS:
            raise InputError(f"more than the limit of {MAX_JSON_TOKENS:,} brackets and strings")
        depth += bool(token[1]) - bool(token[2])
        if depth > MAX_NESTING:
            line = text.count("\n", 0, token.end()) + 1
            raise InputError(f"line {line}: nested deeper than the limit of {MAX_NESTING} levels")
