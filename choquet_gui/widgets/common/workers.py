"""Work off the GUI thread. A worker sees only its :class:`Job`; the GUI thread polls it and takes the result."""

import gc
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

from PySide6.QtCore import QCoreApplication, QEventLoop, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QProgressDialog, QWidget

from choquet_gui.core.cancelling import Cancelled
from choquet_gui.core.errors import ChoquetError
from choquet_gui.widgets.common.busy import BusyBar


class Job:
    """``work`` is given the job, so that it can report ``progress`` and ask whether to stop."""

    _unfinished: ClassVar[set["Job"]] = set()

    def __init__(self, work: Callable[["Job"], Any], title: str = "") -> None:
        self.title = title
        self.progress: Any = None
        self._work, self._stop = work, threading.Event()
        self._result: Any = None
        self._error: BaseException | None = None
        # The cycle collector runs on whichever thread trips it, and must never free a Qt object on a worker.
        gc.disable()
        Job._unfinished.add(self)
        self._thread = threading.Thread(target=self._run, name=f"choquet: {title}")
        self._thread.start()

    def _run(self) -> None:
        try:
            self._result = self._work(self)
        except BaseException as error:
            self._error = error

    def stop(self) -> None:
        self._stop.set()

    def should_stop(self) -> bool:
        return self._stop.is_set()

    def tick(self) -> None:
        if self.should_stop():
            raise Cancelled

    def report(self, progress: Any) -> None:
        self.progress = progress

    def wait(self, seconds: float | None = 0) -> bool:
        """Whether the work has ended."""
        self._thread.join(seconds)
        if self._thread.is_alive():
            return False
        Job._unfinished.discard(self)
        if not Job._unfinished:
            gc.enable()
        return True

    def result(self) -> Any:
        """What the work returned, or raises what it raised."""
        if self._error:
            raise self._error
        return self._result


def later(owner: QObject, work: Callable[[], object]) -> None:
    """Run something from the event loop, unless its owner is gone by then."""

    def run() -> None:
        # Older PySide loses an exception that leaves a single-shot timer.
        try:
            work()
        except Exception as error:
            sys.excepthook(type(error), error, error.__traceback__)

    QTimer.singleShot(0, owner, run)


class Jobs(QObject):
    """At most one job counts on each channel: a newer one stops the older, whose result is dropped."""

    changed = Signal()
    refused = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._current: dict[str, Job] = {}
        self._running: dict[Job, Callable[[], None]] = {}
        self._timer = QTimer(self, interval=20)
        self._timer.timeout.connect(self._poll)

    def start(
        self,
        channel: str,
        title: str,
        work: Callable[[Job], Any],
        done: Callable[[Any], object],
        failed: Callable[[ChoquetError], object] | None = None,
    ) -> None:
        """A job with a title shows in the status bar. Unexpected errors are raised again on the GUI thread."""
        self.drop(channel)
        job = self._current[channel] = Job(work, title)

        def deliver() -> None:
            if self._current.get(channel) is not job:
                return
            del self._current[channel]
            self.changed.emit()
            try:
                result = job.result()
            except Cancelled:
                return
            except ChoquetError as error:
                failed(error) if failed else self.refused.emit(str(error))
                return
            done(result)

        self._running[job] = deliver
        self._timer.start()
        self.changed.emit()

    def on(self, channel: str) -> Job | None:
        return self._current.get(channel)

    @property
    def shown(self) -> list[Job]:
        return [job for job in self._current.values() if job.title]

    @property
    def idle(self) -> bool:
        return not self._current and not self._running

    def drop(self, *channels: str) -> None:
        for channel in channels:
            if job := self._current.pop(channel, None):
                job.stop()
                self.changed.emit()

    def finish_all(self) -> None:
        """Stop every job and wait for its thread."""
        self.drop(*list(self._current))
        for job in self._running:
            job.wait(None)
        self._running.clear()
        self._timer.stop()

    def _poll(self) -> None:
        for job in [job for job in self._running if job.wait()]:
            # Not from here: a callback that opens a dialog would hold up this timer.
            later(self, self._running.pop(job))
        if not self._running:
            self._timer.stop()
        self.changed.emit()


def run_to_end(parent: QWidget, title: str, work: Callable[[Job], Any]) -> Any:
    """Work that what comes next depends on, such as saving. If it takes long, a dialog offers to cancel it."""
    job = Job(work, title)
    if not job.wait(0.2):
        dialog = QProgressDialog(f"{title}…", "Cancel", 0, 0, parent)
        dialog.setBar(BusyBar(title))
        dialog.setWindowTitle(title)
        dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
        dialog.canceled.connect(partial(Job.stop, job))
        dialog.show()
        while not job.wait(0.01):
            QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.AllEvents)
        dialog.hide()
        dialog.deleteLater()
    return job.result()
