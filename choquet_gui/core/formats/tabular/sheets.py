"""Finding the table in a CSV, TSV or xlsx file, and reading its columns.

:func:`locate` finds the separator or sheet and the first row, :func:`has_header` judges that row, and :func:`gather`
reads the rest. :func:`read` does all three.
"""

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
from choquet_gui.core.formats.tabular.delimited import Body, Delimited
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.formats.tabular.workbooks import Stored, Worksheet
from choquet_gui.core.model.names import unused_name

Grid = Delimited | Worksheet
IsHeader = Callable[[Sequence[str]], bool]

MOST_COLUMNS = 20_000
_LOOK_AHEAD = 60
"""How many rows are searched for a header. They are read once for every separator or sheet that is tried."""
_CELLS_A_BATCH = 50_000
_OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"
_ZIP_SIGNATURE = b"PK\x03\x04"


class Row(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        """A cell, which is blank beyond the row's end."""
        return self.cells[column] if column < len(self.cells) else ""


class Located(NamedTuple):
    """A table that has been found, but not yet read."""

    grid: Grid
    top: list[Row]
    """Its first rows."""
    recognised: bool
    """Whether its first row is a header that was known by its words."""
    has_preamble: bool
    """Whether something stands above it."""


def never(row: Sequence[str]) -> bool:
    """The test for a header, for a table whose headings can be anything."""
    return False


def read(path: Path, reading: Reading, is_header: IsHeader, *, must_recognise: bool = False) -> Source | None:
    """The table in a file, if there is one. With ``must_recognise``, only a table with such a header counts."""
    located = locate(path, reading, is_header)
    if located is None or (must_recognise and not located.recognised):
        return None
    return gather(located, reading, header=has_header(located))


def locate(path: Path, reading: Reading, is_header: IsHeader, title: str | None = None) -> Located | None:
    """Find the table in a file, or on a workbook's sheet with this title.

    The first separator or sheet that shows such a header wins. Failing that, the table is on the first sheet that has
    one, or under the separator that gives the most rows of one width.
    """
    best = None
    best_score = (0, False)
    for grid in _grids(path, reading, title):
        top = _top_rows(grid)
        for index, row in enumerate(top):
            if is_header(row.cells):
                return Located(grid, top[index:], recognised=True, has_preamble=index > 0)
        if best and isinstance(grid, Worksheet):
            continue
        rows = list(itertools.dropwhile(_is_comment, top))
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        if not widths:
            continue
        width, count = widths.most_common(1)[0]
        score = (count, width > 2)
        if score > best_score:
            rows = _from_first_full_row(grid, rows, width)
            best = Located(grid, rows, recognised=False, has_preamble=len(rows) < len(top))
            best_score = score
    return best


def _grids(path: Path, reading: Reading, title: str | None) -> Iterator[Grid]:
    data = files.read_bytes(path, reading.tick)
    if data.startswith(_OLD_EXCEL_SIGNATURE):
        raise ChoquetError(f"{path.name}: this is an old or encrypted Excel file. Save it as xlsx or CSV.")
    if data.startswith(_ZIP_SIGNATURE):
        return workbooks.grids(path, data, reading, title)
    return delimited.grids(path, reading.decoded(path, data, reading.options.encoding))


def _filled_rows(grid: Grid) -> Iterator[Row]:
    """The rows that are not blank, without spaces round their cells or blank cells at their ends."""
    for number, raw in grid.rows():
        trimmed = [cell if type(cell) is Stored else cell.strip() for cell in raw]
        while trimmed and not trimmed[-1]:
            trimmed.pop()
        if trimmed:
            yield Row(number, trimmed)


def _top_rows(grid: Grid) -> list[Row]:
    top = []
    try:
        for row in itertools.islice(_filled_rows(grid), _LOOK_AHEAD):
            top.append(row)
    except ChoquetError:
        # Under the wrong separator anything may seem wrong. Under the right one the error comes up again later.
        if isinstance(grid, Worksheet):
            raise
    return top


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith(("#", "%"))


def _from_first_full_row(grid: Grid, rows: list[Row], width: int) -> list[Row]:
    """The rows without those above the table, such as a title, which are narrower than the table."""
    for index, row in enumerate(rows):
        row_width = len(row.cells)
        if _lacks_corner(grid, rows[index:]):
            row_width += 1
        if row_width >= width:
            return rows[index:]
    return rows


def with_ragged_edge(located: Located) -> Located:
    """The same table, if the text to the right of its figures may be on some rows only, and may lack a heading."""
    figures_width = max(
        (column + 1 for row in located.top for column, cell in enumerate(row.cells) if looks_numeric(cell)), default=2
    )
    above = [row for row in _top_rows(located.grid) if row.number < located.top[0].number]
    top = list(located.top)
    while above and len(above[-1].cells) >= max(figures_width, 2) and not _is_comment(above[-1]):
        top.insert(0, above.pop())
    if not _lacks_corner(located.grid, top):
        width = max(len(row.cells) for row in top)
        # A row that is too wide by a figure stays a fault.
        if all(len(row.cells) <= len(top[0].cells) or not looks_numeric(row.cells[-1]) for row in top):
            top[0] = Row(top[0].number, [top[0].cell(column) for column in range(width)])
    return located._replace(top=top, has_preamble=bool(above))


def _lacks_corner(grid: Grid, top: list[Row]) -> bool:
    """Whether the first column has no heading. R writes none over its rows' names, and puts both in quotes."""
    if not isinstance(grid, Delimited) or len(top) < 2:
        return False
    header, *body = top
    if any(len(row.cells) != len(header.cells) + 1 for row in body):
        return False
    row_names = {row.cells[0] for row in body}
    if len(row_names) < len(body):
        return False
    return grid.begins_with_quote(header.number) and grid.begins_with_quote(body[0].number)


def has_header(located: Located) -> bool:
    """Whether the first row is a header: a known one, or one with words where the other rows have numbers."""
    if located.recognised:
        return True
    first = located.top[0].cells
    body = located.top[1:]
    if not body:
        return not looks_numeric(first[-1])
    over_numbers = [cell for column, cell in enumerate(first) if _is_mostly_numeric(body, column)]
    if not over_numbers or _lacks_corner(located.grid, located.top):
        return True
    # One odd cell in a row of numbers is a bad cell, not a heading.
    begins_with_words = not first[0] or not any(map(looks_numeric, first[:2]))
    return begins_with_words and not all(map(looks_numeric, over_numbers))


def _is_mostly_numeric(rows: list[Row], column: int) -> bool:
    return 2 * sum(looks_numeric(row.cell(column)) for row in rows) > len(rows)


def gather(located: Located, reading: Reading, *, header: bool) -> Source:
    """Read a table's columns. Without a ``header`` they are called "column 1" and so on."""
    grid = located.grid
    first_number = located.top[0].number
    headings = _headings(located) if header else _numbered_headings(located)
    if len(headings) > MOST_COLUMNS:
        raise ChoquetError(
            f"{grid.name}, row {first_number}: {len(headings):,} columns are more than the limit of {MOST_COLUMNS:,}."
        )
    if located.has_preamble:
        reading.remarks.append(
            f"{grid.name}: the table begins in row {first_number}; what stands above it was passed over."
        )

    faults: dict[int, str] = {}
    body = _read_whole(grid, located.top[1:] if header else located.top, len(headings), reading)
    if body is None:
        body_begins = first_number + 1 if header else first_number
        body, faults = _read_row_by_row(grid, body_begins, len(headings), reading)

    columns: dict[str, Column] = {}
    for position, (heading, column) in enumerate(zip(headings, body.columns, strict=False), start=1):
        name = cells.unguarded(str(heading)) or f"unnamed {position}"
        columns[unused_name(name, columns)] = column
    return Source(
        grid.name, body.numbers, columns, faults=faults, semicolons=grid.semicolons, recognised=located.recognised
    )


def _headings(located: Located) -> list[str]:
    headings = located.top[0].cells
    return ["", *headings] if _lacks_corner(located.grid, located.top) else headings


def _numbered_headings(located: Located) -> list[str]:
    usual_width, _ = Counter(len(row.cells) for row in located.top).most_common(1)[0]
    width = max(usual_width, len(located.top[0].cells))
    return [f"column {position}" for position in range(1, width + 1)]


def _read_whole(grid: Grid, first_rows: list[Row], width: int, reading: Reading) -> Body | None:
    """The quick way, for text that is regular. It gives None for any other table."""
    if not first_rows or not isinstance(grid, Delimited):
        return None
    body = grid.read_whole(first_rows[0].number)
    if body is None or not _is_regular(body.columns, width):
        return None
    limits.check_size(arcs=len(body.numbers))
    reading.advance(len(body.numbers))
    return body


def _is_regular(columns: list[Column], width: int) -> bool:
    """Whether every heading has a column, no cell lies beyond the header, and no row is blank."""
    if len(columns) < width or not all(column.matches("").all() for column in columns[width:]):
        return False
    suspects = np.flatnonzero(columns[0].matches(""))
    if not len(suspects):
        return True
    is_blank = np.all([column.take(suspects).matches("") for column in columns[:width]], axis=0)
    return not is_blank.any()


class _GrowingColumn:
    """A column that is read in batches, so that few of its cells are Python strings at a time."""

    def __init__(self, *, has_stored: bool) -> None:
        self._has_stored = has_stored
        self._texts = [pa.array([], pa.string())]
        self._stored = [np.zeros(0)]

    def extend(self, batch: Sequence[str]) -> None:
        self._texts.append(pa.array(batch, pa.string()))
        if self._has_stored:
            self._stored.append(np.array([float(cell) if type(cell) is Stored else math.nan for cell in batch]))

    def finished(self) -> Column:
        stored = np.concatenate(self._stored) if self._has_stored else None
        return Column(pa.chunked_array(self._texts), stored)


def _read_row_by_row(grid: Grid, first_number: int, width: int, reading: Reading) -> tuple[Body, dict[int, str]]:
    """The rows from a number on, and the faults of those that are too wide. Short rows are padded."""
    rows = (row for row in _filled_rows(grid) if row.number >= first_number)
    columns = [_GrowingColumn(has_stored=bool(reading.sheets)) for _ in range(width)]
    numbers: list[int] = []
    faults = {}
    while batch := list(itertools.islice(rows, 1 + _CELLS_A_BATCH // width)):
        fitted = []
        for number, row_cells in batch:
            if len(row_cells) > width:
                faults[len(numbers)] = (
                    f"{grid.name}, row {number}: it has {len(row_cells)} cells for {width} columns. "
                    "Put quotes round any cell that holds the separator, and give every column a heading."
                )
            fitted.append(row_cells[:width] + [""] * (width - len(row_cells)))
            numbers.append(number)
        for column, column_cells in zip(columns, zip(*fitted, strict=True), strict=True):
            column.extend(column_cells)
        limits.check_size(arcs=len(numbers))
        reading.advance(len(batch))
    body = Body(np.array(numbers, dtype=np.int64), [column.finished() for column in columns])
    return body, faults
