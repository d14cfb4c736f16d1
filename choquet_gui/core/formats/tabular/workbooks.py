"""The sheets of an xlsx workbook, as rows of text."""

import datetime
import io
import itertools
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from choquet_gui.core.cancelling import Cancelled
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells, files
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular.columns import UNCALCULATED


class Stored(str):
    """The text of a cell that holds a number, whose decimal mark is therefore not in doubt."""

    __slots__ = ()


def _guarded(path: Path, work: Callable[[], Any]) -> Any:
    # openpyxl has no error class of its own: a damaged file raises nearly anything.
    try:
        with warnings.catch_warnings(action="ignore"):
            return work()
    except (Cancelled, ChoquetError):
        raise
    except Exception as error:
        raise ChoquetError(
            f"{path.name}: this is not a sound xlsx workbook ({str(error)[:200]}). Save it again."
        ) from error


@dataclass
class Worksheet:
    """``formulas`` is the same sheet with formulas in place of values, if no spreadsheet has worked them out."""

    name: str
    path: Path
    values: Any
    formulas: Any
    reading: Reading
    semicolons = False

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        found = enumerate(self._texts(), 1)
        while batch := _guarded(self.path, lambda: list(itertools.islice(found, 256))):
            self.reading.tick()
            yield from batch

    def _texts(self) -> Iterator[list[str]]:
        self.values.reset_dimensions()
        if self.formulas is None:
            yield from (list(map(_text, row)) for row in self.values.iter_rows())
            return
        self.formulas.reset_dimensions()
        for row, written in zip(self.values.iter_rows(), self.formulas.iter_rows(), strict=True):
            # Programs that cannot calculate store nothing for a formula, or 0.
            yield [
                UNCALCULATED if formula.data_type == "f" and cell.data_type == "n" and not cell.value else _text(cell)
                for cell, formula in zip(row, written, strict=True)
            ]


def _text(cell: Any) -> str:
    value = cell.value
    if type(value) is int and re.fullmatch("0+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    if isinstance(value, datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.datetime) and value.year <= 1900:
        # A time of a day or more, in a cell formatted as a time of day.
        value -= datetime.datetime(1899, 12, 31)
    if isinstance(value, float):
        return Stored(cells.as_text(value))
    return unicodedata.normalize("NFC", cells.as_text(value))


def _lacks_values(archive: zipfile.ZipFile) -> bool:
    """Whether there may be formulas that were never calculated."""
    parts = {name: archive.read(name) for name in archive.namelist() if name.endswith(".xml")}
    if not any(re.search(rb"<(\w+:)?f[ >]", part) for part in parts.values()):
        return False
    no_value = re.compile(rb"</(\w+:)?f>\s*(</|<(\w+:)?v\s*(/>|></))|fullCalcOnLoad=\"(1|true)")
    return any(no_value.search(part) for part in parts.values())


def readings(path: Path, data: bytes, reading: Reading, title: str | None) -> Iterator[Worksheet]:
    import openpyxl

    def load(values: bool) -> Any:
        return _guarded(
            path, lambda: openpyxl.load_workbook(io.BytesIO(data), True, data_only=values, keep_links=False)
        )

    archive = _guarded(path, lambda: zipfile.ZipFile(io.BytesIO(data)))
    files.check_length(path, sum(part.file_size for part in archive.infolist()))
    book = load(values=True)
    formulas = load(values=False) if _guarded(path, lambda: _lacks_values(archive)) else None
    titles = [sheet.title for sheet in book.worksheets]
    if title is not None and title not in titles:
        raise ChoquetError(f"{path.name}: there is no sheet '{title}'. The sheets are {', '.join(titles)}.")
    reading.sheets = reading.sheets or titles
    for at, sheet in enumerate(book.worksheets):
        if title in (None, sheet.title):
            yield Worksheet(
                f"{path.name}, sheet '{sheet.title}'", path, sheet, formulas and formulas.worksheets[at], reading
            )
