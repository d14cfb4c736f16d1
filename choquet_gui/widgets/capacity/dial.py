"""A number with a slider and a field."""

from collections.abc import Callable, Hashable

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QSlider

from choquet_gui.core.model import values
from choquet_gui.core.model.edits import Edit
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Typed
from choquet_gui.widgets.common import controls
from choquet_gui.widgets.state.document import Document

Change = Callable[[Instance, Typed], Edit]
"""Builds the edit that gives the instance a new value."""


class Dial(QSlider):
    """A slider in hundredths, with a field in ``entry`` that its owner places beside it.

    One drag is one step of undo, and Escape takes it back. ``slide`` takes the place of ``change`` for the slider.
    """

    def __init__(
        self,
        document: Document,
        name: str,
        span: tuple[float, float],
        change: Change,
        read: Callable[[str, str], Typed] = values.from_entry,
        slide: Change | None = None,
    ) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._document = document
        self._name = name
        self._change = change
        self._read = read
        self._slide = slide or change
        self._gesture: Hashable = None
        controls.named(self, f"{name}, slider")
        low, high = span
        self.setRange(round(100 * low), round(100 * high))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumWidth(40)
        self.entry = controls.Entry(name, self._typed, "A decimal, or a fraction such as 2/3")
        self.entry.setFixedWidth(self.fontMetrics().horizontalAdvance("0.000000") + 10)
        self.valueChanged.connect(self._slid)
        self.sliderPressed.connect(self._begin_drag)
        self.sliderReleased.connect(self._end_drag)

    def show_value(self, value: Typed) -> None:
        """Show a value without making an edit. Beyond its span, the slider stays at its end."""
        self.entry.show_value(values.show(value, 4))
        self.blockSignals(True)
        self.setValue(round(min(max(100 * values.real(value), self.minimum()), self.maximum())))
        self.blockSignals(False)

    def _begin_drag(self) -> None:
        self._gesture = object()

    def _end_drag(self) -> None:
        self._gesture = None

    def _slid(self, position: int) -> None:
        value = values.plain(position / 100)
        self._document.perform(f"Change {self._name}", lambda instance: self._slide(instance, value), self._gesture)

    def _typed(self, text: str) -> None:
        self._document.perform(
            f"Change {self._name}", lambda instance: self._change(instance, self._read(text, self._name))
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._gesture is not None:
            self._document.retract(self._gesture)
            # Being disabled is what makes a slider let go of the pointer.
            self.setEnabled(False)
            self.setEnabled(True)
            self.setFocus()
        else:
            super().keyPressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            super().mouseMoveEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling the panel must not change what passes under the pointer.
        event.ignore()
