"""A widget that shows a scene through a camera, and repaints only the layers that have changed."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPainter, QPaintEvent, QPixmap, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.widgets.common.observing import PaletteWatch
from choquet_gui.widgets.common.theme import Theme
from choquet_gui.widgets.map.frame import Frame
from choquet_gui.widgets.map.marks import Marks, Stroke
from choquet_gui.widgets.map.painting import Picture, Shading
from choquet_gui.widgets.map.scene import Camera, Scene
from choquet_gui.widgets.state.workspace import Display

_MOST_MARKED = 20_000


class Canvas(QWidget):
    """Resizing keeps in sight what the view was last fitted to, or else the whole network if that was in sight."""

    def __init__(self, instance: Instance) -> None:
        super().__init__()
        self.scene, self.camera, self.display = Scene(instance), Camera(), Display()
        self.fitted = True
        self._framed: Floats | None = None
        """The points that the view was fitted to, where those are not the whole network."""
        self.keep_clear: Sequence[int] = ()
        self._picture: Picture | None = None
        self._shading: tuple[tuple[object, ...], Shading] | None = None
        self._layers: list[QPixmap] = []
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(240, 160)
        self._at_rest = QTimer(self, singleShot=True, interval=120)
        self._at_rest.timeout.connect(self.redraw)
        PaletteWatch(self, self.redraw)

    @property
    def picture(self) -> Picture:
        if self._picture is None:
            self._picture = Picture(
                Frame(self.scene, self.camera),
                self.display,
                Theme.current(),
                self._shades(),
                self._at_rest.isActive(),
                self.keep_clear,
            )
        return self._picture

    def _shades(self) -> Shading | None:
        instance = self.scene.instance
        if self.display.colouring == "none":
            return None
        basis = instance.network.costs, instance.scenarios, instance.measure, self.display
        if self._shading is None or any(a is not b for a, b in zip(basis, self._shading[0], strict=True)):
            self._shading = basis, Shading(self.scene, self.display)
        return self._shading[1]

    def marks(self) -> Marks:
        return Marks()

    def redraw(self) -> None:
        self._picture, self._layers = None, []
        self.update()

    def redraw_moving(self) -> None:
        """Quickly now, and in full once things are at rest."""
        self._at_rest.start()
        self.redraw()

    def show_anew(self, instance: Instance) -> None:
        self.scene, self.keep_clear = Scene(instance), ()
        self.fit()

    def look(self, camera: Camera) -> None:
        self.camera = camera
        self.fitted = False
        self._framed = None
        self.redraw_moving()

    def fit(self, nodes: Ints | None = None) -> None:
        """Fill the view with some nodes, or with the whole network."""
        if nodes is not None:
            self._frame(self.scene.points[nodes])
            return
        self.camera = self.scene.fit(self.camera)
        self.fitted = True
        self._framed = None
        self.redraw()

    def _frame(self, points: Floats) -> None:
        self.camera = self.scene.fit_points(self.camera, points)
        self.fitted = False
        self._framed = points
        self.redraw()

    def reveal(self, nodes: Ints) -> None:
        """Move the camera only if one of the nodes is out of sight."""
        if not self.camera.shows(self.scene.points[nodes]):
            self.fit(nodes)

    def show_route(self, arcs: Ints, *, close_up: bool) -> None:
        """Fill the view with a route or, without ``close_up``, see that the whole network is in sight."""
        if close_up:
            self._frame(self.scene.points_along(arcs))
        elif not self.camera.shows(self.scene.points):
            self.fit()

    def zoom(self, factor: float, around: Floats | None = None) -> None:
        """No closer than an arc across fifty screens, and no further than the whole network in a few pixels."""
        whole, scale = self.scene.fit(self.camera).scale, self.camera.scale
        wanted = min(max(scale * factor, min(scale, whole / 20)), max(scale, 50_000 / self.scene.spacing))
        self.look(self.camera.zoomed(wanted / scale, self.middle if around is None else around))

    @property
    def middle(self) -> Floats:
        return np.array([self.width(), self.height()]) / 2

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.0018 ** event.angleDelta().y(), np.array([event.position().x(), event.position().y()]))

    def resizeEvent(self, event: QResizeEvent) -> None:
        before = self.camera
        self.camera = replace(before, width=self.width(), height=self.height())
        shrunk = self.width() < before.width or self.height() < before.height
        if self._framed is not None:
            self._frame(self._framed)
        elif self.fitted or (shrunk and before.shows(self.scene.points) and not self._has_room_for_all()):
            self.fit()
        else:
            self.redraw()

    def _has_room_for_all(self) -> bool:
        """Whether every node is in sight, with room for its name and clear of the legend."""
        inner = replace(self.camera, width=self.camera.width - 80, height=self.camera.height - 120)
        return inner.shows(self.scene.points)

    def _layer(self, paint: Callable[[QPainter], None], *, opaque: bool) -> QPixmap:
        layer = QPixmap(self.size() * self.devicePixelRatioF())
        layer.setDevicePixelRatio(self.devicePixelRatioF())
        if not opaque:
            layer.fill(Qt.GlobalColor.transparent)
        with QPainter(layer) as painter:
            paint(painter)
        return layer

    def paintEvent(self, event: QPaintEvent) -> None:
        picture, marks = self.picture, self.marks()
        if picture.make_way_for(marks):
            del self._layers[1:]
        if not self._layers or self._layers[0].devicePixelRatio() != self.devicePixelRatioF():
            self._layers = [self._layer(picture.ground, opaque=True)]
        if len(self._layers) == 1 and picture.frame.detailed and not picture.hurried:
            self._layers.append(self._layer(picture.figures, opaque=False))
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._layers[0])
            self.paint_below(painter)
            cached = self._layers[1:]
            picture.overlay(painter, marks, (lambda on: on.drawPixmap(0, 0, cached[0])) if cached else picture.figures)
            self.paint_above(painter)

    def paint_below(self, painter: QPainter) -> None:
        """Over the arcs and under the nodes."""

    def paint_above(self, painter: QPainter) -> None:
        """Over everything."""


class Preview(Canvas):
    """A map in a dialog, on which some arcs stand out."""

    _marks = Marks()

    def mark(self, arcs: Ints | Sequence[int], title: str, role: str, width: float) -> None:
        self._marks = Marks([Stroke(np.asarray(arcs[:_MOST_MARKED]), title, role, width)] if len(arcs) else [])
        self.update()

    def marks(self) -> Marks:
        return self._marks
