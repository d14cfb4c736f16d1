"""Matching the rows or columns of a matrix of costs to arcs, by the arcs' ids or their ends."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells
from choquet_gui.core.formats.reading import Reading, Role
from choquet_gui.core.formats.tabular import conventions, matrix_tables
from choquet_gui.core.formats.tabular.columns import Kind
from choquet_gui.core.formats.tabular.conventions import simplified
from choquet_gui.core.formats.tabular.matrix_tables import Table
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import values
from choquet_gui.core.model.network import match_rows
from choquet_gui.core.model.values import Ints

ArcIds = dict[str, list[str]]
"""Each arc's id, for every column of a table of arcs that may hold ids."""


class Match(NamedTuple):
    """Where each arc's costs are: in a row of the matrix or, unless ``by_row``, in one of its columns of costs."""

    positions: Ints
    by_row: bool
    keys: list[str]
    """The matrix's columns that name the arcs."""
    matched_by: str
    """The words that complete "matched by"."""


def _plain(cell: str) -> str:
    """An id without the fraction that a tool may have given it."""
    return re.sub(r"^(-?\d+)\.0+$", r"\1", cells.unguarded(cell))


def arc_ids(arcs: Source) -> ArcIds:
    ends = conventions.find_ends(arcs.columns) or ()
    return {
        name: [_plain(cell) for cell in column.cells()]
        for name, column in arcs.columns.items()
        if name not in ends and _may_hold_ids(arcs, name)
    }


def _may_hold_ids(arcs: Source, name: str) -> bool:
    """Whether a column is named like ids or streets, or has another text in every row of the file."""
    if matrix_tables.is_arc_id(name) or simplified(name) in conventions.NAMED[Role.NAME]:
        return True
    column = arcs.columns[name]
    return column.kind is Kind.TEXT and len(column.coded().texts) == len(np.unique(arcs.numbers))


def by_row(table: Table, arcs: Source, ids: ArcIds, labels: list[str], reading: Reading) -> Match | None:
    """The match by a column of ids, or else by columns of ends. ``labels`` are the columns that hold no costs."""
    matrix = table.source
    shuffled = _shuffled_namesakes(table, arcs)
    ids = ids | shuffled
    for key, arc_column in _id_pairs(table, ids, [*labels, *shuffled]):
        written = [_plain(cell) for cell in matrix.columns[key].cells()]
        is_namesake = simplified(table.headings.get(key, "")) == simplified(arc_column)
        if (is_namesake and matrix_tables.is_arc_id(arc_column)) or _mostly_shared(written, ids[arc_column]):
            positions = _positions(written, ids[arc_column], arc_column, matrix.name, "row", reading)
            return Match(positions, by_row=True, keys=[key], matched_by=f"'{arc_column}'")
    return _by_ends(table, arcs, reading)


def _shuffled_namesakes(table: Table, arcs: Source) -> ArcIds:
    """The first column if, whatever its name, the arcs have it too, with the same ids in another order."""
    name = next(iter(table.source.columns))
    if name not in arcs.columns or not table.headings:
        return {}
    written, arc_ids = ([_plain(cell) for cell in source.columns[name].cells()] for source in (table.source, arcs))
    are_ids = sorted(written) == sorted(set(arc_ids)) and name not in (conventions.find_ends(arcs.columns) or ())
    return {name: arc_ids} if are_ids and written != arc_ids else {}


def _id_pairs(table: Table, ids: ArcIds, labels: list[str]) -> list[tuple[str, str]]:
    """Each column of the matrix that may hold ids, with each such column of the arcs. The likeliest come first."""
    pairs = [(key, arc_column) for key in labels for arc_column in ids]
    if not table.headings:
        # Without a header, only the cells tell. They must then be the very ids.
        names = list(table.source.columns)
        for key in dict.fromkeys([names[0], names[-1]]):
            written = sorted(_plain(cell) for cell in table.source.columns[key].cells())
            pairs += [(key, arc_column) for arc_column in ids if _are_surely_ids(written, ids[arc_column])]

    def likelihood(pair: tuple[str, str]) -> tuple[bool, int]:
        key, arc_column = pair
        is_namesake = simplified(table.headings.get(key, "")) == simplified(arc_column)
        return is_namesake, len(set(ids[arc_column]))

    return sorted(pairs, key=likelihood, reverse=True)


def _are_surely_ids(sorted_cells: list[str], arc_ids: list[str]) -> bool:
    """A few small ids, such as 1 and 2, could be costs by chance."""
    is_telling = len(arc_ids) > 3 or all(len(arc_id) > 2 for arc_id in arc_ids)
    return is_telling and sorted_cells == sorted(set(arc_ids))


def _mostly_shared(written: Sequence[str], arc_ids: Sequence[str]) -> bool:
    distinct = set(arc_ids)
    is_a_count_from_0 = "0" not in distinct and list(written) == [str(row) for row in range(len(arc_ids))]
    return not is_a_count_from_0 and 2 * len(distinct.intersection(written)) >= len(distinct)


def by_column(table: Table, cost_columns: list[str], ids: ArcIds, reading: Reading) -> Match | None:
    """The match by headings that are the arcs' ids."""
    written = [_plain(table.headings.get(name, "")) for name in cost_columns]
    for arc_column, arc_ids in ids.items():
        if table.headings and _mostly_shared(written, arc_ids):
            positions = _positions(written, arc_ids, arc_column, table.source.name, "column", reading)
            return Match(positions, by_row=False, keys=[], matched_by=f"'{arc_column}'")
    return None


def _positions(written: list[str], arc_ids: list[str], id_name: str, file: str, line: str, reading: Reading) -> Ints:
    """Each arc's position among the written ids. ``line`` is "row" or "column"."""
    if written == arc_ids:
        # Ids may then repeat, as the names of streets do.
        return np.arange(len(arc_ids))
    wanted = set(arc_ids)
    for arc_id, count in Counter(written).items():
        if count > 1 and arc_id in wanted:
            raise ChoquetError(f"{file}: {count} {line}s have the {id_name} {values.quote(arc_id)}. Keep one.")
    position_of_id = {arc_id: position for position, arc_id in enumerate(written)}
    if lacking := [arc_id for arc_id in dict.fromkeys(arc_ids) if arc_id not in position_of_id]:
        raise ChoquetError(f"{file}: no {line} has the {id_name} {values.some(lacking, 5)}. Add one for every arc.")
    if spare := [arc_id for arc_id in written if arc_id not in wanted]:
        reading.remarks.append(
            f"{line.capitalize()}s of {file} that name no arc, such as {values.quote(spare[0])}, "
            f"left out: {len(spare):,}."
        )
    return np.array([position_of_id[arc_id] for arc_id in arc_ids], dtype=np.int64)


def _by_ends(table: Table, arcs: Source, reading: Reading) -> Match | None:
    matrix = table.source
    keys = conventions.find_ends(matrix.columns) if table.headings else None
    arc_keys = conventions.find_ends(arcs.columns)
    # Scenarios may be called a and b.
    if not keys or not arc_keys or (len(keys[0]) < 3 and keys != arc_keys):
        return None
    arc_ends = _ends(arcs, arc_keys)
    rows = np.array(match_rows(arc_ends, _ends(matrix, keys)), dtype=np.int64)
    if (rows < 0).any():
        tail, head = arc_ends[int(rows.argmin())]
        raise ChoquetError(f"{matrix.name}: no row has the arc {tail} → {head}. Add one for every arc.")
    if spare := len(matrix) - len(rows):
        reading.remarks.append(f"Rows of {matrix.name} that name no arc, left out: {spare:,}.")
    return Match(rows, by_row=True, keys=list(keys), matched_by="its ends")


def _ends(source: Source, names: tuple[str, str]) -> list[tuple[str, str]]:
    tails, heads = (map(_plain, source.columns[name].cells()) for name in names)
    return list(zip(tails, heads, strict=True))
