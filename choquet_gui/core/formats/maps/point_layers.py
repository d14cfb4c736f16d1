"""Places from a layer of points."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyproj
import shapely

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.maps import vectors
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular.columns import Column
from choquet_gui.core.formats.tabular.source import Source
from choquet_gui.core.model.values import Floats


class Points(NamedTuple):
    """A layer's attributes, and each feature's x and y, which are NaN if it has no geometry."""

    table: Source
    xy: Floats
    crs: pyproj.CRS | None


def _attributes(layer: vectors.Layer) -> dict[str, Column]:
    """GDAL gives GeoJSON's own ids as OGC_FID, and counts from 0 there if a file has none."""
    columns = layer.columns()
    feature_ids = columns.pop("OGC_FID", None)
    if feature_ids is not None and not np.array_equal(feature_ids.numbers(), np.arange(len(feature_ids))):
        columns.setdefault("fid", feature_ids)
    return columns


def read(path: Path, reading: Reading) -> Points:
    """Read a layer of places. An area, or a group of points, is taken at a point within it."""
    layer = vectors.read(path, reading, "Point")
    geometries = layer.geometries.copy()
    geometries[shapely.is_empty(geometries)] = None
    dimensions = shapely.get_dimensions(geometries)
    if (dimensions == 1).any():
        raise ChoquetError(f"{layer.name}: it holds lines, and places are points. Choose a layer of points.")
    spread_out = np.count_nonzero(shapely.get_num_coordinates(geometries) > 1)
    if spread_out:
        reading.remarks.append(
            f"{layer.name}: areas and groups of points are each taken at one point within them ({spread_out:,})."
        )
    points = shapely.point_on_surface(geometries)
    table = Source(layer.name, np.arange(1, len(points) + 1), _attributes(layer), row_word="feature")
    return Points(table, np.column_stack([shapely.get_x(points), shapely.get_y(points)]), layer.crs)
