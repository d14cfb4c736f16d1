"""The highest cell of a GeoTIFF along each arc."""

import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio import warp, windows
from rasterio.errors import RasterioError
from rasterio.transform import from_bounds

from choquet_gui.core.cancelling import Tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import files
from choquet_gui.core.formats.maps import overlap, vectors
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import geometry
from choquet_gui.core.model.hazards import Exposure
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats, Ints

_BATCH = 1 << 20


def exposure(path: Path, network: Network, reading: Reading) -> Exposure:
    # A copy alone in its folder, and one driver: files beside a GeoTIFF can point GDAL elsewhere.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        Path(folder, "layer.tif").write_bytes(files.read_bytes(path, reading.tick))
        if path.with_suffix(".tfw").is_file():
            Path(folder, "layer.tfw").write_bytes(files.read_bytes(path.with_suffix(".tfw")))
        try:
            with rasterio.open(Path(folder, "layer.tif"), driver="GTiff") as raster:
                return _exposure(path, raster, network, reading)
        except RasterioError as error:
            cause = str(error).replace(folder, "")[:200]
            raise ChoquetError(f"{path.name}: this is not a sound GeoTIFF ({cause}). Save it again.") from error


def _exposure(path: Path, raster: Any, network: Network, reading: Reading) -> Exposure:
    files.check_length(path, raster.width * raster.height * max(4, np.dtype(raster.dtypes[0]).itemsize))
    if raster.transform.is_identity or raster.transform.is_degenerate:
        raise ChoquetError(
            f"{path.name} is a picture without a place on the map. Choose a GeoTIFF, or georeference it."
        )
    if raster.count > 1:
        reading.remarks.append(f"{path.name} has {raster.count} bands; the first is used.")
    own = vectors.system(reading.options.crs or (raster.crs and raster.crs.to_wkt()), path.name)
    crs, (points, arc) = overlap.shared_system(own, network, path.name, reading), geometry.polylines(network)
    share = np.linspace(0, 1, 9)
    grid = np.array(
        raster.transform * np.stack(np.meshgrid(share * raster.width, share * raster.height)).reshape(2, -1)
    ).T
    corners = vectors.transformed(grid, crs, vectors.DEGREES) if crs else grid
    bounds = overlap.common_bounds(path.name, corners, network)
    points = vectors.transformed(points, vectors.DEGREES, crs) if crs else points
    pixels = np.array(~raster.transform * np.nan_to_num(points, posinf=1e30, neginf=-1e30).T).T
    spare, size = np.ptp(pixels, axis=0).max() / 3 + 1, (raster.width, raster.height)
    low, high = (
        np.floor(side).clip(0, size).astype(int) for side in (pixels.min(axis=0) - spare, pixels.max(axis=0) + spare)
    )
    window = windows.Window(*low, *(high - low))
    cells = raster.read(1, window=window, masked=True).astype(np.float32).filled(np.nan)
    cells = cells * np.float32(raster.scales[0]) + np.float32(raster.offsets[0])
    levels, touched = highest_along(pixels - low, arc, cells, network.arc_count, reading.tick)
    if not touched:
        raise overlap.missed(path.name, corners, network)
    shown = np.full(overlap.picture_size(bounds, 2 * max(cells.shape)), np.nan, dtype=np.float32)
    systems = {"src_crs": crs.to_wkt() if crs else "EPSG:3857", "dst_crs": vectors.DEGREES if crs else "EPSG:3857"}
    places = {
        "src_transform": raster.window_transform(window),
        "dst_transform": from_bounds(*bounds, *shown.shape[::-1]),
    }
    warp.reproject(cells, shown, **systems, **places, src_nodata=np.nan, dst_nodata=np.nan)
    return Exposure(path.name, levels, True, overlap.picture(shown, bounds))


def highest_along(pixels: Floats, arc: Ints, cells: Floats, count: int, tick: Tick) -> tuple[Floats, bool]:
    """For each arc the highest of all the cells that it passes, or NaN; and whether any arc passes a cell."""
    begins, size = np.flatnonzero(np.diff(arc) == 0), np.array(cells.shape[::-1])
    levels, touched = np.full(count, np.nan), False
    a, b = pixels[begins], pixels[begins + 1]
    low, high = np.floor(np.minimum(a, b)).clip(-1, size), np.floor(np.maximum(a, b)).clip(-1, size)
    crossings = (high - low).astype(np.int64)
    work = np.cumsum(crossings.sum(axis=1) + 2) // _BATCH
    for batch in np.split(np.arange(len(begins)), np.flatnonzero(np.diff(work)) + 1):
        tick()
        # Where along each segment it crosses a line of the grid. Between two crossings it is inside one cell.
        segments, shares = [batch, batch], [np.zeros(len(batch)), np.ones(len(batch))]
        for axis, counts in enumerate(crossings[batch].T):
            segment = np.repeat(batch, counts)
            line = low[segment, axis] + 1 + np.arange(len(segment)) - np.repeat(np.cumsum(counts) - counts, counts)
            segments.append(segment)
            shares.append((line - a[segment, axis]) / (b[segment, axis] - a[segment, axis]))
        segment, share = np.concatenate(segments), np.concatenate(shares)
        order = np.lexsort((share, segment))
        segment, share = segment[order], share[order]
        inner = np.flatnonzero((np.diff(segment) == 0) & (np.diff(share) > 0))
        segment, share = segment[inner], (share[inner] + share[inner + 1]) / 2
        at = np.floor(a[segment] + share[:, None] * (b[segment] - a[segment]))
        inside = ((at >= 0) & (at < size)).all(axis=1)
        column, row = at[inside].astype(np.int64).T
        np.fmax.at(levels, arc[begins[segment[inside]]], cells[row, column].astype(np.float64))
        touched |= bool(inside.any())
    return levels, touched
