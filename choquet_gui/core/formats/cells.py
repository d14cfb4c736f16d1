"""Cells on their way to and from a spreadsheet. Text that a spreadsheet would run as a formula gets an apostrophe."""

import csv
import io
import itertools
import math
import re
from collections.abc import Iterable, Sequence

from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.formats import writing
from choquet_gui.core.formats.files import PathLike
from choquet_gui.core.model import values

_FORMULA = re.compile(r"'*\s*(?:[=@]|[+-](?!\d+(?:\.\d+)?$))")
"""Text that begins with = or @, or with a sign unless it is a plain number. Apostrophes before it do not count."""
_ROWS_PER_TICK = 4096


def as_text(cell: object) -> str:
    """A value as a table shows it: None and NaN are blank, and an infinite cost is "closed"."""
    if isinstance(cell, list):
        return "(" + ", ".join(map(as_text, cell)) + ")"
    if isinstance(cell, float):
        if math.isfinite(cell):
            return str(values.plain(cell))
        return "" if math.isnan(cell) else values.CLOSED
    return "" if cell is None else str(cell)


def _guarded(cell: object) -> str:
    if isinstance(cell, str) and _FORMULA.match(cell):
        return "'" + cell
    return as_text(cell)


def unguarded(text: str) -> str:
    """A cell's text without the apostrophe that kept it from running as a formula."""
    if text.startswith("'") and _FORMULA.match(text):
        return text[1:]
    return text


def write_csv(path: PathLike, header: Sequence[str], rows: Iterable[Iterable[object]], tick: Tick = no_tick) -> None:
    """Write a table as UTF-8 with a byte-order mark, without which Excel would assume a code page."""
    pending = itertools.chain([header], rows)
    with writing.replacing(path) as file:
        file.write("\ufeff".encode())
        while batch := list(itertools.islice(pending, _ROWS_PER_TICK)):
            file.write(block_text(batch, delimiter=",", line_end="\r\n").encode())
            tick()


def block_text(rows: Iterable[Iterable[object]], delimiter: str = "\t", line_end: str = "\n") -> str:
    """Rows as delimited text. The defaults suit the clipboard."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=line_end)
    writer.writerows(map(_guarded, row) for row in rows)
    return text.getvalue()


def read_block(text: str) -> list[list[str]]:
    """A block from the clipboard, with short rows padded."""
    lines = text.removesuffix("\n").removesuffix("\r").splitlines()
    rows = [[unguarded(cell.strip().strip('"')) for cell in line.split("\t")] for line in lines]
    width = max(map(len, rows), default=0)
    return [row + [""] * (width - len(row)) for row in rows]
