"""Tables of arcs, and the tables of nodes that go with them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells, wkt
from choquet_gui.core.formats.reading import Reading, Role
from choquet_gui.core.formats.tabular import (
    conventions,
    costs,
    delay_marks,
    gmns,
    matrices,
    node_tables,
    roles,
    sheets,
    structure,
)
from choquet_gui.core.formats.tabular.columns import Column, looks_numeric
from choquet_gui.core.formats.tabular.conventions import find, simplified
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model.instance import Instance


def _is_arc_header(row: Sequence[str]) -> bool:
    ends = conventions.find_ends(row)
    if ends is None:
        return all(find(row, conventions.NAMED[role]) for role in roles.PLACES)
    # "a" and "start" are also names of nodes, so they count only in a row that does not end in a number.
    return not (simplified(ends[0]) in ("a", "o", "i", "u", "start", "v1", "node1") and looks_numeric(row[-1]))


def read(paths: Sequence[Path], reading: Reading) -> Source:
    """One arc table, and perhaps a node table: given, on another sheet, or named like it with "_nodes"."""
    options, paths = reading.options, [gmns.link_table(path) if path.is_dir() else path for path in paths]
    links = gmns.beside(paths[0].parent, "link")
    if links in paths:
        paths = [
            path for path in paths if path not in (gmns.beside(path.parent, stem) for stem in ("config", "geometry"))
        ]
    if len(paths) == 2 and options.nodes is None:
        paths.sort(key=lambda path: _is_node_table(path, Reading(options, reading.tick)))
        options = replace(options, nodes=paths.pop())
    if len(paths) > 1:
        raise ChoquetError(f"{paths[1].name}: only one arc table and one node table can be imported at a time.")
    source = _arcs(paths[0], reading)
    if len(reading.sheets) > 1:
        reading.remarks.append(f"The arcs are those of {source.name}. Another sheet can be chosen (--sheet).")
    folder, in_folder = paths[0].parent, links == paths[0]
    beside = (gmns.beside(folder, "node") if in_folder else None) or _node_table(paths[0])
    if options.nodes != reading.options.nodes and options.nodes:
        node_tables.add_from_file(options.nodes, source, reading)
    elif options.nodes is None and (beside.is_file() or len(reading.sheets) > 1):
        path = beside if beside.is_file() else paths[0]
        if table := sheets.read(path, reading, node_tables.is_header, must_recognise=True):
            reading.remarks.append(f"The nodes' places come from {table.name}.")
            node_tables.add(table, source, reading)
    if in_folder:
        gmns.add_shapes(folder, source, reading)
        gmns.add_units(folder, source, reading)
    return source


def _is_node_table(path: Path, reading: Reading) -> bool:
    found = sheets.locate(path, reading, node_tables.is_header)
    return found is not None and found.recognised


def _arcs(path: Path, reading: Reading) -> Source:
    options = reading.options
    given = [options.from_column, options.to_column]
    given += [name for name, role in options.roles.items() if role in (Role.FROM, Role.TO)]
    named = [simplified(name) for name in given if name and not roles.is_position(name)]

    def is_header(row: Sequence[str]) -> bool:
        if options.header is False or options.layout == "matrix":
            return False
        return all(find(row, [name]) for name in named) if len(named) > 1 else _is_arc_header(row)

    found = sheets.locate(path, reading, is_header, options.sheet)
    if found is None:
        raise _no_arcs(path)
    free = options.layout is None and not any(given)
    labelled = matrices.is_labelled([row for _, row in found.top])
    if not found.recognised or labelled:
        reading.offers |= {"header", "layout"}
    header = (
        (labelled and not looks_numeric(found.top[0][1][0])) or sheets.has_header(found)
        if options.header is None
        else options.header
    )
    table = sheets.gather(found, reading, header)
    if not len(table):
        raise _no_arcs(path)
    bare = free and not found.recognised and matrices.is_bare(table)
    if bare and len(table) == 3 and not header:
        raise ChoquetError(
            f"{table.name}: this may be three arcs or an adjacency matrix. "
            "Say which (--layout arcs or --layout matrix)."
        )
    if options.layout == "matrix" or bare or (free and labelled and header):
        return matrices.arcs(table, reading, header)
    if not header:
        if options.header is None:
            _doubt_first_row(table)
        reading.remarks.append(f"{table.name}: there is no header, so the columns are numbered (--header).")
    return table


def _no_arcs(path: Path) -> ChoquetError:
    return ChoquetError(f"{path.name}: there is no table of arcs in it. It needs the columns from, to and a cost.")


def _doubt_first_row(table: Source) -> None:
    """Headings can be numbers too: years, hours, or the 0, 1, 2 that pandas gives columns without a name."""
    columns = list(table.columns.values())
    first = [column[0] for column in columns]
    others = {cell for column in columns[:2] for cell in column.coded()[1][1:]}
    repeated = any((column.coded()[0] == 0).sum() > 1 for column in columns[:2])
    apart = len(table) > 2 and not repeated and not others & set(first[:2]) and not looks_numeric(first[0])
    if apart or (len(first) > 2 and len(table) > 1 and first == [str(at) for at in range(len(first))]):
        raise ChoquetError(
            f"{table.name}, row {table.numbers[0]}: {', '.join(first[:6])} may be an arc or the columns' headings. "
            "Say which (--no-header or --header)."
        )


def _node_table(path: Path) -> Path:
    return path.with_name(f"{path.stem}_nodes{path.suffix}")


def files_for(instance: Instance, path: Path) -> list[Path]:
    return [path, _node_table(path)]


def _headings(instance: Instance, others: dict[str, Column]) -> list[str]:
    """The scenarios' names, marked as costs if an import would not take them all for that."""
    network, names = instance.network, list(instance.scenarios)
    columns = others | dict(zip(names, map(Column.of_numbers, network.costs.T), strict=True))
    source = Source("", np.arange(network.arc_count), columns, roles={"from": Role.FROM, "to": Role.TO})
    try:
        guess = roles.Guess(source, Reading())
        structure.find_ends(guess)
        plan = costs.plan(guess, network.tails, network.heads)
        plain = (
            not others.keys() & set(names) and not plan.keys and plan.costs == [(name, name, None) for name in names]
        )
    except ChoquetError:
        plain = False
    return names if plain else [conventions.COST_PREFIX + name for name in names]


def write(instance: Instance, path: Path, tick: Tick = no_tick) -> None:
    """An arc table, and beside it the node table that :func:`read` looks for."""
    network = instance.network
    ends = {"from": network.ids[network.tails], "to": network.ids[network.heads]}
    more: dict[str, Any] = {}
    streets = [name if isinstance(name, str) else "" for name in network.arc_field("name")]
    if any(streets):
        more["name"] = streets
    if any(shape is not None for shape in network.shapes):
        shapes = map(network.full_shape, range(network.arc_count))
        more["geometry"] = ["" if shape is None else wkt.line_string(shape) for shape in shapes]
    marks = delay_marks.cells(network)
    if any(marks):
        more[delay_marks.COLUMN] = marks
    headings = _headings(instance, {name: Column.of(column) for name, column in (ends | more).items()})
    rows = (
        [tail, head, *row.tolist(), *rest]
        for tail, head, row, *rest in zip(*ends.values(), network.costs, *more.values(), strict=True)
    )
    cells.write_csv(path, [*ends, *headings, *more], rows, tick)
    nodes = (
        [name, *xy.tolist(), str(through).lower()]
        for name, xy, through in zip(network.ids, network.xy, network.through, strict=True)
    )
    cells.write_csv(
        _node_table(path), ["id", *(("lon", "lat") if network.geographic else "xy"), "through"], nodes, tick
    )
