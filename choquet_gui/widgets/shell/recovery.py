"""Autosaving unsaved work, and offering it back after a crash."""

import contextlib
import time
import uuid
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QWidget

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import instance_json
from choquet_gui.core.formats.instance_json import Opened
from choquet_gui.widgets.common import dialogs, settings
from choquet_gui.widgets.common.workers import Job
from choquet_gui.widgets.shell import documents
from choquet_gui.widgets.state.workspace import Workspace

DELAY_MS = 1500
_ARCS_PER_EXTRA_MS = 10
"""A large network takes longer to write, so it is autosaved less often."""


def _lock(path: Path) -> QLockFile:
    """The lock on an autosave, which its window holds for as long as it lives. A crashed window's lock can be taken."""
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


def _remove(path: Path) -> None:
    """Delete an autosave, with its title and any half-written copy."""
    with contextlib.suppress(OSError):
        for leftover in (*path.parent.glob(f".{path.name}.*.tmp"), path.with_suffix(".txt"), path):
            leftover.unlink(missing_ok=True)


def _question_about(path: Path) -> str:
    title = "a document"
    when = ""
    with contextlib.suppress(OSError):
        when = time.strftime(" from %d %B, %H:%M", time.localtime(path.stat().st_mtime))
        title = f"“{path.with_suffix('.txt').read_text(encoding='utf-8', errors='replace')}”"
    return f"Choquet Explorer did not close properly. Recover the unsaved work on {title}{when}?"


class Recovery(QObject):
    """Autosaves a window's document to a file of its own, with the document's title in a text file beside it."""

    def __init__(self, window: QWidget, workspace: Workspace, files: documents.Documents) -> None:
        super().__init__(window)
        self._window = window
        self._workspace = workspace
        self._document = workspace.document
        self._files = files
        self._folder = settings.folder() / "recovery"
        self._path = self._folder / f"{uuid.uuid4().hex}.json"
        self._lock = _lock(self._path)
        self._warned = False
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._autosave)
        self._document.changed.connect(self._schedule)
        self._document.undo_stack.cleanChanged.connect(self._schedule)

    def _schedule(self) -> None:
        if not self._document.modified:
            _remove(self._path)
        # Not restarted by each edit, or steady work would never be saved.
        if not self._timer.isActive():
            self._timer.start(DELAY_MS + self._document.instance.network.arc_count // _ARCS_PER_EXTRA_MS)

    def _autosave(self) -> None:
        if self._workspace.jobs.on("autosave"):
            self._schedule()
            return
        if not self._document.modified:
            return
        self._claim_file()
        instance = self._document.instance
        path = self._path

        def write(job: Job) -> None:
            instance_json.write(instance, path, None, job.tick)

        self._workspace.jobs.start("autosave", "", write, self._written, self._failed)

    def _claim_file(self) -> None:
        """Make the folder, take the lock and write the title. A failure is left for the autosave itself to report."""
        with contextlib.suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            # The document may be a private one.
            self._folder.chmod(0o700)
            if self._lock.isLocked() or self._lock.tryLock(0):
                self._path.with_suffix(".txt").write_text(self._files.title, encoding="utf-8", errors="replace")

    def _written(self, _: None) -> None:
        if not self._document.modified:
            _remove(self._path)

    def _failed(self, error: ChoquetError) -> None:
        if not self._warned:
            self._warned = True
            self._workspace.told.emit(f"Autosave does not work, so save often. {error}")

    def offer(self) -> bool:
        """Ask about each file that a crash left. Says whether one is being recovered."""
        for path in sorted(self._folder.glob("*.json")):
            lock = _lock(path)
            if path == self._path or not lock.tryLock(0):
                continue
            question = _question_about(path)
            answer = dialogs.ask(self._window, "Recover unsaved work", question, ["Recover", "Discard", "Ask me later"])
            if answer == "Recover":
                self._recover(path, lock)
                return True
            if answer == "Discard":
                _remove(path)
            lock.unlock()
        return False

    def _recover(self, path: Path, lock: QLockFile) -> None:
        def done(opened: Opened) -> None:
            # The crashed window's file becomes ours, so the work is never without a copy.
            if self._files.adopt(opened, saved=False):
                self.close()
                self._path = path
                self._lock = lock

        self._files.load("Recovering", lambda job: documents.read(path, job), done)

    def close(self) -> None:
        """Stop autosaving and delete the autosave."""
        self._timer.stop()
        _remove(self._path)
        self._lock.unlock()
