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
    """The slider of the steps. A click goes straight to its step, and triangles mark each new incumbent."""

    def __init__(self, playback: Playback) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._playback = playback
        self._step_before_drag: int | None = None
        controls.named(self, "Timeline", "Drag through the search. A triangle marks each new best path.")
        self.setMinimumHeight(26)
        self.valueChanged.connect(playback.go)

    @property
    def _handle_width(self) -> int:
        return self.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength, None, self)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._step_before_drag = self.value()
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._step_before_drag is not None:
            share = (event.position().x() - self._handle_width / 2) / max(1, self.width() - self._handle_width)
            self._playback.go(round(share * self.maximum()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._step_before_drag = None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._step_before_drag is not None:
            self._playback.go(self._step_before_drag)
            self._step_before_drag = None
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        trace = self._playback.trace
        if not trace:
            return
        shares = trace.improvements / max(1, self.maximum())
        x = self._handle_width / 2 + shares * (self.width() - self._handle_width)
        centres = np.column_stack([x, np.full(len(x), self.height() - 3.5)])
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            pens.symbols(painter, centres, "triangle", size=4, colour=Theme.current().colour("robust"))


def _jump_button(actions: Mapping[str, QAction]) -> QToolButton:
    button = controls.named(QToolButton(), "Jump to")
    button.setText("Jump to  ")
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    menu = QMenu(button)
    menu.addActions([actions[name] for name in ("next_incumbent", "next_pruning", "next_at_node")])
    button.setMenu(menu)
    return button


class Timeline(QWidget):
    """The row of the replay's buttons, the scrubber, the step's number and the speed."""

    def __init__(self, playback: Playback, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._playback = playback
        self._play = actions["play"]
        self._play_icon = icon("play")
        self._pause_icon = icon("pause")
        self.scrubber = Scrubber(playback)
        self._count = controls.caption("")
        self._count.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        speed = controls.Choice("Speed", SPEEDS, self._set_speed, help_text="Playback speed")
        speed.setMinimumContentsLength(2)
        speed.show_key(1)
        jump = _jump_button(actions)
        buttons = (controls.action_button(actions[name]) for name in ("first", "back", "play", "forward", "last"))
        self.setLayout(layouts.row(*buttons, self.scrubber, self._count, jump, speed, grow=self.scrubber))
        Follow(self, self._refresh, playback.moved)

    def _set_speed(self, speed: float) -> None:
        self._playback.speed = speed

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
        self._play.setIcon(self._pause_icon if playback.playing else self._play_icon)
