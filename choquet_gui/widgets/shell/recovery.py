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


def _lock(path: Path) -> QLockFile:
    """Held for as long as the window that owns the file lives. Only a dead owner's lock can be taken over."""
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        for leftover in (*path.parent.glob(f".{path.name}.*.tmp"), path.with_suffix(".txt"), path):
            leftover.unlink(missing_ok=True)


class Recovery(QObject):
    """Each window has its own file, with the document's title in a text file beside it."""

    def __init__(self, window: QWidget, workspace: Workspace, files: documents.Documents) -> None:
        super().__init__(window)
        self._window, self._workspace, self._document, self._files = window, workspace, workspace.document, files
        self._folder = settings.folder() / "recovery"
        self._own(self._folder / f"{uuid.uuid4().hex}.json", None)
        self._warned = False
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._autosave)
        self._document.changed.connect(self._schedule)
        self._document.undo_stack.cleanChanged.connect(self._schedule)

    def _own(self, path: Path, lock: QLockFile | None) -> None:
        self._path, self._lock = path, lock or _lock(path)

    def _schedule(self) -> None:
        if not self._document.modified:
            _remove(self._path)
        # Not restarted by each edit, or steady work would never be saved. A large network waits longer.
        if not self._timer.isActive():
            self._timer.start(DELAY_MS + self._document.instance.network.arc_count // 10)

    def _autosave(self) -> None:
        if self._workspace.jobs.on("autosave"):
            self._schedule()
        elif self._document.modified:
            instance, path, title = self._document.instance, self._path, self._files.title
            with contextlib.suppress(OSError):
                self._folder.mkdir(parents=True, exist_ok=True)
                # The document may be a private one.
                self._folder.chmod(0o700)
                if self._lock.isLocked() or self._lock.tryLock(0):
                    path.with_suffix(".txt").write_text(title, encoding="utf-8", errors="replace")

            def write(job: Job) -> None:
                instance_json.write(instance, path, None, job.tick)

            self._workspace.jobs.start("autosave", "", write, self._written, self._failed)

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
            title, when = "a document", ""
            with contextlib.suppress(OSError):
                when = time.strftime(" from %d %B, %H:%M", time.localtime(path.stat().st_mtime))
                title = f"“{path.with_suffix('.txt').read_text(encoding='utf-8', errors='replace')}”"
            question = f"Choquet Explorer did not close properly. Recover the unsaved work on {title}{when}?"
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
                self._own(path, lock)

        self._files.load("Recovering", lambda job: documents.read(path, job), done)

    def close(self) -> None:
        self._timer.stop()
        _remove(self._path)
        self._lock.unlock()
