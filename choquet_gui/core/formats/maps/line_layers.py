"""A layer of lines as a network."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.maps import junctions, osm_rules, vectors
from choquet_gui.core.formats.maps.junctions import Lines, Pieces
from choquet_gui.core.formats.reading import OSM_CREDIT, Reading, Role
from choquet_gui.core.formats.tabular import conventions, places
from choquet_gui.core.formats.tabular.columns import Column, Kind
from choquet_gui.core.formats.tabular.conventions import find
from choquet_gui.core.formats.tabular.source import Nodes, Source
from choquet_gui.core.model import geometry
from choquet_gui.core.model.names import unused_name
from choquet_gui.core.model.values import Floats, Ints

TOLERANCE = 0.5
"""In metres or, without a coordinate system, in the layer's units."""


def attribute_columns(table: Any) -> dict[str, Column]:
    found = {}
    for name, cells in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_floating(cells.type):
            found[name] = Column.of_numbers(np.asarray(cells.cast(pa.float64()).fill_null(np.nan)))
        elif pa.types.is_nested(cells.type) or pa.types.is_binary(cells.type):
            found[name] = Column.of(["" if cell is None else str(cell) for cell in cells.to_pylist()])
        else:
            text = cells.cast(pa.string()).fill_null("")
            try:
                text.validate(full=True)
            except pa.ArrowInvalid as error:
                raise ChoquetError(
                    f"The attribute '{name}' is not UTF-8 text. Choose its encoding (--encoding)."
                ) from error
            found[name] = Column(pc.utf8_trim_whitespace(text))
    return found


def _lines(layer: vectors.Layer, reading: Reading) -> tuple[Lines, Ints, bool]:
    """Every part of every line, each part's feature, and whether the places are in degrees."""
    parts, feature = shapely.get_parts(layer.geometries, return_index=True)
    kinds = shapely.get_type_id(parts)
    usable = (kinds == shapely.GeometryType.LINESTRING) & (shapely.get_num_coordinates(parts) > 1)
    if not usable.any():
        areas = (kinds == shapely.GeometryType.POLYGON).any()
        advice = (
            "areas. To lay them over a network, add them as a hazard" if areas else "no lines. Choose a layer of roads"
        )
        raise ChoquetError(f"{layer.name} holds {advice}.")
    if others := len(layer.geometries) - len(np.unique(feature[usable])):
        reading.remarks.append(f"Features that are no lines, left out: {others:,}.")
    points, part = shapely.get_coordinates(parts[usable], return_index=True)
    if not (abs(points) <= limits.MAGNITUDE).all():
        raise ChoquetError(f"{layer.name}: a line has a coordinate that is no number. Repair its geometries.")
    degrees = layer.crs is not None or (reading.options.coordinates != "plane" and geometry.could_be_degrees(points))
    if layer.crs is None:
        taken = "longitude and latitude" if degrees else "plain x and y"
        reading.remarks.append(
            f"{layer.name} names no coordinate system, so it is taken as {taken} (--crs, --coordinates)."
        )
    else:
        points = vectors.in_degrees(points, layer.crs, layer.name)
    if box := reading.options.bbox:
        inside = np.isin(part, part[((points >= box[:2]) & (points <= box[2:])).all(axis=1)])
        if not inside.any():
            raise ChoquetError(
                f"{layer.name}: no line lies in that box (--bbox). They span {geometry.extent_text(points)}."
            )
        points, part = points[inside], part[inside]
    return Lines(points, part), feature[usable], degrees


def _whole(lines: Lines) -> Pieces:
    return Pieces(*np.flatnonzero(lines.ends()).reshape(-1, 2).T)


def _has_node_ids(found: dict[str, Column], features: Lines, degrees: bool, reading: Reading) -> bool:
    """Columns called from and to may hold anything. They are ids if the lines that share one also meet."""
    options = reading.options
    if options.from_column or Role.FROM in options.roles.values():
        return True
    if not (pair := conventions.find_ends(found)):
        return False
    pieces = _whole(features)
    cells = [cell for name in pair for cell in found[name].take(features.line[pieces.first]).cells()]
    codes, ids = Column.of(cells).coded()
    ends = codes.reshape(2, -1)
    xy = places.from_lines(ends[0], ends[1], pieces.lines(features.points), len(ids))
    tips = features.points[np.stack(pieces)]
    away = np.min([geometry.distances(xy[ends], tips[::way], degrees).max(axis=0) for way in (1, -1)], axis=0)
    if "" not in ids and (away > np.maximum(pieces.lengths(features.points, degrees) / 4, 25 * degrees)).mean() < 0.1:
        return True
    reading.remarks.append(
        f"'{pair[0]}' and '{pair[1]}' do not tell where lines meet, so the geometry does (--from, --to)."
    )
    return False


def _speeds(found: dict[str, Column], reading: Reading) -> Floats | None:
    """In km/h: from an attribute, or else by the class of road, or else as the other roads."""
    count = len(next(iter(found.values())))
    speeds, said = np.full(count, np.nan), []

    def fill(figures: Any, whence: str) -> None:
        gaps = np.isnan(speeds) & (np.asarray(figures) > 0)
        if gaps.any():
            speeds[gaps] = np.broadcast_to(figures, count)[gaps]
            said.append(f"{whence} for {gaps.sum():,} lines")

    for name in filter(None, (find(found, [spelling]) for spelling in conventions.SPEED)):
        codes, cells = found[name].coded()
        unit = " mph" if "mph" in name.casefold() else ""
        fill(
            np.array([osm_rules.limit(cell + unit) or 0 for cell in cells])[codes],
            f"'{name}' ({unit.strip() or 'km/h unless it says otherwise'})",
        )
    reading.offers |= {"speed"} if np.isnan(speeds).any() else set()
    fill(reading.options.speed or 0, "the speed given")
    if road := find(found, conventions.ROAD_CLASS):
        codes, cells = found[road].coded()
        fill(np.array([osm_rules.SPEEDS.get(cell, 0) for cell in cells])[codes], f"the class in '{road}'")
    if not said:
        reading.remarks.append("The layer has no speeds. With one, there would be a travel time (--speed).")
        return None
    fill(np.nanmedian(speeds), "the median of the others")
    reading.remarks.append(f"Speeds come from {'; '.join(said)}.")
    return speeds


def _add_measures(source: Source, lengths: Any, degrees: bool, reading: Reading) -> None:
    speeds = _speeds(source.columns, reading) if degrees and source.columns else None
    length = unused_name("length_m" if find(source.columns, ["length"]) else "length", source.columns)
    source.columns[length], source.units[length] = (
        Column.of_numbers(lengths.round(3 if degrees else 9)),
        "m" if degrees else "",
    )
    source.measured = [length]
    own = find(source.columns, ["traveltime"])
    if speeds is not None and (own is None or source.columns[own].kind is Kind.EMPTY):
        source.columns[own or "travel_time"] = Column.of_numbers((lengths / (speeds / 3.6)).round(3))
        source.units[own or "travel_time"], source.measured = "s", [own or "travel_time", length]


def _at_junctions(source: Source, lines: Lines, degrees: bool, reading: Reading) -> tuple[Pieces, dict[str, Column]]:
    tolerance = TOLERANCE if reading.options.tolerance is None else reading.options.tolerance
    if not degrees and reading.options.tolerance is None:
        tolerance = min(tolerance, float(np.median(_whole(lines).lengths(lines.points, False))) / 100)
    metres = geometry.in_space(lines.points) if degrees else lines.points
    vertex = junctions.shared_vertices(lines, metres, tolerance)
    pieces = junctions.cut(lines, vertex)
    if not len(pieces.first):
        raise ChoquetError(f"{source.name}: all its lines are shorter than the tolerance (--tolerance).")
    tips = np.concatenate(pieces)
    _, firsts, numbers = np.unique(vertex[tips], return_index=True, return_inverse=True)
    source.nodes = Nodes([str(at + 1) for at in range(len(firsts))], lines.points[tips[firsts]])
    source.exact_ids = True
    reading.offers |= {"tolerance"}
    reading.remarks.append(
        f"Lines meet where they share a vertex, within {tolerance:g}{' m' * degrees} (--tolerance). "
        "Those that merely cross or touch stay apart."
    )
    names = [unused_name(name, source.columns) for name in ("from", "to")]
    source.roles = dict(zip(names, (Role.FROM, Role.TO), strict=True))
    return pieces, {
        name: Column.of(source.nodes.ids).take(part) for name, part in zip(names, numbers.reshape(2, -1), strict=True)
    }


def read(paths: Sequence[Path], reading: Reading) -> Source:
    paths = [path for path in paths if path.suffix.casefold() not in vectors.BESIDE]
    if len(paths) > 1:
        raise ChoquetError(f"{paths[1].name}: only one layer can be imported at a time.")
    reading.offers |= {"bbox", "crs"}
    layer = vectors.read(paths[0], reading, "LineString")
    lines, feature, degrees = _lines(layer, reading)
    source = Source(layer.name, np.zeros(0, dtype=np.int64), attribute_columns(layer.attributes), "feature")
    parts = _whole(lines)
    lengths = np.bincount(feature[lines.line[parts.first]], parts.lengths(lines.points, degrees), len(layer.geometries))
    reading.offers |= {"encoding"} if paths[0].suffix.casefold() in (".shp", ".zip") else set()
    if not source.columns:
        source.columns["fid"] = Column.of_numbers(np.arange(1.0, len(lengths) + 1))
    features = Lines(lines.points, feature[lines.line])
    if _has_node_ids(source.columns, features, degrees, reading):
        pieces, ends = _whole(features), dict[str, Column]()
    else:
        pieces, ends = _at_junctions(source, lines, degrees, reading)
    _add_measures(source, lengths, degrees, reading)
    rows = features.line[pieces.first]
    if ends:
        source.shares = np.divide(
            pieces.lengths(lines.points, degrees), lengths[rows], out=np.ones(len(rows)), where=lengths[rows] > 0
        ).round(12)
    source.numbers, source.columns = rows + 1, ends | {name: one.take(rows) for name, one in source.columns.items()}
    source.shapes, source.geographic, source.keeps_closed = pieces.lines(lines.points), degrees, True
    if any(re.match("osm_?(id|way)", name, re.IGNORECASE) for name in source.columns):
        source.credit = OSM_CREDIT
    return source
