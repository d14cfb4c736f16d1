"""The capacity workshop: kind, form, table, verdict, repairs and pictures."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from choquet_gui.core import limits
from choquet_gui.core.analysis import aims, repair
from choquet_gui.core.model import capacity_table, events
from choquet_gui.core.model.capacity import TOLERANCE, Capacity
from choquet_gui.core.model.scenarios import FEW
from choquet_gui.core.model.validation import Finding
from choquet_gui.core.model.values import show
from choquet_gui.widgets.capacity import forms, pictures
from choquet_gui.widgets.capacity.disutility import DisutilityPanel
from choquet_gui.widgets.capacity.interview import InterviewPanel
from choquet_gui.widgets.capacity.measure import AimChoice, MeasurePanel
from choquet_gui.widgets.capacity.memory import KindMemory
from choquet_gui.widgets.capacity.repairs import Repairs
from choquet_gui.widgets.capacity.table import CapacityTable, as_table
from choquet_gui.widgets.capacity.verdict import Verdict
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.state.workspace import Workspace

_ALONE = (
    "With one scenario nothing is uncertain, and the best path is the cheapest. To give it a bad day, duplicate the "
    "scenario, lasso a district and paint its costs. Or drop a flood map on the window, or:"
)


class CapacityPanel(QWidget):
    """With a single scenario there are no beliefs to state, so it offers the commands in ``adding`` instead."""

    def __init__(self, workspace: Workspace, adding: Sequence[QAction]) -> None:
        super().__init__()
        self._workspace, self._document = workspace, workspace.document
        titles = {kind: title for kind, (title, _) in forms.KINDS.items()}
        self._kind = controls.Choice(
            "Kind of capacity", titles, self._convert, "The capacity v says how plausible each event is"
        )
        self._advice, self.range, self.verdict = controls.Text(), controls.Text(), Verdict()
        self._memory = KindMemory(self._document, "capacity", self)
        self._holder = layouts.panel(layouts.column())
        self._form_area = layouts.scrolling(self._holder)
        self._form_area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._form: forms.CapacityForm | None = None
        self._form_key: object = None
        self.table = CapacityTable(self._document)
        self.table.current_changed.connect(self._show_range)
        self._repairs = Repairs(workspace, self.table)
        limit = f"For up to {repair.MOST_SCENARIOS} scenarios."
        self._edit = controls.button(
            "Edit as table",
            lambda: self._convert("table", afresh=True),
            "Keep these values, and change them one by one",
        )
        self._mend = controls.button(
            "Make concave", self._repairs.make_concave, f"Preview the nearest concave capacity. {limit}"
        )
        self._fill = controls.button(
            "Fill blanks", self._repairs.fill_blanks, f"Preview a concave way to complete the table. {limit}"
        )
        core, self.disutility = pictures.Core(workspace, self), DisutilityPanel(self._document)
        pages = {
            "Disutility": self.disutility,
            "Measure": MeasurePanel(self._document),
            "Ranges": pictures.RangePlot(core),
            "Triangle": pictures.TrianglePlot(core),
        }
        below = self._below = layouts.tabs("Disutility and pictures", pages)
        below.setFixedHeight(11 * self.fontMetrics().height() + 10)
        aim = AimChoice(self._document)
        ask = controls.button(
            "Help me choose", workspace.interviewing.begin, "Learn your beliefs from choices between two routes"
        )
        top = layouts.form({"Aim": layouts.row(aim, ask, grow=aim), "Beliefs": self._kind})
        self._gap = QWidget()
        buttons = layouts.row(self._edit, self._mend, self._fill, self.verdict.stepper)
        parts = top, self._advice, self._form_area, self.table, self._gap, self.range, self.verdict, buttons, below
        layout = layouts.padded(layouts.column(*parts, grow=self.table))
        layout.setStretchFactor(self._form_area, 100)
        layout.setStretchFactor(self._gap, 1)
        self._own, self._asking = layouts.panel(layout), layouts.panel(layouts.column())
        self.interview: InterviewPanel | None = None
        self._asking.hide()
        ways = (controls.command_button(action) for action in adding)
        self._alone = layouts.panel(layouts.padded(layouts.column(controls.Text(_ALONE), *ways, None)))
        self.setLayout(layouts.column(self._own, self._asking, self._alone))
        workspace.interviewing.changed.connect(self._show_page)
        Follow(self, self._refresh, self._document.beliefs_changed)
        self.table.refused.connect(workspace.told)
        self.verdict.moved.connect(self._mark)
        workspace.wants_finding.connect(self._go_to)

    def _show_page(self) -> None:
        """The interview takes the workshop's place, and is built when first wanted."""
        active = self._workspace.interviewing.active
        if active and self.interview is None:
            self.interview = InterviewPanel(self._workspace)
            layouts.replace_content(self._asking, self.interview)
        alone = len(self._document.instance.scenarios) == 1 and not (active or self.verdict.findings)
        self._alone.setVisible(alone)
        self._own.setVisible(not (active or alone))
        self._asking.setVisible(active)

    def _refresh(self) -> None:
        instance = self._document.instance
        capacity, is_table = instance.capacity, instance.capacity.kind == "table"
        self._kind.show_key(capacity.kind)
        aim, listed = aims.current(instance), capacity.size <= limits.TABLE_SCENARIOS
        self._advice.setText(aims.AIMS[aim].meaning if aim else forms.KINDS[capacity.kind][1])
        self.table.setVisible(listed)
        self._gap.setVisible(not listed)
        self._below.setTabVisible(2, capacity.size <= FEW)
        self._below.setTabVisible(3, capacity.size == 3)
        if self._form is None or self._form_key != forms.layout_key(instance):
            self._form, self._form_key = forms.CapacityForm(self._document), forms.layout_key(instance)
            layouts.replace_content(self._holder, self._form)
        self._form.refresh()
        height, line = self._form.sizeHint().height(), self.fontMetrics().height()
        self._form_area.setMinimumHeight(min(height, 6 * line))
        self._form_area.setMaximumHeight(min(height, (10 if listed else 18) * line))
        self.verdict.judge(self._workspace.findings, capacity.kind == "quantile")
        kinds = {one.kind for one in self.verdict.findings}
        self._edit.setVisible(listed and not is_table)
        for button, wanted in ((self._mend, {"monotone", "concave"}), (self._fill, {"blank"})):
            button.setVisible(is_table and (button is self._mend or bool(kinds & wanted)))
            button.setEnabled(bool(kinds & wanted))
        self._show_page()
        self._show_range()

    def _show_range(self) -> None:
        instance, event = self._document.instance, self.table.current_event
        if (
            event is None
            or not isinstance(instance.capacity, capacity_table.Table)
            or event >= len(instance.capacity.cells) - 1
        ):
            self.range.say("")
            return
        low, high = repair.concave_range(instance.capacity.cells, event)
        name = controls.shorten(f"v({events.show(event, instance.scenarios)})", 40)
        if low > high + TOLERANCE:
            self.range.say(f"No value of {name} alone makes it concave.")
        else:
            self.range.say(f"Concave for {name} from {show(round(low, 12), 4)} to {show(round(high, 12), 4)}.")

    def _mark(self) -> None:
        finding = self.verdict.finding
        self.table.mark(finding.events if finding and finding.kind != "blank" else ())

    def _convert(self, kind: str, afresh: bool = False) -> None:
        like = Capacity.kinds[kind].like
        self._memory.switch(kind, as_table if kind == "table" else lambda instance: like(instance.capacity), afresh)
        self._kind.show_key(self._document.instance.capacity.kind)

    def _go_to(self, finding: Finding) -> None:
        layouts.bring_forward(self.disutility if finding.kind == "convex" else self.table)
        sure = events.everything(self._document.instance.capacity.size)
        if cells := [event for event in finding.events if 0 < event < sure]:
            self.table.go_to(cells[0])
