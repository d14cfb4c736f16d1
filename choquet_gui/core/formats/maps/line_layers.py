"""A layer of lines as a network."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.maps import coordinate_systems, junctions, layer_speeds, vectors
from choquet_gui.core.formats.maps.junctions import Lines, Pieces
from choquet_gui.core.formats.reading import OSM_CREDIT, Reading, Role
from choquet_gui.core.formats.tabular import conventions, places
from choquet_gui.core.formats.tabular.columns import Column, Kind
from choquet_gui.core.formats.tabular.conventions import find
from choquet_gui.core.formats.tabular.source import Nodes, Source
from choquet_gui.core.model import geometry
from choquet_gui.core.model.names import unused_name
from choquet_gui.core.model.network import Objects
from choquet_gui.core.model.values import Floats, Ints

TOLERANCE = 0.5
"""In metres or, without a coordinate system, in the layer's units."""
_END_SLACK_METRES = 25
"""How far a line's end may always lie from the node that its id names."""
_MOST_STRAY_SHARE = 0.1
"""The share of lines that may end away from their nodes, before the columns are taken to hold no ids."""


class _Roads(NamedTuple):
    """A layer's lines. A feature may have several, and ``feature_of_line`` has each line's row in the layer."""

    lines: Lines
    feature_of_line: Ints
    degrees: bool

    def by_feature(self) -> Lines:
        """The same vertices, with all the lines of a feature joined into one."""
        return Lines(self.lines.points, self.feature_of_line[self.lines.line])

    def features(self, pieces: Pieces) -> Ints:
        return self.feature_of_line[self.lines.line[pieces.first]]

    def lengths(self, pieces: Pieces) -> Floats:
        return pieces.lengths(self.lines.points, degrees=self.degrees)

    def feature_lengths(self, feature_count: int) -> Floats:
        """Each feature's length, summed over its lines."""
        uncut = self.lines.uncut()
        return np.bincount(self.features(uncut), weights=self.lengths(uncut), minlength=feature_count).astype(float)


def read(paths: Sequence[Path], reading: Reading) -> Source:
    """A row for each feature if the features name their nodes, and otherwise for each piece between two junctions."""
    layer = _open(paths, reading)
    roads = _roads(layer, reading)
    feature_count = len(layer.geometries)
    columns = layer.columns() or {"fid": Column.of_numbers(np.arange(1.0, feature_count + 1))}
    # The source has a row for each feature at first, and gets its final rows once the pieces are known.
    source = Source(layer.name, np.zeros(0, dtype=np.int64), columns, row_word="feature")
    feature_lengths = roads.feature_lengths(feature_count)

    end_columns: dict[str, Column] = {}
    if _has_node_ids(columns, roads, reading):
        pieces = roads.by_feature().uncut()
    else:
        pieces, end_columns = _cut_at_junctions(source, roads, reading)
        source.shares = _shares(roads.lengths(pieces), feature_lengths[roads.features(pieces)])
    _add_length_and_time(source, feature_lengths, reading, degrees=roads.degrees)

    features = roads.features(pieces)
    source.numbers = features + 1
    source.columns = end_columns | {name: column.take(features) for name, column in source.columns.items()}
    source.shapes = pieces.shapes(roads.lines.points)
    source.geographic = roads.degrees
    source.keeps_closed = True
    if any(re.match("osm_?(id|way)", name, re.IGNORECASE) for name in source.columns):
        source.credit = OSM_CREDIT
    return source


def _open(paths: Sequence[Path], reading: Reading) -> vectors.Layer:
    paths = [path for path in paths if path.suffix.casefold() not in vectors.SHAPEFILE_PARTS]
    if len(paths) > 1:
        raise ChoquetError(f"{paths[1].name}: only one layer can be imported at a time.")
    reading.extra_options |= {"bbox", "crs"}
    layer = vectors.read(paths[0], reading, "LineString")
    if paths[0].suffix.casefold() in (".shp", ".zip"):
        reading.extra_options.add("encoding")
    return layer


def _roads(layer: vectors.Layer, reading: Reading) -> _Roads:
    """The layer's lines that reach into the box in the options, in degrees if they have a place on the globe."""
    line_strings, feature_of_line = _line_strings(layer, reading)
    points, line = shapely.get_coordinates(line_strings, return_index=True)
    if not (abs(points) <= limits.MAGNITUDE).all():
        raise ChoquetError(f"{layer.name}: a line has a coordinate that is no number. Repair its geometries.")
    if layer.crs is None:
        degrees = reading.options.coordinates != "plane" and geometry.could_be_degrees(points)
        taken_as = "longitude and latitude" if degrees else "plain x and y"
        reading.remarks.append(
            f"{layer.name} names no coordinate system, so it is taken as {taken_as} (--crs, --coordinates)."
        )
    else:
        degrees = True
        points = coordinate_systems.in_degrees(points, layer.crs, layer.name)
    if box := reading.options.bbox:
        in_box = junctions.in_box(points, box)
        if not in_box.any():
            raise ChoquetError(
                f"{layer.name}: no line lies in that box (--bbox). They span {geometry.extent_text(points)}."
            )
        kept = np.isin(line, line[in_box])
        points = points[kept]
        line = line[kept]
    return _Roads(Lines(points, line), feature_of_line, degrees)


def _line_strings(layer: vectors.Layer, reading: Reading) -> tuple[Objects, Ints]:
    """Every part of a feature that is a line, and that feature's row."""
    parts, feature_of_part = shapely.get_parts(layer.geometries, return_index=True)
    kinds = shapely.get_type_id(parts)
    is_line = (kinds == shapely.GeometryType.LINESTRING) & (shapely.get_num_coordinates(parts) > 1)
    if not is_line.any():
        if (kinds == shapely.GeometryType.POLYGON).any():
            raise ChoquetError(f"{layer.name} holds areas. To lay them over a network, add them as a hazard.")
        raise ChoquetError(f"{layer.name} holds no lines. Choose a layer of roads.")
    left_out = len(layer.geometries) - len(np.unique(feature_of_part[is_line]))
    if left_out:
        reading.remarks.append(f"Features that are no lines, left out: {left_out:,}.")
    return parts[is_line], feature_of_part[is_line]


def _has_node_ids(columns: dict[str, Column], roads: _Roads, reading: Reading) -> bool:
    """Whether two attributes hold the ids of each feature's ends. Columns called from and to may hold anything."""
    if reading.options.from_column or Role.FROM in reading.options.roles.values():
        return True
    names = conventions.find_ends(columns)
    if not names:
        return False
    tail_name, head_name = names
    if _lines_meet_at_ids(columns[tail_name], columns[head_name], roads):
        return True
    reading.remarks.append(
        f"'{tail_name}' and '{head_name}' do not tell where lines meet, so the geometry does (--from, --to)."
    )
    return False


def _lines_meet_at_ids(tails: Column, heads: Column, roads: _Roads) -> bool:
    """Whether no id is blank, and nearly all the features that share an id also end near one place."""
    points = roads.lines.points
    pieces = roads.by_feature().uncut()
    features = roads.features(pieces)
    codes, ids = Column.of([*tails.take(features).cells(), *heads.take(features).cells()]).coded()
    if "" in ids:
        return False
    end_nodes = codes.reshape(2, -1)
    node_xy = places.from_lines(end_nodes[0], end_nodes[1], pieces.shapes(points), len(ids))
    end_points = points[np.stack(pieces)]
    # A line may be drawn from its head to its tail.
    gap_as_drawn = geometry.distances(node_xy[end_nodes], end_points, roads.degrees).max(axis=0)
    gap_reversed = geometry.distances(node_xy[end_nodes], end_points[::-1], roads.degrees).max(axis=0)
    slack = np.maximum(roads.lengths(pieces) / 4, _END_SLACK_METRES if roads.degrees else 0)
    strays = np.minimum(gap_as_drawn, gap_reversed) > slack
    return bool(strays.mean() < _MOST_STRAY_SHARE)


def _tolerance(roads: _Roads, reading: Reading) -> float:
    if reading.options.tolerance is not None:
        return reading.options.tolerance
    if roads.degrees:
        return TOLERANCE
    # The unit is unknown, so the tolerance must also be small beside a typical line.
    typical_length = float(np.median(roads.lengths(roads.lines.uncut())))
    return min(TOLERANCE, typical_length / 100)


def _cut_at_junctions(source: Source, roads: _Roads, reading: Reading) -> tuple[Pieces, dict[str, Column]]:
    """The pieces between junctions, and the columns of their tails and heads. The source gets the nodes."""
    lines = roads.lines
    tolerance = _tolerance(roads, reading)
    metres = geometry.in_space(lines.points) if roads.degrees else lines.points
    place_ids = junctions.snap(lines, metres, tolerance)
    pieces = junctions.cut(lines, place_ids)
    if not len(pieces.first):
        raise ChoquetError(f"{source.name}: all its lines are shorter than the tolerance (--tolerance).")
    unit = " m" if roads.degrees else ""
    reading.extra_options.add("tolerance")
    reading.remarks.append(
        f"Lines meet where they share a vertex, within {tolerance:g}{unit} (--tolerance). "
        "Those that merely cross or touch stay apart."
    )

    end_vertices = np.concatenate(pieces)
    _, first_end, node_of_end = np.unique(place_ids[end_vertices], return_index=True, return_inverse=True)
    tails, heads = node_of_end.reshape(2, -1)
    ids = [str(node + 1) for node in range(len(first_end))]
    source.nodes = Nodes(ids, lines.points[end_vertices[first_end]])
    source.exact_ids = True
    tail_name = unused_name("from", source.columns)
    head_name = unused_name("to", source.columns)
    source.roles = {tail_name: Role.FROM, head_name: Role.TO}
    id_column = Column.of(ids)
    return pieces, {tail_name: id_column.take(tails), head_name: id_column.take(heads)}


def _shares(piece_lengths: Floats, feature_lengths: Floats) -> Floats:
    """Each piece's share of its feature's length, which is 1 if the feature has no length."""
    ones = np.ones(len(piece_lengths))
    return np.divide(piece_lengths, feature_lengths, out=ones, where=feature_lengths > 0).round(12)


def _add_length_and_time(source: Source, lengths: Floats, reading: Reading, *, degrees: bool) -> None:
    """Add a column of the features' lengths and, where there are speeds and no travel times yet, one of those."""
    columns = source.columns
    speeds = layer_speeds.speeds_of(columns, reading) if degrees else None
    length_name = unused_name("length_m" if find(columns, ["length"]) else "length", columns)
    columns[length_name] = Column.of_numbers(lengths.round(3 if degrees else 9))
    source.units[length_name] = "m" if degrees else ""
    source.measured = [length_name]

    time_name = find(columns, ["traveltime"])
    has_times = time_name is not None and columns[time_name].kind is not Kind.EMPTY
    if speeds is None or has_times:
        return
    time_name = time_name or "travel_time"
    metres_per_second = speeds / 3.6
    columns[time_name] = Column.of_numbers((lengths / metres_per_second).round(3))
    source.units[time_name] = "s"
    source.measured = [time_name, length_name]
