"""Bringing in files: networks, hazards, scenarios, trips and capacities."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from choquet_gui.core.cancelling import Cancelled
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import hazard_layers, networks
from choquet_gui.core.formats.instance_json import Opened
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model import scenarios, splitting
from choquet_gui.core.model.edits import Edit, SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.values import Floats
from choquet_gui.widgets.common import dialogs
from choquet_gui.widgets.common.workers import run_to_end
from choquet_gui.widgets.shell.documents import Documents
from choquet_gui.widgets.shell.hazard_dialog import HazardDialog
from choquet_gui.widgets.shell.import_dialog import ImportDialog
from choquet_gui.widgets.state.trips import PLACE_FILES
from choquet_gui.widgets.state.workspace import Workspace

if TYPE_CHECKING:
    from choquet_gui.core.formats.trip_files import TripOptions

_TABLES = "Tables (*.csv *.tsv *.txt *.xlsx)"
_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg", ".qmd", ".tfw", ".tifw", ".tiffw", ".wld", ".aux.xml", ".msk", ".ovr")
"""The suffixes of files that lie beside a shapefile or a raster, and are read with it."""

_AddScenarios = Callable[[Instance, Sequence[str], Floats], Edit]


def _is_companion(path: Path) -> bool:
    return path.name.casefold().endswith(_COMPANIONS)


class Sources(QObject):
    """The commands that read files into the document, each with its dialogs."""

    def __init__(self, window: QWidget, workspace: Workspace, files: Documents) -> None:
        super().__init__(window)
        self._window = window
        self._workspace = workspace
        self._document = workspace.document
        self._files = files
        self._trip_files: tuple[Path, TripOptions] | None = None
        workspace.trip_solving.wants_options.connect(self._adjust_trips)
        workspace.wants_held_out.connect(lambda: self.add_scenario_columns(held_out=True))

    def open_any(self, paths: Sequence[Path]) -> None:
        """Open an instance file, lay a hazard over the network, or import anything else."""
        if not paths:
            return
        if networks.is_instance_file(paths[0]) and not _is_companion(paths[0]):
            self._files.open(paths[0])
        else:
            self._import_network(paths)

    def choose_hazards(self) -> None:
        paths = dialogs.files_to_open(self._window, "Add a hazard", f"Hazards ({hazard_layers.PATTERNS})", several=True)
        self._add_hazards(paths)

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
        first_added = len(self._document.instance.scenarios)
        if self._document.perform("Add hazard", lambda _: edit):
            self._workspace.set_display(scenario=first_added)

    def choose_files(self) -> None:
        patterns = f"Instances and networks (*.json {networks.PATTERNS})"
        self.open_any(dialogs.files_to_open(self._window, "Open or import", patterns, several=True))

    def _import_network(self, paths: Sequence[Path]) -> None:
        """Import the roads among some files, and then lay the hazards among them over the network."""
        if len(paths) > 1:
            paths = [path for path in paths if not _is_companion(path)]
        hazards = self._hazards_among(paths)
        roads = [path for path in paths if path not in hazards]
        if roads:
            instance = self._import(roads, "Import", asks_unit=True)
            if instance is None or not self._files.adopt(Opened(instance), saved=False):
                return
        self._add_hazards(hazards)

    def _import(self, paths: Sequence[Path], title: str, *, asks_unit: bool) -> Instance | None:
        dialog = ImportDialog(self._window, self._workspace.jobs, paths, title, asks_unit=asks_unit)
        return dialog.instance if dialogs.run(dialog) else None

    def add_scenario_columns(self, held_out: bool = False) -> None:
        """Ask for a file of more scenarios: a hazard, a matrix of costs, or a table of arcs."""
        title = "Hold out scenarios" if held_out else "Add scenarios"
        add: _AddScenarios = scenarios.add_held_out if held_out else scenarios.add
        paths = dialogs.files_to_open(self._window, title, f"Networks ({networks.PATTERNS})")
        if not paths:
            return
        if not held_out and self._hazards_among(paths):
            self._add_hazards(paths)
            return
        streets = splitting.whole_streets(self._document.instance)
        reading = Reading()
        try:
            matrix = run_to_end(
                self._window,
                "Reading",
                lambda job: networks.read_cost_matrix(paths[0], streets.instance, replace(reading, tick=job.tick)),
            )
        except (Cancelled, ChoquetError) as error:
            self._workspace.told.emit(dialogs.without_flags(str(error)))
            return
        if matrix is None:
            self._add_matched_rows(paths[0], title, add)
            return
        names, costs = matrix
        if self._document.perform(title, lambda current: add(current, names, streets.spread(costs))):
            self._workspace.told.emit(" ".join(reading.remarks))

    def _add_matched_rows(self, path: Path, title: str, add: _AddScenarios) -> None:
        """Import a table of arcs and match its rows to the document's arcs. Any mismatch is asked about first."""
        streets = splitting.whole_streets(self._document.instance)
        instance = streets.instance
        table = self._import([path], title, asks_unit=False)
        if table is None:
            return
        costs, spare_rows = networks.matched_costs(instance, table)
        missing = np.flatnonzero(np.isnan(costs[:, 0]))
        if len(missing) == len(costs):
            reason = f"No row of {path.name} matches an arc. Its from and to must be this network's node ids."
            dialogs.warn(self._window, title, reason)
            return
        notes = []
        if spare_rows:
            notes.append(f"Rows of the table that match no arc, and are left out: {spare_rows:,}.")
        if len(missing):
            example = instance.network.arc_name(missing[0])
            notes.append(
                f"Arcs that the table lacks, such as {example}: {len(missing):,}. "
                f"They keep their cost in “{scenario_titles(instance)[0]}”."
            )
            costs[missing] = instance.network.costs[missing, :1]
        if notes and dialogs.ask(self._window, title, "\n".join(notes), ["Add scenarios", "Cancel"]) == "Cancel":
            return
        self._document.perform(title, lambda current: add(current, table.scenarios, streets.spread(costs)))

    def solve_trips(self) -> None:
        """Ask for a file of trips or places, and begin to solve them. A dialog comes first unless all is plain."""
        paths = dialogs.files_to_open(self._window, "Solve a table of trips", PLACE_FILES)
        if not paths:
            return
        from choquet_gui.core.formats.trip_files import TripOptions
        from choquet_gui.widgets.shell import trips_dialog

        read = partial(trips_dialog.read, self._document.instance, paths[0], TripOptions())
        try:
            attempt = run_to_end(self._window, "Reading trips", read)
        except Cancelled:
            return
        if attempt.is_plain:
            self._workspace.trip_solving.begin(attempt.outcome)
        else:
            self._ask_about_trips(paths[0], TripOptions())

    def _ask_about_trips(self, path: Path, options: "TripOptions") -> None:
        from choquet_gui.widgets.shell.trips_dialog import TripsDialog

        dialog = TripsDialog(self._window, self._workspace.jobs, self._document.instance, path, options)
        if dialogs.run(dialog) and dialog.demand is not None:
            self._trip_files = path, dialog.options
            self._workspace.trip_solving.begin(dialog.demand, adjustable=True)

    def _adjust_trips(self) -> None:
        if self._trip_files:
            self._ask_about_trips(*self._trip_files)

    def import_capacity(self) -> None:
        paths = dialogs.files_to_open(self._window, "Import capacity table", _TABLES)
        if paths:
            self._read_capacity(paths[0])

    def _read_capacity(self, path: Path) -> None:
        from choquet_gui.core.formats.tabular import capacity_csv

        reading = Reading()

        def build(instance: Instance) -> Edit:
            return SetFields(capacity=capacity_csv.read(path, instance.scenarios, reading))

        if self._document.perform("Import capacity", build):
            self._workspace.told.emit(" ".join(reading.remarks))
