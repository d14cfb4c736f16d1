"""The two forms of a capacity, its chances and its caution, built from the fields of its kind."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QGridLayout, QWidget

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import events, values
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import Plausibility
from choquet_gui.core.model.edits import Edit, SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.scenarios import FEW
from choquet_gui.core.model.values import Typed
from choquet_gui.core.model.vectors import shares
from choquet_gui.widgets.capacity import chances
from choquet_gui.widgets.capacity.dial import Dial
from choquet_gui.widgets.capacity.vectors import Vectors, VectorTable
from choquet_gui.widgets.common import controls, dialogs, layouts
from choquet_gui.widgets.state.document import Document
from choquet_gui.widgets.state.titles import scenario_tips

KINDS = {
    "table": ("Table", "Use it to state the plausibility of every event yourself."),
    "distortion": (
        "Distorted probabilities",
        "Use it when you have rough probabilities and want bad scenarios to weigh more.",
    ),
    "contamination": (
        "Contaminated probabilities",
        "Use it when you trust your probabilities but for a share that goes to the worst case.",
    ),
    "cvar": ("Average of the worst tail (CVaR)", "Use it when only the worst share of outcomes matters to you."),
    "quantile": ("Percentile", "Use it when you must keep to a time on most days, whatever happens on the rest."),
    "intervals": ("Probability intervals", "Use it when you can put a lower and an upper limit on each probability."),
    "plausibility": ("Plausibility", "Use it when your evidence points to groups of scenarios, not to single ones."),
    "owa": ("Ordered weights (OWA)", "Use it when the scenarios are alike to you and only their rank by cost counts."),
    "worst_case": ("Worst case", "Use it when you know nothing of the odds and want the least worst cost."),
}
SCALARS = {
    "exponent": ("Caution, r", (1.0, 8.0), "The exponent: 1 is plain expectation, 2 is the paper's v₁"),
    "tail": ("Tail, α", (0.01, 1.0), "The share of outcomes that counts: 1 is plain expectation"),
    "level": ("Level, q", (0.5, 1.0), "The share of outcomes that must keep to the cost: 0.95 is 19 days in 20"),
    "epsilon": ("Doubt, ε", (0.0, 1.0), "The share given to the worst case: 0 is plain expectation"),
}
_SUM_TO_ONE = {"probabilities": "Probability of", "weights": "Weight of", "masses": "Mass of"}
CHANCE_FIELDS = ("probabilities", "lower", "upper", "masses")
CAUTION_FIELDS = (*SCALARS, "weights")
_SHARE_HELP = "Such as 0.05, 5 %, 1/20 or 1 in 20"
_TABLE_ROWS = 8


def _vector(capacity: Capacity, field: str) -> list[Typed]:
    return (
        [mass for _, mass in capacity.masses] if isinstance(capacity, Plausibility) else list(getattr(capacity, field))
    )


def _with(instance: Instance, field: str, value: Any) -> Edit:
    """Goes through the file's form, so that the window refuses exactly what a file would be refused for."""
    spec = instance.capacity.to_dict(instance.scenarios)
    spec[field] = (
        [row | {"mass": mass} for row, mass in zip(spec[field], value, strict=True)] if field == "masses" else value
    )
    return SetFields(capacity=Capacity.from_dict(spec, instance.scenarios))


def _set_scalar(field: str, instance: Instance, value: Typed, slid: bool) -> Edit:
    return _with(instance, field, value)


def layout_key(instance: Instance) -> object:
    """While this stays the same, a form need not be built again."""
    capacity = instance.capacity
    return (
        capacity.kind,
        instance.scenarios,
        scenario_titles(instance),
        isinstance(capacity, Plausibility) and [event for event, _ in capacity.masses],
    )


class CapacityForm(QWidget):
    """The controls for those of the ``wanted`` fields that the document's capacity has."""

    def __init__(self, document: Document, wanted: Sequence[str]) -> None:
        super().__init__()
        self._document = document
        self._dials: list[tuple[Dial, Callable[[Capacity], Typed]]] = []
        self._table: VectorTable | None = None
        self._typed = chances.TypedShares()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(1)
        self._normalise = controls.button("Scale to add up to 1", self._scale)
        self.fields = [field for field in document.instance.capacity.fields if field in wanted]
        for field in (field for field in self.fields if field in SCALARS):
            title, span, help_text = SCALARS[field]
            dial = Dial(document, title, span, partial(_set_scalar, field))
            self._dials.append((dial, partial(lambda name, capacity: getattr(capacity, name), field)))
            self._add_row(controls.caption(title, help_text), dial, dial.entry)
        self._summed = next((field for field in self.fields if field in _SUM_TO_ONE), None)
        if self._summed:
            self._add_vectors({self._summed: _SUM_TO_ONE[self._summed]})
        elif "lower" in self.fields:
            self._add_vectors({"lower": "Lower probability of", "upper": "Upper probability of"})
        if "masses" in self.fields:
            self._add_wide(controls.button("Add an event…", self._add_event))
        self._add_wide(self._normalise)

    def control_of(self, row: int) -> QWidget:
        """Where the first figure of a row is typed. In a table, that cell becomes the current one."""
        if self._table is None:
            return self._dials[row * len(self.fields)][0].entry
        self._table.setCurrentIndex(self._table.rows.index(row, 1))
        return self._table

    def _set_entry(self, field: str, at: int, instance: Instance, value: Typed, slid: bool) -> Edit:
        vector = _vector(instance.capacity, field)
        if field not in _SUM_TO_ONE:
            return _with(instance, field, [*vector[:at], value, *vector[at + 1 :]])
        if slid:
            return _with(instance, field, chances.after_sliding(vector, at, values.real(value)))
        return _with(instance, field, self._typed.after_typing(vector, at, value))

    def _set_cells(self, instance: Instance, vectors: Vectors) -> Edit:
        """The others make room for a single share. A pasted block is taken as it is."""
        if field := self._summed:
            pairs = zip(_vector(instance.capacity, field), vectors[field], strict=True)
            changed = [at for at, (old, new) in enumerate(pairs) if old != new]
            if len(changed) == 1:
                return self._set_entry(field, changed[0], instance, vectors[field][changed[0]], slid=False)
        for field, vector in vectors.items():
            instance = _with(instance, field, list(vector)).apply(instance)[0]
        return SetFields(capacity=instance.capacity)

    def _note_retyped(self, entry: controls.Entry, at: int) -> None:
        """A share that is typed as it already stands is no edit, but is meant to stay all the same."""
        if self._summed and entry.isModified():
            self._typed.note(at, _vector(self._document.instance.capacity, self._summed)[at])

    def _add_row(self, *cells: QWidget) -> None:
        row = self._grid.rowCount()
        for column, cell in enumerate(cells):
            self._grid.addWidget(cell, row, column)

    def _add_wide(self, widget: QWidget) -> None:
        self._grid.addWidget(widget, self._grid.rowCount(), 0, 1, -1)

    def _row_names(self) -> tuple[list[str], list[str]]:
        """The rows' titles, and their tooltips."""
        instance = self._document.instance
        titles = list(scenario_titles(instance))
        if isinstance(instance.capacity, Plausibility):
            listed = [event for event, _ in instance.capacity.masses]
            saved = [events.show(event, instance.scenarios) for event in listed]
            return [events.show(event, titles) for event in listed], saved
        if instance.capacity.kind == "owa":
            ranks = ["the worst", *(f"rank {rank + 1}" for rank in range(1, len(titles)))]
            return ranks, ranks
        return titles, scenario_tips(instance)

    def _add_vectors(self, fields: dict[str, str]) -> None:
        names, tips = self._row_names()
        if len(names) > FEW:
            self._table = VectorTable("Beliefs", self._document, self._set_cells, chances.read)
            self._table.setFixedHeight(_TABLE_ROWS * self._table.verticalHeader().defaultSectionSize())
            self._add_wide(self._table)
            return
        if len(fields) > 1:
            self._add_row(*map(controls.caption, ("", "at least", "", "at most")))
        for at, name in enumerate(names):
            title = controls.shorten(name, 20 if len(fields) == 1 else 10)
            cells: list[QWidget] = [controls.caption(title, tips[at])]
            for field, words in fields.items():
                change = partial(self._set_entry, field, at)
                dial = Dial(self._document, f"{words} {name}", (0, 1), change, chances.read)
                dial.entry.setToolTip(controls.tip(_SHARE_HELP))
                dial.entry.editingFinished.connect(partial(self._note_retyped, dial.entry, at))
                self._dials.append(
                    (dial, partial(lambda key, index, capacity: _vector(capacity, key)[index], field, at))
                )
                cells += [dial, dial.entry]
            if "masses" in fields:
                cells.append(
                    controls.icon_button(f"Remove the mass of {name}", "close", partial(self._remove_event, at))
                )
            self._add_row(*cells)

    def refresh(self) -> None:
        instance = self._document.instance
        for dial, read in self._dials:
            dial.show_value(read(instance.capacity))
        if self._table:
            vectors = {field: _vector(instance.capacity, field) for field in self.fields}
            self._table.show_vectors(*self._row_names(), vectors)
        self._normalise.setVisible(bool(self._summed and instance.capacity.defect(instance.scenarios)))

    def _scale(self) -> None:
        field = self._summed or ""
        self._document.perform(
            "Scale to 1", lambda i: _with(i, field, shares(values.reals(_vector(i.capacity, field))))
        )

    def _remove_event(self, at: int) -> None:
        def build(instance: Instance) -> Edit:
            assert isinstance(instance.capacity, Plausibility)
            kept = instance.capacity.masses[:at] + instance.capacity.masses[at + 1 :]
            if not kept:
                raise ChoquetError("This is the only mass. Add another event before you remove it.")
            scaled = shares(values.reals(mass for _, mass in kept))
            masses = tuple((event, mass) for (event, _), mass in zip(kept, scaled, strict=True))
            return SetFields(capacity=replace(instance.capacity, masses=masses))

        self._document.perform("Remove mass", build)

    def _add_event(self) -> None:
        names = scenario_titles(self._document.instance)
        ticks = [controls.check_box(name) for name in names] if len(names) <= FEW else []
        selected = controls.Text(
            f"Those selected in the list: {values.some([names[at] for at in self._document.scenarios])}."
        )
        choices = layouts.scrolling(layouts.panel(layouts.column(*ticks, None) if ticks else layouts.column(selected)))
        content = layouts.column(controls.Text("Which scenarios does the evidence point to?"), choices)
        if not dialogs.run(dialogs.form_dialog(self.window(), "Add an event", content, "Add")):
            return
        chosen = [at for at, tick in enumerate(ticks) if tick.isChecked()] if ticks else self._document.scenarios
        event = sum(1 << at for at in chosen)

        def build(instance: Instance) -> Edit:
            assert isinstance(instance.capacity, Plausibility)
            if not event or event in dict(instance.capacity.masses):
                raise ChoquetError("That event is empty or has a mass already. Tick another set of scenarios.")
            return SetFields(capacity=replace(instance.capacity, masses=((event, 0), *instance.capacity.masses)))

        self._document.perform("Add mass", build)
