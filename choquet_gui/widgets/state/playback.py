"""The step of the trace that is on show."""

import time

from PySide6.QtCore import QObject, QTimer, Signal

from choquet_gui.core.search.trace import Trace
from choquet_gui.widgets.state.solving import Solving

SPEEDS = {0.25: "¼×", 0.5: "½×", 1: "1×", 2: "2×", 4: "4×", 16: "16×"}
_STEPS_PER_SECOND = 2.5
_LONGEST_SECONDS = 25
"""At 1×, a longer trace is sped up to fit."""


class Playback(QObject):
    """``loaded`` follows a change of trace; ``moved`` that, and a change of step, of ``playing`` or of ``picked``."""

    loaded = Signal()
    moved = Signal()
    stepped = Signal()

    def __init__(self, solving: Solving) -> None:
        super().__init__(solving)
        self._solving = solving
        self.trace: Trace | None = None
        self.step, self.speed = 0, 1.0
        self.picked: int | None = None
        self._owed, self._then = 0.0, 0.0
        self._timer = QTimer(self, interval=33)
        self._timer.timeout.connect(self._advance)
        solving.changed.connect(self._load)
        solving.solved.connect(self.play)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    @property
    def last(self) -> int:
        return len(self.trace) - 1 if self.trace else 0

    @property
    def traced(self) -> Trace:
        assert self.trace is not None
        return self.trace

    def play(self) -> None:
        if self.trace:
            self._owed, self._then = 0.0, time.monotonic()
            self._timer.start()
            self._show(0 if self.step == self.last else self.step)

    def pause(self) -> None:
        self._timer.stop()
        self.moved.emit()

    def toggle(self) -> None:
        self.pause() if self.playing else self.play()

    def go(self, step: int) -> None:
        self._timer.stop()
        self._show(step)

    def pick(self, label: int | None) -> None:
        self.picked = label
        self.pause()

    def _show(self, step: int) -> None:
        self.step, self.picked = min(max(step, 0), self.last), None
        if self.step == self.last:
            self._timer.stop()
        self.stepped.emit()
        self.moved.emit()

    def _advance(self) -> None:
        now = time.monotonic()
        self._owed += (now - self._then) * self.speed * max(_STEPS_PER_SECOND, self.last / _LONGEST_SECONDS)
        self._then = now
        steps, self._owed = divmod(self._owed, 1)
        if steps:
            self._show(self.step + int(steps))

    def _load(self) -> None:
        result = self._solving.fresh
        trace = result.trace if result and result.trace else None
        if trace is not self.trace:
            self._timer.stop()
            self.trace, self.picked = trace, None
            self.step = self.last
        # With the same trace, the names in it may have changed.
        self.loaded.emit()
        self.moved.emit()
