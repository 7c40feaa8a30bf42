"""Collects the saved results on built-in instances, and checks each plan again."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import msgspec

from sarpd.core.errors import InputError
from sarpd.core.messages import within
from sarpd.core.text import read_text
from sarpd.instances.catalogue import builtin_names
from sarpd.instances.result import Result
from sarpd.studies.runner.jobs import Case
from sarpd.studies.runner.run_files import RUN_FORMAT, SavedResult, failure


class _Origin(msgspec.Struct):
    format: str
    source: str
    variation: dict[str, object]
    instance_sha256: str


class _RunFile(msgspec.Struct):
    run: _Origin


class _BenchmarkLine(msgspec.Struct):
    case: str  # such as "50_20_10_8-20 eta=0 windows=hard"


def builtin_results(source: Path) -> Iterator[tuple[Case, Result]]:
    """From a study's folder, or from the JSON lines that the benchmark runner writes."""
    if source.is_dir():
        if not (source / "runs").is_dir():
            raise InputError(f"{source}: not the folder of a study, as it has no runs/")
        paths = sorted((source / "runs").glob("*.json"))
        records = ((str(path), read_text(path)) for path in paths)
    else:
        with within(source):
            lines = read_text(source).splitlines()
        records = ((f"{source}: line {at}", line) for at, line in enumerate(lines, 1) if line)
    identify = _case_of_run if source.is_dir() else _case_of_benchmark
    for place, text in records:
        with within(place):
            try:
                saved, case = msgspec.json.decode(text, type=SavedResult), identify(text)
            except msgspec.DecodeError as error:
                raise InputError(f"not the result of a run: {error}") from None
            if case is not None and not failure(result := saved.checked(case.instance)):
                yield case, result


def _case_of_run(text: str) -> Case | None:
    origin = msgspec.json.decode(text, type=_RunFile).run
    if origin.format != RUN_FORMAT:
        raise InputError(f"the format is {origin.format!r}, not {RUN_FORMAT!r}")
    if origin.source not in _builtins().values():
        return None
    case = Case(origin.source, **origin.variation)
    if case.sha256 != origin.instance_sha256:
        raise InputError(f"it was not solved on the built-in instance {case}")
    return case


def _case_of_benchmark(text: str) -> Case | None:
    name, *options = msgspec.json.decode(text, type=_BenchmarkLine).case.split(" ")
    if name not in _builtins():
        return None
    pairs = (option.partition("=")[::2] for option in options)
    return Case(_builtins()[name], **{k: int(v) if v.isdecimal() else v for k, v in pairs})


@cache
def _builtins() -> dict[str, str]:
    """The full names, by the part after the slash."""
    return {name.partition("/")[2]: name for name in builtin_names()}
