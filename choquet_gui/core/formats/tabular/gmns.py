"""The tables that lie beside a GMNS link table: its nodes, its shapes and its units."""

from pathlib import Path

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular import conventions, sheets
from choquet_gui.core.formats.tabular.columns import Column, Kind
from choquet_gui.core.formats.tabular.conventions import find
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import geometry, values
from choquet_gui.core.model.units import METRES

_METRES_A_SECOND = {"mph": 0.44704, "kph": 1 / 3.6, "kmh": 1 / 3.6, "kmph": 1 / 3.6, "mps": 1, "ms": 1}


def beside(folder: Path, stem: str) -> Path | None:
    names = (f"{stem}.csv", f"{stem}s.csv", f"{stem}.csv.gz")
    return next((path for path in sorted(folder.glob("*")) if path.name.casefold() in names and path.is_file()), None)


def link_table(folder: Path) -> Path:
    if found := beside(folder, "link"):
        return found
    raise ChoquetError(f"{folder.name}: this folder has no link.csv, so it is no GMNS network. Choose a file in it.")


def _table(folder: Path, stem: str, columns: list[str], reading: Reading) -> Source | None:
    path = beside(folder, stem)
    table = path and sheets.read(path, reading, lambda row: bool(find(row, columns)), must_recognise=True)
    return table if table and len(table) else None


def add_shapes(folder: Path, source: Source, reading: Reading) -> None:
    key, own = find(source.columns, ["geometryid"]), find(source.columns, ["geometry"])
    if not key or (own and source.columns[own].kind is not Kind.EMPTY):
        return
    table = _table(folder, "geometry", ["geometryid"], reading)
    if table and (ids := find(table.columns, ["geometryid"])) and (lines := find(table.columns, ["geometry"])):
        rows = {cell: row for row, cell in enumerate(table.columns[ids].cells())}
        source.columns[own or "geometry"] = table.columns[lines].take(
            np.array([rows.get(cell, -1) for cell in source.columns[key].cells()])
        )


def add_units(folder: Path, source: Source, reading: Reading) -> None:
    """With lengths, speeds and their units, there is a travel time."""
    if beside(folder, "movement"):
        reading.remarks.append("The turns that movement.csv allows are not applied.")
    if (uses := find(source.columns, ["alloweduses"])) and len(kinds := source.columns[uses].coded()[1]) > 1:
        reading.remarks.append(f"All links are taken, whatever their allowed uses: {values.some(kinds)}.")
    table = _table(folder, "config", ["longlength", "speed", "crs"], reading)
    config = {conventions.simplified(name): column[0] for name, column in table.columns.items()} if table else {}
    if crs := config.get("crs"):
        source.geographic = "4326" in crs or "wgs" in crs.casefold()
    length, speed = find(source.columns, ["length"]), find(source.columns, ["freespeed"])
    if not length or (lengths := source.columns[length].plain) is None:
        return
    long, short = (_length_unit(config.get(key, "")) for key in ("longlength", "shortlength"))
    if long and short and long != short and _fits_better(source, lengths, short, long):
        reading.remarks.append(f"config.csv gives lengths in {long}, but the nodes' places show them to be in {short}.")
        long = short
    source.units[length], factor = long, _METRES_A_SECOND.get(conventions.simplified(config.get("speed", "")))
    speeds = source.columns[speed].plain if speed else None
    if long and factor and speeds is not None and speeds.min() > 0 and not find(source.columns, ["traveltime"]):
        source.columns["travel_time"] = Column.of_numbers(lengths * METRES[long] / (speeds * factor))
        source.units["travel_time"] = "s"
        reading.remarks.append(
            f"'travel_time' is the length in {long} over the free speed in {config['speed']}, in seconds."
        )


def _length_unit(name: str) -> str:
    unit = "ft" if name.casefold() == "ft" else conventions.unit_of(name)
    return unit if unit in METRES else ""


def _fits_better(source: Source, lengths: values.Floats, unit: str, other: str) -> bool:
    """Against the straight distances. Projected places are in metres or feet, and either will do to tell."""
    places, ends = dict(zip(source.nodes.ids, source.nodes.xy, strict=True)), conventions.find_ends(source.columns)
    if not ends:
        return False
    tails, heads = (
        np.array([places.get(node, (np.nan, np.nan)) for node in source.columns[end].cells(2000)]) for end in ends
    )
    degrees = source.geographic is not False and geometry.could_be_degrees(tails[~np.isnan(tails[:, 0])])
    straight = geometry.metres_between(tails, heads) if degrees else np.hypot(*(tails - heads).T)
    known = (straight > 0) & (lengths[:2000] > 0)
    if not known.any():
        return False
    error = np.log(np.median(straight[known] / lengths[:2000][known]) / np.array([METRES[unit], METRES[other]]))
    return bool(abs(error[0]) < abs(error[1]))
