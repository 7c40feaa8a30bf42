"""From a file, or whatever a heuristic returns, to a solution."""

import os
from collections.abc import Mapping
from typing import Any

from sarpd.core.json_text import json_start, parse_json
from sarpd.core.lines import split_lines
from sarpd.core.messages import within
from sarpd.core.text import read_text
from sarpd.instances.model import Instance
from sarpd.instances.readers.json_solution import solution_from_dict, solution_from_routes
from sarpd.instances.readers.plain_solution import read_plain_solution
from sarpd.instances.route import Solution


def read_solution(path: str | os.PathLike[str], instance: Instance | None = None) -> Solution:
    """Read a JSON solution or result, or a plain file of `Route #1: 3 1 2` lines.

    Pass the instance: a plain file for Li & Lim holds node numbers, which only it can turn into
    stop numbers.
    """
    with within(os.fspath(path)):
        text = read_text(path)
        start = json_start(text)
        if start is None:
            return read_plain_solution(split_lines(text), instance)
        return as_solution(parse_json(text, start))


def as_solution(value: Any, instance: Instance | None = None) -> Solution:
    """Accept a path, a dict in the JSON shape, an object with `.routes`, or the routes themselves.

    All but plain files hold stop numbers, whatever format the instance was read from.
    """
    if isinstance(value, str | os.PathLike):
        return read_solution(value, instance)
    if isinstance(value, Mapping):
        return solution_from_dict(value)
    return solution_from_routes(getattr(value, "routes", value), getattr(value, "objective", None))
