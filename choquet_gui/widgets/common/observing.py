"""Keeping a widget up to date with the workspace and with the palette."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QObject, SignalInstance
from PySide6.QtWidgets import QWidget

from choquet_gui.widgets.common.theme import Theme


def same_objects(first: Sequence[object], second: Sequence[object]) -> bool:
    """Whether two sequences hold the very same objects. An edit keeps the parts that it does not change."""
    return len(first) == len(second) and all(old is new for old, new in zip(first, second, strict=True))


class PaletteWatch(QObject):
    """Calls back when the system switches between light and dark."""

    def __init__(self, widget: QWidget, changed: Callable[[], None]) -> None:
        super().__init__(widget)
        self._changed = changed
        self._theme = Theme.current()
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
        self._widget = widget
        self._refresh = refresh
        self._due = True
        widget.installEventFilter(self)
        for signal in signals:
            signal.connect(self.ask)

    def ask(self) -> None:
        """Refresh the widget at once if it is visible, or else when it is next shown."""
        self._due = True
        if self._widget.isVisible():
            self.now()

    def now(self) -> None:
        """Carry out a refresh that is due, even if the widget is hidden."""
        if self._due:
            self._due = False
            self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            self.now()
        return False
