"""Making scenarios of flood maps, areas and tables of ways, with a preview that follows every choice."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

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


class HazardDialog(QDialog):
    """The layers are read once. ``edit`` adds their scenarios, if the choices are sound."""

    def __init__(self, parent: QWidget, jobs: Jobs, instance: Instance, paths: Sequence[Path]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Add a hazard")
        self._jobs, self._instance, self._paths = jobs, instance, paths
        self._exposures: list[Exposure] = []
        self._remarks: list[str] = []
        self.edit: Edit | None = None
        self.map, self.status = controls.named(Preview(instance), "Hazard preview"), controls.Note()
        buttons, self._accept = dialogs.answer_buttons(self, "Add scenarios" if len(paths) > 1 else "Add scenario")
        side = layouts.scrolling(layouts.panel(layouts.column(*self._build_fields(), None)))
        side.setFixedWidth(self.fontMetrics().horizontalAdvance(hazards.EFFECTS["flood"]) + 60)
        middle = layouts.row(side, self.map, grow=self.map)
        middle.setSpacing(10)
        self.setLayout(layouts.padded(layouts.column(middle, self.status, layouts.row(None, buttons), grow=middle), 10))
        self.resize(QSize(940, 620).boundedTo(self.screen().availableSize()))
        self.finished.connect(lambda: jobs.drop("hazard"))
        self._read()

    def _build_fields(self) -> list[Any]:
        def line(name: str, text: str) -> QLineEdit:
            made = controls.named(QLineEdit(text), name)
            made.textEdited.connect(self._preview)
            return made

        taken, self._names = list(self._instance.scenarios), []
        for path in self._paths:
            taken.append(unused_name(path.stem, taken))
            self._names.append(line(f"Scenario for {path.name}", taken[-1]))
        self._effect = controls.Choice("Effect", {}, self._preview)
        self._factor, self._above = line("Factor", "3"), line("Counts above", "0")
        self._base = controls.Choice("Start from", dict(enumerate(scenario_titles(self._instance))), self._preview)
        self._base.explain(dict(enumerate(scenario_tips(self._instance))))
        self._shown = controls.Choice(
            "Layer shown", {at: path.name for at, path in enumerate(self._paths)}, self._preview
        )
        self._spare = controls.check_box(
            "Spare bridges", self._preview, "A flood map shows the river under a bridge too"
        )
        if not self._instance.network.arc_field("bridge").any():
            self._spare.hide()
        self._layer = controls.Choice("Layer of the file", {}, self._read)
        self._field = controls.Entry("Attribute with depths", lambda text: self._reread(self._field, text))
        self._crs = controls.Entry("Coordinate system", lambda text: self._reread(self._crs, text))
        self._crs.setPlaceholderText("as the file says, or EPSG:…")
        self._fields = layouts.form({"Factor": self._factor, "Counts above": self._above, "Start from": self._base})
        for title, field in {
            "Layer": self._layer,
            "Depths in": self._field,
            "Coordinates": self._crs,
            "Preview": self._shown,
        }.items():
            self._fields.addRow(title, field)
            self._fields.setRowVisible(field, field is self._shown and len(self._paths) > 1)
        self._fields.setRowVisible(self._base, len(self._instance.scenarios) > 1)
        heading = controls.Text("New scenarios" if len(self._paths) > 1 else "New scenario", bold=True)
        return [
            heading,
            *self._names,
            controls.Text("What happens to the roads", bold=True),
            self._effect,
            self._fields,
            self._spare,
        ]

    def _reread(self, entry: controls.Entry, text: str) -> None:
        entry.show_value(text)
        self._read()

    def _read(self, *_: object) -> None:
        paths, instance, field = self._paths, self._instance, self._field.text().strip() or None
        options = ImportOptions(sheet=self._layer.key, crs=self._crs.text().strip() or None)

        def work(job: Job) -> tuple[Reading, list[Exposure] | ChoquetError]:
            reading = Reading(options, job.tick)
            try:
                return reading, [hazard_layers.read(path, instance, reading, field) for path in paths]
            except ChoquetError as error:
                return reading, error

        self._exposures = []
        self._refuse("Reading…", "closed")
        self._jobs.start("hazard", "", work, lambda found: self._take(*found))

    def _take(self, reading: Reading, found: list[Exposure] | ChoquetError) -> None:
        self._layer.offer({None: "Work it out"} | {name: name for name in reading.sheets})
        self._fields.setRowVisible(self._layer, len(reading.sheets) > 1)
        if isinstance(found, ChoquetError):
            self._fields.setRowVisible(self._crs, True)
            self._refuse(str(found))
            return
        self._exposures, self._remarks = found, reading.remarks
        graded, instance = all(one.graded for one in found), self._instance
        effects: dict[Any, str] = {None: "As the table says"} if all(one.factors is not None for one in found) else {}
        timed = instance.unit in units.SECONDS and instance.network.geographic
        effects |= {kind: title for kind, title in hazards.EFFECTS.items() if kind != "flood" or (graded and timed)}
        if graded and not timed:
            self._remarks.append("A flood by depth needs a map whose costs are times, with the unit s, min or h.")
        self._effect.offer(effects)
        self._fields.setRowVisible(self._above, any(one.graded for one in found))
        self._fields.setRowVisible(self._field, "field" in reading.offers)
        self._preview()

    def _refuse(self, text: str, role: str = "pruned") -> None:
        self.edit = None
        self._accept.setEnabled(False)
        self.status.report(dialogs.without_flags(text), role)

    def _preview(self, *_: object) -> None:
        kind, instance = self._effect.key, self._instance
        self._fields.setRowVisible(self._factor, kind == "factor")
        if not self._exposures:
            return
        names = [name.text() for name in self._names]
        try:
            factor = values.real(values.typed(self._factor.text(), "Factor", 0)) if kind == "factor" else 1
            effect = Effect(
                kind, factor, values.number(self._above.text(), "Counts above"), self._base.key, self._spare.isChecked()
            )
            self.edit = hazards.add(instance, list(zip(names, self._exposures, strict=True)), effect)
        except ChoquetError as error:
            self._refuse(str(error))
            return
        changed, first = self.edit.apply(instance)[0], len(instance.scenarios)
        self.map.scene.update(changed)
        self.map.display = replace(Display(), scenario=first + self._shown.key, cost_labels=False)
        before, after = changed.network.costs.T[[effect.base, first + self._shown.key]]
        self.map.mark(np.flatnonzero((after > before) & (after < np.inf)), "slower", "open", 2.5)
        self.map.redraw()
        lines = [
            f"{name}: {hazards.summary(instance, costs, effect)}."
            for name, costs in zip(names, changed.network.costs.T[first:], strict=True)
        ]
        self.status.report(dialogs.without_flags("\n".join([*lines[:6], *self._remarks[:4]])), "robust")
        self._accept.setEnabled(True)
        self._accept.setDefault(True)
