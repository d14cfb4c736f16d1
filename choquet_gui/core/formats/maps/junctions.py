"""Cutting lines where they meet."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.model import geometry
from choquet_gui.core.model.network import objects
from choquet_gui.core.model.values import Floats, Ints


class Lines(NamedTuple):
    """All lines' vertices, in order, and the number of the line that each belongs to."""

    points: Floats
    line: Ints

    def ends(self) -> NDArray[np.bool_]:
        return (np.diff(self.line, prepend=-1) != 0) | (np.diff(self.line, append=-1) != 0)


class Pieces(NamedTuple):
    """Each runs from the vertex ``first`` to the vertex ``last``."""

    first: Ints
    last: Ints

    def lengths(self, points: Floats, degrees: bool) -> Floats:
        steps = geometry.metres_between(points[:-1], points[1:]) if degrees else np.hypot(*np.diff(points, axis=0).T)
        return np.add.reduceat(np.append(steps, 0), np.column_stack([self.first, self.last]).ravel())[::2]

    def lines(self, points: Floats) -> NDArray[Any]:
        return objects([points[a : b + 1] for a, b in zip(self.first.tolist(), self.last.tolist(), strict=True)])


def cut(lines: Lines, vertex: Ints) -> Pieces:
    """At every vertex that comes more than once. ``vertex`` is the same number for those that are the same place."""
    fresh = (np.diff(vertex, prepend=vertex[:1] - 1) != 0) | (np.diff(lines.line, prepend=-1) != 0)
    number = np.unique(vertex, return_inverse=True)[1]
    stops = np.flatnonzero(lines.ends() | (np.bincount(number, fresh)[number] > 1))
    first, last = stops[:-1], stops[1:]
    # Two vertices in a row that have become one place make no piece.
    kept = (lines.line[first] == lines.line[last]) & ((last - first > 1) | (vertex[first] != vertex[last]))
    return Pieces(first[kept], last[kept])


def shared_vertices(lines: Lines, metres: Floats, tolerance: float) -> Ints:
    """A number for each vertex, which it shares with those of other lines that lie within a tolerance."""
    from scipy.sparse import coo_array, csgraph
    from scipy.spatial import KDTree

    places, firsts, number = np.unique(metres, axis=0, return_index=True, return_inverse=True)
    number = number.ravel()
    # The nearest few are enough to join a junction, and bound the work where the tolerance is too wide.
    near = KDTree(places).query(places, 6, distance_upper_bound=np.nextafter(tolerance, np.inf))[1]
    a, b = np.repeat(np.arange(len(places)), near.shape[1]), near.ravel()
    a, b = a[b < len(places)], b[b < len(places)]
    line, end = lines.line[firsts], np.bincount(number, lines.ends()) > 0
    closes_a_ring = end[a] & end[b] & (abs(firsts[a] - firsts[b]) > 2)
    joined = (line[a] != line[b]) | closes_a_ring
    graph = coo_array((np.ones(joined.sum()), (a[joined], b[joined])), shape=(len(places),) * 2)
    return csgraph.connected_components(graph, directed=False)[1][number]
