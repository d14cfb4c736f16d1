"""Costs without ends, in the arcs' order: a row for each scenario, or a row for each arc."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells
from choquet_gui.core.formats.reading import ImportOptions, Reading, Role
from choquet_gui.core.formats.tabular import columns, conventions, sheets, summaries
from choquet_gui.core.formats.tabular.columns import Column
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import unused_name
from choquet_gui.core.model.network_codec import are_costs
from choquet_gui.core.model.values import Floats


def _are_labels(line: Sequence[str]) -> bool:
    """Words, or a count from 0 or 1."""
    counts = any(list(line) == [str(first + at) for at in range(len(line))] for first in (0, 1))
    words = sum(not columns.looks_numeric(cell) and not columns.is_missing(cell) and cell != "closed" for cell in line)
    return (counts and len(line) > 3) or 2 * words > len(line)


def _table(path: Path, reading: Reading) -> tuple[Source, bool, list[str] | None]:
    """Its costs, whether they have headings, and the names of its rows if they have some."""
    own = Reading(ImportOptions(encoding=reading.options.encoding), reading.tick)
    found = sheets.locate(path, own, lambda row: False)
    if found is None:
        raise ChoquetError(f"{path.name}: there is no matrix in it. It needs two or more rows and columns of costs.")
    first = found.top[0][1]
    headed = not first[0] or _are_labels(first) or _are_labels(first[1:])
    table = sheets.gather(found, own, headed).sound()
    reading.remarks += own.remarks
    labels: list[str] | None = (side := table.columns[title := next(iter(table.columns))]).cells()
    if not first[0] or _are_labels(side.cells()):
        del table.columns[title]
    else:
        labels = None
    return table, headed, labels


def read(path: Path, arcs: int, reading: Reading) -> tuple[list[str], Floats]:
    """The scenarios' names, and a row of costs for each arc."""
    table, headed, labels = _table(path, reading)
    fits = [rows for rows, count in (("arcs", len(table)), ("scenarios", len(table.columns))) if count == arcs]
    reading.offers |= {"cost_rows"} if len(fits) > 1 else set()
    fits = [rows for rows in fits if reading.options.cost_rows in (None, rows)]
    if len(fits) != 1 or not len(table) or not table.columns:
        advice = (
            "Say what its rows are (--cost-rows arcs or --cost-rows scenarios)" if fits else "One of the two must match"
        )
        raise ChoquetError(
            f"{table.name}: it has {len(table):,} rows and {len(table.columns):,} columns of costs, "
            f"for {arcs:,} arcs. {advice}."
        )
    by_arc = fits == ["arcs"]
    limits.check_size(0, arcs, len(table.columns) if by_arc else len(table))
    mark = table.mark(table.columns, reading)
    costs = np.column_stack([column.numbers(mark) for column in table.columns.values()])
    for row, at in np.argwhere(~are_costs(costs))[:1].tolist():
        name = list(table.columns)[at]
        why = "it is negative. Correct it." if costs[row, at] < 0 else table.columns[name].why_not(row, mark, "cost")
        raise ChoquetError(f"{table.place(row, name)}: {why}")
    costs, given = (costs, list(table.columns) * headed) if by_arc else (costs.T, labels)
    names: dict[str, None] = {}
    for at, name in enumerate(given or [""] * costs.shape[1], 1):
        names[unused_name(cells.unguarded(name) or f"{path.stem} {at}", names)] = None
    columns_by_name = dict(zip(names, costs.T, strict=True))
    for name, kind in summaries.among(list(names), columns_by_name.__getitem__).items():
        raise ChoquetError(f"{table.name}: the scenario '{name}' is the {kind} of the others. Remove it.")
    if (
        len(names) > 3
        and 0 < costs.max() < np.inf
        and np.allclose(costs[:, :-1].sum(axis=1), costs[:, -1], rtol=1e-6, atol=0)
    ):
        raise ChoquetError(
            f"{table.name}: its last scenario, '{list(names)[-1]}', is the total of the others. Remove it."
        )
    rows = "an arc" if by_arc else "a scenario"
    reading.remarks.append(f"Each row of {table.name} is {rows}{', under a row of headings' * headed}.")
    return list(names), np.ascontiguousarray(costs)


def add_to(source: Source, path: Path, reading: Reading) -> None:
    """As the only costs of a table of arcs, row for row."""
    names, costs = read(path, len(source), reading)
    source.roles = {name: role for name, role in source.roles.items() if role is not Role.COST}
    for name, column in zip(names, costs.T, strict=True):
        source.columns[title := unused_name(name, source.columns)] = Column.of_numbers(column)
        source.roles[title] = Role.COST


def has_ends(path: Path, instance: Instance, reading: Reading) -> bool:
    """Whether a file names its arcs' ends, and so is no bare matrix."""
    found = sheets.locate(path, reading, lambda row: bool(conventions.find_ends(row)))
    known = instance.network.positions
    return found is None or found.recognised or all(set(row[:2]) <= known.keys() for _, row in found.top[1:])
