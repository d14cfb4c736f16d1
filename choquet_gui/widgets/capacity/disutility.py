"""Choosing the disutility w, and shaping a piecewise one by its points."""

from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QWidget

from choquet_gui.core.model import values
from choquet_gui.core.model.disutility import Disutility, Exponential, Piecewise, Power
from choquet_gui.core.model.edits import Edit, SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, Typed
from choquet_gui.widgets.capacity.dial import Dial
from choquet_gui.widgets.capacity.memory import KindMemory
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.plots import Plot
from choquet_gui.widgets.state.document import Document

_KINDS = {"power": "Power", "exponential": "Exponential", "piecewise": "Piecewise"}
_MARGIN = 1.2
"""How far the plot goes beyond the reach of w, as a factor."""
_GRAB_PIXELS = 9
_ORIGIN = 0
"""The index of the first point of a piecewise w, which can be neither moved nor removed."""


def _set_field(field: str, instance: Instance, value: object) -> Edit:
    """The edit that sets one field of w. It goes through the file's form, to be checked as a file would be."""
    return SetFields(disutility=Disutility.from_dict(instance.disutility.to_dict() | {field: value}))


def _three_digits(value: float) -> Typed:
    return values.plain(float(f"{value:.3g}"))


def _converted(kind: str, instance: Instance) -> Disutility:
    """A disutility of another kind, with the reach of the present one. A piecewise one follows its curve too."""
    old = instance.disutility
    if kind == "power":
        return Power(2, values.plain(old.reach))
    if kind == "exponential":
        return Exponential(2, values.plain(old.reach))
    costs = np.linspace(0, old.reach, 5)
    heights = old(costs)
    rises_clearly = np.diff(heights).min() > 1e-9
    if not rises_clearly:
        heights = np.linspace(0, 1, 5) ** 2
    points = [(values.tidy(cost), values.tidy(round(height, 12))) for cost, height in zip(costs, heights, strict=True)]
    return Piecewise(tuple(points))


def _points_of(w: Piecewise) -> Floats:
    """A row for each point: its cost and its disutility."""
    costs, heights, *_ = w.knots
    return np.column_stack([costs, heights])


class DisutilityPlot(Plot):
    """The curve of w. A piecewise w has points to drag, and a double click adds or removes one."""

    def __init__(self, document: Document) -> None:
        super().__init__(
            "Disutility",
            document.beliefs_changed,
            help_text="How bad each cost is. The more w bends upwards, the more a bad outcome weighs.",
        )
        self._document = document
        self._dragged: int | None = None
        self._gesture = object()
        self._top = np.ones(2)
        """The greatest cost and disutility in sight. They stay as they are during a drag."""
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def build(self) -> None:
        super().build()
        self.canvas.viewport().installEventFilter(self)

    def draw(self) -> None:
        w = self._document.instance.disutility
        colour = self.theme.colour("closed")
        if self._dragged is None:
            farthest = _MARGIN * w.reach
            self._top = np.array([farthest, min(float(w(farthest)), 3 * float(w(w.reach)))])
        top_cost, top_height = self._top
        costs = np.linspace(0, top_cost, 200)
        if isinstance(w, Piecewise):
            point_costs, point_heights = _points_of(w).T
            costs = np.union1d(costs, point_costs)
            self.points(point_costs, point_heights, colour, size=11)
        last_cost = min(top_cost, w.inverse(top_height))
        costs = np.append(costs[costs < last_cost], last_cost)
        self.line(costs, w(costs), colour)
        self.caption(left="disutility w", bottom="cost")
        self.axes.setRange(xRange=(0, top_cost), yRange=(0, top_height), padding=0.04)

    def pixel_of(self, x: float, y: float) -> Floats:
        pixel = self.canvas.mapFromScene(self.axes.vb.mapViewToScene(QPointF(x, y)))
        return np.array([pixel.x(), pixel.y()])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        w = self._document.instance.disutility
        if not isinstance(event, QMouseEvent) or not isinstance(w, Piecewise):
            return False
        if event.button() == Qt.MouseButton.RightButton:
            return False
        pixel = event.position().toPoint()
        position = self.axes.vb.mapSceneToView(self.canvas.mapToScene(pixel))
        if event.type() == QEvent.Type.MouseButtonPress:
            self._take_hold(self._point_under(w, pixel))
        elif event.type() == QEvent.Type.MouseMove and self._dragged is not None:
            self._move(w, self._dragged, np.array([position.x(), position.y()]))
        elif event.type() == QEvent.Type.MouseButtonRelease:
            self._let_go()
        elif event.type() == QEvent.Type.MouseButtonDblClick:
            self._add_or_remove(w, self._point_under(w, pixel), cost=position.x())
        return True

    def _point_under(self, w: Piecewise, pixel: QPoint) -> int | None:
        pixels = np.array([self.pixel_of(x, y) for x, y in _points_of(w)])
        distances = np.linalg.norm(pixels - (pixel.x(), pixel.y()), axis=1)
        return int(distances.argmin()) if distances.min() < _GRAB_PIXELS else None

    def _take_hold(self, index: int | None) -> None:
        self._dragged = None if index == _ORIGIN else index
        self._gesture = object()
        self.setFocus()

    def _add_or_remove(self, w: Piecewise, index: int | None, cost: float) -> None:
        """Remove the point with this index or, if there is none, add a point on the curve at this cost."""
        if index == _ORIGIN or cost <= 0:
            return
        points = list(w.points)
        if index is None:
            rounded = _three_digits(cost)
            points.append((rounded, values.tidy(float(w(rounded)))))
            points.sort(key=lambda point: values.real(point[0]))
        else:
            del points[index]
        self._document.perform("Change points", lambda instance: _set_field("points", instance, points))

    def _move(self, w: Piecewise, index: int, wanted: Floats) -> None:
        """Move a point as near to where it is wanted as its neighbours allow."""
        if index >= len(w.points):
            return
        # The last point has no neighbour above, so it is given one far out of sight.
        neighbours = np.vstack([_points_of(w), 2 * self._top])
        low = neighbours[index - 1]
        high = neighbours[index + 1]
        gap = (high - low) / 50
        allowed = wanted.clip(low + gap, high - gap)
        rounded = np.array([_three_digits(coordinate) for coordinate in allowed])
        still_between = (low < rounded) & (rounded < high)
        x, y = np.where(still_between, rounded, allowed)
        points = list(w.points)
        points[index] = values.plain(x), values.plain(y)
        self._document.perform("Move point", lambda instance: _set_field("points", instance, points), self._gesture)

    def _let_go(self) -> None:
        self._dragged = None
        self.follow.ask()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._dragged is not None:
            self._document.retract(self._gesture)
            self._let_go()
        else:
            super().keyPressEvent(event)


class DisutilityPanel(QWidget):
    """The kind of w, the fields of that kind, and its plot."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        memory = KindMemory(document, "disutility", self)
        self._kind = controls.Choice(
            "Kind of disutility", _KINDS, lambda kind: memory.switch(kind, partial(_converted, kind))
        )
        self._dials = {
            "exponent": Dial(document, "Exponent of w", (0.25, 6), partial(_set_field, "exponent")),
            "rate": Dial(document, "Rate of w", (-3, 10), partial(_set_field, "rate")),
        }
        self._scale = controls.Entry(
            "Scale of w", self._set_scale, "M, the cost whose disutility is 1: about that of a dear path"
        )
        self._points = controls.Entry(
            "Points of w", self._set_points, "Pairs of a cost and its disutility, such as 0 0; 50 0.2; 100 1"
        )
        self._groups = {
            "exponent": self._group("Exponent, k", self._dials["exponent"].entry, self._dials["exponent"]),
            "rate": self._group("Rate, a", self._dials["rate"].entry, self._dials["rate"]),
            "scale": self._group("Scale, M", self._scale),
            "points": layouts.panel(
                layouts.column(self._points, controls.Text("Drag a point. Double-click to add or remove one."))
            ),
        }
        side = layouts.panel(layouts.column(self._kind, *self._groups.values(), None))
        side.setFixedWidth(self.fontMetrics().horizontalAdvance("Exponent, k 0.000000") + 28)
        self.plot = DisutilityPlot(document)
        self.plot.setFixedHeight(8 * self.fontMetrics().height())
        self.setLayout(layouts.padded(layouts.row(side, self.plot, grow=self.plot), 3))
        Follow(self, self._refresh, document.beliefs_changed)

    @property
    def main_control(self) -> QWidget:
        """The field that shapes the present w: its exponent, its rate or its points."""
        spec = self._document.instance.disutility.to_dict()
        return next((dial.entry for field, dial in self._dials.items() if field in spec), self._points)

    @staticmethod
    def _group(title: str, entry: QWidget, *below: QWidget) -> QWidget:
        return layouts.panel(layouts.column(layouts.row(controls.caption(title), None, entry), *below))

    def _refresh(self) -> None:
        w = self._document.instance.disutility
        spec = w.to_dict()
        self._kind.show_key(w.kind)
        for field, group in self._groups.items():
            group.setVisible(field in spec)
        for field in self._dials.keys() & spec.keys():
            self._dials[field].show_value(spec[field])
        self._scale.show_value(values.show(spec.get("scale", "")))
        self._points.show_value("; ".join(f"{x} {y}" for x, y in spec.get("points", ())))

    def _set_scale(self, text: str) -> None:
        self._document.perform(
            "Change scale", lambda instance: _set_field("scale", instance, values.from_entry(text, "Scale of w"))
        )

    def _set_points(self, text: str) -> None:
        def build(instance: Instance) -> Edit:
            pairs = [pair.split() for pair in text.split(";") if pair.strip()]
            points = [[values.from_entry(number, "Points of w") for number in pair] for pair in pairs]
            return _set_field("points", instance, points)

        self._document.perform("Change points", build)
