"""Cutting an extract's ways into pieces, and numbering the nodes at their ends."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from choquet_gui.core.formats.maps import junctions
from choquet_gui.core.formats.maps.junctions import Lines, Pieces
from choquet_gui.core.formats.maps.osm_extract import Vertices
from choquet_gui.core.model.values import Floats, Ints

_Step = TypeVar("_Step", int, Ints)


class Streets(NamedTuple):
    """The ways' pieces, each from one node of the network to the next.

    A *step* is a piece in one direction: step 2i runs along piece i, and step 2i + 1 against it.
    """

    vertices: Vertices
    pieces: Pieces
    cut_off: Ints
    """The ids of the nodes beyond which a way goes on, outside the box or the file."""

    def way_of_steps(self) -> Ints:
        """The position of each step's way."""
        return np.repeat(self.vertices.way[self.pieces.first], 2)

    def tail_vertices(self) -> Ints:
        """The vertex at which each step begins. A step ends where its reverse begins."""
        return np.column_stack([self.pieces.first, self.pieces.last]).ravel()

    def tail_ids(self) -> Ints:
        """OpenStreetMap's id of the node at which each step begins."""
        return self.vertices.ids[self.tail_vertices()]


class Junctions(NamedTuple):
    """The network's nodes: their ids, their places, and the one at which each step begins."""

    ids: list[str]
    xy: Floats
    tail_of_step: Ints


def reverse(step: _Step) -> _Step:
    """The step that runs the other way on the same piece."""
    return step ^ 1


def cut(vertices: Vertices, box: tuple[float, float, float, float] | None) -> Streets:
    """Cut ways where they meet. A vertex that has no place, or lies outside the box, parts its way."""
    kept = ~np.isnan(vertices.xy[:, 0])
    if box:
        kept &= junctions.in_box(vertices.xy, box)
    begins_way = np.diff(vertices.way, prepend=-1) != 0
    after_change = np.flatnonzero(~begins_way[1:] & (kept[1:] != kept[:-1])) + 1
    cut_off = vertices.ids[np.where(kept[after_change], after_change, after_change - 1)]

    run = np.cumsum(begins_way | ~kept)
    # A node that a way names twice in a row counts once.
    repeats = (np.diff(vertices.ids, prepend=0) == 0) & (np.diff(run, prepend=0) == 0)
    kept &= ~repeats
    usable = Vertices(vertices.ids[kept], vertices.xy[kept], vertices.way[kept])
    pieces = junctions.cut(Lines(usable.xy, run[kept]), usable.ids)
    return Streets(usable, pieces, cut_off)


def _cut_at(streets: Streets, inner_vertices: Ints) -> Streets:
    first = np.sort(np.append(streets.pieces.first, inner_vertices))
    last = np.sort(np.append(streets.pieces.last, inner_vertices))
    return streets._replace(pieces=Pieces(first, last))


def cut_at_barriers(streets: Streets, barriers: Sequence[int]) -> Streets:
    """End a piece at each barrier that stands in the middle of one."""
    at_barrier = np.flatnonzero(np.isin(streets.vertices.ids, barriers))
    first, last = streets.pieces
    # The piece that begins last before the vertex, which may also end before it.
    piece = np.searchsorted(first, at_barrier) - 1
    is_inner = (piece >= 0) & (at_barrier < last[piece])
    return _cut_at(streets, at_barrier[is_inner])


def cut_loops(streets: Streets) -> Streets:
    """Add nodes until no piece is a loop, and no two pieces join the same two nodes.

    The rule on U-turns knows only nodes. Without these, it would forbid going out by a street and back by a crescent.
    """
    ids = streets.vertices.ids
    first, last = streets.pieces
    is_loop = (ids[first] == ids[last]) & (last - first > 1)
    streets = _cut_at(streets, (first + last)[is_loop] // 2)

    first, last = streets.pieces
    low = np.minimum(ids[first], ids[last])
    high = np.maximum(ids[first], ids[last])
    # Of the pieces between two nodes, that with the fewest vertices stays whole.
    order = np.lexsort((last - first, high, low))
    is_parallel = (np.diff(low[order]) == 0) & (np.diff(high[order]) == 0)
    parallel = order[1:][is_parallel]
    bent = parallel[last[parallel] - first[parallel] > 1]
    return _cut_at(streets, (first + last)[bent] // 2)


def number_nodes(streets: Streets, barriers: Sequence[int]) -> Junctions:
    """A node for each junction. At a barrier each piece ends in a node of its own, as a dead end.

    The side of a barrier that reaches the most streets keeps its id, such as 17. The next side is 17~2.
    """
    tail_ids = streets.tail_ids()
    osm_ids, first_step, tail_of_step = np.unique(tail_ids, return_index=True, return_inverse=True)
    ids = list(map(str, osm_ids.tolist()))
    leaving_barrier = np.flatnonzero(np.isin(tail_ids, barriers))
    reach = _reach(tail_of_step, leaving_barrier)
    order = np.lexsort((-reach, tail_ids[leaving_barrier]))

    further_sides = []
    sides: dict[int, int] = {}
    for step in leaving_barrier[order].tolist():
        barrier = int(tail_ids[step])
        sides[barrier] = sides.get(barrier, 0) + 1
        if sides[barrier] > 1:
            tail_of_step[step] = len(ids)
            ids.append(f"{barrier}~{sides[barrier]}")
            further_sides.append(step)
    node_vertices = streets.tail_vertices()[np.append(first_step, np.array(further_sides, dtype=np.int64))]
    return Junctions(ids, streets.vertices.xy[node_vertices], tail_of_step)


def _reach(tail_of_step: Ints, leaving_barrier: Ints) -> Ints:
    """For each step that leaves a barrier, how many nodes are joined to it by streets without a barrier."""
    if not len(leaving_barrier):
        return leaving_barrier
    from scipy.sparse import coo_array, csgraph

    dead_ends = tail_of_step.max() + 1 + np.arange(len(leaving_barrier))
    tails = tail_of_step.copy()
    tails[leaving_barrier] = dead_ends
    size = dead_ends[-1] + 1
    graph = coo_array((np.ones(len(tails) // 2, dtype=bool), (tails[::2], tails[1::2])), shape=(size, size))
    _, component = csgraph.connected_components(graph, directed=False)
    return np.bincount(component)[component[dead_ends]]
