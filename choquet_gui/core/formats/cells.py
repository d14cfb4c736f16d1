"""Cells on their way to and from a spreadsheet. Text that a spreadsheet would run as a formula gets an apostrophe."""

import csv
import io
import itertools
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.formats import writing
from choquet_gui.core.formats.files import PathLike
from choquet_gui.core.model import values

_FORMULA = re.compile(r"'*\s*(?:[=@]|[+-](?!\d+(?:\.\d+)?$))")


def as_text(cell: Any) -> str:
    if isinstance(cell, list):
        return "(" + ", ".join(map(as_text, cell)) + ")"
    if isinstance(cell, float):
        return str(values.plain(cell)) if math.isfinite(cell) else "" if math.isnan(cell) else values.CLOSED
    return "" if cell is None else str(cell)


def guarded(cell: Any) -> str:
    return "'" + cell if isinstance(cell, str) and _FORMULA.match(cell) else as_text(cell)


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_csv(path: PathLike, header: Sequence[str], rows: Iterable[Iterable[Any]], tick: Tick = no_tick) -> None:
    """UTF-8 with a byte-order mark, without which Excel takes it for a code page."""
    pending = itertools.chain([header], rows)
    with writing.replacing(path) as file:
        file.write("\ufeff".encode())
        while batch := list(itertools.islice(pending, 4096)):
            file.write(block_text(batch, ",", "\r\n").encode())
            tick()


def block_text(rows: Iterable[Iterable[Any]], delimiter: str = "\t", line_end: str = "\n") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows(map(guarded, row) for row in rows)
    return text.getvalue()


def read_block(text: str) -> list[list[str]]:
    """A block from the clipboard, with short rows padded."""
    lines = text.removesuffix("\n").removesuffix("\r").splitlines()
    rows = [[unguarded(cell.strip().strip('"')) for cell in line.split("\t")] for line in lines]
    width = max(map(len, rows), default=0)
    return [row + [""] * (width - len(row)) for row in rows]
