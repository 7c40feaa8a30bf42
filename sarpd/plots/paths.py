"""Image files: checked before a long solve, and replaced in one step after it."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from instances.errors import InputError
from instances.writing import require_writable


def require_image_path(path: str | os.PathLike[str]) -> str:
    """Return the format that the suffix names, if an image can be saved at `path`."""
    image_format = Path(path).suffix.lower().removeprefix(".")
    if image_format not in ("png", "svg", "pdf"):
        raise InputError(f"{path}: an image file must end in .png, .svg or .pdf")
    require_writable(path)
    return image_format


def write_image(path: str | os.PathLike[str], content: bytes) -> None:
    target = Path(path).resolve()
    try:
        with TemporaryDirectory(prefix=".sarpd-", dir=target.parent) as folder:
            draft = Path(folder, "image")
            draft.write_bytes(content)
            draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
