"""Everything that the views of one window share."""

from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from choquet_gui.core.analysis import snapping
from choquet_gui.core.analysis.snapping import Snap
from choquet_gui.core.model import validation
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import titled
from choquet_gui.core.model.validation import Finding
from choquet_gui.widgets.common.observing import same_objects
from choquet_gui.widgets.common.workers import Jobs
from choquet_gui.widgets.state.answering import Answering
from choquet_gui.widgets.state.comparison import Comparison
from choquet_gui.widgets.state.document import Document
from choquet_gui.widgets.state.interviewing import Interviewing
from choquet_gui.widgets.state.playback import Playback
from choquet_gui.widgets.state.solving import Solving
from choquet_gui.widgets.state.trips import TripSolving

COLOURINGS = {"none": "Plain arcs", "cost": "Colour by cost", "spread": "Colour by spread"}

_MOST_WALKED_AT_ONCE = 50_000
"""A network of more arcs is checked for a way to the goal only once the edits pause, so that a drag stays smooth."""


@dataclass(frozen=True)
class Display:
    """How the map is shown and handled. A ``scenario`` of None means all of them."""

    tool: str = "select"
    scenario: int | None = None
    colouring: str = "none"
    cost_labels: bool = True
    snap: bool = False
    two_way: bool = False


def _reach_basis(instance: Instance) -> tuple[object, ...]:
    """The parts of an instance that decide which nodes can be reached. Costs matter only if some arc is closed."""
    network = instance.network
    basis = (network.tails, network.heads, network.through, network.turns, instance.start, instance.goals)
    if len(network.closures):
        return (*basis, network.costs, instance.capacity, instance.scenarios)
    return basis


class Workspace(QObject):
    """The state of one window, and the ``findings`` that say what is wrong with its document.

    ``told`` carries a warning for the user, and ``informed`` a message that is none.
    The ``wants_`` signals ask whichever view can to show something.
    """

    display_changed = Signal()
    findings_changed = Signal()
    told = Signal(str)
    informed = Signal(str)
    wants_nodes = Signal(object)
    wants_fit = Signal()
    wants_turn = Signal(object)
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
        self._reach_findings: list[Finding] = []
        """The findings that need a walk of the network, which a worker makes."""
        self._reach_basis: tuple[object, ...] = ()
        self._reach_timer = QTimer(self, interval=500, singleShot=True)
        self._reach_timer.timeout.connect(self._walk_the_network)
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
        """Change some fields of ``display``."""
        self.display = replace(self.display, **changes)
        self.display_changed.emit()

    def report_move(self, snap: Snap, *, is_start: bool) -> None:
        """Say how far a position was moved to reach the network."""
        network = self.document.instance.network
        words = snapping.about_the_move(network, snap, is_start=is_start)
        caution = snapping.about_a_closure(network, snap.end)
        signal = self.told if caution or snap.moved >= snapping.WORTH_A_NOTE else self.informed
        signal.emit(f"{words} {caution}".strip())

    def shut_down(self) -> None:
        """Stop whatever runs, and wait for the workers."""
        self._reach_timer.stop()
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
        """Reset what belonged to the last document. The switches are the user's habits, and stay."""
        tool = "select" if self.document.instance.network.node_count else "node"
        self.set_display(tool=tool, scenario=None, colouring="none")

    def _put_end_tools_away(self) -> None:
        """Leave the Start or Goal tool, so that a click on the answer does not change the question."""
        if self.display.tool in ("start", "goal"):
            self.set_display(tool="select")

    def _edited(self) -> None:
        instance = self.document.instance
        if (self.display.scenario or 0) >= len(instance.scenarios):
            self.set_display(scenario=None)
        basis = _reach_basis(instance)
        if not same_objects(basis, self._reach_basis):
            self._reach_basis = basis
            self._reach_findings = []
            self.jobs.drop("reach")
            if instance.network.arc_count > _MOST_WALKED_AT_ONCE:
                self._reach_timer.start()
            else:
                self._walk_the_network()
        self._update_findings()

    def _walk_the_network(self) -> None:
        instance = self.document.instance
        self.jobs.start("reach", title="", work=lambda _: validation.reach_findings(instance), done=self._take_reach)

    def _take_reach(self, findings: list[Finding]) -> None:
        self._reach_findings = findings
        self._update_findings()

    def _update_findings(self) -> None:
        findings = validation.quick_findings(titled(self.document.instance)) + self._reach_findings
        if findings != self.findings:
            self.findings = findings
            self.findings_changed.emit()
