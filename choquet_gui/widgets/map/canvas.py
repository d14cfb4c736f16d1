"""A widget that shows a scene through a camera, and repaints only the layers that have changed."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPainter, QPaintEvent, QPixmap, QResizeEvent, QSinglePointEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.widgets.common.observing import PaletteWatch, same_objects
from choquet_gui.widgets.common.theme import Theme
from choquet_gui.widgets.map.camera import Camera
from choquet_gui.widgets.map.frame import Frame
from choquet_gui.widgets.map.marks import Marks, Stroke
from choquet_gui.widgets.map.painting import Picture
from choquet_gui.widgets.map.scene import Scene
from choquet_gui.widgets.map.shading import Shading
from choquet_gui.widgets.state.workspace import Display

_MOST_MARKED = 20_000
_REST_MS = 120
"""How long after its last move the map is drawn in full again."""


def pixel_of(event: QSinglePointEvent) -> Floats:
    return np.array([event.position().x(), event.position().y()])


class Canvas(QWidget):
    """A map that can be zoomed but not edited. Subclasses supply its :meth:`marks`.

    Resizing keeps in sight what the view was last fitted to, or else the whole network if that was in sight.
    """

    def __init__(self, instance: Instance) -> None:
        super().__init__()
        self.scene = Scene(instance)
        self.camera = Camera()
        self.display = Display()
        self.fitted = True
        """Whether the view is fitted to the whole network."""
        self._framed: Floats | None = None
        """The points that the view was fitted to, where those are not the whole network."""
        self.keep_clear: Sequence[int] = ()
        """Arcs that no text may cover."""
        self._picture: Picture | None = None
        self._frame_in_use: Frame | None = None
        self._shading: Shading | None = None
        self._shading_basis: tuple[object, ...] = ()
        self._ground_layer: QPixmap | None = None
        self._figure_layer: QPixmap | None = None
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(240, 160)
        self._rest_timer = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest_timer.timeout.connect(self.redraw)
        PaletteWatch(self, self.redraw)

    @property
    def picture(self) -> Picture:
        """What is on the screen, without its marks. It lasts until the next :meth:`redraw`."""
        if self._picture is None:
            self._frame_in_use = self._frame_in_use or Frame(
                self.scene, self.camera, coloured=self.display.colouring != "none"
            )
            self._picture = Picture(
                self._frame_in_use,
                self.display,
                Theme.current(),
                shading=self._current_shading(),
                moving=self._rest_timer.isActive(),
                keep_clear=self.keep_clear,
            )
        return self._picture

    def _current_shading(self) -> Shading | None:
        if self.display.colouring == "none":
            return None
        instance = self.scene.instance
        basis = instance.network.costs, instance.scenarios, instance.measure, self.display
        if not same_objects(basis, self._shading_basis):
            self._shading = Shading(instance, self.display)
            self._shading_basis = basis
        return self._shading

    def marks(self) -> Marks:
        """What is drawn over the network."""
        return Marks()

    def redraw(self) -> None:
        """Paint everything anew. If only the marks have changed, ``update`` is enough."""
        self._frame_in_use = None
        self._ground_layer = None
        self.redraw_figures()

    def redraw_figures(self, *, moving: bool = False) -> None:
        """Paint all but the ground anew, as when only the ends or the route have changed."""
        if moving:
            self._rest_timer.start()
        self._picture = None
        self._figure_layer = None
        self.update()

    def redraw_moving(self) -> None:
        """Redraw quickly now, and in full once things are at rest."""
        self._rest_timer.start()
        self.redraw()

    def show_anew(self, instance: Instance) -> None:
        """Show the whole of another network."""
        self.scene = Scene(instance)
        self.keep_clear = ()
        self.fit()

    def look(self, camera: Camera) -> None:
        """Move the camera, as the user does by panning or zooming."""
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
        """Fit the view to some nodes, but only if one of them is out of sight."""
        if not self.camera.shows(self.scene.points[nodes]):
            self.fit(nodes)

    def show_route(self, arcs: Ints, *, close_up: bool) -> None:
        """Fill the view with a route or, without ``close_up``, see that the whole network is in sight."""
        if close_up:
            self._frame(self.scene.points_along(arcs))
        elif not self.camera.shows(self.scene.points):
            self.fit()

    def zoom(self, factor: float, around: Floats | None = None) -> None:
        """Zoom about a pixel, or else about the middle.

        It goes no closer than an arc across fifty screens, and no further than a twentieth of the fitted size.
        """
        scale = self.camera.scale
        furthest = min(scale, self.scene.fit(self.camera).scale / 20)
        closest = max(scale, 50_000 / self.scene.spacing)
        new_scale = min(max(scale * factor, furthest), closest)
        self.look(self.camera.zoomed(new_scale / scale, self.middle if around is None else around))

    @property
    def middle(self) -> Floats:
        """The pixel at the middle of the view."""
        return np.array([self.width(), self.height()]) / 2

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.0018 ** event.angleDelta().y(), around=pixel_of(event))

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
        picture = self.picture
        marks = self.marks()
        if picture.make_way_for(marks):
            self._figure_layer = None
        if self._ground_layer is None or self._ground_layer.devicePixelRatio() != self.devicePixelRatioF():
            self._ground_layer = self._layer(picture.ground, opaque=True)
            self._figure_layer = None
        if self._figure_layer is None and picture.frame.detailed and not picture.hurried:
            self._figure_layer = self._layer(picture.figures, opaque=False)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._ground_layer)
            self.paint_below(painter)
            picture.overlay(painter, marks, self._paint_figures)
            self.paint_above(painter)

    def _paint_figures(self, painter: QPainter) -> None:
        if self._figure_layer is None:
            self.picture.figures(painter)
        else:
            painter.drawPixmap(0, 0, self._figure_layer)

    def paint_below(self, painter: QPainter) -> None:
        """For a subclass: paint over the arcs and under the nodes."""

    def paint_above(self, painter: QPainter) -> None:
        """For a subclass: paint over everything."""


class Preview(Canvas):
    """A map in a dialog, on which some arcs stand out."""

    _marks = Marks()

    def mark(self, arcs: Ints | Sequence[int], title: str, role: str, width: float) -> None:
        """Make these arcs stand out, in place of any others, with ``title`` in the legend."""
        self._marks = Marks()
        if len(arcs):
            self._marks.strokes.append(Stroke(np.asarray(arcs[:_MOST_MARKED]), title, role, width))
        self.update()

    def marks(self) -> Marks:
        return self._marks
