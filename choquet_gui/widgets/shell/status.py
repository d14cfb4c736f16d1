"""What the window says around the map: the status bar, the document's notes, and messages."""

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QStatusBar, QWidget

from choquet_gui.core.analysis import places
from choquet_gui.core.analysis.verdicts import progress_in_brief
from choquet_gui.core.answer.model import Assurance
from choquet_gui.core.model.validation import TITLES
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.busy import BusyBar
from choquet_gui.widgets.common.workers import later
from choquet_gui.widgets.state.workspace import Workspace

HINTS = {
    "select": "Click or drag to select and move. Double-click to edit. The wheel zooms; the right button pans.",
    "lasso": "Draw round a district to select it, then paint its costs on the left.",
    "pan": "Drag to move the map. The wheel zooms.",
    "node": "Click to add a node. Double-click one to rename it.",
    "arc": "Drag from a node to add an arc, then type its costs. Shift makes it two-way.",
    "start": "Click the node where paths begin, or drag the start there.",
    "goal": "Click a node to make it the goal. Shift+click adds another. Click a goal to remove it, or drag it.",
    "route": "Click nodes or arcs, from the start to a goal. Gaps are bridged by the cheapest way. Escape gives up.",
}
_OUTCOMES = {
    Assurance.PROVED: "Solved",
    Assurance.OUTDONE: "Solved",
    Assurance.STORED: "Solved",
    Assurance.UNPROVED: "Stopped before a proof",
    Assurance.CLOSED: "The route uses closed roads",
    Assurance.PARTIAL: "No route is always open",
    Assurance.NO_ROUTE: "No route",
}
_SHORTEST_MS = 6_000
"""How long a notice stays even if the user goes on editing."""
_LONGEST_MS = 20_000
"""How long a notice stays if nothing happens."""
_ANNOUNCEMENT_MS = 5_000


class StatusBar(QStatusBar):
    """A hint for the current tool, the state of solving, and a way to cancel the work in progress."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.hint = controls.caption("")
        self.state = controls.caption("")
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._busy = BusyBar("Working")
        self._busy.setFixedWidth(70)
        self.cancel = controls.button("Cancel", self.cancel_work)
        self.cancel.setFixedHeight(self.fontMetrics().height() + 4)
        self.setMinimumHeight(self.cancel.height() + 6)
        self.addWidget(self.hint, 1)
        for widget in (self.state, self._busy, self.cancel):
            self.addPermanentWidget(widget)
        for signal in (workspace.display_changed, workspace.findings_changed, workspace.jobs.changed):
            signal.connect(self._refresh)
        workspace.answering.changed.connect(self._refresh)
        workspace.document.replaced.connect(self.clearMessage)
        self._refresh()

    def announce(self, text: str) -> None:
        self.showMessage(text, _ANNOUNCEMENT_MS)

    def cancel_work(self) -> None:
        for job in self._workspace.jobs.shown:
            job.stop()

    def _refresh(self) -> None:
        working = bool(self._workspace.jobs.shown)
        self.hint.setText(HINTS[self._workspace.display.tool])
        self._busy.setVisible(working)
        self.cancel.setVisible(working)
        self.state.setText(self._state_in_words())

    def _state_in_words(self) -> str:
        workspace = self._workspace
        if jobs := workspace.jobs.shown:
            latest = jobs[-1]
            return controls.shorten(f"{latest.title}… {progress_in_brief(latest.progress)}", 100)
        obstacles = dict.fromkeys(TITLES[finding.kind].lower() for finding in workspace.findings if finding.blocks)
        if obstacles:
            return f"Cannot solve yet: {', '.join(obstacles)}"
        if answer := workspace.answering.fresh:
            return _OUTCOMES[answer.assurance]
        return "Changed since it was solved" if workspace.solving.stale else "Ready to solve"


class Notice(controls.Note):
    """A message that floats over the top of the map. A click hides it, and so does an edit once it could be read."""

    def __init__(self, host: QWidget, workspace: Workspace) -> None:
        super().__init__("open")
        self._host = host
        self.setParent(host)
        self.hide()
        self.setMargin(8)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.NoTextInteraction)
        controls.named(self, "Message", "Click to dismiss")
        host.installEventFilter(self)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.hide)
        workspace.told.connect(self._tell)
        workspace.informed.connect(lambda text: self._tell(text, role="closed"))
        for signal in (workspace.document.changed, workspace.solving.solved):
            signal.connect(self._outdate)
        workspace.document.corrected.connect(self.hide)

    def _outdate(self) -> None:
        """Cut the message's time to the shortest.

        It does not go at once, since the click that ends a refused entry may itself be an edit, or Solve.
        """
        if self.isVisible() and self._timer.interval() == _LONGEST_MS:
            shown_ms = _LONGEST_MS - self._timer.remainingTime()
            self._timer.start(max(_SHORTEST_MS - shown_ms, 0))

    def _tell(self, text: str, role: str = "open") -> None:
        self.report(text, role)
        self._place()
        self._timer.start(_LONGEST_MS)

    def _place(self) -> None:
        width = self._host.width() - 16
        self.setGeometry(8, 6, width, self.heightForWidth(width))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if watched is self._host and event.type() == QEvent.Type.Resize:
            self._place()
        return False

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.hide()


class Notes(QWidget):
    """The document's own notes or, for a network without ends, what to do next."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._document = workspace.document
        self.text = controls.Note()
        self.setLayout(
            layouts.row(self.text, controls.icon_button("Hide this note", "close", self.hide), grow=self.text)
        )
        self._document.replaced.connect(self._refresh)
        self._document.changed.connect(self._refresh_if_shown)
        self.hide()

    def _lacks_ends(self) -> bool:
        instance = self._document.instance
        return instance.network.arc_count > 0 and (instance.start is None or not instance.goals)

    def _refresh_if_shown(self) -> None:
        if self.isVisible():
            self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        later(self, self._fit)

    def _fit(self) -> None:
        # Left to itself, wrapped text asks for the height that it would need at its least width.
        self.setFixedHeight(max(0, self.text.heightForWidth(max(300, self.width() - 32))))

    def _refresh(self) -> None:
        instance = self._document.instance
        text = instance.notes
        if not text and self._lacks_ends():
            opening = "Type From and To, or pick" if places.has_names(instance.network) else "Pick"
            text = f"{opening} a start and a goal with their tools, then Solve."
        self.text.report(controls.shorten(text, 500), "closed")
        self.setVisible(bool(text))
        self._fit()
