"""JSON read strictly: a repeated key or runaway nesting is an error, not a guess."""

import json
import re
from collections.abc import Mapping
from typing import Any

from instances.errors import InputError
from instances.readers.limits import MAX_NESTING
from instances.readers.messages import shown

_START = re.compile(r"^[^\S\n]*(?=\{\s*(?:[\"'}]|\w+\s*:|\Z)|\[\s*(?:[\[\]{]|\d+\s*,|\Z))", re.M)
_STRUCTURE = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?|[\[\]{}]')
_TITLE_CHARACTERS = 2_000


def json_start(text: str) -> int | None:
    """Where JSON begins, after any title lines; None if the text is something else."""
    content = len(text) - len(text.lstrip())
    match = _START.search(text, 0, content + _TITLE_CHARACTERS)
    if match is None or re.search(r'[{\[]\s*$|":', text[: match.end()], re.M):
        return content if text.startswith("{", content) else None
    return match.end()


def parse_json(text: str, start: int) -> Any:
    _require_shallow(text, start)
    try:
        value, end = json.JSONDecoder(object_pairs_hook=_object).raw_decode(text, start)
        if rest := text[end:].lstrip():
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


def _require_shallow(text: str, start: int) -> None:
    depth = 0
    for token in _STRUCTURE.finditer(text, start):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > MAX_NESTING:
            line = text.count("\n", 0, token.start()) + 1
            raise InputError(f"line {line}: nested deeper than the limit of {MAX_NESTING} levels")


class _Repeated(dict[str, Any]):
    """An object with a key twice. The error waits until the object's place is known."""

    key: str


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            members = _Repeated(members)
            members.key = key
        members[key] = value
    return members


def members_of(value: object) -> dict[str, Any]:
    """A JSON object with its keys in lower case."""
    if not isinstance(value, Mapping):
        raise InputError(f"must be an object in braces, not {shown(value)}")
    if isinstance(value, _Repeated):
        raise InputError(f"the key {shown(value.key)} is repeated")
    members: dict[str, Any] = {}
    for key, member in value.items():
        folded = str(key).strip().lower()
        if folded in members:
            raise InputError(f"the key {shown(folded)} is repeated")
        members[folded] = member
    return members


def whole_if_possible(value: object) -> object:
    """Many programs write 2 as 2.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def require_format(found: object, *accepted: str) -> None:
    """Accept no `format` at all, or one of `accepted`, each written as name/version."""
    stated = str(found).strip().lower()
    if found is None or stated in accepted:
        return
    for known in accepted:
        name, version = known.split("/")
        match = re.fullmatch(rf"{name}/([0-9]{{1,9}}(\.[0-9]+)?)", stated)
        if match and float(match[1]) > int(version):
            raise InputError(f"format {found} is newer than {known}; upgrade sarpd to read it")
    raise InputError(f"format must be {' or '.join(accepted)}, not {shown(found)}")
