"""Numbers as people and spreadsheets write them, with either decimal mark."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from choquet_gui.core.cancelling import Tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.values import Floats

DECIMALS = {"point": "Point: 1,250.5", "comma": "Comma: 1.250,5"}
_BLOCK = 1 << 15


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{grouping} '’\u00a0\u202f\u2009]\d{{3}})+"
    return re.compile(rf"[+\-−]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_TO_PLAIN = {
    "point": str.maketrans("−", "-", ", '’\u00a0\u202f\u2009"),
    "comma": str.maketrans("−,", "-.", ". '’\u00a0\u202f\u2009"),
}
_INFINITE = re.compile(r"\+?(?:inf|infinity|∞)", re.IGNORECASE)


def looks_numeric(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in (*_PATTERNS.values(), _INFINITE))


def is_numeric_column(cells: Sequence[str]) -> bool:
    """Whether numbers make up a fair share of what a column holds."""
    filled = [cell for cell in cells[:: max(1, len(cells) // 500)] if cell] or [cell for cell in cells if cell][:500]
    return bool(filled) and 3 * sum(map(looks_numeric, filled)) >= len(filled)


def _blocks(cells: Sequence[str], tick: Tick) -> Iterator[Sequence[str]]:
    for begin in range(0, len(cells), _BLOCK):
        tick()
        yield cells[begin : begin + _BLOCK]


def decimal_mark(
    columns: Mapping[str, Sequence[str]], semicolons: bool, place: Callable[[int, str], str], tick: Tick
) -> str:
    """The mark that most telling cells use. If no cell tells, and one such as 1,250 depends on it, that is an error."""
    if not semicolons and not any(
        "," in "".join(block) for cells in columns.values() for block in _blocks(cells, tick)
    ):
        return "point"
    votes, doubtful = dict.fromkeys(_PATTERNS, 0), None
    for name, cells in columns.items():
        for row, cell in enumerate(cells):
            if not row % _BLOCK:
                tick()
            fits = (
                [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell)]
                if "," in cell or "." in cell
                else []
            )
            if len(fits) == 1:
                votes[fits[0]] += 1
            elif fits:
                doubtful = doubtful or (place(row, name), cell)
            if sum(votes.values()) > 500:
                break
    if doubtful and (votes["point"] == votes["comma"]):
        where, cell = doubtful
        readings = " or ".join(values.show(number(cell, mark), 9) for mark in _PATTERNS)
        raise ChoquetError(
            f"{where}: {values.quote(cell)} is ambiguous: it may mean {readings}. "
            "Choose the decimal mark (--decimal point or --decimal comma)."
        )
    return max(votes, key=votes.__getitem__)


def number(cell: str, mark: str) -> float:
    """NaN if the cell holds no number. Only a cell that says so is infinite."""
    if _PATTERNS[mark].fullmatch(cell):
        return min(float(cell.translate(_TO_PLAIN[mark])), 1e308)
    return math.inf if _INFINITE.fullmatch(cell) else math.nan


def column(cells: Sequence[str], mark: str, tick: Tick) -> Floats:
    parts = [np.zeros(0)]
    for block in _blocks(cells, tick):
        try:
            plain = mark == "point" and "_" not in (joined := "".join(block)) and joined.isascii()
            quick = np.fromiter(map(float, block), np.float64, len(block)) if plain else None
        except ValueError:
            quick = None
        usable = quick is not None and np.isfinite(quick).all()
        parts.append(quick if quick is not None and usable else np.array([number(cell, mark) for cell in block]))
    return np.concatenate(parts)


def why_not(cell: str, mark: str, what: str) -> str:
    """Why a cell is no number."""
    if not cell:
        return f"the {what} is blank. Fill it in."
    if looks_numeric(cell) and not math.isnan(number(cell, mark)):
        return f"{values.quote(cell)} is too large. Correct it."
    if looks_numeric(cell):
        return f"{values.quote(cell)} is not written with a decimal {mark}, as the other numbers are. Correct it."
    return f"{values.quote(cell)} is not a number. Correct it."
