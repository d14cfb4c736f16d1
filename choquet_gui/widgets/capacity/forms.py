"""The two forms of a capacity, its chances and its caution, built from the fields of its kind."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QGridLayout, QWidget

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import events, values
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.capacity_kinds import Plausibility
from choquet_gui.core.model.chances import read_share
from choquet_gui.core.model.edits import Edit, SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.scenarios import FEW
from choquet_gui.core.model.values import Typed
from choquet_gui.core.model.vectors import shares
from choquet_gui.widgets.capacity import chances
from choquet_gui.widgets.capacity.dial import Dial
from choquet_gui.widgets.capacity.kinds import SCALARS
from choquet_gui.widgets.capacity.vectors import Vectors, VectorTable
from choquet_gui.widgets.common import controls, dialogs, layouts
from choquet_gui.widgets.state.document import Document
from choquet_gui.widgets.state.titles import scenario_tips

_SUM_TO_ONE = {"probabilities": "Probability of", "weights": "Weight of", "masses": "Mass of"}
"""The fields whose entries add up to 1, each with the words that name an entry's control."""
CHANCE_FIELDS = ("probabilities", "lower", "upper", "masses")
CAUTION_FIELDS = (*SCALARS, "weights")
_SHARE_HELP = "Such as 0.05, 5 %, 1/20 or 1 in 20"
_TABLE_ROWS = 8


class _BoundDial(NamedTuple):
    """A dial, and the figure that it shows: a scalar field, or one entry of a vector field."""

    dial: Dial
    field: str
    index_in_vector: int | None = None

    def refresh(self, capacity: Capacity) -> None:
        if self.index_in_vector is None:
            self.dial.show_value(getattr(capacity, self.field))
        else:
            self.dial.show_value(_vector(capacity, self.field)[self.index_in_vector])


def _vector(capacity: Capacity, field: str) -> list[Typed]:
    if isinstance(capacity, Plausibility):
        return [mass for _, mass in capacity.masses]
    return list(getattr(capacity, field))


def _set_field(field: str, instance: Instance, value: object) -> Edit:
    """The edit that sets one field. It goes through the file's form, to be checked as a file would be."""
    spec = instance.capacity.to_dict(instance.scenarios)
    return SetFields(capacity=Capacity.from_dict(spec | {field: value}, instance.scenarios))


def _set_vector(field: str, instance: Instance, vector: Sequence[Typed]) -> Edit:
    if field != "masses":
        return _set_field(field, instance, list(vector))
    records = instance.capacity.to_dict(instance.scenarios)["masses"]
    return _set_field(field, instance, [record | {"mass": mass} for record, mass in zip(records, vector, strict=True)])


def layout_key(instance: Instance) -> object:
    """What decides a form's rows. While it stays the same, the form need not be built again."""
    capacity = instance.capacity
    with_mass = [event for event, _ in capacity.masses] if isinstance(capacity, Plausibility) else []
    return capacity.kind, instance.scenarios, scenario_titles(instance), with_mass


class CapacityForm(QWidget):
    """The controls for those of the ``wanted`` fields that the document's capacity has."""

    def __init__(self, document: Document, wanted: Sequence[str]) -> None:
        super().__init__()
        self._document = document
        self._dials: list[_BoundDial] = []
        self._table: VectorTable | None = None
        self._typed = chances.TypedShares()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(1)
        self._normalise = controls.button("Scale to add up to 1", self._scale)
        self.fields = [field for field in document.instance.capacity.fields if field in wanted]
        for field in self.fields:
            if field in SCALARS:
                self._add_scalar(field)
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
            return self._dials[row * len(self.fields)].dial.entry
        self._table.setCurrentIndex(self._table.rows.index(row, 1))
        return self._table

    def _type_entry(self, field: str, index: int, instance: Instance, value: Typed) -> Edit:
        vector = _vector(instance.capacity, field)
        if field in _SUM_TO_ONE:
            vector = self._typed.after_typing(vector, index, value)
        else:
            vector[index] = value
        return _set_vector(field, instance, vector)

    def _slide_entry(self, field: str, index: int, instance: Instance, value: Typed) -> Edit:
        if field not in _SUM_TO_ONE:
            return self._type_entry(field, index, instance, value)
        vector = chances.after_sliding(_vector(instance.capacity, field), index, values.real(value))
        return _set_vector(field, instance, vector)

    def _set_cells(self, instance: Instance, vectors: Vectors) -> Edit:
        """The edit for a change in the table. The others make room for a single share, but not for a pasted block."""
        if field := self._summed:
            pairs = zip(_vector(instance.capacity, field), vectors[field], strict=True)
            changed = [index for index, (old, new) in enumerate(pairs) if old != new]
            if len(changed) == 1:
                (index,) = changed
                return self._type_entry(field, index, instance, vectors[field][index])
        for field, vector in vectors.items():
            instance, _undo = _set_vector(field, instance, vector).apply(instance)
        return SetFields(capacity=instance.capacity)

    def _note_retyped(self, entry: controls.Entry, index: int) -> None:
        """Note a share that is typed as it already stands. That is no edit, but the user means it to stay."""
        if self._summed and entry.isModified():
            self._typed.note(index, _vector(self._document.instance.capacity, self._summed)[index])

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

    def _add_scalar(self, field: str) -> None:
        scalar = SCALARS[field]
        dial = Dial(self._document, scalar.title, scalar.span, partial(_set_field, field))
        self._dials.append(_BoundDial(dial, field))
        self._add_row(controls.caption(scalar.title, scalar.help_text), dial, dial.entry)

    def _add_vectors(self, fields: dict[str, str]) -> None:
        """Add a row of dials for each entry, or a table for many. ``fields`` has the words that name the dials."""
        names, tips = self._row_names()
        if len(names) > FEW:
            self._table = VectorTable("Beliefs", self._document, self._set_cells, read_share)
            self._table.setFixedHeight(_TABLE_ROWS * self._table.verticalHeader().defaultSectionSize())
            self._add_wide(self._table)
            return
        if len(fields) > 1:
            self._add_row(*map(controls.caption, ("", "at least", "", "at most")))
        most_letters = 20 if len(fields) == 1 else 10
        for index, name in enumerate(names):
            cells: list[QWidget] = [controls.caption(controls.shorten(name, most_letters), tips[index])]
            for field, words in fields.items():
                dial = self._entry_dial(f"{words} {name}", field, index)
                cells += [dial, dial.entry]
            if "masses" in fields:
                remove = partial(self._remove_event, index)
                cells.append(controls.icon_button(f"Remove the mass of {name}", "close", remove))
            self._add_row(*cells)

    def _entry_dial(self, name: str, field: str, index: int) -> Dial:
        dial = Dial(
            self._document,
            name,
            span=(0, 1),
            change=partial(self._type_entry, field, index),
            read=read_share,
            slide=partial(self._slide_entry, field, index),
        )
        dial.entry.setToolTip(controls.tip(_SHARE_HELP))
        dial.entry.editingFinished.connect(partial(self._note_retyped, dial.entry, index))
        self._dials.append(_BoundDial(dial, field, index))
        return dial

    def refresh(self) -> None:
        instance = self._document.instance
        for dial in self._dials:
            dial.refresh(instance.capacity)
        if self._table:
            vectors = {field: _vector(instance.capacity, field) for field in self.fields}
            self._table.show_vectors(*self._row_names(), vectors)
        self._normalise.setVisible(bool(self._summed and instance.capacity.defect(instance.scenarios)))

    def _scale(self) -> None:
        def build(instance: Instance) -> Edit:
            assert self._summed is not None
            vector = _vector(instance.capacity, self._summed)
            return _set_vector(self._summed, instance, shares(values.reals(vector)))

        self._document.perform("Scale to 1", build)

    def _remove_event(self, index: int) -> None:
        def build(instance: Instance) -> Edit:
            assert isinstance(instance.capacity, Plausibility)
            kept = instance.capacity.masses[:index] + instance.capacity.masses[index + 1 :]
            if not kept:
                raise ChoquetError("This is the only mass. Add another event before you remove it.")
            scaled = shares(values.reals(mass for _, mass in kept))
            masses = tuple((event, mass) for (event, _), mass in zip(kept, scaled, strict=True))
            return SetFields(capacity=replace(instance.capacity, masses=masses))

        self._document.perform("Remove mass", build)

    def _ask_for_scenarios(self) -> list[int] | None:
        """The scenarios of a new event: ticked if there are few, or else those selected in the list. None on Cancel."""
        titles = scenario_titles(self._document.instance)
        if len(titles) <= FEW:
            ticks = [controls.check_box(title) for title in titles]
            choices = layouts.column(*ticks, None)
        else:
            ticks = []
            selected = values.some([titles[scenario] for scenario in self._document.scenarios])
            choices = layouts.column(controls.Text(f"Those selected in the list: {selected}."))
        question = controls.Text("Which scenarios does the evidence point to?")
        content = layouts.column(question, layouts.scrolling(layouts.panel(choices)))
        if not dialogs.run(dialogs.form_dialog(self.window(), "Add an event", content, "Add")):
            return None
        if not ticks:
            return self._document.scenarios
        return [scenario for scenario, tick in enumerate(ticks) if tick.isChecked()]

    def _add_event(self) -> None:
        chosen = self._ask_for_scenarios()
        if chosen is None:
            return
        event = sum(1 << scenario for scenario in chosen)

        def build(instance: Instance) -> Edit:
            assert isinstance(instance.capacity, Plausibility)
            if not event or event in dict(instance.capacity.masses):
                raise ChoquetError("That event is empty or has a mass already. Tick another set of scenarios.")
            return SetFields(capacity=replace(instance.capacity, masses=((event, 0), *instance.capacity.masses)))

        self._document.perform("Add mass", build)
