"""The tables of a GTFS feed, from a zip file or a folder, a row at a time."""

import csv
import io
import os
import zipfile
import zlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from sarpd.core.errors import InputError
from sarpd.core.messages import nearest, within

# Of one table, unpacked. Only the rows of the chosen trips are kept in memory.
MAX_TABLE_BYTES = 4 * 2**30
_MAX_LINE = 2**20
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError)


@dataclass(frozen=True, slots=True)
class Row:
    place: str  # such as "stops.txt, line 4"
    cells: dict[str, str]  # by column; blank if the table lacks an optional one

    def __getitem__(self, column: str) -> str:
        return self.cells[column]


class Feed:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = Path(path)
        with _reading():
            if self._path.is_dir():
                names = [file.name for file in self._path.iterdir()]
            elif zipfile.is_zipfile(self._path):
                with zipfile.ZipFile(self._path) as archive:
                    names = archive.namelist()
            else:
                self._path.stat()
                raise InputError("a GTFS feed is a folder or a whole zip file, and this is neither")
        # Zipping a folder puts the tables one level down.
        files = [PurePosixPath(name) for name in names]
        folders = {file.parent for file in files if file.name.lower() == "stop_times.txt"}
        if len(folders) != 1:
            found = "several feeds" if folders else "no stop_times.txt, so it is no GTFS feed"
            raise InputError(f"it holds {found}")
        self._members = {file.name.lower(): str(file) for file in files if file.parent in folders}

    def has(self, table: str) -> bool:
        return table in self._members

    def rows(
        self,
        table: str,
        required: Sequence[str],
        optional: Sequence[str] = (),
        only: Collection[str] | None = None,
    ) -> Iterator[Row]:
        """With `only`, the rows that have one of those values in the first required column."""
        if not self.has(table):
            raise InputError(f"the feed has no {table}")
        with within(table), _reading(), self._open(table) as file:
            records = _records(file)
            header = [cell.strip().lower() for cell in next(records, (0, []))[1]]
            positions = _positions(header, required, optional) if header else {}
            key = positions.get(required[0], 0)
            for line, cells in records:
                if key < len(cells) and only is not None and cells[key].strip() not in only:
                    continue
                if len(cells) > len(header) and any(map(str.strip, cells[len(header) :])):
                    raise InputError(f"line {line} has more cells than there are columns")
                given = {name: cells[n].strip() for name, n in positions.items() if n < len(cells)}
                for name in (name for name in required if name not in given):
                    raise InputError(f"line {line} ends before its {name}")
                yield Row(f"{table}, line {line}", dict.fromkeys(optional, "") | given)

    @contextmanager
    def _open(self, table: str) -> Iterator[IO[str]]:
        member = self._members[table]
        if self._path.is_dir():
            with open(self._path / member, encoding="utf-8-sig", newline="") as file:
                yield file
            return
        with zipfile.ZipFile(self._path) as archive, archive.open(member) as packed:
            if archive.getinfo(member).file_size > MAX_TABLE_BYTES:
                raise InputError(f"it is larger than the limit of {MAX_TABLE_BYTES // 2**30} GB")
            yield io.TextIOWrapper(packed, encoding="utf-8-sig", newline="")


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    except UnicodeDecodeError:
        raise InputError("it is not in UTF-8, as GTFS demands; save it so") from None
    except _DAMAGE as error:
        raise InputError(f"the zip file is damaged, or has a password ({error})") from None


def _records(file: IO[str]) -> Iterator[tuple[int, list[str]]]:
    lines = iter(lambda: file.readline(_MAX_LINE), "")
    # Strict, or a quote that is never closed would swallow the rows below it.
    reader = csv.reader(lines, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            if "".join(cells).strip("\x1a \t"):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} is not CSV: {error}") from None


def _positions(
    header: list[str], required: Sequence[str], optional: Sequence[str]
) -> dict[str, int]:
    for name in (*required, *optional):
        if header.count(name) > 1:
            raise InputError(f"the column {name} stands twice")
        if name in required and name not in header:
            hint = "; GTFS starts with a header, and separates by commas" * (len(header) < 3)
            raise InputError(f"the column {name} is missing{hint}")
    for name in (name for name in optional if name not in header):
        others = [column for column in header if column not in (*required, *optional)]
        if meant := nearest(name, others, 0.9):
            raise InputError(f"the column {meant!r} seems to be a misspelt {name}")
    return {name: header.index(name) for name in (*required, *optional) if name in header}
