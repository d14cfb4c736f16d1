"""Tables of costs for the arcs of a network: a row for each scenario, or a row for each arc."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells
from choquet_gui.core.formats.reading import Reading, Role
from choquet_gui.core.formats.tabular import conventions, matrix_keys, matrix_tables, sheets, summaries
from choquet_gui.core.formats.tabular.columns import Column
from choquet_gui.core.formats.tabular.matrix_keys import Match
from choquet_gui.core.formats.tabular.matrix_tables import Table
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import unused_name
from choquet_gui.core.model.network_codec import are_costs
from choquet_gui.core.model.values import Floats, Ints


def has_ends(path: Path, instance: Instance, reading: Reading) -> bool:
    """Whether a file names its arcs' ends, and so is no bare matrix."""
    located = sheets.locate(path, reading, lambda row: bool(conventions.find_ends(row)))
    if located is None or located.recognised:
        return True
    node_ids = instance.network.positions.keys()
    return all(set(row.cells[:2]) <= node_ids for row in located.top[1:])


def add_to(source: Source, path: Path, reading: Reading) -> None:
    """Make a matrix the only costs of a table of arcs: by their ids if it names them, and otherwise in their order."""
    if source.feature_count:
        # The matrix has the layer's features, of which some may have been cut into pieces and some left out.
        names, costs = _read(path, source.feature_count, reading, source, order=source.numbers - 1)
    else:
        names, costs = _read(path, len(source), reading, source, order=np.arange(len(source)))
    source.roles = {name: role for name, role in source.roles.items() if role is not Role.COST}
    for name, scenario_costs in zip(names, costs.T, strict=True):
        heading = unused_name(name, source.columns)
        source.columns[heading] = Column.of_numbers(scenario_costs)
        source.roles[heading] = Role.COST


def read(path: Path, arc_count: int, reading: Reading) -> tuple[list[str], Floats]:
    """The scenarios' names, and a row of costs for each of so many arcs, which have no ids."""
    return _read(path, arc_count, reading, arcs=None, order=np.arange(arc_count))


def _read(path: Path, arc_count: int, reading: Reading, arcs: Source | None, order: Ints) -> tuple[list[str], Floats]:
    """``order`` has the position of each arc in a matrix that does not name them, which has ``arc_count`` in all."""
    ids = matrix_keys.arc_ids(arcs) if arcs else {}
    table = matrix_tables.read(path, reading, {arc_id for column in ids.values() for arc_id in column})
    labels = matrix_tables.label_columns(table, arc_count)
    match = matrix_keys.by_row(table, arcs, ids, labels, reading) if arcs else None
    keys = match.keys if match else []
    figures = {name: column for name, column in table.source.columns.items() if name not in labels + keys}
    matrix = replace(table.source, columns=figures)
    match = match or matrix_keys.by_column(table, list(figures), ids, reading)
    rows_are_arcs = _rows_are_arcs(matrix, arc_count, match, reading)
    limits.check_size(arcs=arc_count, scenarios=len(figures) if rows_are_arcs else len(matrix))

    naming = keys or [name for name in labels[:1] if not matrix_tables.is_notes(table, name)]
    if passed_over := [name for name in labels if name not in naming]:
        reading.remarks.append(f"Columns of {matrix.name} that hold no costs, left out: {values.some(passed_over)}.")
    row_labels = table.source.columns[naming[0]].cells() if naming else [""] * len(matrix)
    column_labels = [table.headings.get(name, "") for name in figures]
    if rows_are_arcs:
        if naming and not match:
            _pass_over_ids(table, naming[0], reading)
        costs = _costs(matrix, match.positions if match else order, reading)
    else:
        costs = _costs(matrix, np.arange(len(matrix)), reading).T[match.positions if match else order]
    names = _scenario_names(column_labels if rows_are_arcs else row_labels, path.stem)
    _refuse_summaries(matrix.name, names, costs)
    reading.remarks.append(_layout_remark(table, match, rows_are_arcs=rows_are_arcs))
    return names, np.ascontiguousarray(costs)


def _layout_remark(table: Table, match: Match | None, *, rows_are_arcs: bool) -> str:
    layout = "an arc" if rows_are_arcs else "a scenario"
    if table.headings:
        layout += ", under a row of headings" if table.source.numbers[0] > 1 else ", above a row of headings"
    matching = f"Each arc is matched by {match.matched_by}." if match else "The arcs are taken in their order."
    return f"Each row of {table.source.name} is {layout}. {matching}"


def _pass_over_ids(table: Table, name: str, reading: Reading) -> None:
    """Ids that match nothing can be passed over if they rise. Otherwise the rows may well have been sorted anew."""
    numbers = table.source.columns[name].plain
    heading = table.headings.get(name, "")
    if heading and numbers is not None and (np.diff(numbers) < 0).any():
        raise ChoquetError(
            f"{table.source.name}: the arcs have no ids that match its column '{heading}', and it is not in order. "
            "Import it together with a table of arcs that has those ids (--costs) or, if its rows are in the arcs' "
            "order, remove that column."
        )
    if heading:
        reading.remarks.append(
            f"The arcs have no ids that match '{heading}' in {table.source.name}, so check that its rows are in order."
        )


def _rows_are_arcs(table: Source, arc_count: int, match: Match | None, reading: Reading) -> bool:
    """Whether the rows are arcs and not scenarios: by the side that names the arcs, or is as long as their list."""
    if match and table.columns and len(table):
        return match.by_row
    reading.heeded_options.add("cost_rows")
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


def _costs(table: Source, rows: Ints, reading: Reading) -> Floats:
    mark = table.decimal_mark(table.columns, reading)
    costs = np.column_stack([column.numbers(mark) for column in table.columns.values()])
    bad_cells = np.argwhere(~are_costs(costs[rows]))
    if not len(bad_cells):
        return costs[rows]
    position, column = bad_cells[0].tolist()
    row = int(rows[position])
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
