"""The geometry of a layer of roads, as arrays of vertices."""

from typing import NamedTuple

import numpy as np
import shapely

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.maps import coordinate_systems, junctions, vectors
from choquet_gui.core.formats.maps.junctions import Lines, Pieces
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular.columns import Mask
from choquet_gui.core.model import geometry
from choquet_gui.core.model.network import Objects
from choquet_gui.core.model.values import Floats, Ints


class Roads(NamedTuple):
    """A layer's lines. A feature may have several, and ``feature_of_line`` has each line's row in the layer."""

    lines: Lines
    feature_of_line: Ints
    degrees: bool
    drawn: Floats
    """Each vertex on the plane in which the layer was drawn. Only there is a long segment sure to be straight."""
    heights: Floats
    """Each vertex's Z, or NaN."""

    def by_feature(self) -> Lines:
        """The same vertices, with all the lines of a feature joined into one."""
        return Lines(self.lines.points, self.vertex_features())

    def vertex_features(self) -> Ints:
        return self.feature_of_line[self.lines.line]

    def features(self, pieces: Pieces) -> Ints:
        return self.feature_of_line[self.lines.line[pieces.first]]

    def lengths(self, pieces: Pieces) -> Floats:
        return pieces.lengths(self.lines.points, degrees=self.degrees)

    def feature_lengths(self, feature_count: int) -> Floats:
        """Each feature's length, summed over its lines."""
        uncut = self.lines.uncut()
        return np.bincount(self.features(uncut), weights=self.lengths(uncut), minlength=feature_count).astype(float)

    def only(self, vertices: Mask) -> "Roads":
        lines = Lines(self.lines.points[vertices], self.lines.line[vertices])
        return self._replace(lines=lines, drawn=self.drawn[vertices], heights=self.heights[vertices])


def read(layer: vectors.Layer, reading: Reading) -> Roads:
    """The layer's lines that reach into the box in the options, in degrees if they have a place on the globe."""
    line_strings, feature_of_line = _line_strings(layer, reading)
    vertices, line = shapely.get_coordinates(line_strings, include_z=True, return_index=True)
    drawn = np.ascontiguousarray(vertices[:, :2])
    if not (abs(drawn) <= limits.MAGNITUDE).all():
        raise ChoquetError(f"{layer.name}: a line has a coordinate that is no number. Repair its geometries.")
    if layer.crs is None:
        points = drawn
        degrees = _are_taken_as_degrees(points, layer.name, reading)
    else:
        points = coordinate_systems.in_degrees(drawn, layer.crs, layer.name)
        degrees = True
    if degrees and (layer.crs is None or layer.crs.is_geographic):
        drawn = drawn * (np.cos(np.radians(np.median(points[:, 1]))), 1)
    roads = Roads(Lines(points, line), feature_of_line, degrees, drawn, heights=vertices[:, 2])
    if box := reading.options.bbox:
        in_box = junctions.in_box(points, box)
        if not in_box.any():
            raise ChoquetError(
                f"{layer.name}: no line lies in that box (--bbox). They span {geometry.extent_text(points)}."
            )
        roads = roads.only(np.isin(line, line[in_box]))
    return roads


def _are_taken_as_degrees(points: Floats, layer_name: str, reading: Reading) -> bool:
    degrees = reading.options.coordinates != "plane" and geometry.could_be_degrees(points)
    taken_as = "longitude and latitude" if degrees else "plain x and y"
    reading.remarks.append(
        f"{layer_name} names no coordinate system, so it is taken as {taken_as} (--crs, --coordinates)."
    )
    reading.extra_options.add("coordinates")
    return degrees


def _line_strings(layer: vectors.Layer, reading: Reading) -> tuple[Objects, Ints]:
    """Every part of a feature that is a line, and that feature's row."""
    parts, feature_of_part = shapely.get_parts(layer.geometries, return_index=True)
    # A collection's parts may have parts.
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, whole = shapely.get_parts(parts, return_index=True)
        feature_of_part = feature_of_part[whole]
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
