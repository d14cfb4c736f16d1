"""New, Open and Save, without ever losing work."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from choquet_gui import assets
from choquet_gui.core.analysis import layout
from choquet_gui.core.formats import instance_json
from choquet_gui.core.formats.instance_json import Opened
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.widgets.common import dialogs, settings
from choquet_gui.widgets.common.workers import Job
from choquet_gui.widgets.state.solving import Result
from choquet_gui.widgets.state.workspace import Workspace

_KIND = {"json": "Instance"}
_MOST_RECENT = 8


class Example(NamedTuple):
    """``options`` show the example at its best. They last until another document is opened."""

    title: str
    file: str
    options: dict[str, Any]
    from_the_paper: bool = True


EXAMPLES = (
    Example(
        "A town in three kinds of day", "town.json", {"algorithm": "2", "heuristic_weight": 0.7}, from_the_paper=False
    ),
    Example("A compromise: minutes, tolls and climb", "compromise.json", {"algorithm": "2"}, from_the_paper=False),
    Example("Example 1: Ellsberg's paradox, P1 or P2", "example-1a.json", {"algorithm": "2"}),
    Example("Example 1: Ellsberg's paradox, P3 or P4", "example-1b.json", {"algorithm": "2"}),
    Example("Example 2: diversification", "example-2.json", {"algorithm": "2"}),
    Example("Example 3: the worse sub-path wins", "example-3.json", {"algorithm": "2", "heuristic_weight": 0}),
)


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def read(path: Path, job: Job) -> Opened:
    opened = instance_json.read(path, job.tick)
    return replace(opened, instance=layout.placed(opened.instance, job.tick))


class Documents(QObject):
    """``changed`` follows a change of ``path`` or of the recent files; ``announced`` is news for the status bar."""

    changed = Signal()
    announced = Signal(str)

    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        super().__init__(window)
        self._window, self._workspace, self._document = window, workspace, workspace.document
        self.path: Path | None = None
        self._stamp: tuple[int, int] | None = None

    @property
    def title(self) -> str:
        return self.path.name if self.path else self._document.instance.name or "Untitled"

    @property
    def stem(self) -> str:
        return self.path.stem if self.path else self.title

    @staticmethod
    def recent() -> list[Path]:
        listed = settings.store().value("recent", [], list)
        return [Path(name) for name in listed if isinstance(name, str) and name] if isinstance(listed, list) else []

    def _attach(self, path: Path | None, stamp: tuple[int, int] | None = None) -> None:
        self.path, self._stamp = path and path.absolute(), stamp
        if self.path:
            names = dict.fromkeys(map(str, [self.path, *self.recent()]))
            settings.store().setValue("recent", list(names)[:_MOST_RECENT])
        self.changed.emit()

    def may_drop(self) -> bool:
        """Ask before unsaved work is dropped."""
        if not self._document.modified:
            return True
        answer = dialogs.ask(
            self._window, "Unsaved changes", f"Save the changes to “{self.title}”?", ["Save", "Discard", "Cancel"]
        )
        return self.save() if answer == "Save" else answer == "Discard"

    def adopt(
        self, opened: Opened, path: Path | None = None, saved: bool = True, stamp: tuple[int, int] | None = None
    ) -> bool:
        """Make an instance the document. The question comes only now, so a file that fails to load asks nothing."""
        if not self.may_drop():
            return False
        if path and path.absolute() == self.path and stamp != _stamp(path):
            # Answering "Save" has just written the very file that was being opened.
            return True
        self._workspace.jobs.drop("load", "layout", "repair", "race")
        self._document.replace(opened.instance, saved)
        self._attach(path, stamp)
        if opened.solution:
            self._workspace.solving.show(Result(opened.instance, opened.solution, stored=True))
        self._workspace.told.emit(" ".join(opened.remarks))
        return True

    def new(self) -> None:
        self.adopt(Opened(Instance.empty()))

    def open_example(self, example: Example) -> None:
        if self.adopt(instance_json.read(assets.path("resources", "examples", example.file))):
            self._workspace.solving.suggest(**example.options)
            if example.from_the_paper:
                self._workspace.answering.show_mathematics(True)

    def open(self, path: Path) -> None:
        stamp = _stamp(path)
        self.load(
            f"Opening {path.name}", lambda job: read(path, job), lambda opened: self.adopt(opened, path, stamp=stamp)
        )

    def load(self, title: str, work: Callable[[Job], Opened], done: Callable[[Opened], object]) -> None:
        self._workspace.jobs.start(
            "load", title, work, done, lambda error: dialogs.warn(self._window, title, str(error))
        )

    def save(self) -> bool:
        if self.path is None:
            return self.save_as()
        if _stamp(self.path) not in (self._stamp, None):
            question = (
                f"{self.path.name} has been changed by another program since it was read. Saving would overwrite that."
            )
            answer = dialogs.ask(
                self._window, "File changed", question, ["Save under another name…", "Overwrite", "Cancel"]
            )
            if answer != "Overwrite":
                return answer != "Cancel" and self.save_as()
        return self._save_to(self.path)

    def save_as(self) -> bool:
        path = dialogs.file_to_write(self._window, "Save as", self.stem, _KIND)
        return path is not None and self._save_to(path)

    def _save_to(self, path: Path) -> bool:
        """A solution that came with the file stays in it for as long as it holds."""
        result = self._workspace.solving.fresh
        if not self._write(path, result.solution if result and result.stored else None):
            return False
        self._mark_saved(path)
        return True

    def _mark_saved(self, path: Path) -> None:
        self._document.undo_stack.setClean()
        self._attach(path, _stamp(path))

    def _write(self, path: Path, solution: Solution | None) -> bool:
        instance = self._document.instance
        written = dialogs.attempt(
            self._window, "Saving", lambda job: instance_json.write(instance, path, solution, job.tick)
        )
        if written:
            self.announced.emit(f"Saved {path.name}")
        return written

    def export_solved(self) -> None:
        result = self._workspace.solving.fresh
        path = result and dialogs.file_to_write(self._window, "Export solved instance", f"{self.stem} solved", _KIND)
        if result and path and self._write(path, result.solution) and path.absolute() == self.path:
            self._mark_saved(path)
