"""A table keyed by OpenStreetMap's way ids, such as the congestion tables of r5r."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular import conventions, sheets
from choquet_gui.core.formats.tabular.conventions import find
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import values
from choquet_gui.core.model.hazards import Exposure
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats

_FACTOR = ["factor", "multiplier", "timefactor", "costfactor"]


def _is_header(row: Sequence[str]) -> bool:
    return bool(find(row, conventions.WAY_ID)) and not conventions.find_ends(row)


def is_one(path: Path, reading: Reading) -> bool:
    # A table of arcs may be huge, and is about to be read anyway.
    if path.is_file() and path.stat().st_size > 2**25:
        return False
    found = sheets.locate(path, reading, _is_header)
    return found is not None and found.recognised and not find(found.top[0][1], ["geometry", "wkt", *conventions.X])


def _figures(table: Source, name: str, reading: Reading) -> Floats:
    column = table.columns[name]
    mark = table.mark([name], reading)
    found = column.numbers(mark)
    for row in np.flatnonzero(~(found >= 0))[:1].tolist():
        why = "it is negative. Correct it." if found[row] < 0 else column.why_not(row, mark, "figure")
        raise ChoquetError(f"{table.place(row, name)}: {why}")
    return found


def _effects(table: Source, reading: Reading) -> tuple[Floats | None, Floats | None]:
    """Each row's factor on the cost, and its speed in km/h. Where one applies, the other is NaN."""
    speed, how = find(table.columns, conventions.SPEED), find(table.columns, ["speedtype"])
    if factor := find(table.columns, _FACTOR):
        return _figures(table, factor, reading), None
    if not speed:
        return None, None
    figures, scaled = _figures(table, speed, reading), np.zeros(len(table), dtype=bool)
    if how:
        scaled = table.columns[how].matches("(?i:scale)")
        for row in np.flatnonzero(~scaled & ~table.columns[how].matches("(?i:km/?h)"))[:1].tolist():
            raise ChoquetError(
                f"{table.place(row, how)}: {values.quote(table.columns[how][row])} is unknown. Write scale or km/h."
            )
    factors = np.where(scaled, np.divide(1, figures, out=np.full(len(table), np.inf), where=figures > 0), np.nan)
    speeds = np.where(scaled, np.nan, figures * (1.609344 if "mph" in speed.casefold() else 1))
    return factors, None if scaled.all() else speeds


def exposure(path: Path, network: Network, reading: Reading) -> Exposure:
    table = sheets.read(path, reading, _is_header, must_recognise=True)
    if table is None:
        raise ChoquetError(
            f"{path.name} is no hazard. One is a GeoTIFF, a layer of areas, or a table with a column osm_id."
        )
    key, rows = find(table.sound().columns, conventions.WAY_ID) or "", dict[str, int]()
    for row, cell in enumerate(table.columns[key].cells()):
        if rows.setdefault(cell.removeprefix("way/").removesuffix(".0"), row) != row:
            raise ChoquetError(f"{table.place(row, key)}: way {cell} is listed twice. Keep one row.")
    ways = [one if isinstance(one, list) else [one] for one in network.arc_field("osm_way")]
    of_arc = np.array([max((rows.get(str(way), -1) for way in own), default=-1) for own in ways])
    if (of_arc < 0).all():
        raise ChoquetError(
            f"{table.name}: none of its ways is in this network. It needs one from OpenStreetMap, of the same place."
        )
    if spare := len(rows) - len(np.unique(of_arc[of_arc >= 0])):
        reading.remarks.append(f"Rows of {table.name} that match no road: {spare:,} of {len(rows):,}.")
    factors, speeds = (
        None if one is None else np.where(of_arc < 0, np.nan, one[of_arc]) for one in _effects(table, reading)
    )
    return Exposure(path.name, np.where(of_arc < 0, np.nan, 1), False, None, factors, speeds)
