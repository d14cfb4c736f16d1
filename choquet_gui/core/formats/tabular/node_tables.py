"""Tables of nodes: their places, their names, and whether paths may pass through them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular import conventions, sheets
from choquet_gui.core.formats.tabular.conventions import find, simplified
from choquet_gui.core.formats.tabular.source import Nodes, Source
from choquet_gui.core.model.values import Floats

_ZONE_CELLS = {"through": "(?i:false|no|0|n|f)", "iscentroid": "(?i:true|1)", "nodetype": "(?i:centroid)"}
"""For each column that can say so, the cells that mark a node which no path may pass through."""
_ARCS_SAMPLED = 500


def path_beside(arc_table: Path) -> Path:
    """Where the node table of an arc table is looked for, and written."""
    return arc_table.with_name(f"{arc_table.stem}_nodes{arc_table.suffix}")


def is_header(row: Sequence[str]) -> bool:
    return bool(find(row, conventions.X) and find(row, conventions.Y)) and not conventions.find_ends(row)


def add_from_file(path: Path, source: Source, reading: Reading) -> None:
    """Give a source the nodes in a file, which must hold a table of nodes."""
    table = sheets.read(path, reading, is_header)
    if table is None or len(table.columns) < 3 or not len(table):
        raise ChoquetError(f"{path.name}: there is no table of nodes in it. It needs the columns id, x and y.")
    add(table, source, reading)


def add(table: Source, source: Source, reading: Reading) -> None:
    """Give a source the nodes of a table. Bad rows are left out, and listed in ``reading.bad_rows``."""
    axes = _axes(table)
    key = _key(table, source, axes)
    mark = table.decimal_mark(axes, reading)
    xy = np.column_stack([table.columns[axis].numbers(mark) for axis in axes])
    ids = [cells.unguarded(cell) for cell in table.columns[key].cells()]

    faults = _bad_coordinates(table, axes, xy, mark) | table.faults
    rows: dict[str, int] = {}
    for row, node in enumerate(ids):
        if not node or node in rows:
            problem = "a duplicate" if node else "blank"
            faults[row] = f"{table.place(row, key)}: the id '{node}' is {problem}. Give each node its own."
        elif row not in faults:
            rows[node] = row
    reading.bad_rows += [faults[row] for row in sorted(faults)]

    nodes = Nodes(list(rows), xy[list(rows.values())], _zones(table, ids), _labels(table, key, ids), table.name)
    merge(source, nodes)
    if simplified(axes[0]) in conventions.LONGITUDE:
        source.geographic = True


def _axes(table: Source) -> list[str]:
    """The columns of x and y. Without a known header they are the second and the third."""
    names = list(table.columns)
    if not table.recognised:
        return names[1:3]
    return [find(names, conventions.X) or names[1], find(names, conventions.Y) or names[-1]]


def _key(table: Source, source: Source, axes: Sequence[str]) -> str:
    """The column of ids, which is the one whose cells turn up most among the ends of the first arcs."""
    names = list(table.columns)
    named_as_ids = [name for spelling in conventions.NODE_ID if (name := find(names, [spelling]))]
    others = [name for name in names if name not in axes and name not in named_as_ids]
    candidates = named_as_ids + others
    if not candidates:
        return names[0]
    ends = conventions.find_ends(source.columns) or list(source.columns)[:3]
    end_ids = {cell.removesuffix(".0") for name in ends for cell in source.columns[name].cells(_ARCS_SAMPLED)}
    return max(candidates, key=lambda name: len(end_ids.intersection(table.columns[name].cells())))


def _bad_coordinates(table: Source, axes: list[str], xy: Floats, mark: str) -> dict[int, str]:
    """The fault of each row with a coordinate that is no number. A row with neither is a node without a place."""
    unsound = ~(abs(xy) <= limits.MAGNITUDE)
    if not unsound.any():
        return {}
    unplaced = np.all([table.columns[axis].missing() for axis in axes], axis=0)
    faults = {}
    for row in np.flatnonzero(unsound.any(axis=1) & ~unplaced).tolist():
        axis = axes[unsound[row].argmax()]
        faults[row] = f"{table.place(row, axis)}: {table.columns[axis].why_not(row, mark, 'coordinate')}"
    return faults


def _zones(table: Source, ids: list[str]) -> set[str]:
    zones = set()
    for spelling, pattern in _ZONE_CELLS.items():
        if name := find(table.columns, [spelling]):
            zones |= {ids[row] for row in np.flatnonzero(table.columns[name].matches(pattern))}
    return zones


def _labels(table: Source, key: str, ids: list[str]) -> dict[str, str]:
    name = find([name for name in table.columns if name != key], conventions.NODE_NAME)
    if name is None:
        return {}
    return {node: label for node, label in zip(ids, table.columns[name].cells(), strict=True) if label}


def merge(source: Source, added: Nodes) -> None:
    """Add nodes to a source. Those that it has already keep their order, and take the new places."""
    old = source.nodes
    if not old.ids:
        source.nodes = added
        return
    places = dict(zip(old.ids, old.xy, strict=True))
    places.update(zip(added.ids, added.xy, strict=True))
    xy = np.array(list(places.values()))
    source.nodes = Nodes(list(places), xy, old.zones | added.zones, added.labels, added.table)
