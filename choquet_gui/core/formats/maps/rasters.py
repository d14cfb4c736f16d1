"""The highest cell of a GeoTIFF along each arc."""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import pyproj
import rasterio
from rasterio import warp, windows
from rasterio.errors import RasterioError
from rasterio.transform import from_bounds

from choquet_gui.core.cancelling import Tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import files
from choquet_gui.core.formats.maps import coordinate_systems, overlap
from choquet_gui.core.formats.maps.coordinate_systems import DEGREES
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import geometry
from choquet_gui.core.model.hazards import Exposure
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats, Ints

_CROSSINGS_PER_BATCH = 1 << 20
"""Crossings of the grid that are handled at once. More take more memory, and make a cancellation wait longer."""
_ANY_PLANE = "EPSG:3857"
"""Rasterio resamples only between named systems. Without one, this stands on both sides, and converts nothing."""


def exposure(path: Path, network: Network, reading: Reading) -> Exposure:
    """For each arc the highest cell that it passes in a GeoTIFF's first band."""
    # Files beside a GeoTIFF can point GDAL elsewhere, so it gets a copy, alone in a folder and tied to one driver.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        copy = Path(folder, "layer.tif")
        copy.write_bytes(files.read_bytes(path, reading.tick))
        world_file = path.with_suffix(".tfw")
        if world_file.is_file():
            copy.with_suffix(".tfw").write_bytes(files.read_bytes(world_file))
        try:
            with rasterio.open(copy, driver="GTiff") as raster:
                _check(path, raster, reading)
                return _exposure(path.name, raster, network, reading)
        except RasterioError as error:
            cause = str(error).replace(folder, "")[:200]
            raise ChoquetError(f"{path.name}: this is not a sound GeoTIFF ({cause}). Save it again.") from error


def _check(path: Path, raster: rasterio.DatasetReader, reading: Reading) -> None:
    # Cells are worked on as float32, so none takes less than four bytes.
    cell_bytes = max(4, np.dtype(raster.dtypes[0]).itemsize)
    files.check_length(path, raster.width * raster.height * cell_bytes)
    if raster.transform.is_identity or raster.transform.is_degenerate:
        raise ChoquetError(
            f"{path.name} is a picture without a place on the map. Choose a GeoTIFF, or georeference it."
        )
    if raster.count > 1:
        reading.remarks.append(f"{path.name} has {raster.count} bands; the first is used.")


def _exposure(name: str, raster: rasterio.DatasetReader, network: Network, reading: Reading) -> Exposure:
    declared = raster.crs.to_wkt() if raster.crs else None
    raster_crs = coordinate_systems.parse(reading.options.crs or declared, name)
    crs = overlap.shared_system(raster_crs, network, name, reading)
    footprint = _footprint(raster, crs)
    bounds = overlap.common_bounds(name, footprint, network)

    points, arc_of_point = geometry.polylines(network)
    pixels = _in_pixels(points, raster, crs)
    window = _window_around(pixels, raster)
    cells = _read_cells(raster, window)
    pixels -= (window.col_off, window.row_off)
    levels, touched = highest_along(pixels, arc_of_point, cells, network.arc_count, reading.tick)
    if not touched:
        raise overlap.missed(name, footprint, network)

    resampled = _resampled(cells, raster.window_transform(window), crs, bounds)
    return Exposure(name, levels, graded=True, picture=overlap.picture(resampled, bounds))


def _footprint(raster: rasterio.DatasetReader, crs: pyproj.CRS | None) -> Floats:
    """A grid of points over the raster, in the network's coordinates. Its corners alone would miss curved sides."""
    shares = np.linspace(0, 1, num=9)
    pixels = np.stack(np.meshgrid(shares * raster.width, shares * raster.height)).reshape(2, -1)
    points = np.array(raster.transform * pixels).T
    return coordinate_systems.transformed(points, crs, DEGREES) if crs else points


def _in_pixels(points: Floats, raster: rasterio.DatasetReader, crs: pyproj.CRS | None) -> Floats:
    """The network's points as fractional columns and rows. Those without a place in the system lie far outside."""
    if crs:
        points = coordinate_systems.transformed(points, DEGREES, crs)
    finite = np.nan_to_num(points, posinf=1e30, neginf=-1e30)
    return np.array(~raster.transform * finite.T).T


def _window_around(pixels: Floats, raster: rasterio.DatasetReader) -> windows.Window:
    """The part of the raster that holds the network, with a margin for the picture."""
    margin = np.ptp(pixels, axis=0).max() / 3 + 1
    size = (raster.width, raster.height)
    left, top = np.floor(pixels.min(axis=0) - margin).clip(0, size).astype(int)
    right, bottom = np.floor(pixels.max(axis=0) + margin).clip(0, size).astype(int)
    return windows.Window(left, top, width=right - left, height=bottom - top)


def _read_cells(raster: rasterio.DatasetReader, window: windows.Window) -> Floats:
    """The first band's values, scaled as the file says, with NaN where there are no data."""
    stored = raster.read(indexes=1, window=window, masked=True).astype(np.float32).filled(np.nan)
    return stored * np.float32(raster.scales[0]) + np.float32(raster.offsets[0])


def _resampled(cells: Floats, transform: rasterio.Affine, crs: pyproj.CRS | None, bounds: overlap.Bounds) -> Floats:
    """The cells on the grid of a picture that fills ``bounds``, in the network's coordinates."""
    rows, columns = overlap.picture_size(bounds, longest_side=2 * max(cells.shape))
    resampled: Floats = np.full((rows, columns), np.nan, dtype=np.float32)
    warp.reproject(
        cells,
        resampled,
        src_crs=crs.to_wkt() if crs else _ANY_PLANE,
        dst_crs=DEGREES if crs else _ANY_PLANE,
        src_transform=transform,
        dst_transform=from_bounds(*bounds, width=columns, height=rows),
        src_nodata=np.nan,
        dst_nodata=np.nan,
    )
    return resampled


def highest_along(pixels: Floats, arc_of_point: Ints, cells: Floats, arc_count: int, tick: Tick) -> tuple[Floats, bool]:
    """For each arc the highest of all the cells that it passes, or NaN; and whether any arc passes a cell.

    ``pixels`` has the arcs' points in order, as fractional columns and rows of ``cells``.
    """
    size = np.array(cells.shape[::-1])
    # A segment runs from one point of an arc to the next.
    first_points = np.flatnonzero(np.diff(arc_of_point) == 0)
    starts = pixels[first_points]
    ends = pixels[first_points + 1]
    # Grid lines outside the raster do not matter, so a segment's range of cells stops just beyond it.
    lowest_cells = np.floor(np.minimum(starts, ends)).clip(-1, size)
    highest_cells = np.floor(np.maximum(starts, ends)).clip(-1, size)
    crossings = (highest_cells - lowest_cells).astype(np.int64)

    levels = np.full(arc_count, np.nan)
    touched = False
    for batch in _batches(crossings):
        tick()
        segments, passed = _passed_cells(starts[batch], ends[batch], lowest_cells[batch], crossings[batch])
        inside = ((passed >= 0) & (passed < size)).all(axis=1)
        columns, rows = passed[inside].astype(np.int64).T
        arcs = arc_of_point[first_points[batch[segments[inside]]]]
        np.fmax.at(levels, arcs, cells[rows, columns].astype(np.float64))
        touched |= bool(inside.any())
    return levels, touched


def _batches(crossings: Ints) -> list[Ints]:
    """The segments, in runs of about equal work. A segment's two ends count as crossings too."""
    batch_of_segment = np.cumsum(crossings.sum(axis=1) + 2) // _CROSSINGS_PER_BATCH
    return np.split(np.arange(len(crossings)), np.flatnonzero(np.diff(batch_of_segment)) + 1)


def _passed_cells(starts: Floats, ends: Floats, lowest_cells: Floats, crossings: Ints) -> tuple[Ints, Floats]:
    """A row for each passage of a segment through a cell: the segment, and the cell's column and row.

    Between one crossing of a grid line and the next, a segment is inside one cell, which the point halfway tells.
    """
    segments, shares = _crossing_shares(starts, ends, lowest_cells, crossings)
    passages = np.flatnonzero((np.diff(segments) == 0) & (np.diff(shares) > 0))
    halfway = (shares[passages] + shares[passages + 1]) / 2
    segments = segments[passages]
    return segments, np.floor(starts[segments] + halfway[:, None] * (ends[segments] - starts[segments]))


def _crossing_shares(starts: Floats, ends: Floats, lowest_cells: Floats, crossings: Ints) -> tuple[Ints, Floats]:
    """Where each segment begins, crosses a grid line and ends, in order: the segment, and the share of its length."""
    count = len(starts)
    segment_parts = [np.arange(count), np.arange(count)]
    share_parts = [np.zeros(count), np.ones(count)]
    for axis, counts in enumerate(crossings.T):
        segments = np.repeat(np.arange(count), counts)
        rank_in_segment = np.arange(len(segments)) - np.repeat(np.cumsum(counts) - counts, counts)
        grid_lines = lowest_cells[segments, axis] + 1 + rank_in_segment
        start = starts[segments, axis]
        segment_parts.append(segments)
        share_parts.append((grid_lines - start) / (ends[segments, axis] - start))
    segments = np.concatenate(segment_parts)
    shares = np.concatenate(share_parts)
    order = np.lexsort((shares, segments))
    return segments[order], shares[order]
