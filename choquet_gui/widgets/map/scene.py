"""The network's geometry in the plane, which does not depend on the camera and is kept up to date by difference."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QImage

from choquet_gui.core.model import delays, geometry, towns
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.network import Network, is_unset
from choquet_gui.core.model.towns import Town
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.widgets.map.camera import Camera
from choquet_gui.widgets.map.underlays import HazardPicture

MINOR_ROAD, THROUGH_ROAD, MAIN_ROAD = range(3)
_MAIN_ROADS = ("motorway", "trunk", "primary", "freeway", "interstate")
_THROUGH_ROADS = ("secondary", "tertiary", "motorway_link", "trunk_link", "primary_link", "arterial")
_RANKS = dict.fromkeys(_MAIN_ROADS, MAIN_ROAD) | dict.fromkeys(_THROUGH_ROADS, THROUGH_ROAD)
_MOST_WITHOUT_STREETS = 60
"""A network of no more arcs is drawn as a diagram, even if it is on the globe."""


class Lanes:
    """How arcs that join the same two nodes, a bundle, share the room between them. Each array has a row an arc."""

    def __init__(self, network: Network) -> None:
        tails = network.tails.astype(np.int64)
        heads = network.heads.astype(np.int64)
        self.ends = np.column_stack([tails, heads])
        order, starts, sizes = _sort_into_bundles(tails, heads)

        def by_arc(in_sorted_order: Ints) -> Ints:
            unsorted = np.empty(len(order), dtype=np.int32)
            unsorted[order] = in_sorted_order
            return unsorted

        self.bundle_size = by_arc(np.repeat(sizes, sizes))
        self.leader = by_arc(np.repeat(order[starts], sizes))
        """The arc that stands for the whole bundle where lanes are not drawn."""
        self.is_leader = self.leader == np.arange(len(order))
        self.backward = tails != tails[self.leader]
        """Whether the arc runs against its leader."""
        self.two_way = np.bincount(self.leader[self.backward], minlength=len(order))[self.leader] > 0
        self.paired = self.two_way & (self.bundle_size == 2)
        """Whether the arc has one opposite, and no other beside it."""

        place_in_bundle = by_arc(np.arange(len(order)) - np.repeat(starts, sizes))
        from_middle = (self.bundle_size - 1) / 2 - place_in_bundle
        from_middle[tails > heads] *= -1
        self.offset = np.where(tails == heads, place_in_bundle, from_middle)
        """In lanes to the right of the arc's direction; for a loop, how many lie inside it."""


def _sort_into_bundles(tails: Ints, heads: Ints) -> tuple[Ints, Ints, Ints]:
    """The arcs in the order of their bundles, each bundle's start in that order, and its size.

    Within a bundle, the arcs that leave the lower-numbered node come first.
    """
    # From the high bits to the low: the lower node, the higher node, the direction.
    keys = np.minimum(tails, heads) << 33 | np.maximum(tails, heads) << 1 | (tails > heads)
    order = np.argsort(keys)
    _, starts, sizes = np.unique(keys[order] >> 1, return_index=True, return_counts=True)
    return order, starts, sizes


class Shapes:
    """The bends of all arcs that are not straight. An arc has ``count`` of the ``points``, beginning at ``first``."""

    def __init__(self, network: Network, stretch: Floats) -> None:
        shapes = [] if is_unset(network.shapes) else network.shapes.tolist()
        bends = {arc: shape for arc, shape in enumerate(shapes) if shape is not None}
        self.count = np.zeros(network.arc_count, dtype=np.int64)
        self.count[list(bends)] = [len(shape) for shape in bends.values()]
        self.first = np.cumsum(self.count) - self.count
        self.points = np.concatenate([np.zeros((0, 2)), *bends.values()]) * stretch
        self.bulge = self._bulges(network, stretch)
        """How far each arc strays from its chord."""

    def of(self, arc: int) -> Floats:
        first = self.first[arc]
        return self.points[first : first + self.count[arc]]

    def _bulges(self, network: Network, stretch: Floats) -> Floats:
        arc_of_bend = np.repeat(np.arange(network.arc_count), self.count)
        tails = network.xy[network.tails[arc_of_bend]] * stretch
        chords = network.xy[network.heads[arc_of_bend]] * stretch - tails
        from_tail = self.points - tails
        share = (from_tail * chords).sum(axis=1) / (chords**2).sum(axis=1).clip(1e-300)
        from_chord = from_tail - share.clip(0, 1)[:, None] * chords
        bulges = np.zeros(network.arc_count)
        np.fmax.at(bulges, arc_of_bend, np.hypot(*from_chord.T))
        return bulges


class Streets:
    """What a street map needs to know of each arc. ``rank`` is MINOR_ROAD, THROUGH_ROAD or MAIN_ROAD."""

    def __init__(self, network: Network, lanes: Lanes, shapes: Shapes) -> None:
        kinds = network.arc_field("road").tolist()
        ranks = [_RANKS.get(kind, MINOR_ROAD) if type(kind) is str else MINOR_ROAD for kind in kinds]
        self.rank = np.array(ranks, dtype=np.int8)
        retraces_its_leader = lanes.paired & lanes.backward & (shapes.count == shapes.count[lanes.leader])
        self.drawn = ~retraces_its_leader
        """One of the two arcs of a two-way street stands for both."""
        self.one_way = ~lanes.two_way & (network.tails != network.heads)


class Scene:
    """An instance with its geometry, each part of which is worked out when first needed.

    ``points`` are the nodes in a plane that is true to shape: the file's coordinates times ``stretch``.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.axis_scales = geometry.axis_scales(instance.network)
        self.points: Floats = instance.network.xy * self.axis_scales

    def update(self, instance: Instance) -> None:
        """Follow an edit, forgetting only the cached parts that it bears on."""
        old = self.instance
        new = instance
        self.instance = new

        def changed(*columns: str) -> bool:
            return any(getattr(old.network, name) is not getattr(new.network, name) for name in columns)

        if changed("xy"):
            self.points = new.network.xy * self.axis_scales
        outdated = {
            "lanes": changed("tails", "heads"),
            "shapes": changed("shapes"),
            "spacing": changed("xy", "tails", "heads"),
            "streets": changed("tails", "heads", "shapes", "arc_extras"),
            "towns": changed("node_extras"),
            "delayed": changed("arc_extras") or old.scenarios is not new.scenarios,
            "underlays": old.underlays is not new.underlays,
            "background_image": old.background is not new.background,
        }
        for name, is_outdated in outdated.items():
            if is_outdated:
                vars(self).pop(name, None)

    @cached_property
    def lanes(self) -> Lanes:
        return Lanes(self.instance.network)

    @cached_property
    def shapes(self) -> Shapes:
        return Shapes(self.instance.network, self.axis_scales)

    @cached_property
    def streets(self) -> Streets | None:
        """None unless this is a street map: a sizeable network on the globe, with names, classes or shapes on arcs."""
        network = self.instance.network
        if not network.geographic or network.arc_count <= _MOST_WITHOUT_STREETS:
            return None
        extras = network.arc_extras[:1] if is_unset(network.arc_extras) else network.arc_extras
        if extras.any() or len(self.shapes.points):
            return Streets(network, self.lanes, self.shapes)
        return None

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
        arc_length = geometry.typical_length(self.instance.network)
        if len(self.points) < 30:
            return arc_length
        # Where arcs join nodes that are far apart, the density of the nodes says more than their length.
        width_plus_height = float(np.ptp(self.points, axis=0).sum())
        by_density = 2 * width_plus_height / len(self.points) ** 0.5
        return min(arc_length, by_density) if by_density else arc_length

    @cached_property
    def background_image(self) -> QImage:
        return QImage.fromData(self.instance.background.image) if self.instance.background else QImage()

    def background_corners(self) -> Floats:
        """The top left and bottom right of the background picture, or no points if there is none."""
        background = self.instance.background
        image = self.background_image
        if background is None or image.isNull():
            return np.zeros((0, 2))
        top_left = np.array([background.x, background.y]) * self.axis_scales
        width = background.width * self.axis_scales[0]
        height = width * image.height() / image.width()
        return np.array([top_left, top_left + np.array([width, -height])])

    def arcs_near(self, point: Floats, reach: float) -> Ints:
        """The arcs that may come within some distance of a point of the plane."""
        network = self.instance.network
        from_point = np.hypot(*(self.points - point).T)
        chords = np.hypot(*(self.points[network.heads] - self.points[network.tails]).T)
        from_ends = np.minimum(from_point[network.tails], from_point[network.heads])
        return np.flatnonzero(from_ends <= reach + chords / 2 + self.shapes.bulge)

    def points_along(self, arcs: Ints) -> Floats:
        """The ends and the bends of some arcs."""
        network = self.instance.network
        bends = [self.shapes.of(arc) for arc in arcs.tolist()]
        return np.vstack([self.points[network.tails[arcs]], self.points[network.heads[arcs]], *bends])

    def fit(self, camera: Camera) -> Camera:
        """A camera that shows everything, with neighbouring nodes at most 220 pixels apart."""
        everything = np.vstack([self.points, self.shapes.points, self.background_corners()])
        return camera.fitted(everything, closest=220 / self.spacing)

    def fit_points(self, camera: Camera, points: Floats) -> Camera:
        """A camera that shows some points, with neighbouring nodes at most 110 pixels apart."""
        return camera.fitted(points, closest=110 / self.spacing)
