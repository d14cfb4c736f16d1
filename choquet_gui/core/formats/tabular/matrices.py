"""Adjacency matrices."""

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells
from choquet_gui.core.formats.reading import Reading, Role
from choquet_gui.core.formats.tabular import columns
from choquet_gui.core.formats.tabular.columns import Column
from choquet_gui.core.formats.tabular.source import Nodes, Source


def is_labelled(top: list[list[str]]) -> bool:
    """Whether most of the first cells of a table's first rows name its columns, and the next cells are costs."""
    names, firsts = set(map(_loosely, top[0])), {_loosely(row[0]) for row in top[1:]}
    seconds = ["".join(row[1:2]) for row in top[1:]]
    figures = sum(bool(columns.looks_numeric(cell) or columns.is_missing(cell)) for cell in seconds)
    named = len(firsts & names)
    return len(firsts) == len(top) - 1 and named > max(1, len(firsts) / 2) and 2 * figures > len(seconds)


def _loosely(name: str) -> str:
    """R puts an X before a heading that is a number."""
    return name[1:] if name[:1] == "X" and name[1:].isdigit() else name.casefold()


def is_bare(table: Source) -> bool:
    """Whether a table is square, with zeros down its diagonal."""
    found = list(table.columns.values())
    return len(found) == len(table) > 2 and all(
        column[at] in ("0", "0.0", "") or not columns.number(column[at], "point") for at, column in enumerate(found)
    )


def arcs(table: Source, reading: Reading, headed: bool) -> Source:
    """A row for each cell that is an arc."""
    titles = list(table.columns)
    if len(titles) != len(table) or table.columns[titles[0]].kind is columns.Kind.TEXT:
        tails = list(map(cells.unguarded, table.columns[titles.pop(0)].cells()))
    else:
        tails = titles if headed else [str(at + 1) for at in range(len(table))]
    known, loose = set(tails), {_loosely(name): name for name in tails}
    heads = [name if name in known else loose.get(_loosely(name), name) for name in titles] if headed else tails
    if len(heads) != len(tails) or set(heads) != known or len(known) < len(tails):
        raise ChoquetError(
            f"{table.name}: its rows and its columns do not name the same nodes, "
            "so it is no adjacency matrix (--layout)."
        )
    found = {name: table.columns[name] for name in titles}
    mark = table.mark(found, reading)
    costs = np.column_stack([column.numbers(mark) for column in found.values()])
    off_diagonal = np.array(tails, dtype=object)[:, None] != np.array(heads, dtype=object)
    blank = np.column_stack([column.missing() for column in found.values()]) & off_diagonal
    zero, infinite = (costs == 0) & off_diagonal, (costs == np.inf) & off_diagonal
    reading.offers |= {"zeros"}
    if reading.options.zeros is None and zero.any() and blank.any():
        raise ChoquetError(
            f"{table.name}: the matrix has both blanks and zeros, "
            "so a zero may be no arc or an arc that costs nothing. "
            "Say which (--zeros absent or --zeros free)."
        )
    free = reading.options.zeros == "free" if reading.options.zeros else bool(infinite.any())
    present = off_diagonal & ~blank & ~infinite & (free | ~zero)
    rows, places = np.nonzero(present)
    zeros = f", and a zero for {'an arc that costs nothing' if free else 'no arc'} (--zeros)" if zero.any() else ""
    reading.remarks.append(f"{table.name} is read as an adjacency matrix, from row to column (--layout){zeros}.")
    if len(rows) > 1 and ((rows < places).all() or (rows > places).all()):
        reading.remarks.append("Only one half of it is filled. If that stands for both, say so (--two-way).")
    texts = np.array([column.cells() for column in found.values()], dtype=object)[places, rows]
    listed = {
        "from": Column.of(tails).take(rows),
        "to": Column.of(heads).take(places),
        "cost": Column.of(texts, costs[rows, places]),
    }
    reading.bad_rows += table.faults.values()
    roles = dict(zip(listed, (Role.FROM, Role.TO, Role.COST), strict=True))
    nodes = Nodes(tails, np.full((len(tails), 2), np.nan))
    return Source(table.name, table.numbers[rows], listed, roles=roles, decimal=mark, nodes=nodes)
