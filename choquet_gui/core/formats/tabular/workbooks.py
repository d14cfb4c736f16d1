"""The sheets of an xlsx workbook, as rows of text."""

import contextlib
import datetime
import io
import itertools
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from choquet_gui.core.cancelling import Cancelled
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells, files
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular.columns import UNCALCULATED

_ROWS_A_TICK = 256
_FORMULA = re.compile(rb"<(\w+:)?f[ >]")
_NO_VALUE = re.compile(rb"</(\w+:)?f>\s*(</|<(\w+:)?v\s*(/>|></))|fullCalcOnLoad=\"(1|true)")
"""A formula without a value after it, or a request to calculate everything on opening."""
_DAY_ZERO = datetime.datetime(1899, 12, 31)


class Stored(str):
    """The text of a cell that holds a number, whose decimal mark is therefore not in doubt."""

    __slots__ = ()


@contextlib.contextmanager
def _reporting_damage(path: Path) -> Iterator[None]:
    # openpyxl has no error class of its own: a damaged file raises nearly anything.
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (Cancelled, ChoquetError):
        raise
    except Exception as error:
        raise ChoquetError(
            f"{path.name}: this is not a sound xlsx workbook ({str(error)[:200]}). Save it again."
        ) from error


@dataclass
class Worksheet:
    """One sheet of a workbook. ``values`` is openpyxl's sheet.

    ``formulas`` is the same sheet with formulas in place of values, or None if all formulas have been calculated.
    """

    name: str
    path: Path
    values: Any
    formulas: Any
    reading: Reading
    semicolons = False

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row with its number."""
        numbered = enumerate(self._texts(), start=1)
        while True:
            with _reporting_damage(self.path):
                batch = list(itertools.islice(numbered, _ROWS_A_TICK))
            if not batch:
                return
            self.reading.tick()
            yield from batch

    def _texts(self) -> Iterator[list[str]]:
        self.values.reset_dimensions()
        if self.formulas is None:
            for row in self.values.iter_rows():
                yield [_text(cell) for cell in row]
            return
        self.formulas.reset_dimensions()
        for row, formulas in zip(self.values.iter_rows(), self.formulas.iter_rows(), strict=True):
            yield [
                UNCALCULATED if _is_uncalculated(cell, formula) else _text(cell)
                for cell, formula in zip(row, formulas, strict=True)
            ]


def _is_uncalculated(cell: Any, formula: Any) -> bool:
    """Programs that cannot calculate store nothing for a formula, or 0."""
    return formula.data_type == "f" and cell.data_type == "n" and not cell.value


def _text(cell: Any) -> str:
    value = cell.value
    if type(value) is int and re.fullmatch("0+", cell.number_format or ""):
        # An id that is shown with leading zeros.
        return str(value).zfill(len(cell.number_format))
    if isinstance(value, datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.datetime) and value.year <= 1900:
        # A duration of a day or more, in a cell formatted as a time of day.
        value -= _DAY_ZERO
    if isinstance(value, float):
        return Stored(cells.as_text(value))
    return unicodedata.normalize("NFC", cells.as_text(value))


def _may_lack_values(archive: zipfile.ZipFile) -> bool:
    """Whether there may be formulas that were never calculated."""
    parts = [archive.read(name) for name in archive.namelist() if name.endswith(".xml")]
    return any(map(_FORMULA.search, parts)) and any(map(_NO_VALUE.search, parts))


def _load(data: bytes, *, data_only: bool) -> Any:
    import openpyxl

    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False)


def grids(path: Path, data: bytes, reading: Reading, title: str | None) -> Iterator[Worksheet]:
    """Each sheet of a workbook, or only the sheet with this title."""
    with _reporting_damage(path):
        archive = zipfile.ZipFile(io.BytesIO(data))
        files.check_length(path, sum(part.file_size for part in archive.infolist()))
        book = _load(data, data_only=True)
        formula_book = _load(data, data_only=False) if _may_lack_values(archive) else None
    titles = [sheet.title for sheet in book.worksheets]
    if title is not None and title not in titles:
        raise ChoquetError(f"{path.name}: there is no sheet '{title}'. The sheets are {', '.join(titles)}.")
    if not reading.sheets:
        reading.sheets = titles
    for index, sheet in enumerate(book.worksheets):
        if title is None or title == sheet.title:
            formulas = None if formula_book is None else formula_book.worksheets[index]
            yield Worksheet(f"{path.name}, sheet '{sheet.title}'", path, sheet, formulas, reading)
