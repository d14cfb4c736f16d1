"""New, Open and Save, without ever losing work."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from choquet_gui import assets
from choquet_gui.core.analysis import layout
from choquet_gui.core.formats import instance_json
from choquet_gui.core.formats.instance_json import Opened
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.plans.result import Plan
from choquet_gui.widgets.common import dialogs, settings
from choquet_gui.widgets.common.workers import Job
from choquet_gui.widgets.state.solving import Result
from choquet_gui.widgets.state.workspace import Workspace

_KIND = {"json": "Instance"}
_MOST_RECENT = 8


class Example(NamedTuple):
    """An instance that ships with the program. Its search ``options`` last until another document is opened."""

    title: str
    file: str
    options: dict[str, str | float]
    shows_mathematics: bool = True


EXAMPLES = (
    Example(
        "A town in three kinds of day",
        "town.json",
        {"algorithm": "2", "heuristic_weight": 0.7},
        shows_mathematics=False,
    ),
    Example("A street map with a flood", "millhaven.json", {"algorithm": "auto"}, shows_mathematics=False),
    Example("A compromise: minutes, tolls and climb", "compromise.json", {"algorithm": "2"}, shows_mathematics=False),
    Example("A plan beats every route", "plan.json", {"algorithm": "auto"}, shows_mathematics=False),
    Example("Second thoughts on a plan", "second-thoughts.json", {"algorithm": "auto"}),
    Example("Example 1: Ellsberg's paradox, P1 or P2", "example-1a.json", {"algorithm": "2"}),
    Example("Example 1: Ellsberg's paradox, P3 or P4", "example-1b.json", {"algorithm": "2"}),
    Example("Example 2: diversification", "example-2.json", {"algorithm": "2"}),
    Example("Example 3: the worse sub-path wins", "example-3.json", {"algorithm": "2", "heuristic_weight": 0}),
)


class _Stamp(NamedTuple):
    """What tells whether a file has been written since it was last seen."""

    modified_ns: int
    size: int


def _stamp(path: Path) -> _Stamp | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return _Stamp(status.st_mtime_ns, status.st_size)


def read(path: Path, job: Job) -> Opened:
    """Read an instance file, and lay out any nodes that have no place."""
    opened = instance_json.read(path, job.tick)
    return replace(opened, instance=layout.placed(opened.instance, job.tick))


class Documents(QObject):
    """The document's tie to its file.

    ``changed`` follows a change of ``path`` or of the recent files. ``announced`` carries news for the status bar.
    """

    changed = Signal()
    announced = Signal(str)

    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        super().__init__(window)
        self._window = window
        self._workspace = workspace
        self._document = workspace.document
        self.path: Path | None = None
        self._stamp: _Stamp | None = None

    @property
    def title(self) -> str:
        return self.path.name if self.path else self._document.instance.name or "Untitled"

    @property
    def stem(self) -> str:
        """The name that is suggested for a file made from this document, without a suffix."""
        return self.path.stem if self.path else self.title

    @staticmethod
    def recent() -> list[Path]:
        """The files last opened or saved, the latest first. Damaged entries in the settings are skipped."""
        names = settings.store().value("recent", [], list)
        if not isinstance(names, list):
            return []
        return [Path(name) for name in names if isinstance(name, str) and name]

    def _attach(self, path: Path | None, stamp: _Stamp | None = None) -> None:
        """Note which file holds the document, and put it first among the recent files."""
        self.path = path.absolute() if path else None
        self._stamp = stamp
        if self.path:
            names = dict.fromkeys(map(str, [self.path, *self.recent()]))
            settings.store().setValue("recent", list(names)[:_MOST_RECENT])
        self.changed.emit()

    def may_drop(self) -> bool:
        """Whether the document may be replaced or closed. If it has unsaved work, the user is asked."""
        if not self._document.modified:
            return True
        answer = dialogs.ask(
            self._window, "Unsaved changes", f"Save the changes to “{self.title}”?", ["Save", "Discard", "Cancel"]
        )
        if answer == "Save":
            return self.save()
        return answer == "Discard"

    def adopt(self, opened: Opened, path: Path | None = None, saved: bool = True, stamp: _Stamp | None = None) -> bool:
        """Make an instance the document, unless the user keeps the old one. Returns whether that was done.

        Unsaved work is asked about only now, so a file that fails to load asks nothing.
        """
        if not self.may_drop():
            return False
        if path and path.absolute() == self.path and stamp != _stamp(path):
            # Answering "Save" has just written the very file that was being opened.
            return True
        self._workspace.jobs.drop("load", "layout", "repair", "race")
        self._document.replace(opened.instance, saved=saved)
        self._attach(path, stamp)
        if opened.plan:
            self._workspace.answering.plan_seeking.expect(opened.instance, opened.plan)
        if opened.solution:
            self._workspace.solving.show(Result(opened.instance, opened.solution, stored=True))
        elif opened.plan:
            # A plan is shown beside the fixed route, which the file lacks.
            self._workspace.solving.solve()
        self._workspace.told.emit(" ".join(opened.remarks))
        return True

    def new(self) -> None:
        self.adopt(Opened(Instance.empty()))

    def open_example(self, example: Example) -> None:
        if self.adopt(instance_json.read(assets.path("resources", "examples", example.file))):
            self._workspace.solving.suggest(**example.options)
            if example.shows_mathematics:
                self._workspace.answering.show_mathematics(shown=True)

    def open(self, path: Path) -> None:
        stamp = _stamp(path)
        self.load(
            f"Opening {path.name}", lambda job: read(path, job), lambda opened: self.adopt(opened, path, stamp=stamp)
        )

    def load(self, title: str, work: Callable[[Job], Opened], done: Callable[[Opened], object]) -> None:
        """Make an instance in a worker and hand it to ``done``. A failure is shown in a dialog."""
        self._workspace.jobs.start(
            "load", title, work, done, lambda error: dialogs.warn(self._window, title, str(error))
        )

    def save(self) -> bool:
        """Write the document to its file, or ask for one. Returns whether it was written."""
        if self.path is None:
            return self.save_as()
        if _stamp(self.path) in (self._stamp, None):
            return self._save_to(self.path)
        question = (
            f"{self.path.name} has been changed by another program since it was read. Saving would overwrite that."
        )
        answer = dialogs.ask(
            self._window, "File changed", question, ["Save under another name…", "Overwrite", "Cancel"]
        )
        if answer == "Cancel":
            return False
        if answer == "Overwrite":
            return self._save_to(self.path)
        return self.save_as()

    def save_as(self) -> bool:
        path = dialogs.file_to_write(self._window, "Save as", self.stem, _KIND)
        return path is not None and self._save_to(path)

    def _save_to(self, path: Path) -> bool:
        # A solution or a plan that came with the file stays in it until an edit puts it out of date.
        result = self._workspace.solving.fresh
        solution = result.solution if result and result.stored else None
        planned = self._workspace.answering.plan_seeking.planned
        if not self._write(path, solution, planned.plan if result and planned and planned.stored else None):
            return False
        self._mark_saved(path)
        return True

    def _mark_saved(self, path: Path) -> None:
        self._document.undo_stack.setClean()
        self._attach(path, _stamp(path))

    def _write(self, path: Path, solution: Solution | None, plan: Plan | None) -> bool:
        instance = self._document.instance
        written = dialogs.attempt(
            self._window, "Saving", lambda job: instance_json.write(instance, path, solution, job.tick, plan)
        )
        if written:
            self.announced.emit(f"Saved {path.name}")
        return written

    def export_solved(self) -> None:
        """Write the instance with its solution and its plan. Writing over the document's own file counts as saving."""
        result = self._workspace.solving.fresh
        if result is None:
            return
        path = dialogs.file_to_write(self._window, "Export solved instance", f"{self.stem} solved", _KIND)
        if path is None:
            return
        answer = self._workspace.answering.fresh
        written = self._write(path, result.solution, answer.plan.plan if answer and answer.plan else None)
        if written and path.absolute() == self.path:
            self._mark_saved(path)
