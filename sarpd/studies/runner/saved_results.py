"""Collects the saved results on built-in instances, and checks each plan again."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import msgspec

from sarpd.core.errors import InputError
from sarpd.core.files.text import read_text
from sarpd.core.messages import within
from sarpd.instances.result import Result
from sarpd.registry import builtin_names
from sarpd.studies.runner.jobs import Case
from sarpd.studies.runner.run_files import RUN_FORMAT, SavedResult, failure
from sarpd.studies.runner.run_statistics import known_as


class _Origin(msgspec.Struct):
    format: str
    source: str
    variation: dict[str, object]
    instance_sha256: str


class _Subject(msgspec.Struct):
    run: _Origin | None = None
    route_rule: str | None = None
    case: str | None = None  # in a benchmark's line, such as "50_20_10_8-20 eta=0 windows=hard"


def builtin_results(source: Path) -> Iterator[tuple[Case, Result]]:
    """From a study's folder, one of its run files, or the lines of the benchmark runner."""
    for place, text in _records(source):
        with within(place):
            try:
                saved, case = SavedResult.parse(text), _case_of(text)
            except msgspec.DecodeError as error:
                raise InputError(f"not the result of a run: {error}") from None
            if case is not None and not failure(result := saved.checked(case.instance)):
                if result.proof:  # Its path starts at the study's folder.
                    folder = source if source.is_dir() else source.absolute().parent.parent
                    proof = replace(result.proof, file=str(folder / result.proof.file))
                    result = replace(result, proof=proof)
                yield case, known_as(Result, result)


def _records(source: Path) -> Iterator[tuple[str, str]]:
    """The place and the text of each result."""
    if source.is_dir():
        if not (source / "runs").is_dir():
            raise InputError(f"{source}: not the folder of a study, as it has no runs/")
        for path in sorted((source / "runs").glob("*.json")):
            yield str(path), _text(path)
    elif (text := _text(source)).startswith("{\n"):
        yield str(source), text
    else:
        lines = enumerate(text.splitlines(), 1)
        yield from ((f"{source}: line {at}", line) for at, line in lines if line)


def _text(path: Path) -> str:
    with within(path):
        return read_text(path)


def _case_of(text: str) -> Case | None:
    subject = msgspec.json.decode(text, type=_Subject)
    if subject.route_rule is not None:
        return None  # Its costs are not those of the built-in instance.
    if subject.run is not None:
        return _case_of_run(subject.run)
    if subject.case is not None:
        return _case_of_benchmark(subject.case)
    raise InputError(
        "a result of `sarpd solve` does not say how its instance was varied; use `sarpd batch`"
    )


def _case_of_run(origin: _Origin) -> Case | None:
    if origin.format != RUN_FORMAT:
        raise InputError(f"the format is {origin.format!r}, not {RUN_FORMAT!r}")
    if origin.source not in _builtins().values():
        return None
    case = Case(origin.source, **origin.variation)
    if case.sha256 != origin.instance_sha256:
        raise InputError(f"it was not solved on the built-in instance {case}")
    return case


def _case_of_benchmark(label: str) -> Case | None:
    name, *options = label.split(" ")
    if name not in _builtins():
        return None
    pairs = (option.partition("=")[::2] for option in options)
    return Case(_builtins()[name], **{option: _level(text) for option, text in pairs})


def _level(text: str) -> object:
    for number in (int, float):
        with suppress(ValueError):
            return number(text)
    return None if text.lower() == "none" else text


@cache
def _builtins() -> dict[str, str]:
    """The full names, by the part after the slash."""
    return {name.partition("/")[2]: name for name in builtin_names()}
