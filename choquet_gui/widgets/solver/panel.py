"""The solver's options, its progress, and a run of all algorithms side by side."""

from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from choquet_gui.core.analysis.verdicts import effort, progress_text
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.search.options import ALGORITHMS, BOUNDS
from choquet_gui.widgets.common import controls, layouts, tables
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.solver import race
from choquet_gui.widgets.state.solving import same_problem
from choquet_gui.widgets.state.workspace import Workspace

_ABOUT = {
    "auto": "Tightens a bound by repeated shortest paths, then searches what is left. The one for real maps.",
    "2": "Keeps every label that could still win, and expands the most promising first. Exact for any capacity.",
    "3": "Lists paths by expected cost until none left can win. Needs a concave capacity and a convex disutility.",
}


class _Number(NamedTuple):
    """The field of a numeric option. It shows the option's value times ``factor``, and takes up to ``most``."""

    title: str
    help_text: str
    factor: float = 1
    most: float = 1e9


_NUMBERS = {
    "heuristic_weight": _Number("Heuristic weight, γ", "From 0 (a blind search) to 1 (exact distances to the goal)"),
    "time_limit": _Number("Time limit, seconds", "Leave it empty for no limit"),
    "gap": _Number(
        "Stop at a gap of, %",
        "Stop once the best path is proved to be within this share of the optimum",
        factor=100,
        most=100,
    ),
    "memory_limit": _Number("Memory limit, MiB", "The most memory that labels may take", factor=2**-20),
}


def _typed_option(option: str, text: str) -> float | None:
    """The value of a numeric option from its field's text. Raises ChoquetError if the text is refused."""
    if option == "time_limit" and not text.strip():
        return None
    number = _NUMBERS[option]
    return values.real(values.typed(text, number.title, 0, number.most)) / number.factor


class SolverPanel(QWidget):
    """The options of the chosen algorithm, the progress or effort of its search, and the table of the race."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._solving = workspace.solving
        choose = self._solving.choose
        self._bound = controls.Choice(
            "Probability vector",
            BOUNDS,
            lambda bound: choose(bound=bound),
            help_text="The probabilities p behind the bound w(p·x) of Proposition 1",
        )
        self._numbers = {
            option: controls.Entry(number.title, partial(self._set_number, option), number.help_text)
            for option, number in _NUMBERS.items()
        }
        self._numbers["time_limit"].setPlaceholderText("none")
        self._rule_1 = controls.check_box("Rule 1: prune dominated labels", lambda on: choose(rule_1=on))
        self._rule_2 = controls.check_box("Rule 2: prune by the best so far, λ", lambda on: choose(rule_2=on))
        self._name = controls.Text(bold=True)
        self._about = controls.Text()
        self._progress = controls.Text()
        self.race = tables.Table("Algorithms compared")
        self._raced: Instance | None = None
        self._fields = layouts.form({"Probability vector": self._bound})
        for option, entry in self._numbers.items():
            self._fields.addRow(_NUMBERS[option].title, entry)
        self._lay_out()
        self._show_race(None, [])
        Follow(self, self._show_options, self._solving.options_changed)
        Follow(self, self._show_progress, workspace.jobs.changed, self._solving.changed, workspace.document.changed)

    def _lay_out(self) -> None:
        race_button = controls.button(
            "Run all algorithms",
            self._run_all,
            help_text=f"With both probability vectors, each for the time limit or else {race.SECONDS} s",
        )
        options = self._name, self._about, self._fields, self._rule_1, self._rule_2
        self.setLayout(layouts.padded(layouts.column(*options, self._progress, race_button, self.race, None)))

    def _set_number(self, option: str, text: str) -> None:
        try:
            value = _typed_option(option, text)
        except ChoquetError as error:
            self._workspace.told.emit(str(error))
        else:
            self._solving.choose(**{option: value})

    def _show_options(self) -> None:
        options = self._solving.options
        self._name.setText(ALGORITHMS[options.algorithm])
        self._bound.show_key(options.bound)
        self._about.setText(_ABOUT[options.algorithm])
        for option, entry in self._numbers.items():
            value = getattr(options, option)
            entry.show_value("" if value is None else values.show(value * _NUMBERS[option].factor))
        self._rule_1.setChecked(options.uses_rule_1)
        self._rule_2.setChecked(options.rule_2)
        self._rule_2.setVisible(options.algorithm != "auto")
        self._fields.setRowVisible(self._numbers["heuristic_weight"], options.algorithm != "auto")

    def _show_progress(self) -> None:
        job = self._workspace.jobs.on("solve")
        result = self._solving.fresh
        if job:
            self._progress.setText(f"Solving. {progress_text(job.progress)}")
        elif result and not result.stored:
            self._progress.setText(effort(result.solution))
        else:
            self._progress.setText("")
        if self._raced and not same_problem(self._raced, self._workspace.document.instance):
            self._show_race(None, [])

    def _run_all(self) -> None:
        instance = self._workspace.document.instance
        work = partial(race.run, instance, self._solving.options)
        self._workspace.jobs.start("race", "Running all algorithms", work, partial(self._show_race, instance))

    def _show_race(self, instance: Instance | None, rows: list[race.Row]) -> None:
        self._raced = instance
        self.race.rows.fill(race.COLUMNS, len(rows), lambda row: rows[row])
        self.race.setVisible(bool(rows))
        self.race.setFixedHeight((len(rows) + 2) * self.race.rowHeight(0) + 4)
        self.race.fit_columns(stretch=0)
