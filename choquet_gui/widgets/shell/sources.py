"""Bringing in files: networks, hazards, scenarios, trips and capacities."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from choquet_gui.core.cancelling import Cancelled
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import hazard_layers, networks
from choquet_gui.core.formats.instance_json import Opened
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import scenarios
from choquet_gui.core.model.edits import SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.widgets.common import dialogs
from choquet_gui.widgets.common.workers import Job, run_to_end
from choquet_gui.widgets.shell.documents import Documents
from choquet_gui.widgets.shell.hazard_dialog import HazardDialog
from choquet_gui.widgets.shell.import_dialog import ImportDialog
from choquet_gui.widgets.state.trips import MOST_TRIPS
from choquet_gui.widgets.state.workspace import Workspace

_TABLES = "Tables (*.csv *.tsv *.txt *.xlsx)"
_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg", ".tfw", ".qmd")


class Sources(QObject):
    def __init__(self, window: QWidget, workspace: Workspace, files: Documents) -> None:
        super().__init__(window)
        self._window, self._workspace, self._document, self._files = window, workspace, workspace.document, files
        workspace.wants_held_out.connect(lambda: self.add_scenario_columns(held_out=True))

    def open_any(self, paths: Sequence[Path]) -> None:
        """An instance file is opened, a hazard is laid over the network, and anything else is imported."""
        if paths and networks.is_instance_file(paths[0]) and paths[0].suffix.casefold() not in _COMPANIONS:
            self._files.open(paths[0])
        elif paths:
            self._import_network(paths)

    def choose_hazards(self) -> None:
        self._add_hazards(
            dialogs.files_to_open(self._window, "Add a hazard", f"Hazards ({hazard_layers.PATTERNS})", several=True)
        )

    def _hazards_among(self, paths: Sequence[Path]) -> list[Path]:
        try:
            return run_to_end(
                self._window,
                "Reading",
                lambda job: [path for path in paths if hazard_layers.is_hazard(path, Reading(tick=job.tick))],
            )
        except Cancelled:
            return []

    def _add_hazards(self, paths: Sequence[Path]) -> None:
        if not paths:
            return
        dialog = HazardDialog(self._window, self._workspace.jobs, self._document.instance, paths)
        if not dialogs.run(dialog) or dialog.edit is None:
            return
        edit = dialog.edit
        if self._document.perform("Add hazard", lambda _: edit):
            self._workspace.set_display(scenario=len(self._document.instance.scenarios) - len(paths))

    def choose_files(self) -> None:
        patterns = f"Instances and networks (*.json {networks.PATTERNS})"
        self.open_any(dialogs.files_to_open(self._window, "Open or import", patterns, several=True))

    def _import_network(self, paths: Sequence[Path]) -> None:
        paths = [path for path in paths if len(paths) == 1 or path.suffix.casefold() not in _COMPANIONS]
        layers = self._hazards_among(paths)
        if roads := [path for path in paths if path not in layers]:
            instance = self._import(roads, "Import", asks_unit=True)
            if not (instance and self._files.adopt(Opened(instance), saved=False)):
                return
        self._add_hazards(layers)

    def _import(self, paths: Sequence[Path], title: str, *, asks_unit: bool) -> Instance | None:
        dialog = ImportDialog(self._window, self._workspace.jobs, paths, title, asks_unit=asks_unit)
        return dialog.instance if dialogs.run(dialog) else None

    def add_scenario_columns(self, held_out: bool = False) -> None:
        title, add = ("Hold out scenarios", scenarios.add_held_out) if held_out else ("Add scenarios", scenarios.add)
        paths = dialogs.files_to_open(self._window, title, f"Networks ({networks.PATTERNS})")
        if not held_out and self._hazards_among(paths):
            self._add_hazards(paths)
            return
        instance, reading = self._document.instance, Reading()
        try:
            bare = paths and run_to_end(
                self._window,
                "Reading",
                lambda job: networks.bare_costs(paths[0], instance, replace(reading, tick=job.tick)),
            )
        except (Cancelled, ChoquetError) as error:
            self._workspace.told.emit(dialogs.without_flags(str(error)))
            return
        if isinstance(bare, tuple):
            if self._document.perform(title, lambda now: add(now, *bare)):
                self._workspace.told.emit(" ".join(reading.remarks))
            return
        other = self._import(paths, title, asks_unit=False) if paths else None
        if other is None:
            return
        costs, spare = networks.matched_costs(instance, other)
        missing = np.flatnonzero(np.isnan(costs[:, 0]))
        if len(missing) == len(costs):
            dialogs.warn(
                self._window,
                title,
                f"No row of {paths[0].name} matches an arc. Its from and to must be this network's node ids.",
            )
            return
        notes = [f"Rows of the table that match no arc, and are left out: {spare:,}."] * bool(spare)
        if len(missing):
            example = instance.network.arc_name(missing[0])
            notes.append(
                f"Arcs that the table lacks, such as {example}: {len(missing):,}. "
                f"They keep their cost in “{scenario_titles(instance)[0]}”."
            )
            costs[missing] = instance.network.costs[missing, :1]
        if not notes or dialogs.ask(self._window, title, "\n".join(notes), ["Add scenarios", "Cancel"]) != "Cancel":
            self._document.perform(title, lambda now: add(now, other.scenarios, costs))

    def solve_trips(self) -> None:
        def read(job: Job) -> list[tuple[str, str]]:
            from choquet_gui.core.formats.tabular import trip_tables

            count, places = trip_tables.trips(paths[0], Reading(tick=job.tick))
            if count > MOST_TRIPS:
                raise ChoquetError(f"The window takes up to {MOST_TRIPS:,} trips, not {count:,}. Use choquet trips.")
            return list(places)

        if paths := dialogs.files_to_open(self._window, "Solve a table of trips", _TABLES):
            self._workspace.jobs.start("trips", "Reading trips", read, self._workspace.trip_solving.begin)

    def import_capacity(self) -> None:
        for path in dialogs.files_to_open(self._window, "Import capacity table", _TABLES):
            self._read_capacity(path)

    def _read_capacity(self, path: Path) -> None:
        from choquet_gui.core.formats.tabular import capacity_csv

        reading = Reading()
        if self._document.perform(
            "Import capacity", lambda i: SetFields(capacity=capacity_csv.read(path, i.scenarios, reading))
        ):
            self._workspace.told.emit(" ".join(reading.remarks))
