"""One view of the scene, in pixels: what is in sight, how arcs run, and what lies under the pointer."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.model.values import Floats, Ints, places_in_runs
from choquet_gui.widgets.map.camera import Camera
from choquet_gui.widgets.map.scene import Scene

_MOST_IN_DETAIL = 900
"""With more arcs or nodes in sight, arcs are plain hairlines, which are much quicker to draw."""
_MOST_IN_AN_EXAMPLE = 12
"""A drawing with more nodes is a town, and is drawn with less ink than the paper's figures."""
_CURVE_POINTS = 13
_MARGIN = 50
"""A node within so many pixels of the view counts as in sight."""
_LEAST_BULGE = 0.4
"""An arc that strays fewer pixels from its chord is drawn straight on a crowded map."""
_HAIR = 0.3
_ARC_REACH = 6
"""The pixels by which the pointer may miss an arc."""


class Lines(NamedTuple):
    """A polyline for each of ``arcs``: ``points[first[i]:last[i] + 1]``."""

    arcs: Ints
    points: Floats
    first: Ints
    last: Ints

    def joined(self) -> Ints:
        """For each point, 1 if it is joined to the next, and 0 if it ends its polyline."""
        joined = np.ones(len(self.points), dtype=np.int32)
        joined[self.last] = 0
        return joined

    def distances(self) -> Floats:
        """The distance run up to each point. Only differences within one polyline mean anything."""
        return np.append(0, np.cumsum(lengths(np.diff(self.points, axis=0))))

    def along(self, index: int, share: float) -> Floats:
        """The point that lies a share, less than 1, of the way through the segments of one polyline."""
        points = self.points[self.first[index] : self.last[index] + 1]
        segment, rest = divmod(share * (len(points) - 1), 1)
        start = points[int(segment)]
        end = points[int(segment) + 1]
        return start + rest * (end - start)


def lengths(vectors: Floats) -> Floats:
    return np.hypot(vectors[..., 0], vectors[..., 1])


def unit(vectors: Floats) -> Floats:
    """The vectors scaled to length 1. A zero vector stays zero."""
    return vectors / np.maximum(lengths(vectors), 1e-9)[..., None]


def to_right(vectors: Floats) -> Floats:
    """The vectors turned a quarter to the right, as seen on the screen."""
    return vectors[..., ::-1] * (-1, 1)


class Frame:
    """A scene as a camera sees it. ``pixels`` has a row for every node; ``nodes`` and ``arcs`` are those in sight."""

    def __init__(self, scene: Scene, camera: Camera, *, coloured: bool = False) -> None:
        self.scene = scene
        self.camera = camera
        self.network = scene.instance.network
        self.pixels = camera.to_screen(scene.points)
        sides = self._sides_beyond()
        self.node_in_sight = sides == 0
        self.arc_in_sight = self._arcs_in_sight(sides)
        self.nodes = np.flatnonzero(self.node_in_sight)
        self.arcs = np.flatnonzero(self.arc_in_sight)
        self.room = scene.spacing * camera.scale
        """About the pixels between neighbouring nodes."""
        few = len(self.arcs) <= _MOST_IN_DETAIL and len(self.nodes) <= _MOST_IN_DETAIL
        self.detailed = few and (not scene.streets or self.room > 45)
        """Whether nodes are drawn in full, and arcs get lanes and arrowheads."""
        self.is_town = not scene.streets and len(scene.points) > _MOST_IN_AN_EXAMPLE
        """In a town, the two arcs of a two-way road lie close together and need no arrowheads."""
        self.lanes_merge = bool(scene.streets) and not coloured
        """On a street map, the two arcs of a street look like one line, unless each has a colour of its own.

        They still lie a hair apart, so that a click picks the arc whose side it is on.
        """
        self.radius = self._node_radius()

    def _sides_beyond(self) -> NDArray[np.uint8]:
        """For each node, a bit for each side of the view that it lies beyond."""
        x, y = self.pixels.T
        left = x < -_MARGIN
        right = x > self.camera.width + _MARGIN
        above = y < -_MARGIN
        below = y > self.camera.height + _MARGIN
        sides = np.zeros(len(x), dtype=np.uint8)
        for bit, is_beyond in enumerate((left, right, above, below)):
            sides |= is_beyond.view(np.uint8) << bit
        return sides

    def _arcs_in_sight(self, sides: NDArray[np.uint8]) -> NDArray[np.bool_]:
        """An arc is out of sight if both its ends lie beyond the same side, and none of its bends is in view."""
        in_sight = (sides.take(self.network.tails) & sides.take(self.network.heads)) == 0
        shapes = self.scene.shapes
        if len(shapes.points):
            x, y = self.camera.to_screen(shapes.points).T
            bend_in_view = (x > 0) & (x < self.camera.width) & (y > 0) & (y < self.camera.height)
            count_before = np.append(0, np.cumsum(bend_in_view))
            in_sight |= count_before[shapes.first + shapes.count] > count_before[shapes.first]
        return in_sight

    def _node_radius(self) -> float:
        radius = float(np.clip(self.room / 9, 3, 14) if self.detailed else np.clip(self.room / 10, 0.8, 3))
        if self.scene.streets:
            return min(radius, 6)
        if len(self.scene.points) < _MOST_IN_AN_EXAMPLE:
            return max(radius, 11)
        return radius

    def places(self, nodes: Ints | Sequence[int]) -> Floats:
        """The pixels of the given nodes that are in sight."""
        nodes = np.asarray(nodes, dtype=np.int64)
        return self.pixels[nodes[self.node_in_sight[nodes]]]

    def segments(self, arcs: Ints) -> Floats:
        """Arcs without lanes, as a pair of points for each straight piece. Bends too slight to see are left out."""
        if not len(self.scene.shapes.points):
            return self._chords(arcs)
        bent = self.scene.shapes.bulge[arcs] * self.camera.scale > _LEAST_BULGE
        lines = self.lines(arcs[bent])
        starts = np.flatnonzero(lines.joined())
        pieces = lines.points.take(np.column_stack([starts, starts + 1]), axis=0)
        return np.concatenate([self._chords(arcs[~bent]), pieces])

    def _chords(self, arcs: Ints) -> Floats:
        return self.pixels.take(self.scene.lanes.ends.take(arcs, axis=0), axis=0)

    def lines(self, arcs: Ints) -> Lines:
        """Arcs as polylines through their bends. In a detailed frame, each keeps to its lane."""
        arcs = np.asarray(arcs, dtype=np.int64)
        if not len(arcs):
            return Lines(arcs, np.zeros((0, 2)), first=arcs, last=arcs)
        bend_counts = self.scene.shapes.count[arcs]
        points_if_straight = _CURVE_POINTS if self.detailed else 2
        sizes = np.where(bend_counts > 0, bend_counts + 2, points_if_straight)
        last = np.cumsum(sizes) - 1
        first = last - sizes + 1
        lines = Lines(arcs, np.empty((sizes.sum(), 2)), first, last)
        tails = self.pixels.take(self.network.tails[arcs], axis=0)
        heads = self.pixels.take(self.network.heads[arcs], axis=0)
        lines.points[first] = tails
        lines.points[last] = heads
        self._fill_in_bends(lines, bend_counts)
        if self.detailed:
            straight = bend_counts == 0
            rows = first[straight, None] + np.arange(_CURVE_POINTS)
            lines.points[rows] = self._curves(arcs[straight], tails[straight], heads[straight])
        return lines

    def _fill_in_bends(self, lines: Lines, bend_counts: Ints) -> None:
        shapes = self.scene.shapes
        points = lines.points
        place_in_arc = places_in_runs(bend_counts)
        bends = shapes.points[np.repeat(shapes.first[lines.arcs], bend_counts) + place_in_arc]
        rows = np.repeat(lines.first + 1, bend_counts) + place_in_arc
        points[rows] = self.camera.to_screen(bends)
        if self.detailed:
            # Arcs of one bundle keep to their right, so that both directions of a street can be seen.
            right = to_right(unit(points[rows + 1] - points[rows - 1]))
            in_a_bundle = np.repeat(self.scene.lanes.bundle_size[lines.arcs] > 1, bend_counts)
            points[rows] += (_HAIR if self.lanes_merge else 3) * right * in_a_bundle[:, None]

    def _curves(self, arcs: Ints, tails: Floats, heads: Floats) -> Floats:
        """A row of points for each arc without bends: a parabola out to its lane or, for a loop, a circle."""
        lanes = self.scene.lanes.offset[arcs]
        chords = heads - tails
        lane_widths = np.minimum(lengths(chords) / 8, self._widest_lanes(arcs))
        bulges = to_right(unit(chords)) * (lanes * lane_widths)[:, None]
        share = np.linspace(0, 1, _CURVE_POINTS)[:, None]
        curves = tails[:, None] + share * chords[:, None] + 4 * share * (1 - share) * bulges[:, None]

        loops = self.network.tails[arcs] == self.network.heads[arcs]
        unit_circle = np.column_stack([np.sin(2 * np.pi * share), np.cos(2 * np.pi * share) - 1])
        loop_radii = self.radius + 9 + 8 * lanes[loops, None, None]
        curves[loops] = tails[loops, None] + unit_circle * loop_radii
        return curves

    def _widest_lanes(self, arcs: Ints) -> Floats:
        """The most pixels that each arc's lane may take."""
        lanes = self.scene.lanes
        widest = np.where(lanes.bundle_size[arcs] > 2, 30.0, 20.0)
        if self.scene.streets:
            widest[:] = 4
            if self.lanes_merge:
                widest[lanes.paired[arcs]] = 2 * _HAIR
        elif self.is_town:
            widest[lanes.paired[arcs]] = np.clip(self.room / 14, 3, 20)
        return widest

    @cached_property
    def lines_in_sight(self) -> Lines:
        return self.lines(self.arcs)

    def node_at(self, pixel: Floats) -> int | None:
        """The node that is drawn at a pixel, if any."""
        return self.nearest_node(pixel, reach=max(self.radius + 2, 6))

    def nearest_node(self, pixel: Floats, reach: float = 24) -> int | None:
        """The node in sight that is nearest to a pixel, unless it is more than ``reach`` pixels away."""
        distances = lengths(self.pixels[self.nodes] - pixel)
        if len(distances) and distances.min() <= reach:
            return int(self.nodes[distances.argmin()])
        return None

    def arc_at(self, pixel: Floats) -> int | None:
        """The arc that is drawn at a pixel, if any."""
        lines = self.lines_in_sight
        if not len(lines.arcs):
            return None
        steps = np.diff(lines.points, axis=0)
        from_start = pixel - lines.points[:-1]
        nearest_share = (_dots(from_start, steps) / np.maximum(_dots(steps, steps), 1e-9)).clip(0, 1)
        distances = lengths(from_start - nearest_share[:, None] * steps)
        # The step from the end of one polyline to the start of the next is no segment.
        distances[lines.last[:-1]] = np.inf
        if distances.min() <= _ARC_REACH:
            return int(lines.arcs[np.searchsorted(lines.last, distances.argmin())])
        return None


def _dots(first: Floats, second: Floats) -> Floats:
    """The dot product of each pair of rows."""
    return np.einsum("ij,ij->i", first, second)
