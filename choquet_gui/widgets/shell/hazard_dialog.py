"""Making scenarios of flood maps, areas and tables of ways, with a preview that follows every choice."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialog, QWidget

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import hazard_layers
from choquet_gui.core.formats.hazard_reading import HazardReading
from choquet_gui.core.model import hazard_remarks, hazards, units, values
from choquet_gui.core.model.edits import Batch, Edit, SetFields
from choquet_gui.core.model.hazards import Effect, Exposure
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.widgets.common import controls, dialogs, layouts
from choquet_gui.widgets.common.workers import Job, Jobs
from choquet_gui.widgets.map.canvas import Preview
from choquet_gui.widgets.shell.hazard_options import ReadingForm, section_heading
from choquet_gui.widgets.shell.hazard_scenarios import ScenarioRows, text_box
from choquet_gui.widgets.state.titles import scenario_tips
from choquet_gui.widgets.state.workspace import Display

_COST_UNITS = {"": "Not stated", "s": "Seconds", "min": "Minutes", "h": "Hours"}
_RETURN_PERIODS = "A 20-year flood is not 1 trip in 20. If it lasts a day, it meets 1 daily trip in 7,300."


class _Attempt(NamedTuple):
    """What came of reading the files: the exposure of the arcs in each new scenario, or an error."""

    reading: HazardReading
    outcome: list[Exposure] | ChoquetError


class HazardDialog(QDialog):
    """Asks what the hazards in some files do to the roads, and how likely they are.

    ``edit`` adds their scenarios, and is None while the choices are unsound or a question is open. ``status`` says
    what was understood or what is wrong, and ``cautions`` what should be checked.
    """

    def __init__(self, parent: QWidget, jobs: Jobs, instance: Instance, paths: Sequence[Path]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Add a hazard")
        self._jobs = jobs
        self._instance = instance
        self._paths = paths
        self._exposures: list[Exposure] = []
        self._remarks: list[str] = []
        self.edit: Edit | None = None
        self.map = controls.named(Preview(instance), "Hazard preview")
        self.status = controls.Note()
        self.cautions = controls.Note()
        buttons, self._accept = dialogs.answer_buttons(self, "Add scenario")
        side = layouts.scrolling(self._build_side())
        side.setFixedWidth(self.fontMetrics().horizontalAdvance(hazards.EFFECTS["flood"]) + 60)
        notes = layouts.scrolling(layouts.panel(layouts.column(self.status, self.cautions, None)))
        notes.setFixedHeight(11 * self.fontMetrics().lineSpacing())
        middle = layouts.row(side, layouts.column(self.map, notes, grow=self.map))
        middle.setSpacing(10)
        self.setLayout(layouts.padded(layouts.column(middle, layouts.row(None, buttons), grow=middle), 10))
        self.resize(QSize(980, 640).boundedTo(self.screen().availableSize()))
        self.finished.connect(lambda: jobs.drop("hazard"))
        self._read()

    def _build_side(self) -> QWidget:
        self._scenarios = ScenarioRows(self._instance.scenarios, self._preview)
        self._effect = controls.Choice("Effect", {}, self._preview)
        self._build_fields()
        self._spare_bridges = controls.check_box(
            "Spare bridges", self._preview, "A flood map shows the river under a bridge too"
        )
        self._spare_tunnels = controls.check_box(
            "Spare tunnels", self._preview, "A flood map shows the water above a tunnel too"
        )
        self._choices = layouts.panel(
            layouts.column(
                controls.Text("On what share of trips do you expect it?", bold=True),
                self._scenarios,
                controls.Text(_RETURN_PERIODS),
                section_heading("What happens to the roads"),
                self._effect,
                self._fields,
                layouts.row(self._spare_bridges, self._spare_tunnels, None),
            )
        )
        self._choices.hide()
        self._options = ReadingForm(len(self._paths), self._read)
        return layouts.panel(layouts.column(self._choices, self._options, None))

    def _build_fields(self) -> None:
        self._factor = text_box("Factor", "3", self._preview)
        self._above = text_box("Counts above", "0", self._preview, "In the layer's own unit")
        self._base = controls.Choice("Start from", dict(enumerate(scenario_titles(self._instance))), self._preview)
        self._base.explain(dict(enumerate(scenario_tips(self._instance))))
        self._cost_unit = controls.Choice("Unit of the costs", _COST_UNITS, self._offer_choices)
        self._shown = controls.Choice("Layer shown", {}, self._preview)
        self._fields = layouts.form(
            {
                "Factor": self._factor,
                "Counts above": self._above,
                "Start from": self._base,
                "Costs are in": self._cost_unit,
                "Preview": self._shown,
            }
        )
        self._fields.setRowVisible(self._base, len(self._instance.scenarios) > 1)

    def _read(self) -> None:
        paths = self._paths
        instance = self._instance
        self._exposures = []
        try:
            reading = self._options.reading()
        except ChoquetError as error:
            self._jobs.drop("hazard")
            self._refuse(str(error))
            return

        def work(job: Job) -> _Attempt:
            reading.tick = job.tick
            try:
                return _Attempt(reading, hazard_layers.read(paths, instance, reading))
            except ChoquetError as error:
                return _Attempt(reading, error)

        self._refuse("Reading…", role="closed")
        self._jobs.start("hazard", "", work, self._show_attempt)

    def _show_attempt(self, attempt: _Attempt) -> None:
        reading, outcome = attempt
        self._options.offer(reading, failed=isinstance(outcome, ChoquetError))
        if isinstance(outcome, ChoquetError):
            self._refuse(str(outcome))
            return
        self._exposures = outcome
        self._remarks = reading.remarks
        titles = [exposure.title for exposure in outcome]
        self._scenarios.offer(titles)
        self._shown.offer(dict(enumerate(titles)))
        self._accept.setText("Add scenarios" if len(titles) > 1 else "Add scenario")
        self._choices.show()
        self._offer_choices()

    def _with_unit(self) -> Instance:
        return replace(self._instance, unit=self._instance.unit or self._cost_unit.key)

    def _has_depths(self) -> bool:
        return all(exposure.graded for exposure in self._exposures)

    def _can_be_slowed(self) -> bool:
        return self._with_unit().unit in units.SECONDS and self._instance.network.geographic

    def _offer_choices(self, *_: object) -> None:
        """Show the effects and the controls that suit both the files and the network."""
        exposures = self._exposures
        effects: dict[str | None, str] = {}
        if all(exposure.factors is not None for exposure in exposures):
            effects[None] = "As the table says"
        for kind, title in hazards.EFFECTS.items():
            if kind != "flood" or (self._has_depths() and self._can_be_slowed()):
                effects[kind] = title
        offered_flood = self._effect.findText(hazards.EFFECTS["flood"]) >= 0
        self._effect.offer(effects)
        if not offered_flood and None not in effects:
            self._effect.show_key("flood")
        sets_speeds = self._has_depths() or any(exposure.speeds is not None for exposure in exposures)
        lacks_unit = self._instance.network.geographic and not self._instance.unit
        self._fields.setRowVisible(self._cost_unit, sets_speeds and lacks_unit)
        self._fields.setRowVisible(self._above, any(exposure.graded for exposure in exposures))
        self._fields.setRowVisible(self._shown, len(exposures) > 1)
        self._spare_bridges.setVisible(bool(hazards.are(self._instance, "bridge").any()))
        self._spare_tunnels.setVisible(bool(hazards.are(self._instance, "tunnel").any()))
        self._preview()

    def _refuse(self, text: str, role: str = "pruned") -> None:
        self.edit = None
        self._accept.setEnabled(False)
        self.status.report(dialogs.without_flags(text), role)
        self.cautions.say("")

    def _chosen_effect(self) -> Effect:
        """Raises ChoquetError if a typed figure is unsound."""
        kind = self._effect.key
        factor: float = 1
        if kind == "factor":
            factor = values.real(values.typed(self._factor.text(), "Factor", 0))
        return Effect(
            kind,
            factor,
            above=values.number(self._above.text(), "Counts above"),
            base=self._base.key,
            spare_bridges=self._spare_bridges.isChecked(),
            spare_tunnels=self._spare_tunnels.isChecked(),
        )

    def _preview(self, *_: object) -> None:
        self._fields.setRowVisible(self._factor, self._effect.key == "factor")
        if not self._exposures:
            return
        stated_units = [exposure.gauge.unit for exposure in self._exposures]
        self._options.ask_unit(is_flood=self._effect.key == "flood", stated=stated_units)
        instance = self._with_unit()
        layers = list(zip(self._scenarios.names(), self._exposures, strict=True))
        try:
            effect = self._chosen_effect()
            adding = hazards.add(instance, layers, effect, self._scenarios.chances())
        except ChoquetError as error:
            self._refuse(str(error))
            return
        extended, _undo = adding.apply(instance)
        self._show_on_map(extended, effect)
        if question := self._open_question(effect):
            self._refuse(question, role="open")
            return
        self.edit = Batch([SetFields(unit=instance.unit), adding])
        self._summarise(extended, effect)
        self._accept.setEnabled(True)
        self._accept.setDefault(True)

    def _open_question(self, effect: Effect) -> str:
        """A doubt about depths that the user must settle. A map of 0 and 1 closes the same roads either way."""
        doubtful = [exposure for exposure in self._exposures if not np.isin(exposure.values_met, (0, 1)).all()]
        questions = [hazard_remarks.question(exposure, effect) for exposure in doubtful]
        return next(filter(None, questions), "")

    def _show_on_map(self, extended: Instance, effect: Effect) -> None:
        """Show the chosen new scenario, and mark the arcs that it slows without closing them."""
        scenario = len(self._instance.scenarios) + self._shown.key
        self.map.scene.update(extended)
        self.map.display = Display(scenario=scenario, cost_labels=False)
        before = extended.network.costs[:, effect.base]
        after = extended.network.costs[:, scenario]
        self.map.mark(np.flatnonzero((after > before) & (after < np.inf)), "slower", role="open", width=2.5)
        self.map.redraw()

    def _summarise(self, extended: Instance, effect: Effect) -> None:
        instance = self._instance
        summaries = []
        cautions = []
        for scenario, exposure in enumerate(self._exposures, start=len(instance.scenarios)):
            costs = extended.network.costs[:, scenario]
            summary = hazard_remarks.summary(instance, exposure, effect, costs)
            summaries.append(f"{extended.scenarios[scenario]}: {summary}.")
            cautions += hazard_remarks.cautions(instance, exposure, effect, costs)
        expected, *consequences = hazard_remarks.likelihood(instance, extended)
        cautions += [*consequences, *self._remarks]
        if self._has_depths() and not self._can_be_slowed():
            cautions.append("A flood by depth needs a map whose costs are times, with the unit s, min or h.")
        self.status.report(dialogs.without_flags("\n".join([*summaries, expected])), "robust")
        self.cautions.report(dialogs.without_flags("\n".join(cautions)), "open")
