"""A column of cells, and numbers and durations as people and programs write them. Whole columns go through Arrow."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.values import Floats, Ints

# Arrow's own pool keeps what it has freed, and the network that is built next could use it.
pa.set_memory_pool(pa.system_memory_pool())

UNCALCULATED = "#UNCALCULATED"
"""Stands for a formula that has no stored value."""
_GAPS = " '’\u00a0\u202f\u2009"


def _pattern(mark: str, grouping: str) -> str:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{grouping}{_GAPS}]\d{{3}})+"
    return rf"[+\-−]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"


_NUMBERS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_INFINITE = r"(?i:\+?inf|\+?infinity|∞|closed)"
_MISSING = r"(?i:|na|n/a|nan|nat|null|none|<na>|\\N|[-–—?.])"
_AMOUNT = r"\d+(?:[.,]\d+)?"
_DURATIONS = (
    r"(?:(?P<d>\d+) days?,? \+?)?(?P<h>\d+):(?P<m>[0-5]?\d):(?P<s>[0-5]?\d(?:[.,]\d+)?)",
    r"(?P<m>\d+):(?P<s>[0-5]\d(?:[.,]\d+)?)",
    rf"P(?:(?P<d>\d+)D)?T(?:(?P<h>{_AMOUNT})H)?(?:(?P<m>{_AMOUNT})M)?(?:(?P<s>{_AMOUNT})S)?",
    rf"(?i:(?:(?P<d>{_AMOUNT}) ?days? ?)?(?:(?P<h>{_AMOUNT}) ?(?:h|hrs?|hours?) ?)?"
    rf"(?:(?P<m>{_AMOUNT}) ?(?:mins?|minutes?) ?)?(?:(?P<s>{_AMOUNT}) ?(?:s|secs?|seconds?))?)",
)
_SECONDS = {"d": 86400, "h": 3600, "m": 60, "s": 1}
_IS_NUMBER = re.compile("|".join([*_NUMBERS.values(), _INFINITE]), re.ASCII).fullmatch
_IS_DURATION = re.compile("|".join(re.sub(r"\?P<\w>", "?:", one) for one in _DURATIONS), re.ASCII).fullmatch
_IS_AMOUNT = re.compile(r"[€$£¥~<>≈]? ?\d[\d.,]* ?(?:k?m|mi|miles?|ft|[€$£%]|eur|usd)?|\d+ ?[/–-] ?\d+", re.I).fullmatch
_IS_ERROR = re.compile(r"#[A-Z/0]+[!?]?|=.*").fullmatch
_IS_SHAPE = re.compile(r"(?:SRID=\d+;)?\s*(?:MULTI)?LINESTRING\b", re.IGNORECASE).match
is_missing = re.compile(_MISSING).fullmatch


class Kind(Enum):
    EMPTY = auto()
    NUMBERS = auto()
    DURATIONS = auto()
    AMOUNTS = auto()
    """Figures with a unit or a sign that we do not read."""
    SHAPES = auto()
    SOME_NUMBERS = auto()
    TEXT = auto()


def looks_numeric(cell: str) -> bool:
    return bool(_IS_NUMBER(cell) or (cell and _IS_DURATION(cell)))


class Column:
    """``stored`` holds the cells that their file knows to be numbers, and NaN for the rest."""

    def __init__(self, text: Any, stored: Floats | None = None) -> None:
        self._text, self.stored = text, stored

    @classmethod
    def of(cls, cells: Sequence[str] | NDArray[Any], stored: Floats | None = None) -> "Column":
        return cls(pa.array(cells, pa.string()), stored)

    @classmethod
    def of_numbers(cls, numbers: Floats) -> "Column":
        return cls(None, numbers)

    @cached_property
    def text(self) -> Any:
        return self._written(None) if self._text is None else self._text

    def _written(self, most: int | None) -> Any:
        assert self.stored is not None
        numbers = self.stored[:most]
        whole = np.isnan(numbers) | ((numbers == numbers.round()) & (abs(numbers) < 2**53))
        found = pa.array(numbers, from_pandas=True)
        return (found.cast(pa.int64()) if whole.all() else found).cast(pa.string()).fill_null("")

    def __len__(self) -> int:
        return len(self.text if self.stored is None else self.stored)

    def __getitem__(self, row: int) -> str:
        return self.text[row].as_py()

    def cells(self, most: int | None = None) -> list[str]:
        return (self._written(most) if self._text is None else self._text[:most]).to_pylist()

    def take(self, rows: Ints) -> "Column":
        """A row of -1 gives a blank."""
        stored = None if self.stored is None else np.where(rows < 0, np.nan, self.stored[rows])
        if self._text is None:
            return Column(None, stored)
        return Column(self.text.take(pa.array(rows, mask=rows < 0)).fill_null(""), stored)

    def matches(self, pattern: str) -> NDArray[np.bool_]:
        return np.asarray(pc.match_substring_regex(self.text, f"^(?:{pattern})$"))

    def missing(self) -> NDArray[np.bool_]:
        return self.matches(_MISSING)

    def coded(self) -> tuple[Ints, list[str]]:
        """For each cell its place among the different cells, and those in the order in which they first come."""
        coded = pc.dictionary_encode(self.text)
        coded = coded.combine_chunks() if isinstance(coded, pa.ChunkedArray) else coded
        return coded.indices.to_numpy(), coded.dictionary.to_pylist()

    @cached_property
    def plain(self) -> Floats | None:
        """The numbers, if every cell is a finite one that needs no decimal mark but the point."""
        try:
            found = self.stored if self._text is None else np.asarray(self.text.cast(pa.float64()))
        except pa.ArrowInvalid:
            return None
        return found if found is not None and np.isfinite(found).all() else None

    @cached_property
    def kind(self) -> Kind:
        if self.plain is not None and len(self):
            return Kind.NUMBERS
        filled = np.flatnonzero(~self.missing())
        sample = self.take(filled[:: 1 + len(filled) // 300]).cells()
        if not sample:
            return Kind.EMPTY
        timed = sum(bool(_IS_DURATION(cell)) for cell in sample)
        numbers = sum(bool(_IS_NUMBER(cell) or _IS_ERROR(cell)) for cell in sample)
        if 3 * (timed + numbers) >= len(sample):
            return Kind.DURATIONS if 2 * timed > numbers - sample.count("0") else Kind.NUMBERS
        if any(map(_IS_SHAPE, sample)):
            return Kind.SHAPES
        if 2 * sum(bool(_IS_AMOUNT(cell)) for cell in sample) > len(sample):
            return Kind.AMOUNTS
        return Kind.SOME_NUMBERS if numbers else Kind.TEXT

    def numbers(self, mark: str = "point") -> Floats:
        """NaN where a cell holds no number. Only a cell that says so is infinite. Durations come in seconds."""
        if self._text is None and self.stored is not None:
            return self.stored
        if self.plain is not None and mark == "point":
            return self.plain
        if self.kind is Kind.DURATIONS:
            found = self._seconds()
        else:
            text = pc.if_else(self.matches(_NUMBERS[mark]), self.text, None)
            text = pc.replace_substring_regex(text, rf"^\+|[{',' if mark == 'point' else '.'}{_GAPS}]", "")
            text = pc.replace_substring(pc.replace_substring(text, "−", "-"), ",", ".")
            found = np.asarray(text.cast(pa.float64()).fill_null(math.nan)).clip(-1e308, 1e308)
            found = found if self.stored is None else np.where(np.isnan(self.stored), found, self.stored)
        return np.where(self.matches(_INFINITE), math.inf, found)

    def _seconds(self) -> Floats:
        found = np.where(self.matches("0"), 0.0, np.nan)
        for pattern in _DURATIONS:
            parts = pc.extract_regex(self.text, f"^(?:{pattern})$")
            fits = np.asarray(parts.is_valid()) & ~self.matches("")
            found[fits] = 0
            for unit in (field.name for field in parts.type):
                digits = pc.replace_substring(pc.struct_field(parts, unit).filter(fits), ",", ".")
                found[fits] += _SECONDS[unit] * np.asarray(pc.utf8_lpad(digits, 1, "0").cast(pa.float64()))
        return found

    def why_not(self, row: int, mark: str, what: str) -> str:
        """Why a cell is no number."""
        cell = self[row]
        if not cell:
            return f"the {what} is blank. Fill it in."
        if cell == UNCALCULATED:
            return "its formula has no stored value. Open the workbook in a spreadsheet, and save it again."
        if self.kind is Kind.DURATIONS:
            return f"{values.quote(cell)} is not a duration, as the other cells are. Write it as h:mm:ss."
        if not _IS_NUMBER(cell):
            return f"{values.quote(cell)} is not a number. Correct it."
        if math.isnan(number(cell, mark)):
            return f"{values.quote(cell)} is not written with a decimal {mark}, as the other numbers are. Correct it."
        return f"{values.quote(cell)} is too large. Correct it."


def joined(columns: Sequence[Column]) -> Column:
    """Each row's cells with spaces between them."""
    return columns[0] if len(columns) == 1 else Column(pc.binary_join_element_wise(*(one.text for one in columns), " "))


def number(cell: str, mark: str) -> float:
    """One cell, or NaN."""
    if not re.fullmatch(_NUMBERS[mark], cell, re.ASCII):
        return math.nan
    return float(re.sub(f"[{',' if mark == 'point' else '.'}{_GAPS}]", "", cell).replace("−", "-").replace(",", "."))


def decimal_mark(columns: Mapping[str, Column], semicolons: bool, place: Callable[[int, str], str]) -> str:
    """The mark that most telling cells use. If no cell tells, and one such as 1,250 depends on it, that is an error."""
    commas = (one.plain is None and pc.any(pc.match_substring(one.text, ",")).as_py() for one in columns.values())
    if not semicolons and not any(commas):
        return "point"
    votes, doubtful = dict.fromkeys(_NUMBERS, 0), None
    for name, column in columns.items():
        typed = column.matches(".*[.,].*") & (True if column.stored is None else np.isnan(column.stored))
        point, comma = (column.matches(pattern) & typed for pattern in _NUMBERS.values())
        votes = {"point": votes["point"] + (point & ~comma).sum(), "comma": votes["comma"] + (comma & ~point).sum()}
        if doubtful is None and len(rows := np.flatnonzero(point & comma)):
            doubtful = place(int(rows[0]), name), column[int(rows[0])]
    if doubtful and votes["point"] == votes["comma"]:
        where, cell = doubtful
        readings = " or ".join(values.show(number(cell, mark), 9) for mark in _NUMBERS)
        raise ChoquetError(
            f"{where}: {values.quote(cell)} is ambiguous: it may mean {readings}. "
            "Choose the decimal mark (--decimal point or --decimal comma)."
        )
    return max(votes, key=votes.__getitem__)


def release_memory() -> None:
    """Hand back what parsing has freed, so that the next stage does not add to it."""
    pa.default_memory_pool().release_unused()
