"""The tables that lie beside a GMNS link table: its nodes, its shapes, its units and its movements."""

from pathlib import Path

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular import conventions, gmns_movements, sheets
from choquet_gui.core.formats.tabular.columns import Column, Kind
from choquet_gui.core.formats.tabular.conventions import find, simplified
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import geometry, values
from choquet_gui.core.model.units import METRES
from choquet_gui.core.model.values import Floats

_METRES_A_SECOND = {"mph": 0.44704, "kph": 1 / 3.6, "kmh": 1 / 3.6, "kmph": 1 / 3.6, "mps": 1, "ms": 1}
_LINKS_MEASURED = 2000


def table_in(folder: Path, stem: str) -> Path | None:
    """The file of one of a folder's tables, such as link.csv or links.csv for "link"."""
    names = (f"{stem}.csv", f"{stem}s.csv", f"{stem}.csv.gz")
    return next((path for path in sorted(folder.glob("*")) if path.name.casefold() in names and path.is_file()), None)


def link_table(folder: Path) -> Path:
    if path := table_in(folder, "link"):
        return path
    raise ChoquetError(f"{folder.name}: this folder has no link.csv, so it is no GMNS network. Choose a file in it.")


def is_side_table(path: Path) -> bool:
    """Whether :func:`add_side_tables` finds this file by itself."""
    return path in (table_in(path.parent, stem) for stem in ("config", "geometry", "movement"))


def add_side_tables(folder: Path, source: Source, reading: Reading) -> None:
    """Add the links' shapes and turns, the unit of their lengths and, if they have speeds, their travel times."""
    _add_shapes(folder, source, reading)
    if movements := table_in(folder, "movement"):
        gmns_movements.add_to(source, movements, reading)
    _remark_on_uses(source, reading)
    config = _read_config(folder, reading)
    if crs := config.get("crs"):
        source.geographic = "4326" in crs or "wgs" in crs.casefold()
    length = find(source.columns, ["length"])
    lengths = source.columns[length].plain if length else None
    if length and lengths is not None:
        unit = _unit_of_lengths(source, lengths, config, reading)
        source.units[length] = unit
        _add_travel_times(source, lengths, unit, config.get("speed", ""), reading)


def _read_table(folder: Path, stem: str, headings: list[str], reading: Reading) -> Source | None:
    """A table that has rows, and at least one of these headings."""
    path = table_in(folder, stem)
    if path is None:
        return None
    table = sheets.read(path, reading, lambda row: bool(find(row, headings)), must_recognise=True)
    return table if table is not None and len(table) else None


def _add_shapes(folder: Path, source: Source, reading: Reading) -> None:
    link_key = find(source.columns, ["geometryid"])
    link_lines = find(source.columns, ["geometry"])
    has_lines = link_lines and source.columns[link_lines].kind is not Kind.EMPTY
    if has_lines or not link_key:
        return
    table = _read_table(folder, "geometry", ["geometryid"], reading)
    if table is None:
        return
    key = find(table.columns, ["geometryid"])
    lines = find(table.columns, ["geometry"])
    if key and lines:
        row_of_id = {cell: row for row, cell in enumerate(table.columns[key].cells())}
        rows = np.array([row_of_id.get(cell, -1) for cell in source.columns[link_key].cells()])
        source.columns[link_lines or "geometry"] = table.columns[lines].take(rows)


def _remark_on_uses(source: Source, reading: Reading) -> None:
    if name := find(source.columns, ["alloweduses"]):
        uses = source.columns[name].coded().texts
        if len(uses) > 1:
            reading.remarks.append(f"All links are taken, whatever their allowed uses: {values.some(uses)}.")


def _read_config(folder: Path, reading: Reading) -> dict[str, str]:
    table = _read_table(folder, "config", ["longlength", "speed", "crs"], reading)
    if table is None:
        return {}
    return {simplified(name): column[0] for name, column in table.columns.items()}


def _unit_of_lengths(source: Source, lengths: Floats, config: dict[str, str], reading: Reading) -> str:
    """The links' lengths should be in the configured long unit, but some networks have them in the short unit."""
    long = _length_unit(config.get("longlength", ""))
    short = _length_unit(config.get("shortlength", ""))
    if long and short and long != short and _fits_better(source, lengths, short, than=long):
        reading.remarks.append(f"config.csv gives lengths in {long}, but the nodes' places show them to be in {short}.")
        return short
    return long


def _length_unit(name: str) -> str:
    unit = "ft" if name.casefold() == "ft" else conventions.unit_of(name)
    return unit if unit in METRES else ""


def _fits_better(source: Source, lengths: Floats, unit: str, than: str) -> bool:
    """Whether the lengths come nearer to the straight distances in one unit than in another."""
    ends = conventions.find_ends(source.columns)
    if not ends:
        return False
    distances = _straight_distances(source, *ends)
    lengths = lengths[:_LINKS_MEASURED]
    measurable = (distances > 0) & (lengths > 0)
    if not measurable.any():
        return False
    metres_a_unit = np.median(distances[measurable] / lengths[measurable])
    return bool(abs(np.log(metres_a_unit / METRES[unit])) < abs(np.log(metres_a_unit / METRES[than])))


def _straight_distances(source: Source, tail_column: str, head_column: str) -> Floats:
    """The first links' distances in metres. Projected places may be in feet, which is near enough to tell units by."""
    xy = dict(zip(source.nodes.ids, source.nodes.xy, strict=True))

    def places(column: str) -> Floats:
        nodes = source.columns[column].cells(_LINKS_MEASURED)
        return np.array([xy.get(node, (np.nan, np.nan)) for node in nodes])

    tails, heads = places(tail_column), places(head_column)
    placed_tails = tails[~np.isnan(tails[:, 0])]
    if source.geographic is not False and geometry.could_be_degrees(placed_tails):
        return geometry.metres_between(tails, heads)
    return np.hypot(*(tails - heads).T)


def _add_travel_times(source: Source, lengths: Floats, length_unit: str, speed_unit: str, reading: Reading) -> None:
    speed_column = find(source.columns, ["freespeed"])
    speed_factor = _METRES_A_SECOND.get(simplified(speed_unit))
    if not (length_unit and speed_column and speed_factor) or find(source.columns, ["traveltime"]):
        return
    speeds = source.columns[speed_column].plain
    if speeds is None or speeds.min() <= 0:
        return
    source.columns["travel_time"] = Column.of_numbers(lengths * METRES[length_unit] / (speeds * speed_factor))
    source.units["travel_time"] = "s"
    reading.remarks.append(
        f"'travel_time' is the length in {length_unit} over the free speed in {speed_unit}, in seconds."
    )
