"""Typing a node's name or an arc's costs right on the map."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from choquet_gui.core.formats.cells import as_text
from choquet_gui.core.model.values import Floats


def costs_text(costs: Floats) -> str:
    return ", ".join(as_text(cost) for cost in costs.tolist())


class InlineEditor(QLineEdit):
    """Enter or a click elsewhere applies the text; Escape drops it. After Enter, refused text stays to be corrected."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._apply: Callable[[str], bool] | None = None
        self.setAccessibleName("Name or costs")
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.hide()

    def open(self, name: str, at: Floats, text: str, apply: Callable[[str], bool]) -> None:
        self._apply = apply
        self.setAccessibleName(name)
        self.setText(text)
        room = self.parentWidget().size()  # type: ignore[union-attr]
        self.resize(
            min(room.width(), max(110, self.fontMetrics().horizontalAdvance(text) + 40)), self.sizeHint().height()
        )
        corner = np.clip(
            at - (self.width() / 2, self.height() / 2), 0, (room.width() - self.width(), room.height() - self.height())
        )
        self.move(*map(int, corner))
        self.show()
        self.setFocus()
        self.selectAll()

    def dismiss(self) -> None:
        self._apply = None
        if self.hasFocus():
            self.parentWidget().setFocus()  # type: ignore[union-attr]
        self.hide()

    def _commit(self) -> bool:
        apply = self._apply
        return apply is None or not self.isModified() or apply(self.text())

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
