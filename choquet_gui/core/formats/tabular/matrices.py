"""Adjacency matrices, in which the cell in a node's row and another node's column is the cost of an arc."""

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells
from choquet_gui.core.formats.reading import Reading, Role
from choquet_gui.core.formats.tabular.columns import Column, Kind, Mask, is_missing, looks_numeric, number
from choquet_gui.core.formats.tabular.sheets import Row
from choquet_gui.core.formats.tabular.source import Nodes, Source
from choquet_gui.core.model.values import Floats


def is_labelled(top: list[Row]) -> bool:
    """Whether a table's first rows look like a matrix with labels: most begin with a heading, and then a cost."""
    header, *body = top
    headings = {_loosely(cell) for cell in header.cells}
    labels = {_loosely(row.cell(0)) for row in body}
    labels_differ = len(labels) == len(body)
    labels_are_headings = len(labels & headings) > max(1, len(labels) / 2)
    costs = [row for row in body if looks_numeric(row.cell(1)) or is_missing(row.cell(1))]
    return labels_differ and labels_are_headings and 2 * len(costs) > len(body)


def _loosely(name: str) -> str:
    """A label without its case, or without the X that R puts before a heading that is a number."""
    if name.startswith("X") and name[1:].isdigit():
        return name[1:]
    return name.casefold()


def is_bare(table: Source) -> bool:
    """Whether a table is square, with zeros or blanks down its diagonal."""
    if len(table.columns) != len(table) or len(table) <= 2:
        return False
    diagonal = (column[row] for row, column in enumerate(table.columns.values()))
    return all(cell == "" or number(cell, "point") == 0 for cell in diagonal)


def arcs(table: Source, reading: Reading, *, header: bool) -> Source:
    """A source with a row for each cell of the matrix that is an arc."""
    tails, columns = _row_labels_and_costs(table, header=header)
    heads = _column_labels(list(columns), tails) if header else tails
    is_square = len(columns) == len(tails)
    if not is_square or len(set(tails)) < len(tails) or set(heads) != set(tails):
        raise ChoquetError(
            f"{table.name}: its rows and its columns do not name the same nodes, "
            "so it is no adjacency matrix (--layout)."
        )
    mark = table.decimal_mark(columns, reading)
    costs = np.column_stack([column.numbers(mark) for column in columns.values()])
    blank = np.column_stack([column.missing() for column in columns.values()])
    off_diagonal = np.array(tails, dtype=object)[:, None] != np.array(heads, dtype=object)
    arc_rows, arc_columns = np.nonzero(_cells_with_arcs(table.name, costs, blank, off_diagonal, reading))
    is_triangular = (arc_rows < arc_columns).all() or (arc_rows > arc_columns).all()
    if len(arc_rows) > 1 and is_triangular:
        reading.remarks.append("Only one half of it is filled. If that stands for both, say so (--two-way).")
    reading.bad_rows += table.faults.values()

    texts = np.array([column.cells() for column in columns.values()], dtype=object).T
    return Source(
        table.name,
        table.numbers[arc_rows],
        {
            "from": Column.of(tails).take(arc_rows),
            "to": Column.of(heads).take(arc_columns),
            "cost": Column.of(texts[arc_rows, arc_columns], stored=costs[arc_rows, arc_columns]),
        },
        roles={"from": Role.FROM, "to": Role.TO, "cost": Role.COST},
        decimal=mark,
        nodes=Nodes(tails, xy=np.full((len(tails), 2), np.nan)),
    )


def _row_labels_and_costs(table: Source, *, header: bool) -> tuple[list[str], dict[str, Column]]:
    """The node of each row, and the columns of costs. Rows without labels take the headings, or are numbered."""
    columns = dict(table.columns)
    first = next(iter(columns))
    if len(columns) != len(table) or columns[first].kind is Kind.TEXT:
        labels = [cells.unguarded(cell) for cell in columns.pop(first).cells()]
    elif header:
        labels = list(columns)
    else:
        labels = [str(position) for position in range(1, len(table) + 1)]
    return labels, columns


def _column_labels(headings: list[str], row_labels: list[str]) -> list[str]:
    """The node of each column, spelled as in the rows."""
    exact = set(row_labels)
    loose = {_loosely(label): label for label in row_labels}
    return [heading if heading in exact else loose.get(_loosely(heading), heading) for heading in headings]


def _cells_with_arcs(name: str, costs: Floats, blank: Mask, off_diagonal: Mask, reading: Reading) -> Mask:
    """A blank or an infinite cell is no arc. A zero is none either, unless the matrix marks those by infinity."""
    blank = blank & off_diagonal
    zero = (costs == 0) & off_diagonal
    infinite = (costs == np.inf) & off_diagonal
    reading.extra_options |= {"zeros"}
    if reading.options.zeros is None and zero.any() and blank.any():
        raise ChoquetError(
            f"{name}: the matrix has both blanks and zeros, so a zero may be no arc or an arc that costs nothing. "
            "Say which (--zeros absent or --zeros free)."
        )
    zeros_are_arcs = reading.options.zeros == "free" if reading.options.zeros else bool(infinite.any())
    remark = f"{name} is read as an adjacency matrix, from row to column (--layout)"
    if zero.any():
        meaning = "an arc that costs nothing" if zeros_are_arcs else "no arc"
        remark += f", and a zero for {meaning} (--zeros)"
    reading.remarks.append(f"{remark}.")
    present = off_diagonal & ~blank & ~infinite
    return present if zeros_are_arcs else present & ~zero
