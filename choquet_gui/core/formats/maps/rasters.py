"""The highest cell of a raster along each arc. Only the parts near the roads are read, one at a time."""

from pathlib import Path

import numpy as np
import pyproj
import rasterio
from rasterio import warp, windows
from rasterio.transform import from_bounds
from rasterio.windows import Window

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.hazard_reading import ALL_BANDS, HazardReading, Overlay, Sketch
from choquet_gui.core.formats.maps import coordinate_systems, grid_walks, overlap, raster_files
from choquet_gui.core.formats.maps.coordinate_systems import DEGREES
from choquet_gui.core.formats.maps.raster_chunks import Chunks, Segments
from choquet_gui.core.formats.maps.raster_files import Band, Raster
from choquet_gui.core.model import values
from choquet_gui.core.model.hazards import Exposure
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats

_CELLS_FOR_A_PICTURE = 1 << 26
"""If the roads' surroundings have more cells than this, the picture shows only the chunks that the roads touch."""
_ANY_PLANE = "EPSG:3857"
"""Rasterio resamples only between named systems. Without one, this stands on both sides, and converts nothing."""
_WEB_MERCATOR_WIDTH = 2 * np.pi * 6_378_137


def overlays(path: Path, network: Network, reading: HazardReading) -> list[Overlay]:
    """For each chosen band, the highest cell that each arc passes."""
    reading.extra_options |= {"band", "depth_unit", "nodata"}
    with raster_files.opened(path, reading) as raster:
        bands = _chosen_bands(raster, reading)
        declared = coordinate_systems.parse(reading.options.crs or raster.crs, path.name)
        crs = overlap.shared_system(declared, network, path.name, reading)
        placings = _placings(raster, crs, network)
        if not placings:
            raise _missed(raster, crs, network)
        chunks = Chunks(raster, len(bands))
        pieces = chunks.pieces(Segments.joined(list(placings.values())), reading.tick)
        band_overlays = []
        for band in bands:
            views = [_View(raster, transform, segments) for transform, segments in placings.items()]
            exposure = _exposure(raster, band, chunks, pieces, views, network.arc_count, reading)
            if exposure.reached is None or not exposure.reached.any():
                raise _missed(raster, crs, network)
            sketches = [sketch for view in views if (sketch := view.sketch(band, crs, network))]
            band_overlays.append(Overlay(exposure, sketches))
        return band_overlays


def _chosen_bands(raster: Raster, reading: HazardReading) -> list[Band]:
    bands = raster.bands
    asked = (reading.hazard.band or "").strip().casefold()
    listed = values.some([f"{band.number} “{band.gauge.label}”".removesuffix(" “”") for band in bands], 12)
    if len(bands) > 1:
        reading.bands = {band.number: band.title for band in bands}
    if asked == ALL_BANDS:
        return bands
    if asked:
        by_number = [band for band in bands if str(band.number) == asked]
        matches = by_number or [band for band in bands if band.title.casefold() == asked]
        if len(matches) != 1:
            fault = "several bands are" if matches else "no band is"
            choice = f"Choose from {listed}" if len(bands) > 1 else f"Its only band is {listed}"
            raise ChoquetError(f"{raster.name}: {fault} called {values.quote(asked)}. {choice} (--band).")
        return matches
    if raster.is_coloured:
        raise ChoquetError(
            f"{raster.name} is a picture in red, green and blue, which are no measure of a hazard. "
            "Choose the raster of values that it was drawn from or, if its bands do hold values, a band (--band)."
        )
    of_depths = [band for band in bands if "depth" in band.title.casefold()]
    band = (of_depths or bands)[0]
    if len(bands) > 1:
        reading.remarks.append(
            f"{raster.name} has the bands {listed}. Band {band.number} is used; choose another, or all (--band)."
        )
    return [band]


def _period(raster: Raster, crs: pyproj.CRS | None, network: Network) -> float:
    """How far east the raster's coordinates run before they come round the globe, or 0 if they do not."""
    if crs is None:
        corners = _footprint(raster.transform, raster.dataset.shape, crs)
        return 360 if network.geographic and (abs(corners) <= (361, 91)).all() else 0
    if crs.is_geographic:
        return 360
    return _WEB_MERCATOR_WIDTH if "Pseudo-Mercator" in crs.name else 0


def _placings(raster: Raster, crs: pyproj.CRS | None, network: Network) -> dict[rasterio.Affine, Segments]:
    """The roads on the raster, under each transform that brings any near it.

    Longitudes may run from 0 to 360, or past 180, so the raster is also tried a turn of the globe to either side.
    """
    points, arc_of_point = overlap.polylines(network)
    if crs:
        points = coordinate_systems.transformed(points, DEGREES, crs)
    period = _period(raster, crs, network)
    has_place = np.isfinite(points.sum(axis=1))
    firsts = np.flatnonzero((np.diff(arc_of_point) == 0) & has_place[:-1] & has_place[1:])
    starts = points[firsts]
    ends = points[firsts + 1]
    if period:
        ends[:, 0] = overlap.nearest_turn(ends[:, 0], starts[:, 0], period)
    size = raster.dataset.shape[::-1]
    placings = {}
    for shift in (0, -period, period) if period else (0,):
        transform = rasterio.Affine.translation(shift, 0) * raster.transform
        segments = Segments(arc_of_point[firsts], _moved(starts, ~transform), _moved(ends, ~transform))
        lowest = np.minimum(segments.starts, segments.ends)
        highest = np.maximum(segments.starts, segments.ends)
        near = np.flatnonzero(((highest >= 0) & (lowest < size)).all(axis=1))
        if len(near):
            placings[transform] = segments.take(near)
    return placings


def _moved(points: Floats, transform: rasterio.Affine) -> Floats:
    return np.column_stack(transform * tuple(points.T))


def _footprint(transform: rasterio.Affine, shape: tuple[int, ...], crs: pyproj.CRS | None) -> Floats:
    """A grid of points over some cells, in the network's coordinates. Their corners alone would miss curved sides."""
    rows, columns = shape
    shares = np.linspace(0, 1, num=9)
    pixels = np.stack(np.meshgrid(shares * columns, shares * rows)).reshape(2, -1)
    points = _moved(pixels.T, transform)
    return coordinate_systems.transformed(points, crs, DEGREES) if crs else points


def _missed(raster: Raster, crs: pyproj.CRS | None, network: Network) -> ChoquetError:
    return overlap.missed(raster.name, _footprint(raster.transform, raster.dataset.shape, crs), network)


class _View:
    """Every so-manieth cell of the part of a raster that holds the roads and their surroundings, for its picture."""

    def __init__(self, raster: Raster, transform: rasterio.Affine, segments: Segments) -> None:
        pixels = np.concatenate([segments.starts, segments.ends])
        margin = np.ptp(pixels, axis=0).max() / 3 + 1
        size = raster.dataset.shape[::-1]
        left, top = np.floor(pixels.min(axis=0) - margin).clip(0, size).astype(int).tolist()
        right, bottom = np.floor(pixels.max(axis=0) + margin).clip(0, size).astype(int).tolist()
        self.window = Window(left, top, width=right - left, height=bottom - top)
        step = max(right - left, bottom - top) // (overlap.MOST_PIXELS + 1) + 1
        self._rows = np.arange(top, bottom, step)
        self._columns = np.arange(left, right, step)
        self._cells = np.full((len(self._rows), len(self._columns)), np.nan, dtype=np.float32)
        self._transform = windows.transform(self.window, transform) * rasterio.Affine.scale(step)

    def take_from(self, cells: Floats, window: Window) -> None:
        """Copy its share of the cells of another window."""
        row_range, column_range = window.toranges()
        rows = slice(*np.searchsorted(self._rows, row_range))
        columns = slice(*np.searchsorted(self._columns, column_range))
        chosen = np.ix_(self._rows[rows] - window.row_off, self._columns[columns] - window.col_off)
        self._cells[rows, columns] = cells[chosen].clip(-overlap.HIGHEST, overlap.HIGHEST)

    def sketch(self, band: Band, crs: pyproj.CRS | None, network: Network) -> Sketch | None:
        """The cells in the network's coordinates."""
        bounds = overlap.common_bounds(_footprint(self._transform, self._cells.shape, crs), network)
        if bounds is None:
            return None
        rows, columns = overlap.picture_size(bounds, longest_side=2 * max(self._cells.shape))
        resampled = np.full((rows, columns), np.nan, dtype=np.float32)
        warp.reproject(
            self._cells,
            resampled,
            src_crs=crs.to_wkt() if crs else _ANY_PLANE,
            dst_crs=DEGREES if crs else _ANY_PLANE,
            src_transform=self._transform,
            dst_transform=from_bounds(*bounds, width=columns, height=rows),
            src_nodata=np.nan,
            dst_nodata=np.nan,
        )
        return Sketch(resampled * band.scale + band.offset, bounds)


def _exposure(
    raster: Raster,
    band: Band,
    chunks: Chunks,
    pieces: dict[int, Segments],
    views: list[_View],
    arc_count: int,
    reading: HazardReading,
) -> Exposure:
    """Read a band chunk by chunk, noting the cells under the roads and filling the views."""
    levels = np.full(arc_count, np.nan)
    reached = np.zeros(arc_count, dtype=bool)
    values_met = [np.zeros(0)]
    surroundings = [chunk for view in views for chunk in chunks.within(view.window, _CELLS_FOR_A_PICTURE)]
    for chunk in sorted({*pieces, *surroundings}):
        reading.tick()
        window = chunks.window(chunk)
        cells = raster.read(band, window)
        for view in views:
            view.take_from(cells, window)
        if chunk not in pieces:
            continue
        arcs, starts, ends = pieces[chunk]
        corner = (window.col_off, window.row_off)
        for passed in grid_walks.passages(starts - corner, ends - corner, np.array(cells.shape[::-1])):
            columns, rows = passed.cells.T
            met = cells[rows, columns].astype(np.float64) * band.scale + band.offset
            np.fmax.at(levels, arcs[passed.segments], met)
            reached[arcs[passed.segments]] = True
            values_met.append(np.unique(met[~np.isnan(met)]))
    is_one_of_several = bool(reading.hazard.band) and len(raster.bands) > 1
    return Exposure(
        f"{raster.name} ({band.title})" if is_one_of_several else raster.name,
        levels,
        graded=True,
        title=band.title if is_one_of_several else "",
        gauge=band.gauge,
        values_met=np.unique(np.concatenate(values_met)),
        reached=reached,
    )
