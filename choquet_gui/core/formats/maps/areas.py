"""The polygons that each arc touches."""

from pathlib import Path

import numpy as np
import pyproj
import shapely
from rasterio import features
from rasterio.transform import from_bounds

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.maps import coordinate_systems, overlap, vectors
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular.columns import Kind
from choquet_gui.core.formats.tabular.conventions import find, simplified
from choquet_gui.core.model import geometry, values
from choquet_gui.core.model.background import Underlay
from choquet_gui.core.model.hazards import Exposure
from choquet_gui.core.model.network import Network, Objects
from choquet_gui.core.model.values import Floats

_DEPTH_NAMES = ["depth", "depthm", "flooddepth", "waterdepth", "maxdepth"]
# Shapely's dimensions.
_LINE = 1
_AREA = 2


def holds_areas(path: Path, reading: Reading) -> bool:
    """Whether a file holds areas and no lines. Lines would make it a network."""
    dimensions = shapely.get_dimensions(vectors.read(path, reading, "LineString").geometries)
    return _AREA in dimensions and _LINE not in dimensions


def exposure(path: Path, network: Network, reading: Reading, field: str | None) -> Exposure:
    """For each arc the highest level among the areas that it touches. Areas without a depth or ``field`` count as 1."""
    layer = vectors.read(path, reading, "Polygon")
    is_area = shapely.get_dimensions(layer.geometries) == _AREA
    if not is_area.any():
        raise ChoquetError(
            f"{layer.name} holds no areas. Choose a layer of polygons, or buffer its points or lines first."
        )
    if not is_area.all():
        reading.remarks.append(f"Features of {layer.name} that are no areas, left out: {(~is_area).sum():,}.")
    areas = layer.geometries[is_area]
    feature_levels = _levels(layer, field, reading)
    graded = feature_levels is not None
    levels = np.ones(len(areas)) if feature_levels is None else feature_levels[is_area]
    if crs := overlap.shared_system(layer.crs, network, layer.name, reading):
        areas = _in_degrees(areas, crs, layer.name)
    areas = shapely.make_valid(areas)
    corners = shapely.total_bounds(areas).reshape(2, 2)
    bounds = overlap.common_bounds(layer.name, corners, network)
    arc_levels = _highest_touched(network, areas, levels)
    if np.isnan(arc_levels).all():
        raise overlap.missed(layer.name, corners, network)
    return Exposure(path.name, arc_levels, graded, _picture(areas, levels, bounds, graded=graded))


def _levels(layer: vectors.Layer, field: str | None, reading: Reading) -> Floats | None:
    """Each feature's number in ``field`` or, without one, in an attribute that is named for depth."""
    columns = layer.columns()
    if any(column.kind is Kind.NUMBERS for column in columns.values()):
        reading.extra_options.add("field")
    name = find(columns, [simplified(field)] if field else _DEPTH_NAMES)
    if name is None or columns[name].kind is not Kind.NUMBERS:
        if field:
            raise ChoquetError(
                f"{layer.name} has no attribute {values.quote(field)} with numbers. "
                f"Its attributes are {values.some(list(columns), 30)}."
            )
        return None
    levels = columns[name].numbers()
    if np.isnan(levels).any():
        row = int(np.isnan(levels).argmax())
        cause = columns[name].why_not(row, "point", "value")
        raise ChoquetError(f"{layer.name}, feature {row + 1}, attribute '{name}': {cause}")
    reading.remarks.append(f"The values of {layer.name} are those of '{name}' (--field).")
    return levels


def _in_degrees(areas: Objects, crs: pyproj.CRS, layer_name: str) -> Objects:
    if crs.is_projected:
        # A long edge that is straight in the layer's own system is curved in degrees.
        longest_edge = shapely.length(areas).max() / 200
        areas = shapely.segmentize(areas, longest_edge or 1)
    return shapely.transform(areas, lambda points: coordinate_systems.in_degrees(points, crs, layer_name))


def _highest_touched(network: Network, areas: Objects, levels: Floats) -> Floats:
    """Each arc's highest level, or NaN if it touches no area."""
    points, arc_of_point = geometry.polylines(network)
    arc_lines = shapely.STRtree(shapely.linestrings(points, indices=arc_of_point))
    touching_areas, touched_arcs = arc_lines.query(areas, "intersects")
    arc_levels = np.full(network.arc_count, np.nan)
    np.fmax.at(arc_levels, touched_arcs, levels[touching_areas])
    return arc_levels


def _picture(areas: Objects, levels: Floats, bounds: overlap.Bounds, *, graded: bool) -> Underlay | None:
    if bounds.west == bounds.east or bounds.south == bounds.north:
        return None
    rows, columns = overlap.picture_size(bounds)
    # The highest levels are drawn last, and so lie on top.
    shapes = [(areas[index], levels[index]) for index in np.argsort(levels) if not areas[index].is_empty]
    transform = from_bounds(*bounds, width=columns, height=rows)
    cells = features.rasterize(shapes, (rows, columns), transform=transform, dtype="float32")
    return overlap.picture(cells, bounds, graded=graded)
