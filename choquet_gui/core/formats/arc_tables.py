"""Arc tables, wide or long, and node tables."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from choquet_gui.core import limits
from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells, numerals, sheets
from choquet_gui.core.formats.sheets import Sheet, find
from choquet_gui.core.formats.source import Reading, Source, is_identifier, line_string, occurrences, simplified
from choquet_gui.core.model.instance import Instance


def _spellings(*stems: str) -> list[str]:
    return [form for stem in stems for form in (stem, f"{stem}node", f"{stem}id", f"{stem}nodeid", f"node{stem}")]


_FROM = [*_spellings("from", "source", "origin", "tail", "init", "src", "start", "orig", "u", "a", "o", "i"), "node1"]
_TO = [
    *_spellings("to", "target", "destination", "head", "term", "dst", "end", "dest", "v", "b", "d", "j"),
    "node2",
    "sink",
]
_SCENARIO = ["scenario", "scenarios", "scenarioname", "scenarioid", "state", "case"]
_COST = ["cost", "costs", "value", "time", "traveltime", "weight"]
_ID = ["id", "node", "nodeid", "osmid", "name", "nodename", "label", "vertex", "n"]
_LONGITUDE, _LATITUDE = ["lon", "lng", "long", "longitude"], ["lat", "latitude"]
_X, _Y = ["x", "xcoord", "xcoordinate", "easting", *_LONGITUDE], ["y", "ycoord", "ycoordinate", "northing", *_LATITUDE]
_NO = {"false", "no", "0", "n", "f"}


def _is_arc_header(row: Sequence[str]) -> bool:
    # "a" and "start" are also names of nodes, so they count only in a row that does not end in a number.
    tail, head = (simplified(find(row, side) or "") for side in (_FROM, _TO))
    if min(len(tail), len(head)) == 1 and tail + head not in ("uv", "ab", "od", "ij"):
        return False
    doubtful = tail in ("a", "o", "i", "start") and numerals.looks_numeric(row[-1])
    return bool(tail and head) and not doubtful


def is_node_header(row: Sequence[str]) -> bool:
    return bool(find(row, _X) and find(row, _Y)) and not _is_arc_header(row)


def read(paths: Sequence[Path], reading: Reading) -> Source:
    """One arc table, and perhaps a node table: given, on another sheet, or named like it with "_nodes"."""
    options, paths = reading.options, list(paths)
    if len(paths) == 2 and options.nodes is None:
        paths.sort(
            key=lambda path: (
                sheets.read(path, Reading(options, reading.tick), is_node_header, must_recognise=True) is not None
            )
        )
        reading.options = replace(options, nodes=paths.pop())
    if len(paths) > 1:
        raise ChoquetError(f"{paths[1].name}: only one arc table and one node table can be imported at a time.")

    def is_header(row: Sequence[str]) -> bool:
        named = [simplified(name) for name in (options.from_column, options.to_column) if name]
        return all(find(row, [name]) for name in named) if len(named) == 2 and _is_word(named) else _is_arc_header(row)

    sheet = sheets.read(paths[0], reading, is_header, options.sheet)
    if sheet is None or not sheet.numbers:
        raise ChoquetError(
            f"{paths[0].name}: there is no table of arcs in it. It needs the columns from, to and a cost."
        )
    if len(reading.sheets) > 1:
        reading.remarks.append(f"The arcs are those of {sheet.name}. Another sheet can be chosen (--sheet).")
    source = _arcs(sheet, reading)
    beside = _node_table(paths[0])
    if reading.options.nodes is None and (beside.is_file() or len(reading.sheets) > 1):
        found = sheets.read(beside if beside.is_file() else paths[0], reading, is_node_header, must_recognise=True)
        if found:
            reading.remarks.append(f"The nodes' places come from {found.name}.")
            _nodes(found, source, reading)
    return source


def _is_word(names: Sequence[str]) -> bool:
    return not any(name.startswith(("column", "unnamed")) for name in names)


def _end_column(sheet: Sheet, given: str | None, spellings: Sequence[str], position: int) -> str:
    names = list(sheet.columns)
    if given is not None:
        found = given if given in names else find(names, [simplified(given)])
        if found is None:
            raise ChoquetError(f"{sheet.name}: there is no column '{given}'. The columns are {', '.join(names)}.")
        return found
    titled = [name for name in names if not is_identifier(name)]
    return (sheet.recognised and find(names, spellings)) or (titled if len(titled) > 1 else names)[position]


def _arcs(sheet: Sheet, reading: Reading) -> Source:
    options, columns = reading.options, dict(sheet.columns)
    reading.preview = [list(columns), *map(list, zip(*(column[:50] for column in columns.values()), strict=True))]
    tail, head = _end_column(sheet, options.from_column, _FROM, 0), _end_column(sheet, options.to_column, _TO, 1)
    reading.ends = tail, head
    if tail == head:
        raise ChoquetError(
            f"{sheet.name}: the column '{tail}' cannot be both ends of the arcs. Choose two (--from, --to)."
        )
    if not sheet.recognised and not (options.from_column and options.to_column):
        reading.remarks.append(
            f"Arcs are taken to run from '{tail}' to '{head}'. Other columns can be chosen (--from, --to)."
        )
    ends = [list(map(cells.unguarded, columns.pop(name))) for name in (tail, head)]
    source = Source(sheet.name, "row", sheet.numbers, ends[0], ends[1], columns, faults=sheet.faults)
    source.decimal, source.semicolons = None, sheet.semicolons
    if (name := find(columns, ["geometry", "wkt", "geom"])) and not numerals.is_numeric_column(columns[name]):
        source.shapes = {row: text for row, text in enumerate(columns.pop(name)) if text}
    if (name := find(columns, ["type"])) and {cell.casefold() for cell in columns[name]} <= {"directed", "undirected"}:
        source.two_way = {row for row, cell in enumerate(columns.pop(name)) if cell.casefold() == "undirected"}
    numeric = [
        name for name, column in columns.items() if not is_identifier(name) and numerals.is_numeric_column(column)
    ]
    scenario = find(columns, _SCENARIO)
    others = [name for name in numeric if name != scenario]
    cost = others[0] if len(others) == 1 else find(others, _COST)
    repeats = scenario and len(set(columns[scenario])) < max(2, len(sheet.numbers))
    if (
        scenario
        and cost
        and (simplified(scenario).startswith("scenario") or (repeats and len(others) == 1 and scenario not in numeric))
    ):
        return _widened(source, scenario, cost, reading)
    source.defaults = numeric
    return source


def _widened(long: Source, scenario: str, cost: str, reading: Reading) -> Source:
    """A row for each arc, from a row for each arc and scenario."""
    wide = Source(long.name, decimal=None, semicolons=long.semicolons)
    names = list(map(cells.unguarded, long.columns[scenario]))
    key = find(long.columns, ["key", "arc", "arcid", "edgeid", "linkid"])
    keys = long.columns[key] if key else [""] * len(names)
    arcs: dict[Any, int] = {}
    found: dict[str, dict[int, int]] = {}
    for row, (_, nth) in enumerate(occurrences(zip(long.tails, long.heads, keys, names, strict=True))):
        if not row % 4096:
            reading.tick()
            limits.check_size(scenarios=len(found))
        if row in long.faults or not names[row]:
            reading.bad_rows.append(
                long.faults.get(row) or f"{long.place(row, scenario)}: the scenario is blank. Fill it in."
            )
            continue
        arc = arcs.setdefault((long.tails[row], long.heads[row], keys[row], nth), len(arcs))
        if arc == len(wide.tails):
            wide.tails.append(long.tails[row])
            wide.heads.append(long.heads[row])
            wide.numbers.append(long.numbers[row])
            wide.two_way.update([arc] if row in long.two_way else [])
            wide.shapes.update({arc: long.shapes[row]} if row in long.shapes else {})
        found.setdefault(names[row], {})[arc] = row
    limits.check_size(arcs=len(arcs), scenarios=len(found))
    for name, rows in found.items():
        wide.columns[name] = [long.columns[cost][rows[arc]] if arc in rows else "" for arc in range(len(arcs))]
        wide.origins[name] = long.name, [long.numbers[rows[arc]] if arc in rows else 0 for arc in range(len(arcs))]
    wide.defaults = list(found)
    if unused := [name for name in long.columns if name not in (scenario, cost, key)]:
        reading.remarks.append(f"The costs come from the column '{cost}'. Not used: {', '.join(unused)}.")
    return wide


def add_nodes(path: Path, source: Source, reading: Reading) -> None:
    sheet = sheets.read(path, reading, is_node_header)
    if sheet is None or len(sheet.columns) < 3 or not sheet.numbers:
        raise ChoquetError(f"{path.name}: there is no table of nodes in it. It needs the columns id, x and y.")
    _nodes(sheet, source, reading)


def _nodes(sheet: Sheet, source: Source, reading: Reading) -> None:
    names = list(sheet.columns)
    x, y = (find(names, _X) or names[1], find(names, _Y) or names[-1]) if sheet.recognised else names[1:3]
    ends = set(source.tails) | set(source.heads)
    likely = [name for spelling in _ID if (name := find(names, [spelling]))] + [
        name for name in names if name not in (x, y)
    ]
    key = max(likely or names[:1], key=lambda name: len(ends.intersection(map(cells.unguarded, sheet.columns[name]))))
    mark, through = sheet.decimal((x, y), reading), find(names, ["through"])
    places = np.column_stack([numerals.column(sheet.columns[axis], mark, reading.tick) for axis in (x, y)])
    sound, seen = (abs(places) <= limits.MAGNITUDE).tolist(), set()
    for row, (node, place) in enumerate(zip(map(cells.unguarded, sheet.columns[key]), places.tolist(), strict=True)):
        fault = sheet.faults.get(row)
        if not node or node in seen:
            fault = (
                f"{sheet.place(row, key)}: the id '{node}' is {'a duplicate' if node else 'blank'}. "
                "Give each node its own."
            )
        elif not all(sound[row]) and (sheet.columns[x][row] or sheet.columns[y][row]):
            axis = y if sound[row][0] else x
            fault = f"{sheet.place(row, axis)}: {numerals.why_not(sheet.columns[axis][row], mark, 'coordinate')}"
        if fault:
            reading.bad_rows.append(fault)
            continue
        seen.add(node)
        source.nodes[node] = (place[0], place[1]) if all(sound[row]) else None
        if through and sheet.columns[through][row].casefold() in _NO:
            source.zones.add(node)
    if alone := sorted(seen - ends):
        reading.remarks.append(
            f"Nodes of {sheet.name} that lie on no arc, such as '{alone[0]}', all kept: {len(alone):,}."
        )
    source.geographic = True if simplified(x) in _LONGITUDE else None


def _node_table(path: Path) -> Path:
    return path.with_name(f"{path.stem}_nodes{path.suffix}")


def files_for(instance: Instance, path: Path) -> list[Path]:
    return [path, _node_table(path)]


def write(instance: Instance, path: Path, tick: Tick = no_tick) -> None:
    """An arc table, and beside it the node table that :func:`read` looks for."""
    network = instance.network
    shaped = any(shape is not None for shape in network.shapes)

    def arc(at: int) -> list[Any]:
        shape = network.full_shape(at)
        geometry = ["" if shape is None else line_string(shape)] * shaped
        return [network.ids[network.tails[at]], network.ids[network.heads[at]], *network.costs[at].tolist(), *geometry]

    cells.write_csv(
        path, ["from", "to", *instance.scenarios, *["geometry"] * shaped], map(arc, range(network.arc_count)), tick
    )
    nodes = (
        [name, *xy.tolist(), str(through).lower()]
        for name, xy, through in zip(network.ids, network.xy, network.through, strict=True)
    )
    cells.write_csv(
        _node_table(path), ["id", *(("lon", "lat") if network.geographic else "xy"), "through"], nodes, tick
    )
