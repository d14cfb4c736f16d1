"""Everything that the views of one window share."""

from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from choquet_gui.core.model import validation
from choquet_gui.core.model.names import titled
from choquet_gui.core.model.validation import Finding
from choquet_gui.widgets.common.workers import Jobs
from choquet_gui.widgets.state.answering import Answering
from choquet_gui.widgets.state.comparison import Comparison
from choquet_gui.widgets.state.document import Document
from choquet_gui.widgets.state.interviewing import Interviewing
from choquet_gui.widgets.state.playback import Playback
from choquet_gui.widgets.state.solving import Solving
from choquet_gui.widgets.state.trips import TripSolving

COLOURINGS = {"none": "Plain arcs", "cost": "Colour by cost", "spread": "Colour by spread"}


@dataclass(frozen=True)
class Display:
    """How the map is shown and handled. A ``scenario`` of None means all of them."""

    tool: str = "select"
    scenario: int | None = None
    colouring: str = "none"
    cost_labels: bool = True
    snap: bool = False
    two_way: bool = False


class Workspace(QObject):
    """``told`` carries a message for the user. The ``wants_`` signals ask whichever view can to show something."""

    display_changed = Signal()
    findings_changed = Signal()
    told = Signal(str)
    wants_nodes = Signal(object)
    wants_fit = Signal()
    wants_finding = Signal(object)
    wants_held_out = Signal()
    wants_setting = Signal(object)
    wants_chance = Signal(int)
    """Like ``Setting.LIKELIHOOD``, for the scenario at this position."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.jobs = Jobs(self)
        self.document = Document(self)
        self.display = Display()
        self.findings: list[Finding] = []
        self._reach: list[Finding] = []
        self._reach_of: tuple[Any, ...] = ()
        self.document.replaced.connect(self._reset_display)
        self.document.changed.connect(self._edited)
        self.solving = Solving(self.document, self.jobs)
        self.playback = Playback(self.solving)
        self.comparison = Comparison(self.solving, self.jobs)
        self.answering = Answering(self.document, self.solving, self.comparison, self.jobs)
        self.interviewing = Interviewing(self.document, self.solving, self.jobs)
        self.trip_solving = TripSolving(self.document, self.solving, self.jobs)
        # The map shows either the search or the routes compared: whichever the user turned to last.
        self.playback.stepped.connect(self._put_routes_away)
        self.comparison.shown_changed.connect(self._hold_playback)
        self.solving.solved.connect(self._put_end_tools_away)
        self.trip_solving.begun.connect(self._put_end_tools_away)
        for source in (self.jobs, self.document, self.solving, self.comparison):
            source.refused.connect(self.told)

    def set_display(self, **changes: Any) -> None:
        self.display = replace(self.display, **changes)
        self.display_changed.emit()

    def shut_down(self) -> None:
        """Stop whatever runs, and wait for the workers."""
        self.solving.set_live(False)
        self.playback.pause()
        self.jobs.finish_all()
        # An undo stack signals once more while it is destroyed.
        self.document.undo_stack.blockSignals(True)

    def _put_routes_away(self) -> None:
        if self.comparison.shown or self.comparison.stretch:
            self.comparison.show([])

    def _hold_playback(self) -> None:
        if self.playback.playing and (self.comparison.shown or self.comparison.draft or self.comparison.stretch):
            self.playback.pause()

    def _reset_display(self) -> None:
        """The switches are the user's habits, and stay. The rest belonged to the last document."""
        tool = "select" if self.document.instance.network.node_count else "node"
        self.set_display(tool=tool, scenario=None, colouring="none")

    def _put_end_tools_away(self) -> None:
        """A click on the answer must not change the question."""
        if self.display.tool in ("start", "goal"):
            self.set_display(tool="select")

    def _edited(self) -> None:
        instance = self.document.instance
        if (self.display.scenario or 0) >= len(instance.scenarios):
            self.set_display(scenario=None)
        network = instance.network
        basis: tuple[Any, ...] = network.tails, network.heads, network.through, instance.start, instance.goals
        basis += (network.costs, instance.capacity, instance.scenarios) if len(network.closures) else (None,) * 3
        if not self._reach_of or any(a is not b for a, b in zip(basis, self._reach_of, strict=True)):
            self._reach_of, self._reach = basis, []
            self.jobs.start("reach", "", lambda _: validation.reach_findings(instance), self._set_findings)
        self._set_findings(self._reach)

    def _set_findings(self, reach: list[Finding]) -> None:
        self._reach = reach
        findings = validation.quick_findings(titled(self.document.instance)) + reach
        if findings != self.findings:
            self.findings = findings
            self.findings_changed.emit()
