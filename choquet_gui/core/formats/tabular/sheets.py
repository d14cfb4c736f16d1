"""Finding the table in a CSV, TSV or xlsx file: its separator or sheet, and its header."""

import contextlib
import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells, files
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular import delimited, workbooks
from choquet_gui.core.formats.tabular.columns import Column, looks_numeric
from choquet_gui.core.formats.tabular.delimited import Delimited
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.formats.tabular.workbooks import Stored, Worksheet
from choquet_gui.core.model.names import unused_name

Row = tuple[int, list[str]]
IsHeader = Callable[[Sequence[str]], bool]
_LOOK_AHEAD = 60
MOST_COLUMNS = 20_000


class Found(NamedTuple):
    """A table whose first row is ``top[0]``. ``passed`` says that something stands above it."""

    grid: Delimited | Worksheet
    top: list[Row]
    recognised: bool
    passed: bool


def _tidy(grid: Delimited | Worksheet) -> Iterator[Row]:
    for number, raw in grid.rows():
        row = [cell if type(cell) is Stored else cell.strip() for cell in raw]
        while row and not row[-1]:
            row.pop()
        if row:
            yield number, row


def locate(path: Path, reading: Reading, is_header: IsHeader, title: str | None = None) -> Found | None:
    """The table in a file or, in a workbook, on the named sheet or the first with such a header."""
    data = files.read_bytes(path, reading.tick)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ChoquetError(f"{path.name}: this is an old or encrypted Excel file. Save it as xlsx or CSV.")
    is_book = data.startswith(b"PK\x03\x04")
    grids = (
        workbooks.readings(path, data, reading, title)
        if is_book
        else delimited.readings(path, reading.decoded(path, data, reading.options.encoding))
    )
    del data
    best, best_score = None, (0, False)
    for grid in grids:
        top: list[Row] = []
        # Under the wrong separator anything may seem wrong. Under the right one it comes up again.
        with contextlib.suppress(*() if is_book else [ChoquetError]):
            top.extend(itertools.islice(_tidy(grid), _LOOK_AHEAD))
        at = next((at for at, (_, row) in enumerate(top) if is_header(row)), None)
        if at is not None:
            return Found(grid, top[at:], True, at > 0)
        # Without a known header, go by how many rows agree on a width.
        rows = list(itertools.dropwhile(lambda one: one[1][0].startswith(("#", "%")), top))
        for width, count in Counter(len(row) for _, row in rows if len(row) > 1).most_common(1):
            if (count, width > 2) > best_score and not (is_book and best):
                at = next(at for at in range(len(rows)) if len(rows[at][1]) >= width - _lacks_corner(grid, rows[at:]))
                best, best_score = Found(grid, rows[at:], False, len(rows) - at < len(top)), (count, width > 2)
    return best


def _lacks_corner(grid: Delimited | Worksheet, top: list[Row]) -> bool:
    """R writes no heading over its rows' names, and puts both in quotes."""
    if not isinstance(grid, Delimited) or len(top) < 2 or any(len(row) != len(top[0][1]) + 1 for _, row in top[1:]):
        return False
    return (
        len({row[0] for _, row in top[1:]}) == len(top) - 1 and grid.is_quoted(top[0][0]) and grid.is_quoted(top[1][0])
    )


def has_header(found: Found) -> bool:
    """A first row is a header if it has words where the rest have numbers."""
    first, rest = found.top[0][1], [row for _, row in found.top[1:]]
    if found.recognised or not rest:
        return found.recognised or not looks_numeric(first[-1])
    numeric = [
        at for at in range(len(first)) if 2 * sum(looks_numeric("".join(row[at : at + 1])) for row in rest) > len(rest)
    ]
    # One odd cell in a row of numbers is a bad cell, not a heading.
    worded = not first[0] or not any(map(looks_numeric, first[:2]))
    worded &= not all(looks_numeric(first[at]) for at in numeric)
    return not numeric or worded or _lacks_corner(found.grid, found.top)


def gather(found: Found, reading: Reading, header: bool) -> Source:
    grid, (number, titles) = found.grid, found.top[0]
    titles = [""] * (header and _lacks_corner(grid, found.top)) + titles
    if not header:
        titles = [
            f"column {at + 1}"
            for at in range(max(len(titles), Counter(len(row) for _, row in found.top).most_common(1)[0][0]))
        ]
    if len(titles) > MOST_COLUMNS:
        raise ChoquetError(
            f"{grid.name}, row {number}: {len(titles):,} columns are more than the limit of {MOST_COLUMNS:,}."
        )
    if found.passed:
        reading.remarks.append(f"{grid.name}: the table begins in row {number}; what stands above it was passed over.")
    source = Source(grid.name, np.zeros(0, dtype=np.int64), {}, semicolons=grid.semicolons, recognised=found.recognised)
    first = next((number for number, _ in found.top[header:]), None)
    whole = grid.whole(first) if first and isinstance(grid, Delimited) else None
    if whole and len(whole[1]) >= len(titles) and _is_regular(whole[1], len(titles)):
        source.numbers, columns = whole
        limits.check_size(arcs=len(source))
        reading.advance(len(source))
    else:
        rows = (row for row in _tidy(grid) if row[0] >= number + header)
        columns = _row_by_row(source, rows, len(titles), reading)
    for at, (title, column) in enumerate(zip(titles, columns, strict=False), 1):
        source.columns[unused_name(cells.unguarded(str(title)) or f"unnamed {at}", source.columns)] = column
    return source


def _is_regular(columns: list[Column], width: int) -> bool:
    """No cell lies beyond the header, and no row is blank."""
    if not all(column.matches("").all() for column in columns[width:]):
        return False
    blank = np.flatnonzero(columns[0].matches(""))
    return not len(blank) or not np.all([column.take(blank).matches("") for column in columns[:width]], axis=0).any()


def _row_by_row(source: Source, rows: Iterator[Row], width: int, reading: Reading) -> list[Column]:
    numbers: list[int] = []
    texts, stored = [[pa.array([], pa.string())] for _ in range(width)], [[np.zeros(0)] for _ in range(width)]
    while batch := list(itertools.islice(rows, 1 + 50_000 // width)):
        for number, row in batch:
            if len(row) > width:
                source.faults[len(numbers)] = (
                    f"{source.name}, row {number}: it has {len(row)} cells for {width} columns. "
                    "Put quotes round any cell that holds the separator, and give every column a heading."
                )
            row[:] = row[:width] + [""] * (width - len(row))
            numbers.append(number)
        for at, found in enumerate(zip(*(row for _, row in batch), strict=True)):
            texts[at].append(pa.array(found, pa.string()))
            if reading.sheets:
                stored[at].append(np.array([float(cell) if type(cell) is Stored else math.nan for cell in found]))
        limits.check_size(arcs=len(numbers))
        reading.advance(len(batch))
    source.numbers = np.array(numbers, dtype=np.int64)
    return [
        Column(pa.chunked_array(parts), np.concatenate(known) if reading.sheets else None)
        for parts, known in zip(texts, stored, strict=True)
    ]


def read(path: Path, reading: Reading, is_header: IsHeader, must_recognise: bool = False) -> Source | None:
    found = locate(path, reading, is_header)
    if found is None or (must_recognise and not found.recognised):
        return None
    return gather(found, reading, has_header(found))
