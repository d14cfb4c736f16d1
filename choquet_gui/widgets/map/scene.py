"""The network as the map needs it, kept up to date by difference, and the camera that looks at it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QImage

from choquet_gui.core.model import delays, geometry, towns
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.towns import Town
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.widgets.map.underlays import HazardPicture

_RANKS = dict.fromkeys(("motorway", "trunk", "primary", "freeway", "interstate"), 2)
_RANKS |= dict.fromkeys(("secondary", "tertiary", "motorway_link", "trunk_link", "primary_link", "arterial"), 1)
_NARROW = 560
"""In a view of fewer pixels across, the legend of a search takes three lines."""


@dataclass(frozen=True)
class Camera:
    """The point of the plane at the middle of the view, the pixels to a unit, and the view's size."""

    x: float = 0
    y: float = 0
    scale: float = 1
    width: float = 800
    height: float = 500

    def to_screen(self, points: Floats) -> Floats:
        screen = np.empty(points.shape)
        screen[..., 0] = (points[..., 0] - self.x) * self.scale + self.width / 2
        screen[..., 1] = (self.y - points[..., 1]) * self.scale + self.height / 2
        return screen

    def to_plane(self, pixels: Floats) -> Floats:
        return (pixels - (self.width / 2, self.height / 2)) / (self.scale, -self.scale) + (self.x, self.y)

    def panned(self, pixels: Floats) -> "Camera":
        return replace(self, x=self.x - pixels[0] / self.scale, y=self.y + pixels[1] / self.scale)

    def zoomed(self, factor: float, around: Floats) -> "Camera":
        closer = replace(self, scale=self.scale * factor)
        return closer.panned(around - closer.to_screen(self.to_plane(around)))

    def shows(self, points: Floats) -> bool:
        """Whether all the points are in the view."""
        pixels = self.to_screen(points)
        return bool(((pixels >= 0) & (pixels <= (self.width, self.height))).all())

    def fitted(self, points: Floats, closest: float) -> "Camera":
        """Leaves room for names at the sides and for the legend below."""
        if not len(points):
            return replace(self, x=0, y=0, scale=1)
        low, high = points.min(axis=0), points.max(axis=0)
        room = np.maximum((self.width - min(100, self.width / 6), self.height - 96), 20)
        x, y = ((low + high) / 2).tolist()
        scale = float(min(closest, *(room / np.maximum(high - low, 1e-200))))
        return replace(self, x=x, y=y, scale=scale).panned(np.array([0, -26 if self.width < _NARROW else -18]))


class Lanes:
    """How arcs that join the same two nodes share the room between them."""

    def __init__(self, network: Network) -> None:
        tails, heads = network.tails.astype(np.int64), network.heads.astype(np.int64)
        keys = np.minimum(tails, heads) << 33 | np.maximum(tails, heads) << 1 | (tails > heads)
        order = np.argsort(keys)
        _, firsts, sizes = np.unique(keys[order] >> 1, return_index=True, return_counts=True)
        rank, size = np.arange(len(keys)) - np.repeat(firsts, sizes), np.repeat(sizes, sizes)
        self.offset = np.empty(len(keys))
        """In lanes to the right of the arc's direction; for a loop, how many lie inside it."""
        self.offset[order] = np.where(
            (tails == heads)[order], rank, ((size - 1) / 2 - rank) * (1 - 2 * (keys[order] & 1))
        )
        self.ends = np.column_stack([tails, heads])
        self.crowd = np.empty(len(keys), dtype=np.int32)
        self.crowd[order] = size
        self.first = np.empty(len(keys), dtype=np.int32)
        """One arc that can stand for all between the same nodes."""
        self.first[order] = np.repeat(order[firsts], sizes)
        self.leads = self.first == np.arange(len(keys))
        self.backward = tails != tails[self.first]
        """Whether each arc runs against the one that stands for it."""
        self.two_way = np.bincount(self.first[self.backward], minlength=len(keys))[self.first] > 0
        self.paired = self.two_way & (self.crowd == 2)
        """Whether each arc has one opposite, and no other beside it."""


class Shapes:
    """The points of all arcs that are not straight, in one array."""

    def __init__(self, network: Network, stretch: Floats) -> None:
        shapes = network.shapes.tolist() if network.shapes.strides[0] else []
        found = {arc: shape for arc, shape in enumerate(shapes) if shape is not None}
        self.count = np.zeros(network.arc_count, dtype=np.int64)
        self.count[list(found)] = [len(shape) for shape in found.values()]
        self.first = np.cumsum(self.count) - self.count
        self.points = np.concatenate([np.zeros((0, 2)), *found.values()]) * stretch
        arc = np.repeat(np.arange(network.arc_count), self.count)
        a, b = (network.xy[ends[arc]] * stretch for ends in (network.tails, network.heads))
        share = ((self.points - a) * (b - a)).sum(axis=1) / ((b - a) ** 2).sum(axis=1).clip(1e-300)
        self.bulge = np.zeros(network.arc_count)
        """How far each arc strays from its chord."""
        np.fmax.at(self.bulge, arc, np.hypot(*(self.points - a - share.clip(0, 1)[:, None] * (b - a)).T))


class Streets:
    """What makes a network a street map. ``rank`` is 0 for a lane, 1 for a through road and 2 for a main one."""

    def __init__(self, network: Network, lanes: Lanes, shapes: Shapes) -> None:
        kinds = network.arc_field("road").tolist()
        self.rank = np.array([_RANKS.get(kind, 0) if type(kind) is str else 0 for kind in kinds], dtype=np.int8)
        twin = lanes.paired & lanes.backward & (shapes.count == shapes.count[lanes.first])
        self.drawn = ~twin
        """One of the two arcs of a two-way street stands for both."""
        self.one_way = ~lanes.two_way & (network.tails != network.heads)


class Scene:
    """Positions are in a plane that is true to shape: the file's coordinates times ``stretch``."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.stretch = geometry.stretch(instance.network)
        self.points: Floats = instance.network.xy * self.stretch

    def update(self, instance: Instance) -> None:
        """Forget only what the changed columns bear on."""
        old, new = self.instance, instance
        self.instance = instance

        def changed(*columns: str) -> bool:
            return any(getattr(old.network, name) is not getattr(new.network, name) for name in columns)

        if changed("xy"):
            self.points = new.network.xy * self.stretch
        outdated = {
            "lanes": changed("tails", "heads"),
            "shapes": changed("shapes"),
            "spacing": changed("xy", "tails", "heads"),
            "streets": changed("tails", "heads", "shapes", "arc_extras"),
            "towns": changed("node_extras"),
            "delayed": changed("arc_extras") or old.scenarios is not new.scenarios,
            "underlays": old.underlays is not new.underlays,
            "picture": old.background is not new.background,
        }
        for name in filter(outdated.get, outdated):
            vars(self).pop(name, None)

    @cached_property
    def lanes(self) -> Lanes:
        return Lanes(self.instance.network)

    @cached_property
    def shapes(self) -> Shapes:
        return Shapes(self.instance.network, self.stretch)

    @cached_property
    def streets(self) -> Streets | None:
        """For a network on the globe whose arcs have names, classes or shapes."""
        network = self.instance.network
        described = network.arc_extras[: None if network.arc_extras.strides[0] else 1].any() or len(self.shapes.points)
        return (
            Streets(network, self.lanes, self.shapes)
            if network.geographic and network.arc_count > 60 and described
            else None
        )

    @cached_property
    def towns(self) -> list[Town]:
        return towns.of(self.instance.network)

    @cached_property
    def delayed(self) -> tuple[Ints, NDArray[np.bool_]]:
        """The arcs with a closure that counts as a delay, and for each the scenarios in which it does."""
        arcs = delays.marked_arcs(self.instance.network)
        return arcs, delays.delayed(self.instance, arcs)

    @cached_property
    def underlays(self) -> dict[str, HazardPicture]:
        return {name: HazardPicture(underlay) for name, underlay in self.instance.underlays.items()}

    @cached_property
    def spacing(self) -> float:
        """About the distance between neighbouring nodes."""
        typical = geometry.typical_length(self.instance.network)
        if len(self.points) < 30:
            return typical
        return min(typical, 2 * float(np.ptp(self.points, axis=0).sum()) / len(self.points) ** 0.5 or typical)

    @cached_property
    def picture(self) -> QImage:
        return QImage.fromData(self.instance.background.image) if self.instance.background else QImage()

    def picture_corners(self) -> Floats:
        """Top left and bottom right, or nothing."""
        background = self.instance.background
        if background is None or self.picture.isNull():
            return np.zeros((0, 2))
        corner, width = np.array([background.x, background.y]) * self.stretch, background.width * self.stretch[0]
        return np.array([corner, corner + np.array([width, -width * self.picture.height() / self.picture.width()])])

    def points_along(self, arcs: Ints) -> Floats:
        """The ends and the bends of some arcs."""
        network, shapes = self.instance.network, self.shapes
        bends = [shapes.points[shapes.first[arc] :][: shapes.count[arc]] for arc in arcs.tolist()]
        return np.vstack([self.points[network.tails[arcs]], self.points[network.heads[arcs]], *bends])

    def fit(self, camera: Camera, nodes: Ints | None = None) -> Camera:
        """A camera that shows some nodes, or else everything."""
        if nodes is not None:
            return self.fit_points(camera, self.points[nodes])
        return camera.fitted(np.vstack([self.points, self.shapes.points, self.picture_corners()]), 220 / self.spacing)

    def fit_points(self, camera: Camera, points: Floats) -> Camera:
        return camera.fitted(points, 110 / self.spacing)
