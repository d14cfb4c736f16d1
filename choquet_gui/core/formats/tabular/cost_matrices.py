"""Tables of costs without ends, in the order of a network's arcs: a row for each scenario, or a row for each arc."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells
from choquet_gui.core.formats.reading import ImportOptions, Reading, Role
from choquet_gui.core.formats.tabular import conventions, sheets, summaries
from choquet_gui.core.formats.tabular.columns import Column, is_missing, looks_numeric
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import unused_name
from choquet_gui.core.model.network_codec import are_costs
from choquet_gui.core.model.values import Floats


class _Matrix(NamedTuple):
    """A table of nothing but costs, with the labels of its columns and rows. Either list is empty if it has none."""

    table: Source
    column_labels: list[str]
    row_labels: list[str]
    has_header: bool


def has_ends(path: Path, instance: Instance, reading: Reading) -> bool:
    """Whether a file names its arcs' ends, and so is no bare matrix."""
    located = sheets.locate(path, reading, lambda row: bool(conventions.find_ends(row)))
    if located is None or located.recognised:
        return True
    node_ids = instance.network.positions.keys()
    return all(set(row.cells[:2]) <= node_ids for row in located.top[1:])


def add_to(source: Source, path: Path, reading: Reading) -> None:
    """Make a matrix the only costs of a table of arcs, row for row."""
    names, costs = read(path, len(source), reading)
    source.roles = {name: role for name, role in source.roles.items() if role is not Role.COST}
    for name, scenario_costs in zip(names, costs.T, strict=True):
        heading = unused_name(name, source.columns)
        source.columns[heading] = Column.of_numbers(scenario_costs)
        source.roles[heading] = Role.COST


def read(path: Path, arcs: int, reading: Reading) -> tuple[list[str], Floats]:
    """The scenarios' names, and a row of costs for each of so many arcs."""
    matrix = _read_matrix(path, reading)
    table = matrix.table
    rows_are_arcs = _rows_are_arcs(table, arcs, reading)
    scenario_count = len(table.columns) if rows_are_arcs else len(table)
    limits.check_size(arcs=arcs, scenarios=scenario_count)

    costs = _costs(table, reading)
    if rows_are_arcs:
        labels = matrix.column_labels
        layout = "an arc"
    else:
        costs = costs.T
        labels = matrix.row_labels
        layout = "a scenario"
    names = _scenario_names(labels or [""] * scenario_count, path.stem)
    _refuse_summaries(table.name, names, costs)

    if matrix.has_header:
        layout += ", under a row of headings"
    reading.remarks.append(f"Each row of {table.name} is {layout}.")
    return names, np.ascontiguousarray(costs)


def _read_matrix(path: Path, reading: Reading) -> _Matrix:
    # The other options, and the sheets that were seen, are those of the table of arcs.
    matrix_reading = Reading(ImportOptions(encoding=reading.options.encoding), reading.tick)
    located = sheets.locate(path, matrix_reading, sheets.never)
    if located is None:
        raise ChoquetError(f"{path.name}: there is no matrix in it. It needs two or more rows and columns of costs.")
    first_row = located.top[0].cells
    has_blank_corner = not first_row[0]
    has_header = has_blank_corner or _are_labels(first_row) or _are_labels(first_row[1:])
    table = sheets.gather(located, matrix_reading, header=has_header)
    table.refuse_bad_rows()
    reading.remarks += matrix_reading.remarks

    first_column = next(iter(table.columns))
    row_labels = []
    if has_blank_corner or _are_labels(table.columns[first_column].cells()):
        row_labels = table.columns.pop(first_column).cells()
    column_labels = list(table.columns) if has_header else []
    return _Matrix(table, column_labels, row_labels, has_header)


def _are_labels(line: Sequence[str]) -> bool:
    """Whether a row or a column is mostly words, or a count from 0 or 1 that is too long to be chance."""
    counts = [[str(start + index) for index in range(len(line))] for start in (0, 1)]
    if len(line) > 3 and list(line) in counts:
        return True
    words = [cell for cell in line if not looks_numeric(cell) and not is_missing(cell)]
    return 2 * len(words) > len(line)


def _rows_are_arcs(table: Source, arc_count: int, reading: Reading) -> bool:
    """Whether the rows are arcs and not scenarios, by which of the table's sides is as long as the list of arcs."""
    meanings = []
    if len(table) == arc_count:
        meanings.append("arcs")
    if len(table.columns) == arc_count:
        meanings.append("scenarios")
    if len(meanings) > 1:
        reading.extra_options |= {"cost_rows"}
    if reading.options.cost_rows is not None:
        meanings = [meaning for meaning in meanings if meaning == reading.options.cost_rows]
    if len(meanings) == 1 and len(table) and table.columns:
        return meanings == ["arcs"]
    if meanings:
        advice = "Say what its rows are (--cost-rows arcs or --cost-rows scenarios)"
    else:
        advice = "One of the two must match"
    raise ChoquetError(
        f"{table.name}: it has {len(table):,} rows and {len(table.columns):,} columns of costs, "
        f"for {arc_count:,} arcs. {advice}."
    )


def _costs(table: Source, reading: Reading) -> Floats:
    mark = table.decimal_mark(table.columns, reading)
    costs = np.column_stack([column.numbers(mark) for column in table.columns.values()])
    bad_cells = np.argwhere(~are_costs(costs))
    if not len(bad_cells):
        return costs
    row, column = bad_cells[0].tolist()
    name = list(table.columns)[column]
    why = "it is negative. Correct it." if costs[row, column] < 0 else table.columns[name].why_not(row, mark, "cost")
    raise ChoquetError(f"{table.place(row, name)}: {why}")


def _scenario_names(labels: list[str], file_stem: str) -> list[str]:
    """Names that all differ. A scenario without a label is named after the file."""
    names: dict[str, None] = {}
    for position, label in enumerate(labels, start=1):
        name = cells.unguarded(label) or f"{file_stem} {position}"
        names[unused_name(name, names)] = None
    return list(names)


def _refuse_summaries(table_name: str, names: list[str], costs: Floats) -> None:
    costs_by_name = dict(zip(names, costs.T, strict=True))
    if statistics := summaries.among(names, lambda name: costs_by_name[name]):
        name = next(iter(statistics))
        raise ChoquetError(f"{table_name}: the scenario '{name}' is the {statistics[name]} of the others. Remove it.")
    # A total may have no label that gives it away.
    can_tell = len(names) > 3 and 0 < costs.max() < np.inf
    if can_tell and np.allclose(costs[:, :-1].sum(axis=1), costs[:, -1], rtol=1e-6, atol=0):
        raise ChoquetError(f"{table_name}: its last scenario, '{names[-1]}', is the total of the others. Remove it.")
