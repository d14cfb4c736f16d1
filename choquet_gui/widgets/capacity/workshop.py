"""Stating beliefs: an aim, and a folding section for each thing that it sets."""

import numpy as np
from PySide6.QtWidgets import QWidget

from choquet_gui.core import limits
from choquet_gui.core.analysis import aims
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import Plausibility
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.scenarios import FEW
from choquet_gui.core.model.settings import Setting
from choquet_gui.widgets.capacity import forms, pictures, sections
from choquet_gui.widgets.capacity.disutility import DisutilityPanel
from choquet_gui.widgets.capacity.kinds import KINDS
from choquet_gui.widgets.capacity.measure import AimChoice, MeasurePanel
from choquet_gui.widgets.capacity.memory import KindMemory
from choquet_gui.widgets.capacity.sections import Section
from choquet_gui.widgets.capacity.table import CapacityTable, as_table
from choquet_gui.widgets.capacity.table_tools import TableTools
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.state.workspace import Workspace

_OWN_AIM = "Choose a usual aim, or set your own in the sections below."
_CHANCES_HELP = "Type one, such as 0.05 or 1 in 20, and the rest make room."


class Workshop(QWidget):
    """The aim and its sections. Call :meth:`refresh` after the beliefs have changed."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._document = workspace.document
        self._memory = KindMemory(self._document, "capacity", self)
        self._form_key: object = None
        self._aim = AimChoice(self._document)
        self._meaning = controls.Text()
        self.table = CapacityTable(self._document)
        self.tools = TableTools(workspace, self.table)
        self.disutility = DisutilityPanel(self._document)
        self._measure = MeasurePanel(self._document)
        self._chance_section = Section("Chances, P", self._build_chances())
        self._caution_section = Section("Caution", self._build_caution())
        self._table_section = Section("Plausibility table, v", self.table)
        self._disutility_section = Section("How bad a cost is, w", self.disutility)
        self._measure_section = Section("What counts", self._measure)
        self._picture_section = Section("Pictures", self._build_pictures())
        self._picture_section.summarise("the probabilities that v allows")
        ask = controls.button(
            "Help me choose", workspace.interviewing.begin, "Learn your beliefs from choices between two routes"
        )
        layout = layouts.column(
            layouts.form({"Aim": layouts.row(self._aim, ask, grow=self._aim)}),
            self._meaning,
            self._chance_section,
            self._caution_section,
            self._table_section,
            self.tools,
            self._disutility_section,
            self._measure_section,
            self._picture_section,
            None,
        )
        layout.setSpacing(3)
        self.setLayout(layouts.padded(layout))
        self._document.replaced.connect(self._begin_document)
        self._begin_document()

    def _build_chances(self) -> QWidget:
        self._chance_holder = layouts.panel(layouts.column())
        self._chance_help = controls.Text(_CHANCES_HELP)
        return layouts.panel(layouts.column(self._chance_holder, self._chance_help))

    def _build_caution(self) -> QWidget:
        titles = {name: kind.title for name, kind in KINDS.items()}
        self._kind = controls.Choice(
            "Kind of capacity", titles, self._convert, "The capacity v says how plausible each event is"
        )
        self._advice = controls.Text()
        self._caution_holder = layouts.panel(layouts.column())
        self._edit = controls.button(
            "Edit as table",
            lambda: self._convert("table", afresh=True),
            "Keep these values, and change them one by one",
        )
        kind = layouts.row(self._kind, self._edit, grow=self._kind)
        return layouts.panel(layouts.column(kind, self._advice, self._caution_holder))

    def _build_pictures(self) -> QWidget:
        core = pictures.Core(self._workspace, self)
        pages = {"Ranges": pictures.RangePlot(core), "Triangle": pictures.TrianglePlot(core)}
        self._pictures = layouts.tabs("Pictures of the probabilities", pages)
        self._pictures.setFixedHeight(11 * self.fontMetrics().height())
        return self._pictures

    def _begin_document(self) -> None:
        """Fold every section but the table. On a street map, fold that too, unless the table was typed in."""
        instance = self._document.instance
        for section in self.findChildren(Section):
            section.set_open(False)
        self._table_section.set_open(instance.capacity.kind == "table" or not instance.network.geographic)
        self._pictures.setCurrentIndex(0)
        self._form_key = None

    def refresh(self) -> None:
        instance = self._document.instance
        capacity = instance.capacity
        fits_a_table = capacity.size <= limits.TABLE_SCENARIOS
        aim = aims.current(instance)
        self._meaning.setText(aims.AIMS[aim].meaning if aim else _OWN_AIM)
        self._kind.show_key(capacity.kind)
        self._advice.setText(KINDS[capacity.kind].advice)
        self._edit.setVisible(fits_a_table and capacity.kind != "table")
        self._refresh_forms()
        self._chance_section.setVisible(bool(self._chance_form.fields))
        self._chance_help.setVisible(capacity.kind != "intervals")
        self._table_section.setVisible(fits_a_table)
        self._picture_section.setVisible(capacity.size <= FEW)
        self._pictures.setTabVisible(1, capacity.size == 3)
        self._pictures.tabBar().setVisible(capacity.size == 3)
        self._chance_section.summarise(sections.chances_in_brief(instance))
        self._caution_section.summarise(sections.caution_in_brief(instance))
        self._disutility_section.summarise(sections.disutility_in_brief(instance))
        self._measure_section.summarise(sections.measure_in_brief(instance))
        self.tools.refresh()

    def _refresh_forms(self) -> None:
        key = forms.layout_key(self._document.instance)
        if key != self._form_key:
            self._form_key = key
            self._chance_form = forms.CapacityForm(self._document, forms.CHANCE_FIELDS)
            self._caution_form = forms.CapacityForm(self._document, forms.CAUTION_FIELDS)
            layouts.replace_content(self._chance_holder, self._chance_form)
            layouts.replace_content(self._caution_holder, self._caution_form)
        self._chance_form.refresh()
        self._caution_form.refresh()

    def _convert(self, kind: str, afresh: bool = False) -> None:
        """Change the kind of capacity, and unfold the section that holds the new kind's figures."""

        def convert(instance: Instance) -> Capacity:
            if kind == "table":
                return as_table(instance)
            return Capacity.kinds[kind].like(instance.capacity)

        self._memory.switch(kind, convert, afresh=afresh)
        capacity = self._document.instance.capacity
        self._kind.show_key(capacity.kind)
        if capacity.kind == "table":
            self._table_section.set_open(True)
        elif not self._caution_form.fields:
            self._chance_section.set_open(True)

    def control_for(self, setting: Setting) -> QWidget:
        """Where one of the settings of this tab is changed."""
        if setting is Setting.LIKELIHOOD:
            return self.chance_control(self._bad_scenario())
        if setting is Setting.CAUTION:
            return self._caution_form.control_of(0) if self._caution_form.fields else self._kind
        controls_of = {
            Setting.AIM: self._aim,
            Setting.DISUTILITY: self.disutility.main_control,
            Setting.MEASURE: self._measure.kind,
        }
        return controls_of[setting]

    def chance_control(self, scenario: int) -> QWidget:
        """Where to say how likely a scenario is. Beliefs that have no such figure need another aim first."""
        capacity = self._document.instance.capacity
        if isinstance(capacity, Plausibility):
            holding = (row for row, (event, _) in enumerate(capacity.masses) if event >> scenario & 1)
            return self._chance_form.control_of(next(holding, 0))
        if self._chance_form.fields:
            return self._chance_form.control_of(scenario)
        if capacity.kind == "table":
            self.table.go_to(1 << scenario)
            return self.table
        return self._aim

    def _bad_scenario(self) -> int:
        """The scenario whose chance the user most likely means: after the first, that in which the route costs most."""
        if len(self._document.instance.scenarios) == 1:
            return 0
        result = self._workspace.solving.fresh
        if result is None or not result.solution.costs:
            return 1
        return 1 + int(np.argmax(result.solution.costs[1:]))
