"""From a path or a built-in name to an instance."""

import os
import re
from pathlib import Path

from sarpd.core.errors import InputError
from sarpd.core.json_text import json_start, parse_json
from sarpd.core.lines import split_lines
from sarpd.core.messages import nearest, shown, within
from sarpd.core.text import read_text
from sarpd.instances.generators import generate_sacramento, generate_thesis
from sarpd.instances.model import Instance
from sarpd.instances.readers.json_format import instance_from_dict
from sarpd.instances.readers.li_lim import is_li_lim, read_li_lim
from sarpd.instances.readers.sacramento import is_sacramento, read_sacramento
from sarpd.instances.readers.solomon import is_solomon, read_solomon
from sarpd.instances.readers.vrplib_format import read_vrplib
from sarpd.instances.readers.vrplib_layout import is_vrplib
from sarpd.instances.variations import UNCHANGED, Unchanged, vary

# Formats that announce themselves by keywords come before the one told by its shape alone.
_TEXT_FORMATS = (
    (is_vrplib, read_vrplib),
    (is_solomon, read_solomon),
    (is_sacramento, read_sacramento),
    (is_li_lim, read_li_lim),
)
_HEAD_LINES = 50
_FAMILIES = ("sacramento", "thesis")


def read(
    source: str | os.PathLike[str],
    *,
    eta: int | Unchanged | None = UNCHANGED,
    windows: str | None = None,
    endurance: float | None = None,
    draw: int | None = None,
    customers: int | None = None,
    window_width: float | Unchanged | None = UNCHANGED,
    penalty_factor: float | None = None,
) -> Instance:
    """Read a file of any known format, or build `sacramento/N.DIM.K` or `thesis/N_P_G_D-DIM`.

    `eta` limits the stops a passenger passes (None: no limit), `windows` is "soft" or "hard",
    `endurance` is the drone's in minutes, `draw` picks the windows of a `thesis/` instance, and
    `customers` keeps the first so many requests. `window_width` closes each window so many minutes
    after it opens (None: no windows), and `penalty_factor` multiplies the delay penalties.
    Any fault raises InputError.
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"an instance is a path or a built-in name, not {shown(source)}")
    with within(os.fspath(source)):
        instance = _load(Path(source), draw)
        return vary(
            instance,
            eta=eta,
            windows=windows,
            endurance=endurance,
            customers=customers,
            window_width=window_width,
            penalty_factor=penalty_factor,
        )


def _load(path: Path, draw: int | None) -> Instance:
    family = None if os.path.exists(path) else str(path.parent).lower()
    if family == "thesis":
        return generate_thesis(path.name, 1 if draw is None else draw)
    if family == "sacramento":
        instance = generate_sacramento(path.name)
    elif family and not os.path.isdir(path.parent) and (meant := nearest(family, _FAMILIES, 0.75)):
        raise InputError(f"no such file or built-in name; did you mean {meant}/{path.name}?")
    else:
        instance = _read_file(path)
    if draw is not None:
        raise InputError("draw applies only to the built-in thesis/ instances")
    return instance


def _read_file(path: Path) -> Instance:
    text = read_text(path)
    # Sacramento's names end in ".1", which is no extension.
    name = re.sub(r"(?<=.)\.[A-Za-z]+$", "", path.name).encode(errors="replace").decode()
    if (start := json_start(text)) is not None:
        return instance_from_dict(parse_json(text, start), name)
    lines = split_lines(text)
    for recognises, reader in _TEXT_FORMATS:
        if recognises(lines[:_HEAD_LINES]):
            return reader(lines, name)
    raise InputError(
        "not an instance in a known format (JSON, Sacramento, Solomon, VRPLIB, Li & Lim), "
        "or cut short"
    )
