"""The Capacity tab: the workshop, the interview in its place, or the ways to a second scenario."""

from collections.abc import Sequence

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from choquet_gui.core.model import events
from choquet_gui.core.model.settings import Setting
from choquet_gui.core.model.validation import Finding
from choquet_gui.widgets.capacity.interview import InterviewPanel
from choquet_gui.widgets.capacity.workshop import Workshop
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.revealing import reveal
from choquet_gui.widgets.state.workspace import Workspace

_SETTINGS = {Setting.LIKELIHOOD, Setting.AIM, Setting.CAUTION, Setting.DISUTILITY, Setting.MEASURE}
_SINGLE_SCENARIO_ADVICE = (
    "With one scenario nothing is uncertain, and the best path is the cheapest. To give it a bad day, duplicate the "
    "scenario, lasso a district and paint its costs. Or drop a flood map on the window, or:"
)


class CapacityPanel(QWidget):
    """Shows one of three pages. A single scenario leaves no beliefs to state, so its page offers ``adding``."""

    def __init__(self, workspace: Workspace, adding: Sequence[QAction]) -> None:
        super().__init__()
        self._workspace = workspace
        self._document = workspace.document
        self._workshop = Workshop(workspace)
        self._workshop_wanted = False
        self.table = self._workshop.table
        self.disutility = self._workshop.disutility
        self.verdict = self._workshop.tools.verdict
        self.range = self._workshop.tools.range
        self.interview: InterviewPanel | None = None
        self._interview_holder = layouts.panel(layouts.column())
        self._interview_holder.hide()
        buttons = (controls.command_button(action) for action in adding)
        self._single_scenario_page = layouts.panel(
            layouts.padded(layouts.column(controls.Text(_SINGLE_SCENARIO_ADVICE), *buttons, None))
        )
        self.setLayout(layouts.column(self._workshop, self._interview_holder, self._single_scenario_page))
        self._follow = Follow(self, self._refresh, self._document.beliefs_changed)
        self._document.replaced.connect(self._begin_document)
        workspace.interviewing.changed.connect(self._show_page)
        workspace.wants_finding.connect(self._go_to_finding)
        workspace.wants_setting.connect(self._go_to_setting)
        workspace.wants_chance.connect(self._go_to_chance)

    def _begin_document(self) -> None:
        self._workshop_wanted = False

    def _refresh(self) -> None:
        self._workshop.refresh()
        self._show_page()

    def _show_page(self) -> None:
        """The interview takes the workshop's place, and is built when first wanted."""
        active = self._workspace.interviewing.active
        if active and self.interview is None:
            self.interview = InterviewPanel(self._workspace)
            layouts.replace_content(self._interview_holder, self.interview)
        has_beliefs = len(self._document.instance.scenarios) > 1 or bool(self.verdict.findings)
        single_scenario = not (active or has_beliefs or self._workshop_wanted)
        self._single_scenario_page.setVisible(single_scenario)
        self._workshop.setVisible(not (active or single_scenario))
        self._interview_holder.setVisible(active)

    def _show_workshop(self) -> None:
        """Show the workshop even with a single scenario, and in place of the interview, whose replies are kept."""
        self._workshop_wanted = True
        if self._workspace.interviewing.active:
            self._workspace.interviewing.leave()
        self._follow.now()
        self._show_page()

    def _go_to_setting(self, setting: Setting) -> None:
        if setting in _SETTINGS:
            self._show_workshop()
            reveal(self._workshop.control_for(setting))

    def _go_to_chance(self, scenario: int) -> None:
        self._show_workshop()
        reveal(self._workshop.chance_control(scenario))

    def _go_to_finding(self, finding: Finding) -> None:
        if finding.kind == "convex":
            self._go_to_setting(Setting.DISUTILITY)
        elif self._document.instance.capacity.kind == "table":
            self._show_workshop()
            reveal(self.table)
            sure = events.everything(self._document.instance.capacity.size)
            editable = [event for event in finding.events if 0 < event < sure]
            if editable:
                self.table.go_to(editable[0])
        elif finding.kind == "parameters" and self._document.instance.capacity.kind != "owa":
            self._go_to_setting(Setting.LIKELIHOOD)
        else:
            self._go_to_setting(Setting.CAUTION)
