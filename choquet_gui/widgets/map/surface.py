"""The map as gestures see it: a canvas on the workspace's document, which knows what lies at a pixel."""

import math

from choquet_gui.core.model import editing
from choquet_gui.core.model.values import Floats
from choquet_gui.widgets.map.canvas import Canvas
from choquet_gui.widgets.state.workspace import Workspace


class Surface(Canvas):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.document.instance)
        self.workspace, self._document = workspace, workspace.document

    def preview(self, points: Floats) -> None:
        """Show nodes elsewhere than the document has them, during a drag."""
        self.scene.points = points
        self.redraw_moving()

    @property
    def grid(self) -> float:
        """The round step that is at least 16 pixels."""
        power = 10.0 ** math.floor(math.log10(16 / self.camera.scale))
        return next(step * power for step in (1, 2, 5, 10, 20) if step * power * self.camera.scale >= 16)

    def snapped(self, point: Floats) -> Floats:
        if self.display.snap:
            return (point / self.grid).round() * self.grid
        return point.round(max(0, math.ceil(math.log10(self.camera.scale))))

    def place_of(self, pixel: Floats) -> Floats:
        return self.snapped(self.camera.to_plane(pixel)) / self.scene.stretch

    def under(self, pixel: Floats) -> tuple[int | None, int | None]:
        """The node there or, failing that, the arc."""
        picture = self.picture
        if (node := picture.frame.node_at(pixel)) is not None:
            return node, None
        arc = picture.frame.arc_at(pixel)
        return None, picture.lettering.cost_label_at(pixel) if arc is None else arc

    def add_node(self, pixel: Floats) -> None:
        self._document.grow("Add node", lambda instance: editing.add_node(instance, self.place_of(pixel)))
