"""Writes api.md from the docstrings of what `sarpd`, `sarpd.plots` and `sarpd.bp` export.

A docstring is Markdown, with sections such as `Args:` whose indented lines are `name: text`.
"""

import dataclasses
import enum
import inspect
import re
import textwrap
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property
from pathlib import Path

import sarpd

Export = Callable[..., object]  # a function or a class

PAGE = Path(__file__).with_name("api.md")

INTRODUCTION = """\
# API reference

<!-- Made from the docstrings by `python docs/make_api.py`. Edit those, not this page. -->

These are all the names that `import sarpd` gives. [Command line and Python](usage.md#python) has
examples, and the [glossary](glossary.md) explains the terms. A default shown as `...` means that
the instance keeps its own value, or that a field gets an empty or default object."""

CHAPTERS = {
    "Solving": "solve Result Progress Route Sortie",
    "Checking plans": (
        "check Report evaluate_route RouteReport Violation certify Certificate assess"
    ),
    "Proofs": "verify Verdict Proof",
    "Reading and writing": (
        "read builtin_names from_gtfs write load_result write_model InputError InputWarning"
    ),
    "Building an instance": (
        "Instance Vehicle VehicleType Depot Budget Drone Passenger Parcel Stop "
        "on_roads road_matrices"
    ),
    "Research": "root_lp RootLp price Plugin Node Candidate Cut",
    "Studies": "batch reproduce",
    "Figures": "plots.plot plots.route_map plots.timeline plots.convergence",
    "A problem of your own": "bp.solve bp.Node bp.Column bp.Result bp.solve_routes",
    "Tuning": (
        "Settings SearchSettings PricingSettings HeuristicSettings AlnsSettings EchelonSettings "
        "DepotSettings"
    ),
}


def exports() -> dict[str, Export]:
    names = {name: getattr(sarpd, name) for name in sarpd.__all__}
    for package in ("plots", "bp"):
        module = names.pop(package)
        names |= {f"{package}.{name}": getattr(module, name) for name in module.__all__}
    return names


def parameters(export: Export) -> list[inspect.Parameter]:
    if inspect.isclass(export) and issubclass(export, Exception):
        return []
    every = inspect.signature(export).parameters.values()
    return [parameter for parameter in every if not parameter.name.startswith("_")]


def default_text(default: object) -> str:
    """A float that has no short decimal form is written as a fraction."""
    if isinstance(default, float) and len(repr(default)) > 12:
        return str(Fraction(default).limit_denominator())
    return repr(default)


def signature(name: str, export: Export) -> str:
    """Without annotations, which name private types and print differently in each Python."""
    fields = dataclasses.fields(export) if dataclasses.is_dataclass(export) else ()
    built = {field.name for field in fields if field.default_factory is not dataclasses.MISSING}
    words: list[str] = []
    for parameter in parameters(export):
        is_starred = any(word.startswith("*") for word in words)
        if parameter.kind is parameter.KEYWORD_ONLY and not is_starred:
            words.append("*")
        if parameter.kind is parameter.VAR_POSITIONAL:
            words.append(f"*{parameter.name}")
        elif parameter.default is parameter.empty:
            words.append(parameter.name)
        elif parameter.name in built or isinstance(parameter.default, enum.Enum):
            words.append(f"{parameter.name}=...")
        else:
            words.append(f"{parameter.name}={default_text(parameter.default)}")
    return textwrap.fill(f"sarpd.{name}({', '.join(words)})", 100, subsequent_indent="    ")


def members(export: Export) -> Iterator[str]:
    """A list item for each public property and method that has a docstring.

    What is listed stays from release to release, so an internal one has a comment instead.
    """
    owners = export.__mro__ if inspect.isclass(export) else ()
    found = {
        name: member
        for owner in reversed(owners)
        if owner.__module__.startswith("sarpd.")
        for name, member in vars(owner).items()
        if isinstance(member, property | cached_property) or inspect.isfunction(member)
    }
    for name, member in sorted(found.items()):
        if member.__doc__ and not name.startswith("_"):
            if inspect.isfunction(member):
                name += f"({', '.join(each.name for each in parameters(member)[1:])})"
            yield f"- `{name}`: {' '.join(member.__doc__.split())}"


def markdown(docstring: str) -> Iterator[str]:
    for paragraph in inspect.cleandoc(docstring).split("\n\n"):
        title, _, body = paragraph.partition("\n")
        if title in ("Args:", "Attributes:"):
            items = re.split(r"\n(?=\S)", textwrap.dedent(body))
            yield "\n".join("- `{}`: {}".format(*item.split(": ", 1)) for item in items)
        elif title in ("Returns:", "Raises:"):
            yield f"**{title}** " + re.sub(r"(?m)^(\w+): If", r"`\1` if", textwrap.dedent(body))
        else:
            yield paragraph


def page() -> str:
    remaining, blocks = exports(), [INTRODUCTION]
    for chapter, names in CHAPTERS.items():
        blocks.append(f"## {chapter}")
        for name in names.split():
            export = remaining.pop(name)
            blocks.append(f"### `{name}`")
            if parameters(export):
                blocks.append(f"```text\n{signature(name, export)}\n```")
            blocks += markdown(export.__doc__)
            if items := "\n".join(members(export)):
                blocks += ["It also has:", items]
    if remaining:
        raise KeyError(f"no chapter has {', '.join(remaining)}")
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
