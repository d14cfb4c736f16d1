"""The import dialog: it reads in the background, previews the rows and the map, and lets guesses be corrected."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialog, QHBoxLayout, QPlainTextEdit, QWidget

from choquet_gui.core.analysis import layout
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.reading import Doubt, ImportOptions, Reading, Role
from choquet_gui.core.model import values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.values import Ints
from choquet_gui.widgets.common import controls, dialogs, layouts
from choquet_gui.widgets.common.busy import BusyBar
from choquet_gui.widgets.common.workers import Job, Jobs
from choquet_gui.widgets.map.canvas import Preview
from choquet_gui.widgets.shell.import_options import OptionsForm, is_street_extract
from choquet_gui.widgets.shell.role_table import RoleTable

if TYPE_CHECKING:
    from choquet_gui.core.formats.tabular.source import Source


_CHANGING_THE_COLUMNS = {"sheet", "header", "layout", "encoding", "costs", "cost_rows"}
"""The options after which the roles given so far no longer apply."""
_MOST_BAD_ROWS_LISTED = 5000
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
    """What the files hold, and the state of the reading when they had just been loaded."""

    source: "Source"
    reading: Reading

    def serves(self, options: ImportOptions) -> bool:
        """Whether the files need not be loaded again. A layer is cut as it is loaded, unless columns give its ends."""
        former = self.reading.options
        if self.source.feature_count and former.end_column(Role.FROM) != options.end_column(Role.FROM):
            return False
        return former.reads_like(options)


class _Attempt(NamedTuple):
    """What came of one reading. ``loaded`` is None if the files themselves could not be read."""

    loaded: _Loaded | None
    reading: Reading
    outcome: Instance | ChoquetError


def _read(paths: Sequence[Path], options: ImportOptions, loaded: _Loaded | None, job: Job) -> _Attempt:
    """Make an instance of the files. They are loaded again only if an option changes how they are read."""
    reading = Reading(options, job.tick)
    try:
        if loaded is None or not loaded.serves(options):
            job.report(reading)
            # If loading fails, what the old options loaded must not be kept.
            loaded = None
            loaded = _Loaded(networks.load(paths, reading), reading)
        reading = loaded.reading.resumed(options, job.tick)
        instance = layout.placed(networks.assemble(paths, loaded.source, reading), job.tick)
        return _Attempt(loaded, reading, instance)
    except ChoquetError as error:
        return _Attempt(loaded, reading, error)


def _summary(instance: Instance, reading: Reading) -> str:
    network = instance.network
    sentences = [
        f"{network.node_count:,} nodes and {network.arc_count:,} arcs.",
        f"Scenarios: {values.some(scenario_titles(instance))}.",
    ]
    if instance.unit:
        unit = _UNITS[instance.unit].lower() if instance.unit in _UNITS else instance.unit
        sentences.append(f"Costs are in {unit}.")
    if reading.bad_rows:
        sentences.append(f"Bad rows left out: {len(reading.bad_rows):,}.")
    return " ".join(sentences)


class ImportDialog(QDialog):
    """Reads the files again after every change of an option or a role, and leaves the outcome in ``instance``.

    With ``asks_unit``, it asks for the unit of the costs wherever the source does not state it.
    """

    def __init__(
        self, parent: QWidget, jobs: Jobs, paths: Sequence[Path], title: str = "Import", *, asks_unit: bool = True
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"{title}: {paths[0].name}")
        self._jobs = jobs
        self._paths = paths
        self._asks_unit = asks_unit
        self._assembled: Instance | None = None
        self._loaded: _Loaded | None = None
        self.options = ImportOptions()
        self.reading = Reading()
        self._build_previews()
        self._form = OptionsForm(lambda field, value: self._change(**{field: value}))
        self._form.refused.connect(self._refuse)
        footer = self._build_footer()
        middle = layouts.row(self._form, self.map, grow=self.map)
        middle.setSpacing(10)
        content = layouts.column(
            self._heading, self.rows, middle, self.status, self.log, self._build_unit_question(), footer, grow=middle
        )
        self.setLayout(layouts.padded(content, 10))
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

    def _build_previews(self) -> None:
        line = self.fontMetrics().lineSpacing()
        self._heading = controls.Text()
        self.rows = RoleTable()
        self.rows.chosen.connect(lambda name, role: self._give_role(name, Role(role)))
        self.rows.setFixedHeight(9 * line)
        self.map = controls.named(Preview(Instance.empty()), "Map preview")
        self.status = controls.Note()
        self.log = controls.named(QPlainTextEdit(readOnly=True, tabChangesFocus=True), "What was assumed or left out")
        self.log.setFixedHeight(5 * line + 2 * self.log.frameWidth() + 4)

    def _build_footer(self) -> QHBoxLayout:
        self._busy = BusyBar("Reading")
        self._busy.setMinimumWidth(120)
        self._confirm = controls.button(
            "Read it as shown", lambda: self._change(roles=dict(self.reading.roles)), "Keep the roles above the columns"
        )
        self._confirm.hide()
        buttons, self._accept = dialogs.answer_buttons(self, "Import")
        return layouts.row(self._busy, self._confirm, None, buttons)

    def _give_role(self, name: str, role: Role) -> None:
        """Give a column a role. The costs and the roles that the user set stay, and the rest are guessed again."""
        shown = self.reading.roles
        old_role = shown[name]
        roles = dict(self.options.roles)
        if role.single:
            roles = {column: given for column, given in roles.items() if given is not role}
        if {role, old_role} == {Role.FROM, Role.TO}:
            # The two ends change places.
            roles |= {column: old_role for column in shown if shown[column] is role}
        scenarios = self.options.scenarios
        if Role.COST in (role, old_role):
            roles |= {column: Role.SCENARIO for column in shown if shown[column] is Role.SCENARIO}
            wanted = {**shown, name: role}
            scenarios = [column for column in wanted if wanted[column] is Role.COST]
        roles[name] = role
        self._change(roles=roles, scenarios=scenarios)

    def _refuse(self, reason: str) -> None:
        self._accept.setEnabled(False)
        self.status.report(reason, "pruned")

    def _change(self, **changes: Any) -> None:
        """Set some fields of the options, and read the files with them."""
        if changes.keys() & _CHANGING_THE_COLUMNS:
            changes |= {"roles": {}, "scenarios": None}
        paths = self._paths
        options = replace(self.options, **changes)
        loaded = self._loaded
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
        self._loaded = attempt.loaded
        self.reading = attempt.reading
        self._busy.hide()
        self._confirm.setVisible(isinstance(attempt.outcome, Doubt))
        self.rows.show_reading(self.reading)
        self._show_offers()
        self._show_log()
        if isinstance(attempt.outcome, ChoquetError):
            self._show_error(attempt.outcome)
        else:
            self._show_instance(attempt.outcome)

    def _show_log(self) -> None:
        fate = "Left out" if self.options.skip_bad_rows else "Bad"
        lines = [dialogs.without_flags(remark) for remark in self.reading.remarks]
        lines += [f"{fate}: {fault}" for fault in self.reading.bad_rows[:_MOST_BAD_ROWS_LISTED]]
        self.log.setPlainText("\n".join(lines))
        self.log.setVisible(bool(lines))

    def _show_on_map(self, instance: Instance, strays: Ints | Sequence[int]) -> None:
        self.map.mark(strays, "outside the largest piece", role="pruned", width=5)
        self.map.show_anew(instance)

    def _show_error(self, error: ChoquetError) -> None:
        self._show_on_map(Instance.empty(), strays=[])
        self.status.report(dialogs.without_flags(str(error)), "open" if isinstance(error, Doubt) else "pruned")

    def _show_instance(self, instance: Instance) -> None:
        self._show_on_map(instance, self.reading.strays)
        self._assembled = instance
        self._unit_question.setVisible(self._asks_unit and not instance.unit)
        self.status.report(_summary(instance, self.reading), "open" if self.reading.bad_rows else "robust")
        self._accept.setEnabled(True)
        self._accept.setDefault(True)

    def _show_offers(self) -> None:
        """Show the rows and the options that suit the files."""
        reading = self.reading
        has_columns = not is_street_extract(reading)
        tool = f"The columns are read as {reading.tool} writes them. " if reading.tool else ""
        self._heading.say(f"{tool}Click a heading to change its role." if has_columns and reading.preview else "")
        self.rows.setVisible(has_columns)
        self._form.show_offers(reading, self.options)
