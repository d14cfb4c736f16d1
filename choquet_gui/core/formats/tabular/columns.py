"""A column of cells, and numbers and durations as people and programs write them. Whole columns go through Arrow."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.values import Floats, Ints

# Arrow's own pool keeps what it has freed, and the network that is built next could use it.
pa.set_memory_pool(pa.system_memory_pool())

Mask = NDArray[np.bool_]

UNCALCULATED = "#UNCALCULATED"
"""Stands for a formula that has no stored value."""

_GAPS = " '’\u00a0\u202f\u2009"
_THOUSANDS_SEPARATORS = {"point": f",{_GAPS}", "comma": f".{_GAPS}"}
"""For each decimal mark, the characters that may stand between groups of three digits."""


def _number_pattern(decimal_sign: str, separators: str) -> str:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{separators}]\d{{3}})+"
    return rf"[+\-−]?(?:(?:{whole})(?:[{decimal_sign}]\d*)?|[{decimal_sign}]\d+)(?:[eE][+-]?\d+)?"


_NUMBERS = {
    "point": _number_pattern(".", _THOUSANDS_SEPARATORS["point"]),
    "comma": _number_pattern(",", _THOUSANDS_SEPARATORS["comma"]),
}
_INFINITE = r"(?i:\+?inf|\+?infinity|∞|closed)"
_MISSING = r"(?i:|na|n/a|nan|nat|null|none|<na>|\\N|[-–—?.])"
_DECIMAL = r"\d+(?:[.,]\d+)?"
_DURATIONS = (
    # 1:02:03, or "1 day, 1:02:03"
    r"(?:(?P<d>\d+) days?,? \+?)?(?P<h>\d+):(?P<m>[0-5]?\d):(?P<s>[0-5]?\d(?:[.,]\d+)?)",
    # 4:05
    r"(?P<m>\d+):(?P<s>[0-5]\d(?:[.,]\d+)?)",
    # PT1M30S
    rf"P(?:(?P<d>\d+)D)?T(?:(?P<h>{_DECIMAL})H)?(?:(?P<m>{_DECIMAL})M)?(?:(?P<s>{_DECIMAL})S)?",
    # 1h 5min
    rf"(?i:(?:(?P<d>{_DECIMAL}) ?days? ?)?(?:(?P<h>{_DECIMAL}) ?(?:h|hrs?|hours?) ?)?"
    rf"(?:(?P<m>{_DECIMAL}) ?(?:mins?|minutes?) ?)?(?:(?P<s>{_DECIMAL}) ?(?:s|secs?|seconds?))?)",
)
_SECONDS = {"d": 86400, "h": 3600, "m": 60, "s": 1}
# Python refuses a pattern in which a group's name comes twice.
_ANY_DURATION = re.sub(r"\?P<\w>", "?:", "|".join(_DURATIONS))

_is_number = re.compile("|".join([*_NUMBERS.values(), _INFINITE]), re.ASCII).fullmatch
_is_duration = re.compile(_ANY_DURATION, re.ASCII).fullmatch
_is_amount = re.compile(r"[€$£¥~<>≈]? ?\d[\d.,]* ?(?:k?m|mi|miles?|ft|[€$£%]|eur|usd)?|\d+ ?[/–-] ?\d+", re.I).fullmatch
_is_failed_formula = re.compile(r"#[A-Z/0]+[!?]?|=.*").fullmatch
_is_shape = re.compile(r"(?:SRID=\d+;)?\s*(?:MULTI)?LINESTRING\b", re.IGNORECASE).match
is_missing = re.compile(_MISSING).fullmatch

_KIND_SAMPLE = 300
"""At most so many cells decide a column's kind. More would be surer, but they are matched one by one in Python."""


class Kind(Enum):
    """What a column's cells mostly hold."""

    EMPTY = auto()
    NUMBERS = auto()
    DURATIONS = auto()
    AMOUNTS = auto()
    """Figures with a unit or a sign that we do not read."""
    SHAPES = auto()
    SOME_NUMBERS = auto()
    """Text, with a few numbers among it."""
    TEXT = auto()


def looks_numeric(cell: str) -> bool:
    """Whether a cell holds a number, under either decimal mark, or a duration."""
    return bool(_is_number(cell) or (cell and _is_duration(cell)))


class Coded(NamedTuple):
    """A column's different ``texts``, in the order in which they first come, and each row's index among them."""

    codes: Ints
    texts: list[str]


class Column:
    """The cells of one column: as text in an Arrow array, as numbers, or as both.

    ``stored`` holds the cells that their file knows to be numbers, and NaN for the rest.
    """

    def __init__(self, text: Any, stored: Floats | None = None) -> None:
        self._text = text
        self.stored = stored

    @classmethod
    def of(cls, cells: Sequence[str] | NDArray[Any], stored: Floats | None = None) -> "Column":
        return cls(pa.array(cells, pa.string()), stored)

    @classmethod
    def of_numbers(cls, numbers: Floats) -> "Column":
        """A column whose text is only written out if it is asked for. NaN is a blank."""
        return cls(text=None, stored=numbers)

    @property
    def is_written(self) -> bool:
        """Whether the file has the cells as text."""
        return self._text is not None

    @cached_property
    def text(self) -> Any:
        """The cells as an Arrow array of strings."""
        return self._stored_as_text(most=None) if self._text is None else self._text

    def _stored_as_text(self, most: int | None) -> Any:
        assert self.stored is not None
        numbers = self.stored[:most]
        whole = (numbers == numbers.round()) & (abs(numbers) < 2**53)
        array = pa.array(numbers, from_pandas=True)
        if (whole | np.isnan(numbers)).all():
            array = array.cast(pa.int64())
        return array.cast(pa.string()).fill_null("")

    def __len__(self) -> int:
        return len(self.text if self.stored is None else self.stored)

    def __getitem__(self, row: int) -> str:
        return self.text[row].as_py()

    def cells(self, most: int | None = None) -> list[str]:
        """The text of all cells, or of the first ``most``."""
        text = self._stored_as_text(most) if self._text is None else self._text[:most]
        return text.to_pylist()

    def take(self, rows: Ints) -> "Column":
        """A column of the given rows. A row of -1 gives a blank."""
        stored = None if self.stored is None else np.where(rows < 0, np.nan, self.stored[rows])
        if self._text is None:
            return Column(text=None, stored=stored)
        text = self.text.take(pa.array(rows, mask=rows < 0))
        return Column(text.fill_null(""), stored)

    def matches(self, pattern: str) -> Mask:
        """Whether each whole cell matches a regular expression. The empty pattern finds the blanks."""
        return np.asarray(pc.match_substring_regex(self.text, f"^(?:{pattern})$"))

    def missing(self) -> Mask:
        """Whether each cell is blank, or holds a word for that, such as NA."""
        return self.matches(_MISSING)

    def coded(self) -> Coded:
        encoded = pc.dictionary_encode(self.text)
        if isinstance(encoded, pa.ChunkedArray):
            encoded = encoded.combine_chunks()
        return Coded(encoded.indices.to_numpy(), encoded.dictionary.to_pylist())

    @cached_property
    def plain(self) -> Floats | None:
        """The numbers, if every cell is a finite number that needs no decimal mark but the point."""
        try:
            numbers = self.stored if self._text is None else np.asarray(self.text.cast(pa.float64()))
        except pa.ArrowInvalid:
            return None
        if numbers is None or not np.isfinite(numbers).all():
            return None
        return numbers

    @cached_property
    def kind(self) -> Kind:
        if self.plain is not None and len(self):
            return Kind.NUMBERS
        filled = np.flatnonzero(~self.missing())
        step = 1 + len(filled) // _KIND_SAMPLE
        return _kind_of(self.take(filled[::step]).cells())

    def numbers(self, mark: str = "point") -> Floats:
        """Each cell's number under a decimal mark, or NaN.

        Durations come in seconds. Only a cell that says so, such as "inf" or "closed", is infinite.
        """
        if self._text is None and self.stored is not None:
            return self.stored
        if self.plain is not None and mark == "point":
            return self.plain
        numbers = self._seconds() if self.kind is Kind.DURATIONS else self._parsed(mark)
        return np.where(self.matches(_INFINITE), math.inf, numbers)

    def _parsed(self, mark: str) -> Floats:
        text = pc.if_else(self.matches(_NUMBERS[mark]), self.text, None)
        text = pc.replace_substring_regex(text, rf"^\+|[{_THOUSANDS_SEPARATORS[mark]}]", "")
        text = pc.replace_substring(text, "−", "-")
        text = pc.replace_substring(text, ",", ".")
        numbers = np.asarray(text.cast(pa.float64()).fill_null(math.nan))
        # A number that overflows must not pass for a closed road.
        numbers = numbers.clip(-1e308, 1e308)
        if self.stored is None:
            return numbers
        return np.where(np.isnan(self.stored), numbers, self.stored)

    def _seconds(self) -> Floats:
        seconds = np.where(self.matches("0"), 0.0, np.nan)
        for pattern in _DURATIONS:
            parts = pc.extract_regex(self.text, f"^(?:{pattern})$")
            fits = np.asarray(parts.is_valid()) & ~self.matches("")
            seconds[fits] = 0
            for unit in parts.type:
                digits = pc.struct_field(parts, unit.name).filter(fits)
                digits = pc.replace_substring(digits, ",", ".")
                digits = pc.utf8_lpad(digits, width=1, padding="0")
                seconds[fits] += _SECONDS[unit.name] * np.asarray(digits.cast(pa.float64()))
        return seconds

    def why_not(self, row: int, mark: str, what: str) -> str:
        """The reason that a cell is no number, and the remedy. ``what`` is what it should hold, such as "cost"."""
        cell = self[row]
        if not cell:
            return f"the {what} is blank. Fill it in."
        if cell == UNCALCULATED:
            return "its formula has no stored value. Open the workbook in a spreadsheet, and save it again."
        if self.kind is Kind.DURATIONS:
            return f"{values.quote(cell)} is not a duration, as the other cells are. Write it as h:mm:ss."
        if not _is_number(cell):
            return f"{values.quote(cell)} is not a number. Correct it."
        if math.isnan(number(cell, mark)):
            return f"{values.quote(cell)} is not written with a decimal {mark}, as the other numbers are. Correct it."
        return f"{values.quote(cell)} is too large. Correct it."


def _kind_of(sample: list[str]) -> Kind:
    """The kind of a column, from a sample of its filled cells.

    A third of figures is enough for a column of figures, so that its other cells are reported as bad.
    """
    if not sample:
        return Kind.EMPTY
    durations = sum(1 for cell in sample if _is_duration(cell))
    numbers = sum(1 for cell in sample if _is_number(cell) or _is_failed_formula(cell))
    if 3 * (durations + numbers) >= len(sample):
        # A bare 0 is a duration as well as a number.
        nonzero_numbers = numbers - sample.count("0")
        return Kind.DURATIONS if 2 * durations > nonzero_numbers else Kind.NUMBERS
    if any(map(_is_shape, sample)):
        return Kind.SHAPES
    amounts = sum(1 for cell in sample if _is_amount(cell))
    if 2 * amounts > len(sample):
        return Kind.AMOUNTS
    return Kind.SOME_NUMBERS if numbers else Kind.TEXT


def joined(columns: Sequence[Column]) -> Column:
    """A column of each row's cells, with spaces between them."""
    if len(columns) == 1:
        return columns[0]
    texts = [column.text for column in columns]
    return Column(pc.binary_join_element_wise(*texts, " "))


def number(cell: str, mark: str) -> float:
    """One cell's number under a decimal mark, or NaN."""
    if not re.fullmatch(_NUMBERS[mark], cell, re.ASCII):
        return math.nan
    ungrouped = re.sub(f"[{_THOUSANDS_SEPARATORS[mark]}]", "", cell)
    return float(ungrouped.replace("−", "-").replace(",", "."))


def decimal_mark(columns: Mapping[str, Column], semicolons: bool, place: Callable[[int, str], str]) -> str:
    """The decimal mark of some columns: "point" or "comma".

    Each cell that is a number under only one mark votes for that mark. A tie is an error if a cell such as 1,250
    depends on it. ``semicolons`` says that those separate the file's cells, and ``place`` names a row of a column.
    """
    if not semicolons and not any(map(_has_comma, columns.values())):
        return "point"
    for_point = 0
    for_comma = 0
    first_ambiguous = None
    for name, column in columns.items():
        marked = column.matches(".*[.,].*")
        if column.stored is not None:
            marked = marked & np.isnan(column.stored)
        fits_point = marked & column.matches(_NUMBERS["point"])
        fits_comma = marked & column.matches(_NUMBERS["comma"])
        for_point += int((fits_point & ~fits_comma).sum())
        for_comma += int((fits_comma & ~fits_point).sum())
        ambiguous = fits_point & fits_comma
        if first_ambiguous is None and ambiguous.any():
            first_ambiguous = int(ambiguous.argmax()), name
    if first_ambiguous and for_point == for_comma:
        row, name = first_ambiguous
        raise _ambiguous(place(row, name), columns[name][row])
    return "comma" if for_comma > for_point else "point"


def _has_comma(column: Column) -> bool:
    return column.plain is None and bool(pc.any(pc.match_substring(column.text, ",")).as_py())


def _ambiguous(place: str, cell: str) -> ChoquetError:
    meanings = " or ".join(values.show(number(cell, mark), 9) for mark in _NUMBERS)
    return ChoquetError(
        f"{place}: {values.quote(cell)} is ambiguous: it may mean {meanings}. "
        "Choose the decimal mark (--decimal point or --decimal comma)."
    )


def release_memory() -> None:
    """Hand back what parsing has freed, so that the next stage does not add to it."""
    pa.default_memory_pool().release_unused()
