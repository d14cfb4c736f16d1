"""Where things lie on the map."""

import math

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats, Ints

EARTH_RADIUS = 6_371_009
_METRES_PER_DEGREE = 111_195


def could_be_degrees(xy: Floats) -> bool:
    return bool(len(xy)) and bool((abs(xy) <= (180, 90)).all())


def stretch(network: Network) -> Floats:
    """What to multiply x and y by for a map that is true to shape. Degrees of longitude shrink towards the poles."""
    latitudes = network.xy[:, 1]
    if not network.geographic or np.isnan(latitudes).all():
        return np.ones(2)
    middle = (np.nanmin(latitudes) + np.nanmax(latitudes)) / 2
    return np.array([max(0.05, math.cos(math.radians(middle))), 1]) * _METRES_PER_DEGREE


def lengths(network: Network, tails: Ints, heads: Ints) -> Floats:
    """Straight-line distances: in the map's units, or in metres for longitudes and latitudes."""
    return np.linalg.norm((network.xy[heads] - network.xy[tails]) * stretch(network), axis=1)


def sample_arcs(network: Network) -> Ints:
    """At most a few thousand arcs, evenly spread, from which to judge what is typical."""
    return np.arange(0, network.arc_count, max(1, network.arc_count // 2000))


def typical_length(network: Network) -> float:
    arcs = sample_arcs(network)
    found = lengths(network, network.tails[arcs], network.heads[arcs])
    return float(np.median(found[found > 0])) if (found > 0).any() else 100.0


def inside_polygon(points: Floats, polygon: Floats) -> NDArray[np.bool_]:
    inside = np.zeros(len(points), dtype=bool)
    near = np.flatnonzero(((points >= polygon.min(axis=0)) & (points <= polygon.max(axis=0))).all(axis=1))
    x, y = points[near].T
    for (x0, y0), (x1, y1) in zip(polygon, np.roll(polygon, 1, axis=0), strict=True):
        if y0 != y1:
            inside[near] ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return inside


def metres_between(first: Floats, second: Floats) -> Floats:
    """Along a sphere, between rows of longitude and latitude."""
    a, b = np.radians(first), np.radians(second)
    half = np.sin((b - a) / 2) ** 2
    share = half[..., 1] + np.cos(a[..., 1]) * np.cos(b[..., 1]) * half[..., 0]
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(share.clip(0, 1)))


def distances(first: Floats, second: Floats, degrees: bool) -> Floats:
    return metres_between(first, second) if degrees else np.linalg.norm(first - second, axis=-1)


def in_space(points: Floats) -> Floats:
    """Longitudes and latitudes as points in metres, between which short distances are true."""
    east, north = np.radians(points).T
    return EARTH_RADIUS * np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


def extent_text(points: Floats) -> str:
    """West, south, east and north, or nothing."""
    points = points[np.isfinite(points).all(axis=1)]
    return ", ".join(f"{side:.7g}" for side in (*points.min(axis=0), *points.max(axis=0))) if len(points) else ""


def polylines(network: Network) -> tuple[Floats, Ints]:
    """All arcs' points from tail to head, and the arc that each belongs to."""
    bends = np.array([0 if shape is None else len(shape) for shape in network.shapes], dtype=np.int64)
    last = np.cumsum(bends + 2) - 1
    points, inner = (
        np.empty((int(bends.sum()) + 2 * len(bends), 2)),
        np.ones(int(bends.sum()) + 2 * len(bends), dtype=bool),
    )
    for at, ends in ((last - bends - 1, network.tails), (last, network.heads)):
        points[at], inner[at] = network.xy[ends], False
    points[inner] = np.concatenate([np.zeros((0, 2)), *network.shapes[bends > 0]])
    return points, np.repeat(np.arange(len(bends)), bends + 2)


def pieces(network: Network, connection: str = "weak") -> Ints:
    """For each node the number of its piece of the network: 0 for that with the most arcs, and so on."""
    from scipy.sparse import csgraph, csr_array

    graph = csr_array(
        (np.ones(network.arc_count, dtype=bool), (network.tails, network.heads)), shape=(network.node_count,) * 2
    )
    count, piece = csgraph.connected_components(graph, connection=connection)
    return np.argsort(np.argsort(-np.bincount(piece[network.tails], minlength=count), kind="stable"))[piece]
