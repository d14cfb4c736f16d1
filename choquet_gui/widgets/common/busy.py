"""A progress bar for work of unknown length."""

from PySide6.QtCore import QRectF, Qt, QTimer
from PySide6.QtGui import QHideEvent, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QProgressBar

from choquet_gui.widgets.common.theme import blend

_FRAME_MS = 40
_FRAMES_ACROSS = 30
_BLOCK_SHARE = 0.25


class BusyBar(QProgressBar):
    """A short block that runs to and fro. Qt's own styles fill the whole bar, which reads as finished."""

    def __init__(self, name: str) -> None:
        super().__init__(maximum=0, textVisible=False)
        self.setAccessibleName(name)
        self.setFixedHeight(12)
        self._frame = 0
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._advance)

    def _advance(self) -> None:
        self._frame = (self._frame + 1) % (2 * _FRAMES_ACROSS)
        self.update()

    def showEvent(self, event: QShowEvent) -> None:
        # From the middle, since a block at the left end would read as a quarter done.
        self._frame = _FRAMES_ACROSS // 2
        self._timer.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()

    def paintEvent(self, event: QPaintEvent) -> None:
        palette = self.palette()
        track = QRectF(self.rect()).adjusted(0, 2, 0, -2)
        travelled = 1 - abs(self._frame / _FRAMES_ACROSS - 1)
        block = QRectF(track)
        block.setWidth(_BLOCK_SHARE * track.width())
        block.moveLeft(travelled * (track.width() - block.width()))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(blend(palette.window().color(), palette.windowText().color(), 0.15))
            painter.drawRoundedRect(track, 4, 4)
            painter.setBrush(palette.highlight())
            painter.drawRoundedRect(block, 4, 4)
