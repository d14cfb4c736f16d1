"""What rasters and areas share: lining a layer up with a network, and its picture."""

import io
from collections.abc import Sequence

import numpy as np
import pyproj

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.hazard_reading import Bounds, Missed, Sketch
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import geometry
from choquet_gui.core.model.background import Scale, Underlay
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats, Ints

MOST_PIXELS = 1600
HIGHEST = 1e30
"""An infinite cell is drawn as this."""
_SHADES = 7
_BLUE = bytes([50, 130, 220])
_OPACITIES = bytes([0, *range(45, 150, 15)])
"""Of a clear pixel, and then of each shade, out of 255."""


def shared_system(crs: pyproj.CRS | None, network: Network, name: str, reading: Reading) -> pyproj.CRS | None:
    """The layer's coordinate system. It is None if the layer or the network has none, and nothing can be converted."""
    if np.isnan(network.xy).any():
        raise ChoquetError(
            f"Some nodes have no coordinates, so {name} cannot be laid over them. Import the network with its places."
        )
    if crs is None or not network.geographic:
        reading.extra_options.add("crs")
        subject = name if crs is None else "The network"
        reading.remarks.append(f"{subject} has no coordinate system, so both are taken to be in the same.")
    return crs if network.geographic else None


def nearest_turn(longitudes: Floats, reference: Floats | float, period: float = 360) -> Floats:
    """The same meridians, each written within half a turn of the globe from the reference.

    >>> nearest_turn(np.array([-179.0, 178.0]), 179).tolist()
    [181.0, 178.0]
    """
    return longitudes - period * np.round((longitudes - reference) / period)


def polylines(network: Network) -> tuple[Floats, Ints]:
    """The arcs' points, and the arc of each. An arc across the antimeridian runs on past it, not round the globe."""
    points, arc_of_point = geometry.polylines(network)
    if network.geographic:
        points[:, 0] = nearest_turn(points[:, 0], network.xy[network.tails[arc_of_point], 0])
    return points, arc_of_point


def common_bounds(corners: Floats, network: Network) -> Bounds | None:
    """The box that a layer with these corners shares with the network and its surroundings, if there is one."""
    points, _ = polylines(network)
    corners = corners[np.isfinite(corners).all(axis=1)]
    if not len(corners):
        return None
    network_low = points.min(axis=0)
    network_high = points.max(axis=0)
    margin = (network_high - network_low).max() / 4
    west, south = np.maximum(corners.min(axis=0), network_low - margin).tolist()
    east, north = np.minimum(corners.max(axis=0), network_high + margin).tolist()
    return Bounds(west, south, east, north) if west < east and south < north else None


def missed(name: str, corners: Floats, network: Network) -> ChoquetError:
    """The error for a layer that covers no part of the network."""
    return Missed(
        f"{name} misses the network. As west, south, east and north, the layer spans {geometry.extent_text(corners)} "
        f"and the network {geometry.extent_text(network.xy)}. Check the place and the coordinate system (--crs)."
    )


def picture_size(bounds: Bounds, longest_side: int = MOST_PIXELS) -> tuple[int, int]:
    """The rows and columns of a picture with the proportions of ``bounds``."""
    sides = np.array([bounds.north - bounds.south, bounds.east - bounds.west])
    pixels = sides / (sides.max() or 1) * min(longest_side, MOST_PIXELS)
    rows, columns = pixels.clip(min=1).round().astype(int).tolist()
    return rows, columns


def _joined(sketches: Sequence[Sketch]) -> Sketch:
    """One sketch of all, with the highest level wherever they overlap."""
    if len(sketches) == 1:
        return sketches[0]
    sides = np.array([sketch.bounds for sketch in sketches])
    bounds = Bounds(*sides[:, :2].min(axis=0).tolist(), *sides[:, 2:].max(axis=0).tolist())
    rows, columns = picture_size(bounds, longest_side=2 * sum(max(sketch.levels.shape) for sketch in sketches))
    easts = bounds.west + (np.arange(columns) + 0.5) / columns * (bounds.east - bounds.west)
    norths = bounds.north - (np.arange(rows) + 0.5) / rows * (bounds.north - bounds.south)
    joined = np.full((rows, columns), np.nan, dtype=np.float32)
    for levels, (west, south, east, north) in sketches:
        down = (north - norths) / (north - south)
        across = (easts - west) / (east - west)
        in_rows = (down >= 0) & (down < 1)
        in_columns = (across >= 0) & (across < 1)
        source = np.ix_((down[in_rows] * len(levels)).astype(int), (across[in_columns] * levels.shape[1]).astype(int))
        target = np.ix_(in_rows, in_columns)
        joined[target] = np.fmax(joined[target], levels[source])
    return Sketch(joined, bounds)


def picture(sketches: Sequence[Sketch], *, graded: bool) -> Underlay:
    """A blue picture that is more solid where the level is higher, and clear where it is NaN or not above zero.

    Without ``graded``, a level only says that a place is covered.
    """
    levels, bounds = _joined(sketches)
    levels = levels.clip(max=HIGHEST)
    shown = levels > 0
    shown_levels = levels[shown] if shown.any() else np.ones(1)
    # The darkest shade begins below the highest level, so that a few extreme cells do not make the rest pale.
    top = np.quantile(shown_levels, 0.95)
    shades = np.where(shown, 1 + np.nan_to_num(levels / top).clip(0, 1) * (_SHADES - 1), 0)
    scale = Scale("value" if graded else "zone", float(shown_levels.min()), float(top), float(shown_levels.max()))
    return Underlay(_png(shades), tuple(bounds)).with_scale(scale)


def _png(shades: Floats) -> bytes:
    from PIL import Image

    image = Image.fromarray(shades.astype(np.uint8))
    image.putpalette(_BLUE * len(_OPACITIES))
    data = io.BytesIO()
    image.save(data, "PNG", transparency=_OPACITIES, optimize=True)
    return data.getvalue()
