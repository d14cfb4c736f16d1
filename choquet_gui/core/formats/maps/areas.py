"""The polygons that each arc touches."""

import functools
from pathlib import Path

import numpy as np
import pyproj
import shapely
from rasterio import features
from rasterio.transform import from_bounds

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.hazard_reading import HazardReading, Overlay, Sketch
from choquet_gui.core.formats.maps import coordinate_systems, overlap, vectors
from choquet_gui.core.formats.maps.coordinate_systems import DEGREES
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.formats.tabular import hazard_attributes
from choquet_gui.core.model.network import Network, Objects
from choquet_gui.core.model.values import Floats, Ints

_LEAST_JUMP = 300
"""An edge that spans more degrees of longitude than this, short of all 360, goes the short way round the globe."""
# Shapely's dimensions.
_LINE = 1
_AREA = 2


def holds_areas(path: Path, reading: Reading) -> bool:
    """Whether a file holds areas and no lines. Lines would make it a network."""
    dimensions = shapely.get_dimensions(vectors.read(path, reading, "LineString").geometries)
    return _AREA in dimensions and _LINE not in dimensions


def overlay(path: Path, network: Network, reading: HazardReading) -> Overlay:
    """For each arc the highest level among the areas that it touches. Areas without a depth or a field count as 1."""
    layer = vectors.read(path, reading, "Polygon")
    is_area = shapely.get_dimensions(layer.geometries) == _AREA
    if not is_area.any():
        raise ChoquetError(
            f"{layer.name} holds no areas. Choose a layer of polygons, or buffer its points or lines first."
        )
    if not is_area.all():
        reading.remarks.append(f"Features of {layer.name} that are no areas, left out: {(~is_area).sum():,}.")

    def place(row: int, attribute: str) -> str:
        return f"{layer.name}, feature {row + 1}, attribute '{attribute}'"

    rows = hazard_attributes.read(layer.name, layer.columns(), len(is_area), reading, place=place)
    features_of_areas = np.flatnonzero(is_area)
    areas = layer.geometries[is_area]
    if crs := overlap.shared_system(layer.crs, network, layer.name, reading):
        areas = _in_degrees(areas, crs, layer.name)
        areas = _whole_across_the_antimeridian(areas, layer.name, reading)
    areas = shapely.make_valid(areas)
    corners = shapely.total_bounds(areas).reshape(2, 2)
    if crs:
        areas, originals = _on_every_turn(areas, network)
        features_of_areas = features_of_areas[originals]
    points, arc_of_point = overlap.polylines(network)
    arc_lines = shapely.STRtree(shapely.linestrings(points, indices=arc_of_point))
    touching_areas, touched_arcs = arc_lines.query(areas, "intersects")
    if not len(touched_arcs) and not _lie_among(areas, points):
        raise overlap.missed(layer.name, corners, network)
    exposure = rows.exposure(path.name, features_of_areas[touching_areas], touched_arcs, network.arc_count)
    shown = rows.chosen[features_of_areas]
    levels = rows.levels[features_of_areas[shown]]
    if np.isnan(levels).all():
        # With no level known, all that can be drawn is where the areas are.
        picture = _sketches(areas[shown], np.ones(len(levels)), network)
        return Overlay(exposure._replace(picture=overlap.picture(picture, graded=False) if picture else None))
    return Overlay(exposure, _sketches(areas[shown], np.nan_to_num(levels, nan=float(np.nanmax(levels))), network))


def _lie_among(areas: Objects, points: Floats) -> bool:
    """Whether the box round some area meets the box round the points."""
    surroundings = shapely.box(*points.min(axis=0), *points.max(axis=0))
    return bool(shapely.intersects(shapely.envelope(areas), surroundings).any())


def _in_degrees(areas: Objects, crs: pyproj.CRS, layer_name: str) -> Objects:
    if crs.is_projected:
        # A long edge that is straight in the layer's own system is curved in degrees.
        longest_edge = shapely.length(areas).max() / 200
        areas = shapely.segmentize(areas, longest_edge or 1)
    areas = shapely.transform(areas, lambda points: coordinate_systems.transformed(points, crs, DEGREES))
    if not (abs(shapely.get_coordinates(areas)) <= (361, 90)).all():
        raise ChoquetError(
            f"{layer_name}: its coordinates do not fit its coordinate system, {crs.name}. Name the right one (--crs)."
        )
    return areas


def _whole_across_the_antimeridian(areas: Objects, layer_name: str, reading: Reading) -> Objects:
    """The areas, with those whose edges jump from 180° to −180°, or from 360° to 0°, running on instead."""
    west, _, east, _ = shapely.bounds(areas).T
    jumping = [area for area in np.flatnonzero(east - west > _LEAST_JUMP) if _jumps(areas[area])]
    areas = areas.copy()
    for area in jumping:
        points = shapely.get_coordinates(areas[area])
        points[:, 0] = overlap.nearest_turn(points[:, 0], points[0, 0])
        areas[area] = shapely.set_coordinates(areas[area], points)
    if jumping:
        reading.remarks.append(f"Areas of {layer_name} that go the short way round the globe: {len(jumping):,}.")
    return areas


def _jumps(area: shapely.Geometry) -> bool:
    points, ring_of_point = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(area)), return_index=True)
    spans = abs(np.diff(points[:, 0]))[np.diff(ring_of_point) == 0]
    return bool(((spans > _LEAST_JUMP) & (spans < 360)).any())


def _on_every_turn(areas: Objects, network: Network) -> tuple[Objects, Ints]:
    """The areas, wherever a turn of the globe or none brings them to the network's longitudes; and which each is."""
    longitudes = overlap.polylines(network)[0][:, 0]
    margin = np.ptp(longitudes) / 4 + 1
    west, _, east, _ = shapely.bounds(areas).T
    copies = []
    originals = []
    for shift in (0, -360, 360):
        near = np.flatnonzero((east + shift >= longitudes.min() - margin) & (west + shift <= longitudes.max() + margin))
        copies.append(shapely.transform(areas[near], functools.partial(np.add, (shift, 0))))
        originals.append(near)
    return np.concatenate(copies), np.concatenate(originals)


def _sketches(areas: Objects, levels: Floats, network: Network) -> list[Sketch]:
    """A sketch of the areas, or none if they are not near the network."""
    bounds = overlap.common_bounds(shapely.bounds(areas).reshape(-1, 2), network)
    if bounds is None:
        return []
    rows, columns = overlap.picture_size(bounds)
    # The highest levels are drawn last, and so lie on top.
    shapes = [(areas[index], levels[index]) for index in np.argsort(levels) if not areas[index].is_empty]
    transform = from_bounds(*bounds, width=columns, height=rows)
    return [Sketch(features.rasterize(shapes, (rows, columns), transform=transform, dtype="float32"), bounds)]
