"""What rasters and areas share: lining a layer up with a network, and its picture."""

import io
from typing import NamedTuple

import numpy as np
import pyproj

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import geometry
from choquet_gui.core.model.background import Scale, Underlay
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats

_MOST_PIXELS = 1600
_HIGHEST = 1e30
"""An infinite cell is drawn as this."""
_SHADES = 7
_BLUE = bytes([50, 130, 220])
_OPACITIES = bytes([0, *range(45, 150, 15)])
"""Of a clear pixel, and then of each shade, out of 255."""


class Bounds(NamedTuple):
    west: float
    south: float
    east: float
    north: float


def shared_system(crs: pyproj.CRS | None, network: Network, name: str, reading: Reading) -> pyproj.CRS | None:
    """The layer's coordinate system. It is None if the layer or the network has none, and nothing can be converted."""
    if np.isnan(network.xy).any():
        raise ChoquetError(
            f"Some nodes have no coordinates, so {name} cannot be laid over them. Import the network with its places."
        )
    if crs is None or not network.geographic:
        subject = name if crs is None else "The network"
        reading.remarks.append(f"{subject} has no coordinate system, so both are taken to be in the same.")
    return crs if network.geographic else None


def common_bounds(name: str, corners: Floats, network: Network) -> Bounds:
    """The box that a layer with these corners shares with the network and its surroundings. Raises if there is none."""
    points, _ = geometry.polylines(network)
    network_low = points.min(axis=0)
    network_high = points.max(axis=0)
    finite = corners[np.isfinite(corners).all(axis=1)]
    if not len(finite):
        raise missed(name, corners, network)
    layer_low = finite.min(axis=0)
    layer_high = finite.max(axis=0)
    if (layer_low > network_high).any() or (layer_high < network_low).any():
        raise missed(name, corners, network)
    margin = (network_high - network_low).max() / 4
    west, south = np.maximum(layer_low, network_low - margin).tolist()
    east, north = np.minimum(layer_high, network_high + margin).tolist()
    return Bounds(west, south, east, north)


def missed(name: str, corners: Floats, network: Network) -> ChoquetError:
    """The error for a layer that covers no part of the network."""
    return ChoquetError(
        f"{name} misses the network. As west, south, east and north, the layer spans {geometry.extent_text(corners)} "
        f"and the network {geometry.extent_text(network.xy)}. Check the place and the coordinate system (--crs)."
    )


def picture_size(bounds: Bounds, longest_side: int = _MOST_PIXELS) -> tuple[int, int]:
    """The rows and columns of a picture with the proportions of ``bounds``."""
    sides = np.array([bounds.north - bounds.south, bounds.east - bounds.west])
    pixels = sides / (sides.max() or 1) * min(longest_side, _MOST_PIXELS)
    rows, columns = pixels.clip(min=1).round().astype(int).tolist()
    return rows, columns


def picture(levels: Floats, bounds: Bounds, *, graded: bool = True) -> Underlay:
    """A blue picture that is more solid where the level is higher, and clear where it is NaN or not above zero.

    Without ``graded``, a level only says that a place is covered.
    """
    levels = levels.clip(max=_HIGHEST)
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
