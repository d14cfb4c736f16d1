"""Typing a node's name or an arc's costs right on the map."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from choquet_gui.core.formats.cells import as_text
from choquet_gui.core.model.values import Floats


def costs_text(costs: Floats) -> str:
    """Costs in full, as they would be typed."""
    return ", ".join(as_text(cost) for cost in costs.tolist())


class InlineEditor(QLineEdit):
    """A text box that floats over the map.

    Enter or a click elsewhere applies the text; Escape drops it. After Enter, refused text stays to be corrected.
    """

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._map = parent
        self._apply: Callable[[str], bool] | None = None
        self.setAccessibleName("Name or costs")
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.hide()

    def open(self, name: str, pixel: Floats, text: str, apply: Callable[[str], bool]) -> None:
        """Show the box at a pixel. ``apply`` takes the new text, and says whether it was accepted."""
        self._apply = apply
        self.setAccessibleName(name)
        self.setText(text)
        wanted_width = max(110, self.fontMetrics().horizontalAdvance(text) + 40)
        self.resize(min(self._map.width(), wanted_width), self.sizeHint().height())
        size = np.array([self.width(), self.height()])
        map_size = np.array([self._map.width(), self._map.height()])
        left, top = np.clip(pixel - size / 2, 0, map_size - size)
        self.move(int(left), int(top))
        self.show()
        self.raise_()
        self.setFocus()
        self.selectAll()

    def dismiss(self) -> None:
        """Hide the box without applying its text."""
        self._apply = None
        if self.hasFocus():
            self._map.setFocus()
        self.hide()

    def _commit(self) -> bool:
        """Apply the text if it has changed. Returns False if it is refused."""
        if self._apply is None or not self.isModified():
            return True
        return self._apply(self.text())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if self._commit():
                self.dismiss()
        elif event.key() == Qt.Key.Key_Escape:
            self.dismiss()
        else:
            super().keyPressEvent(event)
        event.accept()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self._commit()
            self.dismiss()
