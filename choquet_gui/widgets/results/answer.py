"""The Result tab: which way to go, how long it takes, why, and what that assumes."""

import html

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QWidget

from choquet_gui.core.answer.model import Answer, Assumption, Chart
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.folding import Fold
from choquet_gui.widgets.common.observing import Follow, PaletteWatch
from choquet_gui.widgets.common.theme import Theme
from choquet_gui.widgets.results.charts import PairedBars
from choquet_gui.widgets.results.delay import DelayOffer
from choquet_gui.widgets.results.directions import Directions
from choquet_gui.widgets.results.mathematics import MathematicsPanel
from choquet_gui.widgets.results.plan import PlanAssumptions, PlanPanel
from choquet_gui.widgets.results.spread import SpreadPanel
from choquet_gui.widgets.results.verdict import VerdictRow
from choquet_gui.widgets.state.workspace import Workspace

_STALE = "Out of date: the document has changed since. Solve again."


class AssumptionLink(QLabel):
    """An assumption that opens the place where it is set."""

    def __init__(self, assumption: Assumption, workspace: Workspace) -> None:
        super().__init__()
        self.assumption = assumption
        self._workspace = workspace
        controls.named(self, assumption.text, "Change this")
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setWordWrap(True)
        self.setMinimumWidth(1)
        self.setTextInteractionFlags(
            Qt.TextInteractionFlag.LinksAccessibleByMouse | Qt.TextInteractionFlag.LinksAccessibleByKeyboard
        )
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.linkActivated.connect(self._open)
        PaletteWatch(self, self._write)
        self._write()

    def _open(self) -> None:
        scenarios = self._workspace.document.instance.scenarios
        if self.assumption.scenario in scenarios:
            self._workspace.wants_chance.emit(scenarios.index(self.assumption.scenario))
        else:
            self._workspace.wants_setting.emit(self.assumption.setting)

    def _write(self) -> None:
        colour = Theme.current().colour("closed").name()
        self.setText(f'•&nbsp;<a href="#" style="color:{colour}">{html.escape(self.assumption.text)}</a>')


class Assumptions(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.links: list[AssumptionLink] = []
        self._holder = layouts.panel(layouts.column())
        self.setLayout(layouts.column(controls.caption("This assumes (click to change):"), self._holder))

    def show_list(self, assumed: list[Assumption]) -> None:
        self.setVisible(bool(assumed))
        if assumed != [link.assumption for link in self.links]:
            self.links = [AssumptionLink(assumption, self._workspace) for assumption in assumed]
            column = layouts.column(*self.links)
            column.setSpacing(1)
            layouts.replace_content(self._holder, layouts.panel(column))


class AnswerPanel(QWidget):
    """It reads from the top, and a person may stop anywhere."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._solving = workspace.solving
        self._answering = answering = workspace.answering
        self.state = controls.Note()
        self.heading = controls.Note()
        font = self.heading.font()
        font.setBold(True)
        self.heading.setFont(font)
        self.cautions = controls.Text()
        self.plan_assumptions = PlanAssumptions(workspace)
        self._verdict = VerdictRow()
        self.title = self._verdict.title
        self.badge = self._verdict.badge
        self.headline = controls.Text(scale=1.15)
        self.details = controls.Text()
        self.why = controls.Text()
        self.plan = PlanPanel(workspace)
        self.bars = PairedBars(workspace)
        self.spread = SpreadPanel(workspace)
        # Qt shows a panel's children before the panel, so the chart that is not wanted would be built too.
        self.bars.hide()
        self.spread.hide()
        self.assumptions = Assumptions(workspace)
        self.way = controls.Text()
        self.directions = Directions(workspace)
        self.delay = DelayOffer(workspace)
        self.mathematics = MathematicsPanel(workspace)
        self.fold = Fold("The mathematics", self.mathematics)
        self.fold.toggled.connect(lambda shown: answering.show_mathematics(shown, remember=True))

        layout = layouts.column(
            self.state,
            self.heading,
            self.cautions,
            self.plan_assumptions,
            self._verdict,
            self.headline,
            self.details,
            self.why,
            self.spread,
            self.plan,
            self.bars,
            self.assumptions,
            self.way,
            self.directions,
            self.delay,
            self.fold,
            None,
        )
        layout.setSpacing(6)
        self.setLayout(layouts.padded(layout))
        Follow(self, self._refresh, answering.changed, answering.mathematics_toggled)

    def _refresh(self) -> None:
        answer = self._answering.answer
        stale = self._solving.stale
        if answer is None:
            self.state.report("There is no result yet. Press Solve.", "closed")
        else:
            self.state.report(_STALE if stale else "", "open")
        self._show_words(answer, stale)
        self.bars.setVisible(answer is not None and answer.chart == Chart.BARS)
        self.spread.setVisible(answer is not None and answer.chart == Chart.CURVES)
        self.fold.setVisible(answer is not None)
        self.fold.set_open(self._answering.shows_mathematics)

    def _show_words(self, answer: Answer | None, stale: bool) -> None:
        if answer is None:
            for label in (self.heading, self.cautions, self.headline, self.details, self.why, self.way):
                label.say("")
            self._verdict.show_verdict("", None)
            self.assumptions.show_list([])
            return
        self.heading.report(answer.heading, "pruned")
        self.cautions.say(" ".join(answer.cautions))
        self._verdict.show_verdict(answer.title, None if stale else answer.assurance)
        self.headline.say(answer.headline)
        self.details.say(" ".join(answer.details))
        self.why.say(answer.why)
        ways = [answer.plan.way, answer.way] if answer.plan else [answer.way]
        self.way.say("\n".join(filter(None, ways)))
        self.assumptions.show_list(answer.assumptions)
