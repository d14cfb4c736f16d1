"""Giving the keyboard back to the map, so that a text box does not swallow the next single-key shortcut."""

from PySide6.QtCore import QEvent, QObject, Qt, SignalInstance
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QAbstractSpinBox, QApplication, QLineEdit, QWidget

_ENDING_KEYS = Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape


class KeyboardReturn(QObject):
    """Moves the keyboard from a text box to ``home`` after Enter or Escape, and when a dialog ends.

    A box keeps the keyboard if what was typed is refused, which ``told`` reports. The editors of tables and of the map
    are left to their owners, so that the user can type on down a column.
    """

    def __init__(self, window: QWidget, home: QWidget, told: SignalInstance) -> None:
        super().__init__(window)
        self._window = window
        self._home = home
        self._refused = False
        told.connect(self._note_message)
        window.installEventFilter(self)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._watch)

    def release(self, *, within: QWidget | None = None) -> None:
        """Take the keyboard from the text box that has it, if one does in the window or in that part of it."""
        box = self._window.focusWidget()
        if self._is_text_box(box) and (within or self._window).isAncestorOf(box):
            self._home.setFocus()

    def _note_message(self, text: str) -> None:
        if text:
            self._refused = True

    def _is_text_box(self, widget: QWidget | None) -> bool:
        if not isinstance(widget, QLineEdit | QAbstractSpinBox) or widget.window() is not self._window:
            return False
        owner = widget.parentWidget()
        while owner is not None:
            if owner is self._home or isinstance(owner, QAbstractItemView):
                return False
            owner = owner.parentWidget()
        return True

    def _watch(self, old: QWidget | None, new: QWidget | None) -> None:
        # A filter on the whole application would send every event through Python.
        if new is not None and self._is_text_box(new):
            new.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if watched is self._window:
            if event.type() == QEvent.Type.WindowUnblocked:
                self.release()
            return False
        if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent) or event.key() not in _ENDING_KEYS:
            return False
        self._refused = False
        # The box gets the key first, to learn whether it refuses its text.
        watched.event(event)
        if not self._refused and self._window.focusWidget() is watched:
            self._home.setFocus()
        event.accept()
        return True
