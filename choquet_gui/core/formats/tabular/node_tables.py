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

_ZONES = {"through": "(?i:false|no|0|n|f)", "iscentroid": "(?i:true|1)", "nodetype": "(?i:centroid)"}


def is_header(row: Sequence[str]) -> bool:
    return bool(find(row, conventions.X) and find(row, conventions.Y)) and not conventions.find_ends(row)


def add_from_file(path: Path, source: Source, reading: Reading) -> None:
    table = sheets.read(path, reading, is_header)
    if table is None or len(table.columns) < 3 or not len(table):
        raise ChoquetError(f"{path.name}: there is no table of nodes in it. It needs the columns id, x and y.")
    add(table, source, reading)


def _key(table: Source, source: Source, axes: Sequence[str]) -> str:
    """The column whose cells turn up most among the first arcs."""
    names = list(table.columns)
    likely = [name for spelling in conventions.NODE_ID if (name := find(names, [spelling]))]
    likely += [name for name in names if name not in (*axes, *likely)]
    ends = conventions.find_ends(source.columns) or list(source.columns)[:3]
    met = {cell.removesuffix(".0") for name in ends for cell in source.columns[name].cells(500)}
    return max(likely or names[:1], key=lambda name: len(met.intersection(table.columns[name].cells())))


def add(table: Source, source: Source, reading: Reading) -> None:
    names = list(table.columns)
    axes = [find(names, conventions.X) or names[1], find(names, conventions.Y) or names[-1]]
    axes = axes if table.recognised else names[1:3]
    key, found = _key(table, source, axes), {axis: table.columns[axis] for axis in axes}
    mark = table.mark(found, reading)
    xy = np.column_stack([table.columns[axis].numbers(mark) for axis in axes])
    ids, faults = list(map(cells.unguarded, table.columns[key].cells())), dict(table.faults)
    unsound = ~(abs(xy) <= limits.MAGNITUDE)
    if unsound.any():
        unplaced = np.all([column.missing() for column in found.values()], axis=0)
        for row in np.flatnonzero(unsound.any(axis=1) & ~unplaced).tolist():
            axis = axes[unsound[row].argmax()]
            faults.setdefault(row, f"{table.place(row, axis)}: {found[axis].why_not(row, mark, 'coordinate')}")
    rows: dict[str, int] = {}
    for row, node in enumerate(ids):
        if not node or node in rows:
            problem = "a duplicate" if node else "blank"
            faults[row] = f"{table.place(row, key)}: the id '{node}' is {problem}. Give each node its own."
        elif row not in faults:
            rows[node] = row
    reading.bad_rows += [faults[row] for row in sorted(faults)]
    nodes = Nodes(list(rows), xy[list(rows.values())], table=table.name)
    for spelling, pattern in _ZONES.items():
        if name := find(names, [spelling]):
            nodes.zones |= {ids[row] for row in np.flatnonzero(table.columns[name].matches(pattern))}
    if name := find((name for name in names if name != key), conventions.NODE_NAME):
        nodes.labels = {node: label for node, label in zip(ids, table.columns[name].cells(), strict=True) if label}
    merge(source, nodes)
    source.geographic = True if simplified(axes[0]) in conventions.LONGITUDE else source.geographic


def merge(source: Source, more: Nodes) -> None:
    """Nodes that the source has already keep their order, and take the new places."""
    own = source.nodes
    if own.ids:
        places = dict(zip(own.ids, own.xy, strict=True)) | dict(zip(more.ids, more.xy, strict=True))
        more = Nodes(list(places), np.array(list(places.values())), own.zones | more.zones, more.labels, more.table)
    source.nodes = more
