"""A hazard as a table keyed by OpenStreetMap's way ids, such as the congestion tables of r5r."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.hazard_reading import HazardReading, Missed
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular import conventions, hazard_attributes, sheets
from choquet_gui.core.formats.tabular.columns import Mask
from choquet_gui.core.formats.tabular.conventions import find
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model import values
from choquet_gui.core.model.hazards import Exposure
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats, Ints

_FACTOR = ["factor", "multiplier", "timefactor", "costfactor"]
_KM_A_MILE = 1.609344
_LARGEST_LOOKED_AT = 2**25
"""A file of more bytes is taken for a table of arcs unseen, for looking would read it twice."""


class _Effects(NamedTuple):
    """Each row's factor on the cost, and its speed in km/h. Where one applies the other is NaN, or None throughout."""

    factors: Floats | None = None
    speeds: Floats | None = None


def is_way_table(path: Path, reading: Reading) -> bool:
    """Whether a file is a table of ways, and not one of arcs or nodes that merely has their ids."""
    if path.is_file() and path.stat().st_size > _LARGEST_LOOKED_AT:
        return False
    located = sheets.locate(path, reading, _is_header)
    if located is None or not located.recognised:
        return False
    return not find(located.top[0].cells, ["geometry", "wkt", *conventions.X])


def _is_header(row: Sequence[str]) -> bool:
    return bool(find(row, conventions.WAY_ID)) and not conventions.find_ends(row)


def exposure(path: Path, network: Network, reading: HazardReading) -> Exposure:
    """The arcs of a network that a table of ways lists, with their factors, speeds or depths if it gives some."""
    table = sheets.read(path, reading, _is_header, must_recognise=True)
    if table is None:
        raise ChoquetError(
            f"{path.name} is no hazard. One is a GeoTIFF, an ASCII grid, a layer of areas, "
            "or a table with a column osm_id."
        )
    table.refuse_bad_rows()
    rows, arcs = _rows_and_arcs(network, _rows_of_ways(table))
    if not len(rows):
        raise Missed(
            f"{table.name}: none of its ways is in this network. It needs one from OpenStreetMap, of the same place."
        )
    if unmatched := len(table) - len(np.unique(rows)):
        reading.remarks.append(f"Rows of {table.name} that match no road: {unmatched:,} of {len(table):,}.")
    effects = _effects(table, reading)
    attributes = _attributes(table, reading)
    counts = attributes.chosen[rows]

    def by_arc(by_row: Floats | None, worst: np.ufunc) -> Floats | None:
        if by_row is None:
            return None
        figures = np.full(network.arc_count, np.nan)
        worst.at(figures, arcs[counts], by_row[rows[counts]])
        return figures

    if effects.factors is not None and not reading.hazard.field:
        # The table says what happens to each of its ways, whatever their depths.
        attributes = attributes._replace(levels=np.ones(len(table)), graded=False)
    covered = attributes.exposure(path.name, rows, arcs, network.arc_count)
    factors = by_arc(effects.factors, np.fmax)
    return covered._replace(factors=factors, speeds=by_arc(effects.speeds, np.fmin), lists_ways=True)


def _attributes(table: Source, reading: HazardReading) -> hazard_attributes.Rows:
    """What the columns say, other than those of the ways' ids, factors and speeds."""
    known = [find(table.columns, names) for names in (conventions.WAY_ID, _FACTOR, conventions.SPEED, ["speedtype"])]
    asked = [reading.hazard.field, *(condition.attribute for condition in reading.hazard.where)]
    columns = {name: column for name, column in table.columns.items() if name not in known or name in asked}
    depth_column = hazard_attributes.level_attribute(table.name, columns, reading.hazard.field)
    mark = table.decimal_mark([depth_column], reading) if depth_column else "point"
    return hazard_attributes.read(table.name, columns, len(table), reading, place=table.place, mark=mark)


def _rows_of_ways(table: Source) -> dict[str, int]:
    key = find(table.columns, conventions.WAY_ID) or ""
    rows = {}
    for row, cell in enumerate(table.columns[key].cells()):
        way = cell.removeprefix("way/").removesuffix(".0")
        if way in rows:
            raise ChoquetError(f"{table.place(row, key)}: way {cell} is listed twice. Keep one row.")
        rows[way] = row
    return rows


def _rows_and_arcs(network: Network, rows_of_ways: dict[str, int]) -> tuple[Ints, Ints]:
    """Each pair of a row and an arc on its way. An arc that was merged from several ways has a row for each."""
    pairs = []
    for arc, field in enumerate(network.arc_field("osm_way")):
        ways = field if isinstance(field, list) else [field]
        pairs += [(rows_of_ways[way], arc) for way in map(str, ways) if way in rows_of_ways]
    rows, arcs = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    return rows, arcs


def _effects(table: Source, reading: Reading) -> _Effects:
    if factor_column := find(table.columns, _FACTOR):
        return _Effects(factors=_figures(table, factor_column, reading))
    speed_column = find(table.columns, conventions.SPEED)
    if not speed_column:
        return _Effects()
    figures = _figures(table, speed_column, reading)
    is_scale = _scale_rows(table)
    slowdowns = np.divide(1, figures, out=np.full(len(table), np.inf), where=figures > 0)
    factors = np.where(is_scale, slowdowns, np.nan)
    if is_scale.all():
        return _Effects(factors=factors)
    speeds = figures * _KM_A_MILE if "mph" in speed_column.casefold() else figures
    return _Effects(factors, np.where(is_scale, np.nan, speeds))


def _scale_rows(table: Source) -> Mask:
    """The rows whose speed is a fraction of the usual speed, as r5r's column speed_type says."""
    name = find(table.columns, ["speedtype"])
    if name is None:
        return np.zeros(len(table), dtype=bool)
    column = table.columns[name]
    is_scale = column.matches("(?i:scale)")
    unknown = ~is_scale & ~column.matches("(?i:km/?h)")
    if unknown.any():
        row = int(unknown.argmax())
        raise ChoquetError(f"{table.place(row, name)}: {values.quote(column[row])} is unknown. Write scale or km/h.")
    return is_scale


def _figures(table: Source, name: str, reading: Reading) -> Floats:
    """A column's numbers, which must all be zero or more."""
    column = table.columns[name]
    mark = table.decimal_mark([name], reading)
    figures = column.numbers(mark)
    unsound = ~(figures >= 0)
    if unsound.any():
        row = int(unsound.argmax())
        why = "it is negative. Correct it." if figures[row] < 0 else column.why_not(row, mark, "figure")
        raise ChoquetError(f"{table.place(row, name)}: {why}")
    return figures
