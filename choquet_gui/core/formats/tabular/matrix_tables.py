"""Finding the costs in a table that has no ends, among its labels, its notes and its empty columns."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import ImportOptions, Reading
from choquet_gui.core.formats.tabular import conventions, sheets
from choquet_gui.core.formats.tabular.columns import Kind, is_missing, looks_numeric
from choquet_gui.core.formats.tabular.conventions import has_word, is_named
from choquet_gui.core.formats.tabular.sheets import Located
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import values

_NOTES = "notes?|comments?|remarks?|description"


class Table(NamedTuple):
    """A matrix with its labels and notes. ``headings`` has each column's label as written, if they have any."""

    source: Source
    headings: dict[str, str]
    has_blank_corner: bool


def read(path: Path, reading: Reading, arc_ids: Collection[str]) -> Table:
    """The table without its empty columns. A first row of ``arc_ids`` is a header, though it be all numbers."""
    # The other options, and the sheets that were seen, are those of the table of arcs.
    matrix_reading = Reading(ImportOptions(encoding=reading.options.encoding), reading.tick)
    located = sheets.locate(path, matrix_reading, sheets.never)
    if located is None:
        raise ChoquetError(f"{path.name}: there is no matrix in it. It needs two or more rows and columns of costs.")
    located = sheets.with_ragged_edge(located)
    first_row = located.top[0].cells
    corner = next(column for column in range(len(first_row)) if any(row.cell(column) for row in located.top))
    has_blank_corner = not first_row[corner]
    has_header = has_blank_corner or _begins_with_headings(located, corner, arc_ids)
    source = sheets.gather(located, matrix_reading, header=has_header)
    source.refuse_bad_rows()
    reading.remarks += matrix_reading.remarks
    reading.heeded_options |= matrix_reading.heeded_options

    headings = dict(zip(source.columns, first_row, strict=False)) if has_header else _take_last_row(source)
    empty = [name for name, column in source.columns.items() if column.kind is Kind.EMPTY]
    for name in empty:
        del source.columns[name]
    if headed := [name for name in empty if headings.get(name)]:
        reading.remarks.append(f"Empty columns of {source.name}, left out: {values.some(headed)}.")
    if not source.columns:
        raise ChoquetError(f"{source.name}: there are no costs in it. Fill them in.")
    return Table(source, headings, has_blank_corner)


def _begins_with_headings(located: Located, corner: int, arc_ids: Collection[str]) -> bool:
    first_row, *body = located.top
    if is_arc_id(first_row.cells[corner]) or is_named(first_row.cells[corner], conventions.SCENARIO_KEY):
        return True
    over_figures = [cell for column, cell in enumerate(first_row.cells) if not body or _holds_figures(body, column)]
    is_telling = len(over_figures) > 3 or all(len(cell) > 2 for cell in over_figures)
    names_arcs = len(set(over_figures)) == len(over_figures) > 1 and all(cell in arc_ids for cell in over_figures)
    # Where the ids are 1, 2, 3 and so on, a row of costs may be made of them too.
    if names_arcs and is_telling and not any(row.cell(corner + 1) in arc_ids for row in body):
        return True
    return are_labels(over_figures) or are_labels(over_figures[1:])


def _holds_figures(rows: Sequence[sheets.Row], column: int) -> bool:
    filled = [row.cell(column) for row in rows if not is_missing(row.cell(column))]
    return 0 < len(filled) <= 2 * sum(map(looks_numeric, filled))


def _take_last_row(source: Source) -> dict[str, str]:
    """Take the last row out of a table and return it, if it holds the labels of the columns of figures."""
    last = len(source) - 1
    under_figures = [column[last] for column in source.columns.values() if looks_numeric(column[0])]
    if last < 1 or not _are_words(under_figures):
        return {}
    headings = {name: column[last] for name, column in source.columns.items()}
    rows = np.arange(last)
    source.columns = {name: column.take(rows) for name, column in source.columns.items()}
    source.numbers = source.numbers[rows]
    return headings


def is_arc_id(heading: str) -> bool:
    """Whether a heading says that its column holds ids."""
    is_id = is_named(heading, f"{conventions.IDENTIFIER}|arcs?|edges?|links?|segments?") or has_word(
        heading, "id|fid|uid|code"
    )
    # R heads its row numbers X, but a scenario may be called x too.
    return is_id and heading != "x"


def _are_words(line: Sequence[str]) -> bool:
    words = [cell for cell in line if not looks_numeric(cell) and not is_missing(cell)]
    return 2 * len(words) > len(line)


def are_labels(line: Sequence[str]) -> bool:
    """Whether a row or a column is mostly words, or a count from 0 or 1 that is too long to be chance."""
    counts = [[str(start + index) for index in range(len(line))] for start in (0, 1)]
    return (len(line) > 3 and list(line) in counts) or _are_words(line)


def label_columns(table: Table, arc_count: int) -> list[str]:
    """The columns that hold no costs: those that may name the rows, the likeliest first, and then the notes."""
    columns = table.source.columns
    first = next(iter(columns))
    labels = []
    for name, column in columns.items():
        heading = table.headings.get(name, "")
        is_text = column.kind in (Kind.TEXT, Kind.SOME_NUMBERS, Kind.SHAPES)
        is_first_and_labels = name == first and (table.has_blank_corner or are_labels(column.cells()))
        # "day" beside "night" is a scenario, but not if it is the one column more than there are arcs.
        is_one_too_many = len(columns) == arc_count + 1 and len(column) != arc_count
        is_key = is_named(heading, conventions.SCENARIO_KEY) or (
            is_named(heading, conventions.OTHER_KEYS) and is_one_too_many
        )
        if is_text or is_first_and_labels or is_key or is_arc_id(heading) or _is_note(heading):
            labels.append(name)
    return sorted(labels, key=lambda name: is_notes(table, name))


def _is_note(heading: str) -> bool:
    return has_word(heading, _NOTES)


def is_notes(table: Table, name: str) -> bool:
    """Whether a column that holds no costs is unfit to name the rows too."""
    blank = table.source.columns[name].matches("")
    return _is_note(table.headings.get(name, "")) or 2 * int(blank.sum()) >= len(blank)
