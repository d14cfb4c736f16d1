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
    """The replay of the fresh result's trace.

    ``loaded`` follows a change of trace, and ``stepped`` a move to a step. ``moved`` follows both of those, and also a
    change of ``playing`` or of ``picked``.
    """

    loaded = Signal()
    moved = Signal()
    stepped = Signal()

    def __init__(self, solving: Solving) -> None:
        super().__init__(solving)
        self._solving = solving
        self.trace: Trace | None = None
        self.step = 0
        self.speed = 1.0
        self.picked: int | None = None
        """The label that the user has picked in a table or in the tree."""
        self._steps_owed = 0.0
        """The fraction of a step that the timer's last tick left over."""
        self._last_tick = 0.0
        self._timer = QTimer(self, interval=33)
        self._timer.timeout.connect(self._advance)
        solving.changed.connect(self._load)
        solving.solved.connect(self.play)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    @property
    def last(self) -> int:
        """The trace's last step, or 0 without a trace."""
        return len(self.trace) - 1 if self.trace else 0

    @property
    def traced(self) -> Trace:
        """The trace, for callers that know there is one."""
        assert self.trace is not None
        return self.trace

    def play(self) -> None:
        """Play on from this step or, at the end, from the beginning."""
        if self.trace:
            self._steps_owed = 0.0
            self._last_tick = time.monotonic()
            self._timer.start()
            self._show(0 if self.step == self.last else self.step)

    def pause(self) -> None:
        self._timer.stop()
        self.moved.emit()

    def toggle(self) -> None:
        if self.playing:
            self.pause()
        else:
            self.play()

    def go(self, step: int) -> None:
        """Pause at a step, or at the nearest that the trace has."""
        self._timer.stop()
        self._show(step)

    def pick(self, label: int | None) -> None:
        """Pause, and show a label's path and working."""
        self.picked = label
        self.pause()

    def _show(self, step: int) -> None:
        self.step = min(max(step, 0), self.last)
        self.picked = None
        if self.step == self.last:
            self._timer.stop()
        self.stepped.emit()
        self.moved.emit()

    def _advance(self) -> None:
        now = time.monotonic()
        steps_per_second = self.speed * max(_STEPS_PER_SECOND, self.last / _LONGEST_SECONDS)
        self._steps_owed += (now - self._last_tick) * steps_per_second
        self._last_tick = now
        steps, self._steps_owed = divmod(self._steps_owed, 1)
        if steps:
            self._show(self.step + int(steps))

    def _load(self) -> None:
        result = self._solving.fresh
        trace = result.trace if result and result.trace else None
        if trace is not self.trace:
            self._timer.stop()
            self.trace = trace
            self.picked = None
            self.step = self.last
        # With the same trace, the names in it may have changed.
        self.loaded.emit()
        self.moved.emit()
