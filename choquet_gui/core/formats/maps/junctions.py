"""Cutting lines where they meet."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.model import geometry
from choquet_gui.core.model.network import Objects, objects
from choquet_gui.core.model.values import Floats, Ints

_NEIGHBOURS = 6
"""The nearest few places are enough to join a junction, and bound the work where the tolerance is too wide."""


class Pieces(NamedTuple):
    """Parts of lines. Each runs from the vertex ``first`` to the vertex ``last``, which are positions in ``Lines``."""

    first: Ints
    last: Ints

    def lengths(self, points: Floats, *, degrees: bool) -> Floats:
        """Each piece's length: in metres if the points are in degrees, and otherwise in their own unit."""
        steps = geometry.metres_between(points[:-1], points[1:]) if degrees else np.hypot(*np.diff(points, axis=0).T)
        # reduceat sums from each limit to the next, so every other sum is that of a gap between two pieces.
        limits = np.column_stack([self.first, self.last]).ravel()
        return np.add.reduceat(np.append(steps, 0), limits)[::2]

    def shapes(self, points: Floats) -> Objects:
        """Each piece's points, its ends included."""
        ends = zip(self.first.tolist(), self.last.tolist(), strict=True)
        return objects([points[first : last + 1] for first, last in ends])


class Lines(NamedTuple):
    """All lines' vertices, in order, and the number of the line that each belongs to."""

    points: Floats
    line: Ints

    def begins(self) -> NDArray[np.bool_]:
        """Whether each vertex is the first of its line."""
        return np.diff(self.line, prepend=-1) != 0

    def ends(self) -> NDArray[np.bool_]:
        """Whether each vertex is the first or the last of its line."""
        return self.begins() | (np.diff(self.line, append=-1) != 0)

    def uncut(self) -> Pieces:
        """Each line as a single piece."""
        first, last = np.flatnonzero(self.ends()).reshape(-1, 2).T
        return Pieces(first, last)


def in_box(points: Floats, box: tuple[float, float, float, float]) -> NDArray[np.bool_]:
    """Whether each point lies in a box or on its edge."""
    west, south, east, north = box
    x, y = points.T
    return (west <= x) & (x <= east) & (south <= y) & (y <= north)


def cut(lines: Lines, place_ids: Ints) -> Pieces:
    """Cut lines at every place that is visited more than once. Vertices at the same place have the same id."""
    moves_on = np.diff(place_ids, prepend=place_ids[:1] - 1) != 0
    is_visit = moves_on | lines.begins()
    _, place = np.unique(place_ids, return_inverse=True)
    visit_counts = np.bincount(place, weights=is_visit)
    stops = np.flatnonzero(lines.ends() | (visit_counts[place] > 1))
    first = stops[:-1]
    last = stops[1:]
    on_one_line = lines.line[first] == lines.line[last]
    # Two vertices in a row that have become one place make no piece.
    has_length = (last - first > 1) | (place_ids[first] != place_ids[last])
    kept = on_one_line & has_length
    return Pieces(first[kept], last[kept])


def snap(lines: Lines, metres: Floats, tolerance: float) -> Ints:
    """A place id for each vertex, which it shares with the vertices of other lines within the tolerance.

    ``metres`` has the vertices in coordinates in which distances are plain, and in the tolerance's unit.
    """
    from scipy.sparse import coo_array, csgraph

    places, first_vertex, place_of_vertex = np.unique(metres, axis=0, return_index=True, return_inverse=True)
    place_of_vertex = place_of_vertex.ravel()
    here, there = _close_pairs(places, tolerance)
    line = lines.line[first_vertex]
    is_end = np.bincount(place_of_vertex, weights=lines.ends()) > 0
    # A line's own ends are joined only if enough vertices lie between them to make a ring.
    closes_a_ring = is_end[here] & is_end[there] & (abs(first_vertex[here] - first_vertex[there]) > 2)
    joined = (line[here] != line[there]) | closes_a_ring
    graph = coo_array((np.ones(joined.sum()), (here[joined], there[joined])), shape=(len(places), len(places)))
    _, component = csgraph.connected_components(graph, directed=False)
    return component[place_of_vertex]


def _close_pairs(places: Floats, tolerance: float) -> tuple[Ints, Ints]:
    """Pairs of places that lie within the tolerance of each other."""
    from scipy.spatial import KDTree

    _, neighbours = KDTree(places).query(places, k=_NEIGHBOURS, distance_upper_bound=np.nextafter(tolerance, np.inf))
    here = np.repeat(np.arange(len(places)), _NEIGHBOURS)
    there = neighbours.ravel()
    # The tree gives an index past the end for a neighbour that does not exist.
    exists = there < len(places)
    return here[exists], there[exists]
