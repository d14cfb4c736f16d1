"""The map as gestures see it: a canvas on the workspace's document, which knows what lies at a pixel."""

import math
from typing import NamedTuple

from choquet_gui.core.analysis import snapping
from choquet_gui.core.analysis.snapping import Snapper
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import editing
from choquet_gui.core.model.doors import End
from choquet_gui.core.model.values import Floats
from choquet_gui.widgets.map.canvas import Canvas
from choquet_gui.widgets.state.workspace import Workspace

_LEAST_GRID_PIXELS = 16
_AT_A_NODE = 4
"""A click on a street within so many pixels of a junction means the junction."""
_STREET_REACH = 24
_LEAST_STREET_REACH = 1000
"""A click looks for streets within so many pixels, or so many metres if that is further."""


class Hit(NamedTuple):
    """What lies at a pixel: a node, an arc, or neither."""

    node: int | None = None
    arc: int | None = None

    @property
    def nodes(self) -> list[int]:
        return [] if self.node is None else [self.node]

    @property
    def arcs(self) -> list[int]:
        return [] if self.arc is None else [self.arc]


class Surface(Canvas):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.document.instance)
        self.workspace = workspace
        self._document = workspace.document

    def preview(self, points: Floats) -> None:
        """Show nodes elsewhere than the document has them, during a drag."""
        self.scene.points = points
        self.redraw_moving()

    @property
    def grid(self) -> float:
        """The step of the grid: the least round distance in the plane that is wide enough on the screen."""
        scale = self.camera.scale
        power = 10.0 ** math.floor(math.log10(_LEAST_GRID_PIXELS / scale))
        return next(digit * power for digit in (1, 2, 5, 10, 20) if digit * power * scale >= _LEAST_GRID_PIXELS)

    def snapped(self, point: Floats) -> Floats:
        """A point of the plane, moved onto the grid if that is on, or else rounded to about a pixel."""
        if self.display.snap:
            return (point / self.grid).round() * self.grid
        decimals = max(0, math.ceil(math.log10(self.camera.scale)))
        return point.round(decimals)

    def place_of(self, pixel: Floats) -> Floats:
        """The coordinates, as the file has them, of a node that is put at a pixel."""
        return self.snapped(self.camera.to_plane(pixel)) / self.scene.axis_scales

    def under(self, pixel: Floats) -> Hit:
        """The node at a pixel or, failing that, the arc that is drawn there or has its costs written there."""
        node = self.picture.frame.node_at(pixel)
        if node is not None:
            return Hit(node=node)
        arc = self.picture.frame.arc_at(pixel)
        if arc is None:
            arc = self.picture.lettering.cost_label_at(pixel)
        return Hit(arc=arc)

    def end_at(self, pixel: Floats, *, is_start: bool) -> End | None:
        """Where a click puts the start or a goal: on a node or, on the globe, at a point of a street near by."""
        frame = self.picture.frame
        node = None
        if not self.scene.streets:
            node = frame.nearest_node(pixel)
        elif frame.detailed:
            node = frame.node_at(pixel)
        if node is not None or not frame.network.geographic:
            return node
        point = self.camera.to_plane(pixel)
        metres_a_pixel = 1 / self.camera.scale
        reach = max(_STREET_REACH * metres_a_pixel, _LEAST_STREET_REACH)
        snapper = Snapper(frame.network, self.scene.arcs_near(point, reach + snapping.FARTHEST_DETOUR))
        try:
            snap = snapper.snap(
                point / self.scene.axis_scales, is_start=is_start, at_a_node=_AT_A_NODE * metres_a_pixel
            )
        except ChoquetError:
            return None
        is_far = snap.moved > _STREET_REACH * metres_a_pixel or snap.moved >= snapping.WORTH_A_NOTE
        if is_far or snapping.about_a_closure(frame.network, snap.end):
            self.workspace.report_move(snap, is_start=is_start)
        return snap.end

    def add_node(self, pixel: Floats) -> None:
        self._document.grow("Add node", lambda instance: editing.add_node(instance, self.place_of(pixel)))
