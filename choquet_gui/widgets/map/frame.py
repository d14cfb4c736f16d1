"""One view of the scene, in pixels: what is in sight, how arcs run, and what lies under the pointer."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.widgets.map.scene import Camera, Scene

_MOST_IN_DETAIL = 900
_CURVE_POINTS = 13
_MARGIN = 50
_MOST_IN_AN_EXAMPLE = 12
"""A drawing with more nodes is a town, and is drawn with less ink than the paper's figures."""


class Lines(NamedTuple):
    """A polyline for each of ``arcs``: ``points[first[i]:last[i] + 1]``."""

    arcs: Ints
    points: Floats
    first: Ints
    last: Ints

    def joined(self) -> Ints:
        """1 where a point is joined to the next."""
        joined = np.ones(len(self.points), dtype=np.int32)
        joined[self.last] = 0
        return joined

    def along(self, index: int, share: float) -> Floats:
        points = self.points[self.first[index] : self.last[index] + 1]
        at, rest = divmod(share * (len(points) - 1), 1)
        return points[int(at)] + rest * (points[int(at) + 1] - points[int(at)])


def unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.hypot(vectors[..., 0], vectors[..., 1]), 1e-9)[..., None]


def to_right(vectors: Floats) -> Floats:
    return vectors[..., ::-1] * (-1, 1)


class Frame:
    """With few arcs in sight the frame is ``detailed``: arcs get lanes and arrowheads."""

    def __init__(self, scene: Scene, camera: Camera) -> None:
        self.scene, self.camera, self.network = scene, camera, scene.instance.network
        self.pixels = camera.to_screen(scene.points)
        x, y = self.pixels.T
        sides = x < -_MARGIN, x > camera.width + _MARGIN, y < -_MARGIN, y > camera.height + _MARGIN
        beyond = sum(side.view(np.uint8) << bit for bit, side in enumerate(sides))
        self.node_in_sight = np.equal(beyond, 0)
        self.arc_in_sight = np.take(beyond, self.network.tails) & np.take(beyond, self.network.heads) == 0
        if len(scene.shapes.points):
            self.arc_in_sight |= self._shape_in_sight()
        self.nodes, self.arcs = np.flatnonzero(self.node_in_sight), np.flatnonzero(self.arc_in_sight)
        self.room = scene.spacing * camera.scale
        few = len(self.arcs) <= _MOST_IN_DETAIL and len(self.nodes) <= _MOST_IN_DETAIL
        self.detailed = few and (not scene.streets or self.room > 45)
        self.radius = float(np.clip(self.room / 9, 3, 14) if self.detailed else np.clip(self.room / 10, 0.8, 3))
        self.is_town = not scene.streets and len(scene.points) > _MOST_IN_AN_EXAMPLE
        """In a town, the two arcs of a two-way road lie close together and need no arrowheads."""
        if scene.streets:
            self.radius = min(self.radius, 6)
        elif len(scene.points) < 12:
            self.radius = max(self.radius, 11)

    def _shape_in_sight(self) -> NDArray[np.bool_]:
        shapes = self.scene.shapes
        x, y = self.camera.to_screen(shapes.points).T
        seen = np.append(0, np.cumsum((x > 0) & (x < self.camera.width) & (y > 0) & (y < self.camera.height)))
        return seen[shapes.first + shapes.count] > seen[shapes.first]

    def places(self, nodes: Ints | Sequence[int]) -> Floats:
        """The pixels of those of these nodes that are in sight."""
        chosen = np.asarray(nodes, dtype=np.int64)
        return self.pixels[chosen[self.node_in_sight[chosen]]]

    def segments(self, arcs: Ints) -> Floats:
        """Arcs without lanes, as a pair of points for each straight piece. Bends too slight to see are left out."""
        if not len(self.scene.shapes.points):
            return self._chords(arcs)
        bent = self.scene.shapes.bulge[arcs] * self.camera.scale > 0.4
        lines = self.lines(arcs[bent])
        begins = np.flatnonzero(lines.joined())
        pieces = lines.points.take(np.column_stack([begins, begins + 1]), axis=0)
        return np.concatenate([self._chords(arcs[~bent]), pieces])

    def _chords(self, arcs: Ints) -> Floats:
        return self.pixels.take(self.scene.lanes.ends.take(arcs, axis=0), axis=0)

    def lines(self, arcs: Ints) -> Lines:
        arcs = np.asarray(arcs, dtype=np.int64)
        if not len(arcs):
            return Lines(arcs, np.zeros((0, 2)), arcs, arcs)
        bends = self.scene.shapes.count[arcs]
        sizes = np.where(bends > 0, bends + 2, _CURVE_POINTS if self.detailed else 2)
        last = np.cumsum(sizes) - 1
        first = last - sizes + 1
        tails, heads = (self.pixels.take(ends[arcs], axis=0) for ends in (self.network.tails, self.network.heads))
        points = np.empty((sizes.sum(), 2))
        points[first], points[last] = tails, heads
        inner = np.arange(bends.sum()) - np.repeat(np.cumsum(bends) - bends, bends)
        shaped = self.camera.to_screen(
            self.scene.shapes.points[np.repeat(self.scene.shapes.first[arcs], bends) + inner]
        )
        slots = np.repeat(first + 1, bends) + inner
        points[slots] = shaped
        if self.detailed:
            aside = to_right(unit(points[slots + 1] - points[slots - 1]))
            points[slots] += 3 * aside * np.repeat(self.scene.lanes.crowd[arcs] > 1, bends)[:, None]
            plain = bends == 0
            points[first[plain, None] + np.arange(_CURVE_POINTS)] = self._curves(
                arcs[plain], tails[plain], heads[plain]
            )
        return Lines(arcs, points, first, last)

    def _curves(self, arcs: Ints, tails: Floats, heads: Floats) -> Floats:
        lane, span = self.scene.lanes.offset[arcs], heads - tails
        t = np.linspace(0, 1, _CURVE_POINTS)[:, None]
        widest = np.where(self.scene.lanes.crowd[arcs] > 2, 30, 20)
        if self.scene.streets:
            widest[:] = 4
        elif self.is_town:
            widest[self.scene.lanes.paired[arcs]] = np.clip(self.room / 14, 3, 20)
        bulge = to_right(unit(span)) * (lane * np.minimum(np.hypot(*span.T) / 8, widest))[:, None]
        curves = tails[:, None] + t * span[:, None] + 4 * t * (1 - t) * bulge[:, None]
        loops = self.network.tails[arcs] == self.network.heads[arcs]
        circle = np.column_stack([np.sin(2 * np.pi * t), np.cos(2 * np.pi * t) - 1])
        curves[loops] = tails[loops, None] + circle * (self.radius + 9 + 8 * lane[loops, None, None])
        return curves

    @cached_property
    def in_sight(self) -> Lines:
        return self.lines(self.arcs)

    def node_at(self, pixel: Floats) -> int | None:
        return self.nearest_node(pixel, max(self.radius + 2, 6))

    def nearest_node(self, pixel: Floats, reach: float = 24) -> int | None:
        distances = np.hypot(*(self.pixels[self.nodes] - pixel).T)
        return int(self.nodes[distances.argmin()]) if len(distances) and distances.min() <= reach else None

    def arc_at(self, pixel: Floats) -> int | None:
        lines = self.in_sight
        if not len(lines.arcs):
            return None
        offset, step = pixel - lines.points[:-1], np.diff(lines.points, axis=0)
        share = (np.einsum("ij,ij->i", offset, step) / np.maximum(np.einsum("ij,ij->i", step, step), 1e-9)).clip(0, 1)
        distances = np.where(lines.joined()[:-1], np.hypot(*(offset - share[:, None] * step).T), np.inf)
        return int(lines.arcs[np.searchsorted(lines.last, distances.argmin())]) if distances.min() <= 6 else None
