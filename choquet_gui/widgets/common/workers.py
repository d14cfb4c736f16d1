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
    """Work that runs on a thread of its own, from the moment the job is made.

    ``work`` is given the job, so that it can report ``progress`` and ask whether to stop.
    """

    _unfinished: ClassVar[set["Job"]] = set()

    def __init__(self, work: Callable[["Job"], Any], title: str = "") -> None:
        self.title = title
        self.progress: Any = None
        self._work = work
        self._stop = threading.Event()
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
        """Ask the work to stop. It goes on until it next looks."""
        self._stop.set()

    def should_stop(self) -> bool:
        return self._stop.is_set()

    def tick(self) -> None:
        """On the worker: raise Cancelled if the job has been asked to stop."""
        if self.should_stop():
            raise Cancelled

    def pause(self, seconds: float) -> None:
        """On the worker: do nothing for a while, and raise Cancelled if the job is stopped meanwhile."""
        self._stop.wait(seconds)
        self.tick()

    def report(self, progress: Any) -> None:
        """On the worker: leave the latest progress where the GUI thread can read it."""
        self.progress = progress

    def wait(self, seconds: float | None = 0) -> bool:
        """Wait for at most so many seconds, or without limit for None, and say whether the work has ended."""
        self._thread.join(seconds)
        if self._thread.is_alive():
            return False
        Job._unfinished.discard(self)
        if not Job._unfinished:
            gc.enable()
        return True

    def result(self) -> Any:
        """Return what the work returned, or raise what it raised."""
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
    """The background jobs of a window, each on a named channel.

    A newer job on a channel stops the older, whose result is dropped. ``changed`` follows every start and end, and
    repeats while anything runs, so that progress can be shown.
    """

    changed = Signal()
    refused = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._current: dict[str, Job] = {}
        """The job that counts on each channel."""
        self._running: dict[Job, Callable[[], None]] = {}
        """Every job whose thread may be alive, even if it was dropped, with the function that delivers its result."""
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
        """Run ``work`` on a worker, and then call ``done`` with its result on the GUI thread.

        A job with a title shows in the status bar. A ChoquetError goes to ``failed`` or, without that, to ``refused``.
        Any other error is raised again on the GUI thread.
        """
        self.drop(channel)
        job = Job(work, title)
        self._current[channel] = job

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
                if failed:
                    failed(error)
                else:
                    self.refused.emit(str(error))
                return
            done(result)

        self._running[job] = deliver
        self._timer.start()
        self.changed.emit()

    def on(self, channel: str) -> Job | None:
        """The job that is under way on a channel, if any."""
        return self._current.get(channel)

    @property
    def shown(self) -> list[Job]:
        """The jobs that the status bar shows."""
        return [job for job in self._current.values() if job.title]

    @property
    def idle(self) -> bool:
        """Whether every job has ended and been delivered."""
        return not self._current and not self._running

    def drop(self, *channels: str) -> None:
        """Stop the jobs on these channels, without waiting, and discard their results."""
        for channel in channels:
            if job := self._current.pop(channel, None):
                job.stop()
                self.changed.emit()

    def finish_all(self) -> None:
        """Stop every job and wait for its thread."""
        self.drop(*list(self._current))
        for job in self._running:
            job.wait(seconds=None)
        self._running.clear()
        self._timer.stop()

    def _poll(self) -> None:
        ended = [job for job in self._running if job.wait(seconds=0)]
        for job in ended:
            # Delivered later, since a callback that opens a dialog would hold up this timer.
            later(self, self._running.pop(job))
        if not self._running:
            self._timer.stop()
        self.changed.emit()


def run_to_end(parent: QWidget, title: str, work: Callable[[Job], Any]) -> Any:
    """Run work on a worker, wait for it, and return its result. If it takes long, a dialog offers to cancel it.

    This is for work that the next step depends on, such as saving.
    """
    job = Job(work, title)
    if not job.wait(seconds=0.2):
        dialog = QProgressDialog(f"{title}…", "Cancel", 0, 0, parent)
        dialog.setBar(BusyBar(title))
        dialog.setWindowTitle(title)
        dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
        dialog.canceled.connect(partial(Job.stop, job))
        dialog.show()
        while not job.wait(seconds=0.01):
            QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.AllEvents)
        dialog.hide()
        dialog.deleteLater()
    return job.result()
