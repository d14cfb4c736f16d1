"""The polygons that each arc touches."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely
from rasterio import features
from rasterio.transform import from_bounds

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.maps import line_layers, overlap, vectors
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular.columns import Kind
from choquet_gui.core.formats.tabular.conventions import find, simplified
from choquet_gui.core.model import geometry, values
from choquet_gui.core.model.hazards import Exposure
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats

_DEPTH = ["depth", "depthm", "flooddepth", "waterdepth", "maxdepth"]


def holds_areas(path: Path, reading: Reading) -> bool:
    """And no lines, which would make it a network."""
    dimensions = shapely.get_dimensions(vectors.read(path, reading, "LineString").geometries)
    return bool((dimensions == 2).any() and not (dimensions == 1).any())


def _levels(layer: vectors.Layer, field: str | None, reading: Reading) -> Floats | None:
    columns = line_layers.attribute_columns(layer.attributes)
    reading.offers |= {"field"} if any(one.kind is Kind.NUMBERS for one in columns.values()) else set()
    name = find(columns, [simplified(field)] if field else _DEPTH)
    if name is None or columns[name].kind is not Kind.NUMBERS:
        if field:
            raise ChoquetError(
                f"{layer.name} has no attribute {values.quote(field)} with numbers. "
                f"Its attributes are {values.some(list(columns), 30)}."
            )
        return None
    found = columns[name].numbers()
    for row in np.flatnonzero(np.isnan(found))[:1].tolist():
        raise ChoquetError(
            f"{layer.name}, feature {row + 1}, attribute '{name}': {columns[name].why_not(row, 'point', 'value')}"
        )
    reading.remarks.append(f"The values of {layer.name} are those of '{name}' (--field).")
    return found


def exposure(path: Path, network: Network, reading: Reading, field: str | None) -> Exposure:
    layer = vectors.read(path, reading, "Polygon")
    is_area = shapely.get_dimensions(layer.geometries) == 2
    if not is_area.any():
        raise ChoquetError(
            f"{layer.name} holds no areas. Choose a layer of polygons, or buffer its points or lines first."
        )
    if not is_area.all():
        reading.remarks.append(f"Features of {layer.name} that are no areas, left out: {(~is_area).sum():,}.")
    given, areas = _levels(layer, field, reading), layer.geometries[is_area]
    levels = np.ones(len(areas)) if given is None else given[is_area]
    if crs := overlap.shared_system(layer.crs, network, layer.name, reading):
        # A long edge that is straight in the layer's own system is curved in degrees.
        areas = shapely.segmentize(areas, shapely.length(areas).max() / 200 or 1) if crs.is_projected else areas
        areas = shapely.transform(areas, lambda points: vectors.in_degrees(points, crs, layer.name))
    areas = shapely.make_valid(areas)
    corners = shapely.total_bounds(areas).reshape(2, 2)
    bounds, (points, arc) = overlap.common_bounds(layer.name, corners, network), geometry.polylines(network)
    area, touched = shapely.STRtree(shapely.linestrings(points, indices=arc)).query(areas, "intersects")
    if not len(touched):
        raise overlap.missed(layer.name, corners, network)
    found = np.full(network.arc_count, np.nan)
    np.fmax.at(found, touched, levels[area])
    graded = given is not None
    return Exposure(path.name, found, graded, _picture(areas, levels, bounds, graded=graded))


def _picture(areas: Any, levels: Floats, bounds: tuple[float, ...], *, graded: bool) -> Any:
    size = overlap.picture_size(bounds)
    if bounds[0] == bounds[2] or bounds[1] == bounds[3]:
        return None
    drawn = [(areas[at], levels[at]) for at in np.argsort(levels) if not areas[at].is_empty]
    cells = features.rasterize(drawn, size, transform=from_bounds(*bounds, *size[::-1]), dtype="float32")
    return overlap.picture(cells, bounds, graded=graded)
