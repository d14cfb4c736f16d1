"""Making scenarios of flood maps, areas and tables of ways, with a preview that follows every choice."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import hazard_layers
from choquet_gui.core.formats.reading import ImportOptions, Reading
from choquet_gui.core.model import hazards, units, values
from choquet_gui.core.model.edits import Edit
from choquet_gui.core.model.hazards import Effect, Exposure
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles, unused_name
from choquet_gui.widgets.common import controls, dialogs, layouts
from choquet_gui.widgets.common.workers import Job, Jobs
from choquet_gui.widgets.map.canvas import Preview
from choquet_gui.widgets.state.titles import scenario_tips
from choquet_gui.widgets.state.workspace import Display

_MOST_SUMMARIES = 6
_MOST_REMARKS = 4


class _Attempt(NamedTuple):
    """What came of reading the files: each one's exposure of the arcs, or an error."""

    reading: Reading
    outcome: list[Exposure] | ChoquetError


class HazardDialog(QDialog):
    """Asks what the hazards in some files do to the roads.

    The files are read again only when the layer, the attribute or the coordinate system changes. ``edit`` adds their
    scenarios, and is None while the choices are unsound.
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
        buttons, self._accept = dialogs.answer_buttons(self, "Add scenarios" if len(paths) > 1 else "Add scenario")
        side = layouts.scrolling(self._build_side())
        side.setFixedWidth(self.fontMetrics().horizontalAdvance(hazards.EFFECTS["flood"]) + 60)
        middle = layouts.row(side, self.map, grow=self.map)
        middle.setSpacing(10)
        self.setLayout(layouts.padded(layouts.column(middle, self.status, layouts.row(None, buttons), grow=middle), 10))
        self.resize(QSize(940, 620).boundedTo(self.screen().availableSize()))
        self.finished.connect(lambda: jobs.drop("hazard"))
        self._read()

    def _build_side(self) -> QWidget:
        self._names = self._build_names()
        self._effect = controls.Choice("Effect", {}, self._preview)
        self._build_fields()
        self._spare = controls.check_box(
            "Spare bridges", self._preview, "A flood map shows the river under a bridge too"
        )
        if not self._instance.network.arc_field("bridge").any():
            self._spare.hide()
        layout = layouts.column(
            controls.Text("New scenarios" if len(self._paths) > 1 else "New scenario", bold=True),
            *self._names,
            controls.Text("What happens to the roads", bold=True),
            self._effect,
            self._fields,
            self._spare,
            None,
        )
        return layouts.panel(layout)

    def _text_box(self, name: str, text: str) -> QLineEdit:
        box = controls.named(QLineEdit(text), name)
        box.textEdited.connect(self._preview)
        return box

    def _build_names(self) -> list[QLineEdit]:
        """A box for each new scenario's name, which begins as that of its file."""
        taken = list(self._instance.scenarios)
        boxes = []
        for path in self._paths:
            name = unused_name(path.stem, taken)
            taken.append(name)
            boxes.append(self._text_box(f"Scenario for {path.name}", name))
        return boxes

    def _build_fields(self) -> None:
        self._factor = self._text_box("Factor", "3")
        self._above = self._text_box("Counts above", "0")
        self._base = controls.Choice("Start from", dict(enumerate(scenario_titles(self._instance))), self._preview)
        self._base.explain(dict(enumerate(scenario_tips(self._instance))))
        self._shown = controls.Choice("Layer shown", dict(enumerate(path.name for path in self._paths)), self._preview)
        self._layer = controls.Choice("Layer of the file", {}, self._read)
        self._field = controls.Entry("Attribute with depths", lambda text: self._reread(self._field, text))
        self._crs = controls.Entry("Coordinate system", lambda text: self._reread(self._crs, text))
        self._crs.setPlaceholderText("as the file says, or EPSG:…")
        self._fields = layouts.form(
            {
                "Factor": self._factor,
                "Counts above": self._above,
                "Start from": self._base,
                "Layer": self._layer,
                "Depths in": self._field,
                "Coordinates": self._crs,
                "Preview": self._shown,
            }
        )
        for control in (self._layer, self._field, self._crs):
            self._fields.setRowVisible(control, False)
        self._fields.setRowVisible(self._shown, len(self._paths) > 1)
        self._fields.setRowVisible(self._base, len(self._instance.scenarios) > 1)

    def _reread(self, entry: controls.Entry, text: str) -> None:
        entry.show_value(text)
        self._read()

    def _read(self, *_: object) -> None:
        paths = self._paths
        instance = self._instance
        field = self._field.text().strip() or None
        options = ImportOptions(sheet=self._layer.key, crs=self._crs.text().strip() or None)

        def work(job: Job) -> _Attempt:
            reading = Reading(options, job.tick)
            try:
                return _Attempt(reading, [hazard_layers.read(path, instance, reading, field) for path in paths])
            except ChoquetError as error:
                return _Attempt(reading, error)

        self._exposures = []
        self._refuse("Reading…", role="closed")
        self._jobs.start("hazard", "", work, self._show_attempt)

    def _show_attempt(self, attempt: _Attempt) -> None:
        reading, outcome = attempt
        self._layer.offer({None: "Work it out"} | {name: name for name in reading.sheets})
        self._fields.setRowVisible(self._layer, len(reading.sheets) > 1)
        if isinstance(outcome, ChoquetError):
            self._fields.setRowVisible(self._crs, True)
            self._refuse(str(outcome))
            return
        self._exposures = outcome
        self._remarks = reading.remarks
        self._offer_effects()
        self._fields.setRowVisible(self._above, any(exposure.graded for exposure in outcome))
        self._fields.setRowVisible(self._field, "field" in reading.extra_options)
        self._preview()

    def _offer_effects(self) -> None:
        """List the effects that suit both the files and the network."""
        has_depths = all(exposure.graded for exposure in self._exposures)
        has_times = self._instance.unit in units.SECONDS and self._instance.network.geographic
        effects: dict[str | None, str] = {}
        if all(exposure.factors is not None for exposure in self._exposures):
            effects[None] = "As the table says"
        for kind, title in hazards.EFFECTS.items():
            if kind != "flood" or (has_depths and has_times):
                effects[kind] = title
        if has_depths and not has_times:
            self._remarks.append("A flood by depth needs a map whose costs are times, with the unit s, min or h.")
        self._effect.offer(effects)

    def _refuse(self, text: str, role: str = "pruned") -> None:
        self.edit = None
        self._accept.setEnabled(False)
        self.status.report(dialogs.without_flags(text), role)

    def _chosen_effect(self) -> Effect:
        """Raises ChoquetError if a typed figure is unsound."""
        kind = self._effect.key
        factor: float = 1
        if kind == "factor":
            factor = values.real(values.typed(self._factor.text(), "Factor", 0))
        above = values.number(self._above.text(), "Counts above")
        return Effect(kind, factor, above, base=self._base.key, spare_bridges=self._spare.isChecked())

    def _preview(self, *_: object) -> None:
        self._fields.setRowVisible(self._factor, self._effect.key == "factor")
        if not self._exposures:
            return
        names = [box.text() for box in self._names]
        try:
            effect = self._chosen_effect()
            self.edit = hazards.add(self._instance, list(zip(names, self._exposures, strict=True)), effect)
        except ChoquetError as error:
            self._refuse(str(error))
            return
        extended, _undo = self.edit.apply(self._instance)
        self._show_on_map(extended, effect)
        self._summarise(extended, names, effect)
        self._accept.setEnabled(True)
        self._accept.setDefault(True)

    def _show_on_map(self, extended: Instance, effect: Effect) -> None:
        """Show the chosen new scenario, and mark the arcs that it slows without closing them."""
        scenario = len(self._instance.scenarios) + self._shown.key
        self.map.scene.update(extended)
        self.map.display = Display(scenario=scenario, cost_labels=False)
        before = extended.network.costs[:, effect.base]
        after = extended.network.costs[:, scenario]
        self.map.mark(np.flatnonzero((after > before) & (after < np.inf)), "slower", role="open", width=2.5)
        self.map.redraw()

    def _summarise(self, extended: Instance, names: list[str], effect: Effect) -> None:
        new_costs = extended.network.costs.T[len(self._instance.scenarios) :]
        summaries = [
            f"{name}: {hazards.summary(self._instance, costs, effect)}."
            for name, costs in zip(names, new_costs, strict=True)
        ]
        lines = summaries[:_MOST_SUMMARIES] + self._remarks[:_MOST_REMARKS]
        self.status.report(dialogs.without_flags("\n".join(lines)), "robust")
