"""Keeping a widget up to date with the workspace and with the palette."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, SignalInstance
from PySide6.QtWidgets import (
    QWidget,
)

from choquet_gui.widgets.common.theme import Theme


class PaletteWatch(QObject):
    """Calls back when the system switches between light and dark."""

    def __init__(self, widget: QWidget, changed: Callable[[], None]) -> None:
        super().__init__(widget)
        self._changed, self._theme = changed, Theme.current()
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.PaletteChange and Theme.current() != self._theme:
            self._theme = Theme.current()
            self._changed()
        return False


class Follow(QObject):
    """Refreshes a widget on some signals, but only once it can be seen."""

    def __init__(self, widget: QWidget, refresh: Callable[[], None], *signals: SignalInstance) -> None:
        super().__init__(widget)
        self._widget, self._refresh, self._due = widget, refresh, True
        widget.installEventFilter(self)
        for signal in signals:
            signal.connect(self.ask)

    def ask(self) -> None:
        self._due = True
        if self._widget.isVisible():
            self.now()

    def now(self) -> None:
        if self._due:
            self._due = False
            self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            self.now()
        return False
