"""The solver's options, its progress, and a run of all algorithms side by side."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from choquet_gui.core.analysis.verdicts import effort, progress_text
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import validation, values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.search.options import ALGORITHMS, BOUNDS, Options
from choquet_gui.widgets.common import controls, layouts, tables
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.workers import Job
from choquet_gui.widgets.state.solving import prepare, same_problem, wait_for_compiler
from choquet_gui.widgets.state.workspace import Workspace

_ABOUT = {
    "auto": "Tightens a bound by repeated shortest paths, then searches what is left. The one for real maps.",
    "2": "Keeps every label that could still win, and expands the most promising first. Exact for any capacity.",
    "3": "Lists paths by expected cost until none left can win. Needs a concave capacity and a convex disutility.",
}
_NUMBERS = {
    "heuristic_weight": ("Heuristic weight, γ", 1, "From 0 (a blind search) to 1 (exact distances to the goal)"),
    "time_limit": ("Time limit, seconds", 1, "Leave it empty for no limit"),
    "gap": ("Stop at a gap of, %", 100, "Stop once the best path is proved to be within this share of the optimum"),
    "memory_limit": ("Memory limit, MiB", 2**-20, "The most memory that labels may take"),
}
_RACE_SECONDS = 5
_RACE_COLUMNS = (
    ("Search", ""),
    ("Vector", "The probability vector: maximum entropy or Shapley values"),
    ("ψ", "The Choquet expected disutility of the path found; ≤ marks a search stopped by a limit"),
    ("Labels", "Labels generated"),
    ("ms", "Milliseconds, heuristics included"),
)


def _race(instance: Instance, options: Options, job: Job) -> list[tuple[Any, ...]]:
    # Their times are compared, so none may run uncompiled.
    wait_for_compiler(job)
    prepare(job, *ALGORITHMS)
    from choquet_gui.core.search import solver

    validation.require_solvable(instance)
    rows: list[tuple[Any, ...]] = []
    for algorithm in sorted(ALGORITHMS):
        rules: dict[str, Any] = {} if algorithm == options.algorithm else {"rule_1": None, "rule_2": True}
        for bound, short in zip(BOUNDS, ("entropy", "Shapley"), strict=True):
            job.report(f"{ALGORITHMS[algorithm]}, {BOUNDS[bound]}")
            chosen = replace(
                options, algorithm=algorithm, bound=bound, time_limit=options.time_limit or _RACE_SECONDS, **rules
            )
            if algorithm == "3" and not (instance.capacity.concave and instance.disutility.convex):
                rows.append((ALGORITHMS[algorithm], short, "declines", None, None))
                continue
            found, _ = solver.search(instance, chosen, should_stop=job.should_stop)
            job.tick()
            value = {"optimal": found.value, "limit": f"≤ {values.show(found.value or 0, 4)}"}.get(
                found.status, "no path"
            )
            rows.append(
                (
                    ALGORITHMS[algorithm],
                    short,
                    value,
                    found.details["labels"]["generated"],
                    round(1000 * found.details["seconds"], 1),
                )
            )
    return rows


class SolverPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._solving = workspace, workspace.solving
        choose = self._solving.choose
        vector = "The probabilities p behind the bound w(p·x) of Proposition 1"
        self._bound = controls.Choice("Probability vector", BOUNDS, lambda key: choose(bound=key), vector)
        self._numbers = {
            name: controls.Entry(title, partial(self._set_number, name), help_text)
            for name, (title, _, help_text) in _NUMBERS.items()
        }
        self._numbers["time_limit"].setPlaceholderText("none")
        self._rule_1 = controls.check_box("Rule 1: prune dominated labels", lambda on: choose(rule_1=on))
        self._rule_2 = controls.check_box("Rule 2: prune by the best so far, λ", lambda on: choose(rule_2=on))
        self._name, self._about, self._progress = controls.Text(bold=True), controls.Text(), controls.Text()
        self.race = tables.Table("Algorithms compared")
        self._raced: Instance | None = None
        self._fields = layouts.form(
            {"Probability vector": self._bound} | {_NUMBERS[name][0]: entry for name, entry in self._numbers.items()}
        )
        race = controls.button(
            "Run all algorithms",
            self._run_all,
            f"With both probability vectors, each for the time limit or else {_RACE_SECONDS} s",
        )
        parts = self._name, self._about, self._fields, self._rule_1, self._rule_2, self._progress, race, self.race
        self.setLayout(layouts.padded(layouts.column(*parts, None)))
        self._show_race(None, [])
        Follow(self, self._show_options, self._solving.options_changed)
        Follow(self, self._show_progress, workspace.jobs.changed, self._solving.changed, workspace.document.changed)

    def _set_number(self, name: str, text: str) -> None:
        title, factor, _ = _NUMBERS[name]
        try:
            unlimited = name == "time_limit" and not text.strip()
            value = (
                None
                if unlimited
                else values.real(values.typed(text, title, 0, factor if name == "gap" else 1e9)) / factor
            )
        except ChoquetError as error:
            self._workspace.told.emit(str(error))
        else:
            self._solving.choose(**{name: value})

    def _show_options(self) -> None:
        options = self._solving.options
        self._name.setText(ALGORITHMS[options.algorithm])
        self._bound.show_key(options.bound)
        self._about.setText(_ABOUT[options.algorithm])
        for name, entry in self._numbers.items():
            value = getattr(options, name)
            entry.show_value("" if value is None else values.show(value * _NUMBERS[name][1]))
        self._rule_1.setChecked(options.uses_rule_1)
        self._rule_2.setChecked(options.rule_2)
        self._rule_2.setVisible(options.algorithm != "auto")
        self._fields.setRowVisible(self._numbers["heuristic_weight"], options.algorithm != "auto")

    def _show_progress(self) -> None:
        job, result = self._workspace.jobs.on("solve"), self._solving.fresh
        if job:
            self._progress.setText(f"Solving. {progress_text(job.progress)}")
        else:
            self._progress.setText(effort(result.solution) if result and not result.stored else "")
        if self._raced and not same_problem(self._raced, self._workspace.document.instance):
            self._show_race(None, [])

    def _run_all(self) -> None:
        instance = self._workspace.document.instance
        work = partial(_race, instance, self._solving.options)
        self._workspace.jobs.start("race", "Running all algorithms", work, partial(self._show_race, instance))

    def _show_race(self, instance: Instance | None, rows: list[tuple[Any, ...]]) -> None:
        self._raced = instance
        self.race.rows.fill(_RACE_COLUMNS, len(rows), rows.__getitem__)
        self.race.setVisible(bool(rows))
        self.race.setFixedHeight((len(rows) + 2) * self.race.rowHeight(0) + 4)
        self.race.fit_columns(stretch=0)
