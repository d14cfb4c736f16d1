"""Playing, stepping and scrubbing through a trace."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QMenu, QSlider, QStyle, QToolButton, QWidget

from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.theme import Theme, icon
from choquet_gui.widgets.map import pens
from choquet_gui.widgets.state.playback import SPEEDS, Playback


class Scrubber(QSlider):
    """A click goes straight to its step. Triangles mark each new incumbent."""

    def __init__(self, playback: Playback) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._playback = playback
        self._grabbed_at: int | None = None
        controls.named(self, "Timeline", "Drag through the search. A triangle marks each new best path.")
        self.setMinimumHeight(26)
        self.valueChanged.connect(playback.go)

    @property
    def _handle(self) -> int:
        return self.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength, None, self)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grabbed_at = self.value()
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grabbed_at is not None:
            share = (event.position().x() - self._handle / 2) / max(1, self.width() - self._handle)
            self._playback.go(round(share * self.maximum()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._grabbed_at = None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._grabbed_at is not None:
            self._playback.go(self._grabbed_at)
            self._grabbed_at = None
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if trace := self._playback.trace:
            x = self._handle / 2 + trace.improvements / max(1, self.maximum()) * (self.width() - self._handle)
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                centres = np.column_stack([x, np.full(len(x), self.height() - 3.5)])
                pens.symbols(painter, centres, "triangle", 4, Theme.current().colour("robust"))


class Timeline(QWidget):
    def __init__(self, playback: Playback, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._playback, self._play = playback, actions["play"]
        self._icons = {False: icon("play"), True: icon("pause")}
        self.scrubber, self._count = Scrubber(playback), controls.caption("")
        self._count.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        speed = controls.Choice("Speed", SPEEDS, lambda key: setattr(playback, "speed", key), "Playback speed")
        speed.setMinimumContentsLength(2)
        speed.show_key(1)
        jump = controls.named(QToolButton(), "Jump to")
        jump.setText("Jump to  ")
        jump.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        menu = QMenu(jump)
        menu.addActions([actions[name] for name in ("next_incumbent", "next_pruning", "next_at_node")])
        jump.setMenu(menu)
        buttons = (controls.action_button(actions[name]) for name in ("first", "back", "play", "forward", "last"))
        self.setLayout(layouts.row(*buttons, self.scrubber, self._count, jump, speed, grow=self.scrubber))
        Follow(self, self._refresh, playback.moved)

    def _refresh(self) -> None:
        playback = self._playback
        self.setEnabled(playback.trace is not None)
        self.scrubber.blockSignals(True)
        self.scrubber.setMaximum(playback.last)
        self.scrubber.setPageStep(max(1, playback.last // 10))
        self.scrubber.setValue(playback.step)
        self.scrubber.blockSignals(False)
        self.scrubber.update()
        total = f"{playback.last + 1:,}"
        self._count.setMinimumWidth(self.fontMetrics().horizontalAdvance(f"step {total} / {total} "))
        self._count.setText(f"step {playback.step + 1:,} / {total}" if playback.trace else "")
        self._play.setIcon(self._icons[playback.playing])
