"""What rasters and areas share: lining a layer up with a network, and its picture."""

import io
from typing import Any

import numpy as np

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import geometry
from choquet_gui.core.model.background import Scale, Underlay
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats

_MOST_PIXELS = 1600
_HIGHEST = 1e30
"""An infinite cell is drawn as this."""


def shared_system(crs: Any, network: Network, name: str, reading: Reading) -> Any:
    """The layer's coordinate system, or None if the two can only be taken to share theirs."""
    if np.isnan(network.xy).any():
        raise ChoquetError(
            f"Some nodes have no coordinates, so {name} cannot be laid over them. Import the network with its places."
        )
    if crs is None or not network.geographic:
        reading.remarks.append(
            f"{'The network' if crs else name} has no coordinate system, so both are taken to be in the same."
        )
    return crs if network.geographic else None


def common_bounds(name: str, corners: Floats, network: Network) -> tuple[float, ...]:
    """What a layer with these corners has in common with the network and its surroundings."""
    points = geometry.polylines(network)[0]
    low, high = points.min(axis=0), points.max(axis=0)
    known = corners[np.isfinite(corners).all(axis=1)]
    if not len(known) or (known.min(axis=0) > high).any() or (known.max(axis=0) < low).any():
        raise missed(name, corners, network)
    margin = (high - low).max() / 4
    return *np.maximum(known.min(axis=0), low - margin).tolist(), *np.minimum(known.max(axis=0), high + margin).tolist()


def missed(name: str, corners: Floats, network: Network) -> ChoquetError:
    return ChoquetError(
        f"{name} misses the network. As west, south, east and north, the layer spans {geometry.extent_text(corners)} "
        f"and the network {geometry.extent_text(network.xy)}. Check the place and the coordinate system (--crs)."
    )


def picture_size(bounds: tuple[float, ...], most: int = _MOST_PIXELS) -> tuple[int, int]:
    """Rows and columns."""
    sides = np.array([bounds[3] - bounds[1], bounds[2] - bounds[0]])
    rows, columns = (sides / (sides.max() or 1) * min(most, _MOST_PIXELS)).clip(1).round().astype(int).tolist()
    return rows, columns


def picture(levels: Floats, bounds: tuple[float, ...], *, graded: bool = True) -> Underlay:
    """Blue, and the more solid the higher the level. Clear where it is NaN or not above zero.

    Without ``graded``, a level only says that a place is covered.
    """
    from PIL import Image

    levels = levels.clip(None, _HIGHEST)
    shown = levels > 0
    top = np.quantile(levels[shown], 0.95) if shown.any() else 1
    shades = np.where(shown, 1 + np.nan_to_num(levels / top).clip(0, 1) * 6, 0).astype(np.uint8)
    image, data = Image.fromarray(shades), io.BytesIO()
    image.putpalette(bytes([50, 130, 220]) * 8)
    image.save(data, "PNG", transparency=bytes([0, *range(45, 150, 15)]), optimize=True)
    low, high = (levels[shown].min(), levels[shown].max()) if shown.any() else (top, top)
    scale = Scale("value" if graded else "zone", float(low), float(top), float(high))
    return Underlay(data.getvalue(), bounds).with_scale(scale)
