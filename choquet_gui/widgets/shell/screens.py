"""Keeping windows on the screen, with the frames that the window manager puts round them."""

from PySide6.QtCore import QEvent, QMargins, QObject, QRect, Qt, QTimer
from PySide6.QtGui import QWindow
from PySide6.QtWidgets import QApplication, QWidget

_FRAMED = Qt.WindowType.Window, Qt.WindowType.Dialog
_FIT_DELAYS_MS = 0, 100, 500
"""When to fit a window after it is shown. X11 reports its frame and its place some time later, without an event."""


def inside(geometry: QRect, frame: QMargins, screen: QRect) -> QRect:
    """The nearest geometry that is wholly on the screen with its frame. It shrinks only as far as it must."""
    room = screen.marginsRemoved(frame)
    size = geometry.size().boundedTo(room.size())
    left = max(room.left(), min(geometry.left(), room.right() + 1 - size.width()))
    top = max(room.top(), min(geometry.top(), room.bottom() + 1 - size.height()))
    return QRect(left, top, size.width(), size.height())


def fit(window: QWidget) -> None:
    """Move and shrink a window onto its screen, unless it is hidden or fills the screen."""
    handle = window.windowHandle()
    if handle is None or not window.isVisible() or window.isMaximized() or window.isFullScreen():
        return
    wanted = inside(window.geometry(), handle.frameMargins(), window.screen().availableGeometry())
    if wanted != window.geometry():
        window.setGeometry(wanted)


class ScreenKeeper(QObject):
    """Fits each window and dialog to its screen as it appears. Afterwards the user may put it anywhere."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._adopt(window)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusWindowChanged.connect(self._notice)

    def _adopt(self, window: QWidget) -> None:
        window.setProperty("kept_on_screen", True)
        window.installEventFilter(self)

    def _notice(self, handle: QWindow | None) -> None:
        for window in QApplication.topLevelWidgets():
            if window.isVisible() and window.windowType() in _FRAMED and not window.property("kept_on_screen"):
                self._adopt(window)
                self._fit_soon(window)

    def _fit_soon(self, window: QWidget) -> None:
        for delay in _FIT_DELAYS_MS:
            QTimer.singleShot(delay, window, lambda: fit(window))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show and not event.spontaneous() and isinstance(watched, QWidget):
            self._fit_soon(watched)
        return False
