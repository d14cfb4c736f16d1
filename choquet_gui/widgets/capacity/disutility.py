"""Choosing the disutility w, and shaping a piecewise one by its points."""

from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt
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


def _with(field: str, instance: Instance, value: Any, slid: bool = False) -> Edit:
    return SetFields(disutility=Disutility.from_dict(instance.disutility.to_dict() | {field: value}))


def _round(value: float) -> Typed:
    return values.plain(float(f"{value:.3g}"))


def _like(kind: str, instance: Instance) -> Disutility:
    old = instance.disutility
    if kind != "piecewise":
        return (Power if kind == "power" else Exponential)(2, values.plain(old.reach))
    costs = np.linspace(0, old.reach, 5)
    heights = old(costs) if np.diff(old(costs)).min() > 1e-9 else np.linspace(0, 1, 5) ** 2
    return Piecewise(tuple(zip(map(values.tidy, costs), (values.tidy(round(y, 12)) for y in heights), strict=True)))


class DisutilityPlot(Plot):
    """Drag a point of a piecewise w to move it. A double click adds a point, or removes the one under it."""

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
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def build(self) -> None:
        super().build()
        self.canvas.viewport().installEventFilter(self)

    def draw(self) -> None:
        w, colour = self._document.instance.disutility, self.theme.colour("closed")
        if self._dragged is None:
            self._top = np.array([_MARGIN * w.reach, min(float(w(_MARGIN * w.reach)), 3 * float(w(w.reach)))])
        costs = np.linspace(0, self._top[0], 200)
        if isinstance(w, Piecewise):
            costs = np.union1d(costs, w.knots[0])
            self.points(*w.knots[:2], colour, size=11)
        last = min(self._top[0], w.inverse(self._top[1]))
        costs = np.append(costs[costs < last], last)
        self.line(costs, w(costs), colour)
        self.caption(left="disutility w", bottom="cost")
        self.axes.setRange(xRange=(0, self._top[0]), yRange=(0, self._top[1]), padding=0.04)

    def pixel_of(self, x: float, y: float) -> Floats:
        at = self.canvas.mapFromScene(self.axes.vb.mapViewToScene(QPointF(x, y)))
        return np.array([at.x(), at.y()])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        w = self._document.instance.disutility
        if (
            not isinstance(event, QMouseEvent)
            or not isinstance(w, Piecewise)
            or event.button() == Qt.MouseButton.RightButton
        ):
            return False
        pixel = event.position().toPoint()
        at = self.axes.vb.mapSceneToView(self.canvas.mapToScene(pixel))
        away = [np.hypot(*(self.pixel_of(x, y) - (pixel.x(), pixel.y()))) for x, y in zip(*w.knots[:2], strict=True)]
        near = int(np.argmin(away)) if min(away) < 9 else None
        if event.type() == QEvent.Type.MouseButtonPress:
            self._dragged, self._gesture = near or None, object()
            self.setFocus()
        elif event.type() == QEvent.Type.MouseMove and self._dragged:
            self._move(w, self._dragged, np.array([at.x(), at.y()]))
        elif event.type() == QEvent.Type.MouseButtonRelease:
            self._let_go()
        elif event.type() == QEvent.Type.MouseButtonDblClick and near != 0 and at.x() > 0:
            added = [(_round(at.x()), values.tidy(float(w(_round(at.x())))))] if near is None else []
            points = sorted(
                [point for index, point in enumerate(w.points) if index != near] + added,
                key=lambda p: values.real(p[0]),
            )
            self._document.perform("Change points", lambda instance: _with("points", instance, points))
        return True

    def _move(self, w: Piecewise, index: int, wanted: Floats) -> None:
        """A point stays between its neighbours."""
        knots = np.vstack([np.column_stack(w.knots[:2]), 2 * self._top])
        if index >= len(w.points):
            return
        low, high = knots[index - 1], knots[index + 1]
        kept = wanted.clip(low + (high - low) / 50, high - (high - low) / 50)
        rounded = np.array([_round(part) for part in kept])
        point = tuple(map(values.plain, np.where((low < rounded) & (rounded < high), rounded, kept)))
        points = [*w.points[:index], point, *w.points[index + 1 :]]
        self._document.perform("Move point", lambda instance: _with("points", instance, points), self._gesture)

    def _let_go(self) -> None:
        self._dragged = None
        self.follow.ask()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._dragged:
            self._document.retract(self._gesture)
            self._let_go()
        else:
            super().keyPressEvent(event)


class DisutilityPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        memory = KindMemory(document, "disutility", self)
        self._kind = controls.Choice(
            "Kind of disutility", _KINDS, lambda kind: memory.switch(kind, partial(_like, kind))
        )
        self._dials = {
            "exponent": Dial(document, "Exponent of w", (0.25, 6), partial(_with, "exponent")),
            "rate": Dial(document, "Rate of w", (-3, 10), partial(_with, "rate")),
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
        """Where the bend of the present w is typed."""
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
            "Change scale", lambda instance: _with("scale", instance, values.from_entry(text, "Scale of w"))
        )

    def _set_points(self, text: str) -> None:
        def build(instance: Instance) -> Edit:
            pairs = (pair.split() for pair in text.split(";") if pair.strip())
            return _with(
                "points", instance, [[values.from_entry(part, "Points of w") for part in pair] for pair in pairs]
            )

        self._document.perform("Change points", build)
