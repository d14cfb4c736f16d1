"""The import dialog: it reads in the background, previews the rows and the map, and lets guesses be corrected."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QWidget

from choquet_gui.core.analysis import layout
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.maps import MODES
from choquet_gui.core.formats.reading import (
    COST_ROWS,
    DECIMALS,
    LAYOUTS,
    ZEROS,
    Doubt,
    ImportOptions,
    Reading,
    Role,
    read_box,
)
from choquet_gui.core.model import values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.widgets.common import controls, dialogs, layouts
from choquet_gui.widgets.common.busy import BusyBar
from choquet_gui.widgets.common.workers import Job, Jobs
from choquet_gui.widgets.map.canvas import Preview
from choquet_gui.widgets.shell.role_table import RoleTable

if TYPE_CHECKING:
    from choquet_gui.core.formats.tabular.source import Source

_GUESS: dict[Any, str] = {None: "Work it out"}
_ENCODINGS = {"cp1252": "Western (1252)", "cp1250": "Central European (1250)", "cp1251": "Cyrillic (1251)"}
_ENCODINGS |= {"cp1253": "Greek (1253)", "cp1254": "Turkish (1254)", "cp932": "Japanese (932)"}
_ENCODINGS |= {"gbk": "Chinese (GBK)", "mac_roman": "Mac Roman"}
_CHOICES: dict[str, tuple[str, dict[Any, str]]] = {
    "mode": ("Travel by", MODES),
    "sheet": ("Sheet or layer", {}),
    "layout": ("Layout", _GUESS | LAYOUTS),
    "cost_rows": ("Matrix rows are", _GUESS | COST_ROWS),
    "header": ("First row", _GUESS | {True: "Headings", False: "An arc"}),
    "zeros": ("A zero is", _GUESS | ZEROS),
    "coordinates": ("Coordinates", _GUESS | {"degrees": "Longitude, latitude", "plane": "Plain x, y"}),
    "decimal": ("Decimal mark", _GUESS | DECIMALS),
    "encoding": ("Encoding", _GUESS | _ENCODINGS),
}
_SWITCHES = {
    "two_way": ("Every row is a two-way road", ""),
    "one_way": ("Every line is one arc", "Where no attribute gives directions"),
    "largest": ("Keep only the largest piece", "The others are marked on the map"),
    "merge_ids": ("Merge ids that look alike", "Those that differ only in case or spacing"),
    "skip_bad_rows": ("Skip bad rows", "Import the rest, and list what was left out"),
}
_ENTRIES: dict[str, tuple[str, str, Callable[[str], Any]]] = {
    "bbox": ("Cut to", "west, south, east, north", read_box),
    "speed": ("Speed, km/h", "where a line has none", lambda text: values.real(values.positive(text, "Speed"))),
    "tolerance": ("Join within, m", "0.5", lambda text: values.real(values.typed(text, "Tolerance", 0))),
    "crs": ("Coordinates", "as the file says, or EPSG:…", str),
}
_FILES = {
    "nodes": ("Node table", "A table of the nodes' coordinates: id, x, y"),
    "costs": ("Cost matrix", "Costs without ends, in the arcs' order: a row for each scenario, or for each arc"),
}
_FOR_TABLES = {*_FILES, "coordinates", "decimal", "encoding", "two_way", "skip_bad_rows"}
_MOST_LISTED = 5000
_UNITS = {
    "s": "Seconds",
    "min": "Minutes",
    "h": "Hours",
    "m": "Metres",
    "km": "Kilometres",
    "ft": "Feet",
    "mi": "Miles",
    "€": "Euros",
    "$": "Dollars",
    "£": "Pounds",
    "": "Another unit, or none",
}


class _Loaded(NamedTuple):
    """What the files hold, and the reading as it stood then."""

    source: "Source"
    reading: Reading


class _Attempt(NamedTuple):
    loaded: _Loaded | None
    reading: Reading
    outcome: Instance | ChoquetError


def _read(paths: Sequence[Path], options: ImportOptions, loaded: _Loaded | None, job: Job) -> _Attempt:
    reading = Reading(options, job.tick)
    try:
        if loaded is None or not loaded.reading.options.reads_like(options):
            job.report(reading)
            loaded = None
            loaded = _Loaded(networks.load(paths, reading), reading)
        reading = loaded.reading.resumed(options, job.tick)
        return _Attempt(loaded, reading, layout.placed(networks.assemble(paths, loaded.source, reading), job.tick))
    except ChoquetError as error:
        return _Attempt(loaded, reading, error)


class ImportDialog(QDialog):
    """With ``asks_unit``, it asks for the unit of the costs wherever the source does not state it."""

    def __init__(
        self, parent: QWidget, jobs: Jobs, paths: Sequence[Path], title: str = "Import", *, asks_unit: bool = True
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"{title}: {paths[0].name}")
        self._jobs, self._paths, self.options = jobs, paths, ImportOptions()
        self._asks_unit = asks_unit
        self._assembled: Instance | None = None
        self._loaded: _Loaded | None = None
        self.reading = Reading()
        self.rows, self.map, self.status = RoleTable(), Preview(Instance.empty()), controls.Note()
        self.rows.chosen.connect(lambda name, role: self._give(name, Role(role)))
        self.rows.setFixedHeight(9 * self.fontMetrics().lineSpacing())
        self.log = controls.named(QPlainTextEdit(readOnly=True, tabChangesFocus=True), "What was assumed or left out")
        self.log.setFixedHeight(5 * self.fontMetrics().lineSpacing() + 2 * self.log.frameWidth() + 4)
        self._busy = BusyBar("Reading")
        self._busy.setMinimumWidth(120)
        self._confirm = controls.button(
            "Read it as shown", lambda: self._change(roles=dict(self.reading.roles)), "Keep the roles above the columns"
        )
        self._confirm.hide()
        buttons, self._accept = dialogs.answer_buttons(self, "Import")
        middle = layouts.row(self._build_options(), controls.named(self.map, "Map preview"), grow=self.map)
        middle.setSpacing(10)
        self._heading = controls.Text()
        parts = (
            self._heading,
            self.rows,
            middle,
            self.status,
            self.log,
            self._build_unit_question(),
            layouts.row(self._busy, self._confirm, None, buttons),
        )
        self.setLayout(layouts.padded(layouts.column(*parts, grow=middle), 10))
        self.resize(QSize(940, 660).boundedTo(self.screen().availableSize()))
        self.finished.connect(lambda: jobs.drop("import"))
        jobs.changed.connect(self._show_progress)
        self._show_offers()
        self._change()

    @property
    def instance(self) -> Instance | None:
        """What was read, in the unit that the source states or else the one that was chosen."""
        if self._assembled is None or self._assembled.unit:
            return self._assembled
        return replace(self._assembled, unit=self._unit.key or "")

    def _build_unit_question(self) -> QWidget:
        help_text = "It changes no cost. Any other unit can be typed in the left panel afterwards"
        self._unit = controls.Choice("Unit of the costs", {None: "Choose…"} | _UNITS, help_text=help_text)
        self._unit.setMinimumContentsLength(18)
        question = controls.Text("The file does not say what unit its costs are in. Which is it?", bold=True)
        question.setWordWrap(False)
        self._unit_question = layouts.panel(layouts.row(question, self._unit, None))
        self._unit_question.hide()
        return self._unit_question

    def _build_options(self) -> QWidget:
        def setter(field: str) -> Any:
            return lambda value: self._change(**{field: value})

        self._files = {
            field: controls.named(controls.button("Choose a file…", partial(self._choose, field)), title, help_text)
            for field, (title, help_text) in _FILES.items()
        }
        self._measure = controls.Choice(
            "Route by", {"travel_time": "Travel time", "length": "Length"}, lambda name: self._change(scenarios=[name])
        )
        self._choices = {field: controls.Choice(*looks, setter(field)) for field, looks in _CHOICES.items()}
        self._controls: dict[str, QWidget] = {**self._files, **self._choices}
        self._fields = layouts.form(
            {_FILES[field][0]: one for field, one in self._files.items()}
            | {_CHOICES[field][0]: one for field, one in self._choices.items()}
        )
        self._fields.addRow("Route by", self._measure)
        for field, (title, example, _) in _ENTRIES.items():
            entry = self._controls[field] = controls.Entry(title, partial(self._enter, field))
            entry.setPlaceholderText(example)
            self._fields.addRow(title, entry)
        for field, (text, help_text) in _SWITCHES.items():
            self._controls[field] = controls.check_box(text, setter(field), help_text)
            self._fields.addRow(self._controls[field])
        side = layouts.panel(layouts.column(self._fields, None))
        side.setFixedWidth(self.fontMetrics().horizontalAdvance("Decimal mark Central European (1250)") + 50)
        return side

    def _give(self, name: str, role: Role) -> None:
        """Other roles stay as the user set them, and are otherwise guessed again. The costs stay as they are shown."""
        shown, scenarios = self.reading.roles, self.options.scenarios
        roles = {one: given for one, given in self.options.roles.items() if not (given is role and role.single)}
        if {role, shown[name]} == {Role.FROM, Role.TO}:
            roles |= {one: shown[name] for one in shown if shown[one] is role}
        if Role.COST in (role, shown[name]):
            roles |= {one: Role.SCENARIO for one in shown if shown[one] is Role.SCENARIO}
            scenarios = [one for one in shown if (role if one == name else shown[one]) is Role.COST]
        self._change(roles=roles | {name: role}, scenarios=scenarios)

    def _enter(self, field: str, text: str) -> None:
        entry = self._controls[field]
        assert isinstance(entry, controls.Entry)
        entry.show_value(text)
        try:
            self._change(**{field: _ENTRIES[field][2](text) if text.strip() else None})
        except ChoquetError as error:
            self._accept.setEnabled(False)
            self.status.report(str(error), "pruned")

    def _choose(self, field: str) -> None:
        for path in dialogs.files_to_open(self, _FILES[field][0], f"Tables ({networks.PATTERNS})"):
            self._files[field].setText(controls.shorten(path.name).replace("&", "&&"))
            self._change(**{field: path})

    def _change(self, **changes: Any) -> None:
        if changes.keys() & {"sheet", "header", "layout", "encoding", "costs", "cost_rows"}:
            changes |= {"roles": {}, "scenarios": None}
        paths, options, loaded = self._paths, replace(self.options, **changes), self._loaded
        self.options = options
        self._assembled = None
        self._accept.setEnabled(False)
        self._busy.show()
        self.status.report("Reading…", "closed")
        self._jobs.start("import", "", lambda job: _read(paths, options, loaded, job), self._show)

    def _show_progress(self) -> None:
        job = self._jobs.on("import")
        if job and job.progress and job.progress.rows_read:
            self.status.report(f"Reading… {job.progress.rows_read:,} rows so far", "closed")

    def _show(self, attempt: _Attempt) -> None:
        self._loaded, self.reading, outcome = attempt
        reading = self.reading
        self._busy.hide()
        self._confirm.setVisible(isinstance(outcome, Doubt))
        self.rows.show_reading(reading)
        self._show_offers()
        fate = "Left out" if self.options.skip_bad_rows else "Bad"
        lines = [
            *map(dialogs.without_flags, reading.remarks),
            *(f"{fate}: {fault}" for fault in reading.bad_rows[:_MOST_LISTED]),
        ]
        self.log.setPlainText("\n".join(lines))
        self.log.setVisible(bool(lines))
        self.map.mark(
            [] if isinstance(outcome, ChoquetError) else reading.strays, "outside the largest piece", "pruned", 5
        )
        self.map.show_anew(Instance.empty() if isinstance(outcome, ChoquetError) else outcome)
        if isinstance(outcome, ChoquetError):
            self.status.report(dialogs.without_flags(str(outcome)), "open" if isinstance(outcome, Doubt) else "pruned")
            return
        self._assembled = outcome
        self._unit_question.setVisible(self._asks_unit and not outcome.unit)
        network = outcome.network
        sentences = [
            f"{network.node_count:,} nodes and {network.arc_count:,} arcs.",
            f"Scenarios: {values.some(scenario_titles(outcome))}.",
        ]
        if outcome.unit:
            sentences.append(f"Costs are in {_UNITS.get(outcome.unit, '').lower() or outcome.unit}.")
        if reading.bad_rows:
            sentences.append(f"Bad rows left out: {len(reading.bad_rows):,}.")
        self.status.report(" ".join(sentences), "open" if reading.bad_rows else "robust")
        self._accept.setEnabled(True)
        self._accept.setDefault(True)

    def _show_offers(self) -> None:
        """An option shows once the file has given cause for it, and stays while it is in use."""
        reading, usual = self.reading, ImportOptions()
        tool = f"The columns are read as {reading.tool} writes them. " if reading.tool else ""
        self._heading.say(f"{tool}Click a heading to change its role." if reading.preview else "")
        self._choices["sheet"].offer(_GUESS | {name: name for name in reading.sheets})
        usual_ones = (
            set() if "mode" in reading.offers else {"skip_bad_rows"} if "crs" in reading.offers else _FOR_TABLES
        )
        self.rows.setVisible("mode" not in reading.offers)
        self._heading.setVisible(bool(reading.preview) and "mode" not in reading.offers)
        self._fields.setRowVisible(self._measure, "mode" in reading.offers)
        offered = usual_ones | reading.offers | ({"sheet"} if len(reading.sheets) > 1 else set())
        for field, control in self._controls.items():
            self._fields.setRowVisible(
                control, field in offered or getattr(self.options, field) != getattr(usual, field)
            )
