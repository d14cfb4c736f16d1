"""The column that says in which scenarios an arc's closure counts as a delay.

A cell is a JSON list of the scenarios' names, or is empty. See ``core.model.delays`` for the marks themselves.
"""

import json
from collections.abc import Sequence

import numpy as np

from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular.columns import is_missing
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import delays
from choquet_gui.core.model.network import Network, Objects
from choquet_gui.core.model.values import Ints

COLUMN = delays.FIELD


def cells(network: Network) -> list[str]:
    """The column's cell for each arc."""
    texts = [""] * network.arc_count
    for arc in delays.marked_arcs(network).tolist():
        if scenarios := delays.marked_scenarios(network, arc):
            texts[arc] = json.dumps(scenarios, ensure_ascii=False, separators=(",", ":"))
    return texts


def _scenarios_in(cell: str) -> list[str] | None:
    """The names that a cell lists, or None if the cell has another form."""
    if is_missing(cell):
        return []
    try:
        names = json.loads(cell)
    except (ValueError, RecursionError):
        return None
    if isinstance(names, list) and all(isinstance(name, str) for name in names):
        return names
    return None


def has_column(source: Source) -> bool:
    """Whether the source has the column of marks, and not merely another column of that name."""
    if COLUMN not in source.columns:
        return False
    _, texts = source.columns[COLUMN].coded()
    lists = [_scenarios_in(text) for text in texts]
    return any(lists) or None not in lists


def restored(
    extras: Objects | None, source: Source, rows: Ints, scenarios: Sequence[str], reading: Reading
) -> Objects | None:
    """The arcs' extras with their marks. ``rows`` has each arc's row. Only marks of ``scenarios`` are kept."""
    if not has_column(source):
        return extras
    codes, texts = source.columns[COLUMN].coded()
    lists = [_scenarios_in(text) for text in texts]
    unread = np.flatnonzero(np.array([names is None for names in lists])[codes])
    if len(unread):
        reading.remarks.append(
            f"{source.place(int(unread[0]), COLUMN)}: this is no list of scenarios, such as "
            f'["flood"], so no closure is marked. Rows like it: {len(unread):,}.'
        )
    marks = [[name for name in names or () if name in scenarios] for names in lists]
    marked_arcs = np.flatnonzero(np.array([bool(names) for names in marks])[codes[rows]])
    if not len(marked_arcs):
        return extras
    extras = np.full(len(rows), None, dtype=object) if extras is None else extras.copy()
    for arc in marked_arcs.tolist():
        extras[arc] = (extras[arc] or {}) | {delays.FIELD: marks[codes[rows[arc]]]}
    return extras
