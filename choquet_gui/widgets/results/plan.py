"""The plan in the Result tab: its directions, what happens in one scenario, and what it assumes."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from choquet_gui.core.answer import directions, phrases, text
from choquet_gui.core.answer.directions import Directions
from choquet_gui.core.answer.model import Answer, PlanAnswer
from choquet_gui.core.model import names, units
from choquet_gui.core.model.edits import Edit, SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.planning import Planning
from choquet_gui.core.model.settings import Setting
from choquet_gui.core.model.values import show
from choquet_gui.widgets.common import controls, layouts, revealing
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.results.verdict import VerdictRow
from choquet_gui.widgets.state.workspace import Workspace

_MOST_TURNINGS = 40
_INDENT = 14
"""Pixels, for each level of forks."""
_DEEPEST = 4


class PlanPanel(QWidget):
    """It is there while the answer offers a plan, or has something to say of one."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._listed: list[str] = []
        self.note = controls.Text()
        self.opening = controls.Text(text.BESIDE_THE_ROUTE)
        self.verdict = VerdictRow()
        self.headline = controls.Text(scale=1.15)
        self.details = controls.Text()
        self.turnings: list[controls.Text] = []
        self._holder = layouts.panel(layouts.column())
        self.worth = controls.Text()
        self.scenario = controls.Choice("What happens in", {}, lambda key: workspace.set_display(scenario=key))
        self.story = controls.Text()
        choosing = layouts.row(controls.caption("What happens in"), self.scenario, grow=self.scenario)
        offer = layouts.column(
            self.opening, self.verdict, self.headline, self._holder, self.details, self.worth, choosing, self.story
        )
        offer.setSpacing(6)
        self._offer = layouts.panel(offer)
        self.setLayout(layouts.column(self.note, self._offer))
        workspace.answering.changed.connect(self._show_or_hide)
        Follow(self, self._refresh, workspace.answering.changed, workspace.display_changed)
        self.hide()

    def _show_or_hide(self) -> None:
        answer = self._workspace.answering.answer
        self.setVisible(answer is not None and bool(answer.plan or answer.plan_note))

    def _refresh(self) -> None:
        answer = self._workspace.answering.answer
        self.note.say(answer.plan_note if answer else "")
        self._offer.setVisible(bool(answer and answer.plan))
        if answer is None or answer.plan is None:
            return
        offered = answer.plan
        self.opening.setVisible(answer.route is not None)
        self.verdict.show_verdict(offered.title, None if self._workspace.solving.stale else offered.assurance)
        self.headline.say(offered.headline)
        self.details.say(" ".join(offered.details))
        self.worth.say(offered.worth)
        self._list(answer.instance, offered.directions)
        self._tell_story(answer, offered)

    def _list(self, instance: Instance, way: Directions) -> None:
        turnings = way.turnings
        lines = [directions.as_listed(instance, way, turning) for turning in turnings[:_MOST_TURNINGS]]
        if len(turnings) > _MOST_TURNINGS:
            lines.append(f"The report lists {phrases.counted(len(turnings) - _MOST_TURNINGS, 'more turning')}.")
        if lines == self._listed:
            return
        self._listed = lines
        self.turnings = [controls.Text(line) for line in lines]
        for label, turning in zip(self.turnings[:_MOST_TURNINGS], turnings, strict=False):
            label.setContentsMargins(_INDENT * min(turning.depth, _DEEPEST), 0, 0, 0)
            label.setAlignment(Qt.AlignmentFlag.AlignTop)
        layouts.replace_content(self._holder, layouts.panel(layouts.column(*self.turnings)))

    def _tell_story(self, answer: Answer, offered: PlanAnswer) -> None:
        titles = names.scenario_titles(answer.instance)
        chosen = None if self._workspace.solving.stale else self._workspace.display.scenario
        self.scenario.offer({None: "all scenarios", **dict(enumerate(titles))})
        self.scenario.show_key(chosen)
        self.scenario.setEnabled(not self._workspace.solving.stale)
        self.story.say("" if chosen is None else directions.story(answer.instance, offered.plan, chosen))


def _suggestion(unit: str) -> str:
    if unit in units.SECONDS:
        return "such as 2 h"
    return "such as 100 km" if unit in units.METRES else f"in {unit or 'the units of the costs'}"


class PlanAssumptions(QWidget):
    """The cost of a failed trip, which is asked for where a scenario strands the traveller, and what they see.

    Once answered, each is out of sight until its assumption is clicked.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._document = workspace.document
        self._revealed: Setting | None = None
        self.question = controls.Note()
        self.cost = controls.named(QLineEdit(), "Cost of a failed trip", "Leave it empty never to give up")
        self.cost.returnPressed.connect(self._set_cost)
        self._caption = controls.caption("A failed trip costs")
        button = controls.button("Plan for that", self._set_cost)
        self._asking = layouts.panel(layouts.row(self._caption, self.cost, button, grow=self.cost))
        self.sees_costs = controls.check_box("I also see what each road ahead costs", self._set_sight)
        self.setLayout(layouts.column(self.question, self._asking, self.sees_costs))
        workspace.answering.changed.connect(self._refresh)
        workspace.document.replaced.connect(self._forget)
        workspace.wants_setting.connect(self._reveal)
        self.hide()

    @property
    def _planning(self) -> Planning:
        return self._document.instance.planning or Planning()

    def _forget(self) -> None:
        self._revealed = None
        self.cost.clear()

    def _refresh(self) -> None:
        answer = self._workspace.answering.fresh
        question = answer.question if answer else ""
        unit = self._document.instance.unit
        give_up = self._planning.give_up
        self.question.report(question, "closed")
        self.cost.setPlaceholderText(_suggestion(unit))
        if not self.cost.isModified():
            self.cost.setText("" if give_up is None else _as_typed(give_up, unit))
        self.sees_costs.setChecked(self._planning.sees == "costs")
        asks = bool(question) or self._revealed == Setting.FAILED_TRIP
        self._asking.setVisible(asks)
        self.sees_costs.setVisible(self._revealed == Setting.SIGHT)
        self.setVisible(answer is not None and (asks or self._revealed is not None))

    def _reveal(self, setting: Setting) -> None:
        if setting in (Setting.FAILED_TRIP, Setting.SIGHT):
            self._revealed = setting
            self._refresh()
            revealing.reveal(self.cost if setting == Setting.FAILED_TRIP else self.sees_costs)

    def _set_cost(self) -> None:
        typed = self.cost.text().strip()
        if not typed and self._planning.give_up is None:
            self._workspace.told.emit(f"Type what a failed trip costs you, {self.cost.placeholderText()}.")
            return

        def build(instance: Instance) -> Edit:
            give_up = units.read(typed, instance.unit, "The cost of a failed trip") if typed else None
            self.cost.setModified(False)
            self._revealed = None
            return _assuming(replace(self._planning, give_up=give_up))

        if self._document.perform("Set the cost of a failed trip", build):
            # The map may be showing only the scenario that cuts the way.
            self._workspace.set_display(scenario=None)
            self._refresh()

    def _set_sight(self, sees_costs: bool) -> None:
        planning = replace(self._planning, sees="costs" if sees_costs else "closures")
        self._document.perform("Set what is seen on the way", lambda _: _assuming(planning))


def _as_typed(cost: float, unit: str) -> str:
    """With its unit, if that reads back as the same amount."""
    with_unit = units.show(cost, unit)
    is_readable = unit in units.SECONDS and cost < 1e6 and units.read(with_unit, unit, "") == cost
    return with_unit if is_readable else show(cost, digits=15)


def _assuming(planning: Planning) -> Edit:
    """The defaults are left unsaid, since to say them would need a newer version of the file."""
    return SetFields(planning=None if planning == Planning() else planning)
