"""The import dialog: it reads in the background, previews the rows and the map, and lets guesses be corrected."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QProgressBar,
    QWidget,
)

from choquet_gui.core.analysis import layout
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.numerals import DECIMALS
from choquet_gui.core.formats.source import ImportOptions, Reading
from choquet_gui.core.model.instance import Instance
from choquet_gui.widgets.common import controls, dialogs, layouts, tables
from choquet_gui.widgets.common.workers import Job, Jobs
from choquet_gui.widgets.map.canvas import Canvas

_GUESS: dict[Any, str] = {None: "Work it out"}
_ENCODINGS = {
    "cp1252": "Western (1252)",
    "cp1250": "Central European (1250)",
    "cp1251": "Cyrillic (1251)",
    "cp1253": "Greek (1253)",
}
_ENCODINGS |= {"cp1254": "Turkish (1254)", "cp932": "Japanese (932)", "gbk": "Chinese (GBK)", "mac_roman": "Mac Roman"}
_MOST_LISTED = 5000

Attempt = tuple[Reading, Instance | ChoquetError]


def _read(paths: Sequence[Path], options: ImportOptions, job: Job) -> Attempt:
    reading = Reading(options, job.tick)
    job.report(reading)
    try:
        return reading, layout.placed(networks.read(paths, reading), job.tick)
    except ChoquetError as error:
        return reading, error


def _without_flags(message: str) -> str:
    """Messages name the command line's options in brackets. Here those are controls."""
    return re.sub(r" \(--[-a-z, ]+\)", "", message)


class ImportDialog(QDialog):
    def __init__(self, parent: QWidget, jobs: Jobs, paths: Sequence[Path], title: str = "Import") -> None:
        super().__init__(parent)
        self.setWindowTitle(f"{title}: {paths[0].name}")
        self._jobs, self._paths, self.options = jobs, paths, ImportOptions()
        self.instance: Instance | None = None
        self.reading = Reading()
        self._build_options()
        self.rows, self.map, self.status = tables.Table("Rows of the file"), Canvas(Instance.empty()), controls.Note()
        self.log = controls.named(QPlainTextEdit(readOnly=True, tabChangesFocus=True), "What was assumed or left out")
        self.log.setFixedHeight(5 * self.fontMetrics().lineSpacing())
        self._busy = controls.named(QProgressBar(maximum=0, textVisible=False), "Reading")
        buttons, self._accept = dialogs.answer_buttons(self, "Import")
        self.rows.setFixedHeight(9 * self.fontMetrics().lineSpacing())
        preview = layouts.column(self.rows, controls.named(self.map, "Map preview"), grow=self.map)
        middle = layouts.row(self._side, preview, grow=preview)
        middle.setSpacing(10)
        self.setLayout(
            layouts.padded(
                layouts.column(middle, self.status, self.log, layouts.row(self._busy, None, buttons), grow=middle), 10
            )
        )
        self.resize(920, 600)
        self.finished.connect(lambda: jobs.drop("import"))
        jobs.changed.connect(self._show_progress)
        self._change()

    def _build_options(self) -> None:
        def choice(name: str, field: str, titles: dict[Any, str]) -> controls.Choice:
            return controls.Choice(name, titles, lambda key: self._change(**{field: key}))

        self._ends = [controls.Choice(name, {}, self._choose_ends) for name in ("From column", "To column")]
        self._sheet = choice("Sheet", "sheet", {})
        self._scenarios = controls.named(QListWidget(), "Columns to use as scenarios")
        self._scenarios.itemChanged.connect(self._choose_scenarios)
        self._nodes = controls.button(
            "Choose a file…", self._choose_nodes, "A table of the nodes' coordinates: id, x, y"
        )
        self._fields = layouts.form(
            {
                "Sheet": self._sheet,
                "From": self._ends[0],
                "To": self._ends[1],
                "Node table": self._nodes,
                "Coordinates": choice(
                    "Coordinates", "coordinates", _GUESS | {"degrees": "Longitude, latitude", "plane": "Plain x, y"}
                ),
                "Decimal mark": choice("Decimal mark", "decimal", _GUESS | DECIMALS),
                "Encoding": choice("Encoding", "encoding", _GUESS | _ENCODINGS),
            }
        )
        two_way = controls.check_box("Every row is a two-way road", lambda on: self._change(two_way=on))
        skip = controls.check_box(
            "Skip bad rows", lambda on: self._change(skip_bad_rows=on), "Import the rest, and list what was left out"
        )
        heading = controls.Text("Columns to use as scenarios", bold=True)
        self._side = layouts.panel(layouts.column(heading, self._scenarios, self._fields, two_way, skip))
        self._side.setFixedWidth(self.fontMetrics().horizontalAdvance("Decimal mark Central European (1250)") + 50)

    def _choose_ends(self, _: object) -> None:
        self._change(from_column=self._ends[0].key, to_column=self._ends[1].key, scenarios=None)

    def _choose_scenarios(self) -> None:
        items = (self._scenarios.item(row) for row in range(self._scenarios.count()))
        self._change(scenarios=[item.text() for item in items if item.checkState() == Qt.CheckState.Checked])

    def _choose_nodes(self) -> None:
        for path in dialogs.files_to_open(self, "Node table", f"Tables ({networks.PATTERNS})"):
            self._nodes.setText(controls.shorten(path.name).replace("&", "&&"))
            self._change(nodes=path)

    def _change(self, **changes: Any) -> None:
        if "sheet" in changes:
            changes |= {"from_column": None, "to_column": None, "scenarios": None}
        paths, options = self._paths, replace(self.options, **changes)
        self.options, self.instance = options, None
        self._accept.setEnabled(False)
        self._busy.show()
        self.status.report("Reading…", "closed")
        self._jobs.start("import", "", lambda job: _read(paths, options, job), self._show)

    def _show_progress(self) -> None:
        job = self._jobs.on("import")
        if job and job.progress and job.progress.rows_read:
            self.status.report(f"Reading… {job.progress.rows_read:,} rows so far", "closed")

    def _show(self, attempt: Attempt) -> None:
        self.reading, outcome = attempt
        reading = self.reading
        self._busy.hide()
        self._show_guesses(reading)
        left_out = [
            f"{'Left out' if self.options.skip_bad_rows else 'Bad'}: {fault}"
            for fault in reading.bad_rows[:_MOST_LISTED]
        ]
        self.log.setPlainText("\n".join([*map(_without_flags, reading.remarks), *left_out]))
        self.log.setVisible(bool(reading.remarks or left_out))
        self.map.show_anew(Instance.empty() if isinstance(outcome, ChoquetError) else outcome)
        if isinstance(outcome, ChoquetError):
            self.status.report(_without_flags(str(outcome)), "pruned")
            return
        self.instance, network = outcome, outcome.network
        skipped = f" Bad rows left out: {len(reading.bad_rows):,}." if reading.bad_rows else ""
        self.status.report(
            f"{network.node_count:,} nodes and {network.arc_count:,} arcs.{skipped}", "open" if skipped else "robust"
        )
        self._accept.setEnabled(True)
        self._accept.setDefault(True)

    def _show_guesses(self, reading: Reading) -> None:
        header, *rows = reading.preview or [[]]
        self.rows.rows.fill([(name, "") for name in header], len(rows), rows.__getitem__)
        self.rows.fit_columns()
        for choice, name in zip(self._ends, reading.ends or ("", ""), strict=True):
            choice.offer({name: name for name in header})
            choice.show_key(name)
            self._fields.setRowVisible(choice, reading.ends is not None)
        self._sheet.offer(_GUESS | {name: name for name in reading.sheets})
        self._fields.setRowVisible(self._sheet, len(reading.sheets) > 1)
        at = self._scenarios.currentRow()
        self._scenarios.blockSignals(True)
        self._scenarios.clear()
        for name in reading.candidates:
            item = QListWidgetItem(name, self._scenarios)
            item.setCheckState(Qt.CheckState.Checked if name in reading.chosen else Qt.CheckState.Unchecked)
        self._scenarios.setCurrentRow(at)
        self._scenarios.blockSignals(False)
