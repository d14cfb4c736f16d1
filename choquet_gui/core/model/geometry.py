"""Where things lie on the map."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.model.network import Network
from choquet_gui.core.model.values import Floats, Ints

EARTH_RADIUS = 6_371_009
"""The mean radius, in metres."""
METRES_PER_DEGREE = 111_195
_SAMPLED_ARCS = 2000
"""A larger sample of the arcs is more typical, and slower to measure."""


def could_be_degrees(xy: Floats) -> bool:
    """Whether there are points, and all of them are in the range of longitudes and latitudes."""
    return bool(len(xy)) and bool((abs(xy) <= (180, 90)).all())


def axis_scales(network: Network) -> Floats:
    """What to multiply x and y by for a map that is true to shape. Degrees of longitude shrink towards the poles."""
    latitudes = network.xy[:, 1]
    if not network.geographic or np.isnan(latitudes).all():
        return np.ones(2)
    middle = (np.nanmin(latitudes) + np.nanmax(latitudes)) / 2
    return np.array([max(0.05, math.cos(math.radians(middle))), 1]) * METRES_PER_DEGREE


def lengths(network: Network, tails: Ints, heads: Ints) -> Floats:
    """Straight-line distances: in the map's units, or in metres for longitudes and latitudes."""
    return np.linalg.norm((network.xy[heads] - network.xy[tails]) * axis_scales(network), axis=1)


def sample_arcs(network: Network) -> Ints:
    """At most a few thousand arcs, evenly spread, from which to judge what is typical."""
    return np.arange(0, network.arc_count, max(1, network.arc_count // _SAMPLED_ARCS))


def typical_length(network: Network) -> float:
    """The median straight-line length of a sample of the arcs, or 100 if none of them has a length."""
    arcs = sample_arcs(network)
    sampled = lengths(network, network.tails[arcs], network.heads[arcs])
    positive = sampled[sampled > 0]
    return float(np.median(positive)) if len(positive) else 100.0


def inside_polygon(points: Floats, polygon: Floats) -> NDArray[np.bool_]:
    """Whether each point is inside a polygon: a ray from it to the right crosses an odd number of sides."""
    inside = np.zeros(len(points), dtype=bool)
    near = np.flatnonzero(((points >= polygon.min(axis=0)) & (points <= polygon.max(axis=0))).all(axis=1))
    x, y = points[near].T
    for (x0, y0), (x1, y1) in zip(polygon, np.roll(polygon, 1, axis=0), strict=True):
        if y0 != y1:
            level_with_side = (y0 > y) != (y1 > y)
            left_of_side = x < x0 + (y - y0) * (x1 - x0) / (y1 - y0)
            inside[near] ^= level_with_side & left_of_side
    return inside


def metres_between(first: Floats, second: Floats) -> Floats:
    """Great-circle distances between rows of longitude and latitude, by the haversine formula."""
    a, b = np.radians(first), np.radians(second)
    haversines = np.sin((b - a) / 2) ** 2
    of_angle = haversines[..., 1] + np.cos(a[..., 1]) * np.cos(b[..., 1]) * haversines[..., 0]
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(of_angle.clip(0, 1)))


def distances(first: Floats, second: Floats, degrees: bool) -> Floats:
    """Distances between rows of points: in metres if they are ``degrees``, and else in their own units."""
    return metres_between(first, second) if degrees else np.linalg.norm(first - second, axis=-1)


def in_space(points: Floats) -> Floats:
    """Longitudes and latitudes as points in metres, between which short distances are true."""
    east, north = np.radians(points).T
    return EARTH_RADIUS * np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


def extent_text(points: Floats) -> str:
    """The bounding box of some points as "west, south, east, north", or an empty string if none has a place."""
    placed = points[np.isfinite(points).all(axis=1)]
    if not len(placed):
        return ""
    return ", ".join(f"{side:.7g}" for side in (*placed.min(axis=0), *placed.max(axis=0)))


def step_between(first: Floats, second: Floats) -> Floats:
    """The differences of longitudes and of latitudes, the short way round the globe."""
    step = second - first
    return step - 360 * np.round(step / 360)


def points_of(network: Network, arc: int) -> Floats:
    """An arc's points from tail to head."""
    points = network.full_shape(arc)
    return network.xy[[network.tails[arc], network.heads[arc]]] if points is None else points


def arc_metres(network: Network, arc: int) -> float:
    """The length along its bends of an arc on the globe."""
    points = points_of(network, arc)
    return float(metres_between(points[:-1], points[1:]).sum())


class ArcCut(NamedTuple):
    """A point of an arc, and the arc's bends on each side of it. A bend at the point itself is among those before."""

    point: Floats
    bends_before: Floats
    bends_after: Floats


def cut(network: Network, arc: int, share: float) -> ArcCut:
    """Cut an arc on the globe at a share of its length."""
    points = points_of(network, arc)
    metres = metres_between(points[:-1], points[1:])
    so_far = np.cumsum(metres) - metres
    wanted = share * metres.sum()
    segment = int(np.searchsorted(so_far, wanted, side="right")) - 1
    rest = (wanted - so_far[segment]) / metres[segment] if metres[segment] else 0.0
    point = points[segment] + rest * step_between(points[segment], points[segment + 1])
    return ArcCut(step_between(np.zeros(2), point), points[1 : segment + 1], points[segment + 1 : -1])


def polylines(network: Network, arcs: Ints | None = None) -> tuple[Floats, Ints]:
    """The points from tail to head of some arcs or of all, and the arc that each point belongs to."""
    if arcs is None:
        arcs = np.arange(network.arc_count)
    shapes = network.shapes[arcs]
    bends = np.array([0 if shape is None else len(shape) for shape in shapes], dtype=np.int64)
    point_counts = bends + 2
    head_rows = np.cumsum(point_counts) - 1
    tail_rows = head_rows - bends - 1
    points = np.empty((int(point_counts.sum()), 2))
    points[tail_rows] = network.xy[network.tails[arcs]]
    points[head_rows] = network.xy[network.heads[arcs]]
    is_bend = np.ones(len(points), dtype=bool)
    is_bend[tail_rows] = False
    is_bend[head_rows] = False
    points[is_bend] = np.concatenate([np.zeros((0, 2)), *shapes[bends > 0]])
    return points, np.repeat(arcs, point_counts)


def component_ranks(network: Network, connection: str = "weak") -> Ints:
    """For each node the rank of its connected component: 0 for the one with the most arcs, and so on.

    ``connection`` is "weak" or "strong".
    """
    from scipy.sparse import csgraph, csr_array

    shape = (network.node_count, network.node_count)
    graph = csr_array((np.ones(network.arc_count, dtype=bool), (network.tails, network.heads)), shape=shape)
    count, component = csgraph.connected_components(graph, connection=connection)
    arc_counts = np.bincount(component[network.tails], minlength=count)
    largest_first = np.argsort(-arc_counts, kind="stable")
    rank = np.argsort(largest_first)
    return rank[component]


def reached(network: Network, arcs: NDArray[Any], sources: Ints, *, backward: bool) -> NDArray[np.bool_]:
    """The nodes to which some arcs lead from the sources or, if ``backward``, from which they lead to a source."""
    from scipy.sparse import csgraph, csr_array

    tails, heads = network.tails[arcs], network.heads[arcs]
    if backward:
        tails, heads = heads, tails
    # One more node, with an arc to each source, lets a single walk start from all of them.
    root = network.node_count
    tails = np.append(tails, np.full(len(sources), root))
    heads = np.append(heads, sources)
    graph = csr_array((np.ones(len(tails)), (tails, heads)), shape=(root + 1, root + 1))
    is_reached = np.zeros(root + 1, dtype=bool)
    is_reached[csgraph.breadth_first_order(graph, root, return_predecessors=False)] = True
    return is_reached[:root]
