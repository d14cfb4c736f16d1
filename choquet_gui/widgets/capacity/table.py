"""The capacity table: a row for each event."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QSizePolicy

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import capacity_table, events, values
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.edits import Edit, SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.values import Floats, Typed
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.tables import EditableRows, EditableTable, Index, Role
from choquet_gui.widgets.common.theme import Theme, blend
from choquet_gui.widgets.state.document import Document

_EVENT_COLUMN = 0
_V_COLUMN = 1
_LOCK_COLUMN = 4
_MOST_TIDIED_VALUES = 1024
_LONGEST_FRACTION = 7
"""In characters."""
_FEWEST_ROWS = 3
_MOST_ROWS = 11
_COLUMNS = (
    ("Event", "A set of scenarios"),
    (
        "Plausibility v",
        "How plausible it is that one of these scenarios comes about: a decimal, or a fraction such as 2/3",
    ),
    ("Dual", "v̄(A) = 1 − v(all the other scenarios): the least probability that the event can have"),
    ("Möbius", "The Möbius mass of the dual: the belief that belongs to this event and to no part of it"),
    ("Lock", "“Make concave” leaves a locked cell alone"),
)


def as_table(instance: Instance) -> capacity_table.Table:
    """The instance's capacity as a table of its values. Raises ChoquetError if its parameters are unsound."""
    capacity = instance.capacity
    if isinstance(capacity, capacity_table.Table):
        return capacity
    if defect := capacity.defect(instance.scenarios):
        raise ChoquetError(defect)
    return capacity_table.Table.like(capacity)


class _EventRows(EditableRows):
    """The cells hold the saved names, so that a copy or a CSV can be imported again. The view shows ``titles``."""

    def __init__(self) -> None:
        super().__init__(lambda row, column: column == _V_COLUMN and self.events[row] != self.sure)
        self.events: list[int] = []
        self.titles: Sequence[str] = ()
        self.sure = 0
        """The event of all scenarios, whose value is always 1."""
        self.faults: frozenset[int] = frozenset()
        self.named: frozenset[int] = frozenset()
        """The cells of the fault that the verdict speaks of."""
        self.locked: set[int] = set()

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        if index.column() == _LOCK_COLUMN:
            flags |= Qt.ItemFlag.ItemIsUserCheckable
        return flags

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        event = self.events[index.row()]
        column = index.column()
        if role == Role.DisplayRole:
            return self._text(index, event)
        if role == Role.BackgroundRole:
            return self._background(index, event)
        if role == Role.CheckStateRole and column == _LOCK_COLUMN and event != self.sure:
            return Qt.CheckState.Checked if event in self.locked else Qt.CheckState.Unchecked
        if role == Role.TextAlignmentRole and column != _EVENT_COLUMN:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return super().data(index, role)

    def _text(self, index: Index, event: int) -> object:
        if index.column() == _EVENT_COLUMN:
            return events.show(event, self.titles)
        if index.column() == _V_COLUMN and self.cell(index) is None:
            return "blank"
        if index.column() == _V_COLUMN and event in self.named:
            return f"⚠ {super().data(index)}"
        return super().data(index)

    def _background(self, index: Index, event: int) -> object:
        theme = Theme.current()
        if index.column() in (_EVENT_COLUMN, _V_COLUMN) and event in self.named:
            return blend(theme.paper, theme.colour("pruned"), 0.4)
        if index.column() == _V_COLUMN and self.cell(index) is None:
            return theme.tint("open")
        if index.column() == _V_COLUMN and event in self.faults:
            return blend(theme.paper, theme.colour("pruned"), 0.1)
        return super().data(index, Role.BackgroundRole)

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.CheckStateRole:
            self.locked ^= {self.events[index.row()]}
            self.dataChanged.emit(index, index)
        return super().setData(index, value, role)


def _readable(column: Floats) -> Sequence[Typed | None]:
    """A column of computed values, with None for a blank. It shows fractions only if all of them are short."""
    blank = np.isnan(column)
    column = np.where(abs(column) < 1e-12, 0, column)
    shown = column.astype(object)
    shown[blank] = None
    if len(column) > _MOST_TIDIED_VALUES:
        return list(shown)
    tidied = values.tidy_all(column[~blank].tolist())
    fractions = [value for value in tidied if isinstance(value, str)]
    if all(len(fraction) <= _LONGEST_FRACTION for fraction in fractions):
        shown[~blank] = np.array([value if isinstance(value, str) else float(value) for value in tidied], dtype=object)
    return list(shown)


class CapacityTable(EditableTable):
    """The value of each event under the document's capacity. Typing over a formula's value makes it a table."""

    current_changed = Signal()

    def __init__(self, document: Document) -> None:
        self._rows = _EventRows()
        super().__init__("Capacity", self._rows)
        self._document = document
        self._shown: tuple[object, ...] = ()
        self.selectionModel().currentChanged.connect(self.current_changed)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Maximum)
        document.replaced.connect(self._forget)
        self.follow = Follow(self, self._refresh, document.beliefs_changed)

    def _forget(self) -> None:
        self._rows.locked.clear()
        self.selectionModel().clear()
        self.scrollToTop()

    def _height_of(self, rows: int) -> int:
        frame = self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth()
        return frame + rows * self.verticalHeader().defaultSectionSize()

    def sizeHint(self) -> QSize:
        return QSize(super().sizeHint().width(), self._height_of(min(self._rows.count, _MOST_ROWS)))

    @property
    def locked(self) -> frozenset[int]:
        """The events that “Make concave” must leave alone."""
        return frozenset(self._rows.locked)

    @property
    def current_event(self) -> int | None:
        """The event of the current row. The last row, whose value is fixed, gives None."""
        row = self.currentIndex().row()
        return self._rows.events[row] if 0 <= row < len(self._rows.events) - 1 else None

    def mark(self, named: Sequence[int]) -> None:
        """Highlight the events that the verdict names, and scroll to them."""
        self.follow.now()
        rows = self._rows
        before = rows.named
        rows.named = frozenset(named) - {0}
        self.viewport().update()
        # While a table is being typed, it must stay where the typing is.
        in_use = self.hasFocus() or self.state() == self.State.EditingState
        if rows.named == before or in_use:
            return
        marked_rows = [rows.events.index(event) for event in rows.named if event in rows.events]
        # The first row comes last, so that it is in sight if not all can be.
        for row in sorted(marked_rows, reverse=True):
            self.scrollTo(rows.index(row, _V_COLUMN))

    def go_to(self, event: int) -> None:
        """Put the keyboard on an event's value."""
        self.follow.now()
        if event in self._rows.events:
            self.setCurrentIndex(self._rows.index(self._rows.events.index(event), _V_COLUMN))
            self.setFocus()

    def _refresh(self) -> None:
        instance = self._document.instance
        names = instance.scenarios
        titles = scenario_titles(instance)
        if self._shown == (instance.capacity, names, titles):
            return
        self._shown = instance.capacity, names, titles
        self._rows.titles = titles
        if len(names) > limits.TABLE_SCENARIOS:
            self._list_events([], sure=0)
            return
        sure = events.everything(len(names))
        if sure != self._rows.sure:
            self._list_events(events.by_size(len(names)).tolist(), sure)
            self._rows.locked.clear()
        self._fill(instance.capacity, names)

    def _list_events(self, listed: list[int], sure: int) -> None:
        # Emptied first, so that no old row is looked up among the new events.
        self._rows.fill((), 0, self._rows.row)
        self._rows.events = listed
        self._rows.sure = sure

    def _fill(self, capacity: Capacity, names: Sequence[str]) -> None:
        rows = self._rows
        listed = rows.events
        rows.faults = (capacity.monotonicity_violations.events | capacity.concavity_violations.events) - {rows.sure}
        table = capacity if isinstance(capacity, capacity_table.Table) else None
        v = _readable(capacity.table()[listed])
        dual = _readable(capacity.dual()[listed])
        masses = _readable(capacity.mobius()[listed])

        def cells(row: int) -> list[Typed | None]:
            event = listed[row]
            if table is None:
                return [events.show(event, names), v[row], dual[row], masses[row]]
            # A table shows its values as they were typed, and has an empty cell for the lock.
            return [events.show(event, names), table.cell(event), dual[row], masses[row], None]

        columns = _COLUMNS[:_LOCK_COLUMN] if table is None else _COLUMNS
        reshaped = list(columns) != list(rows.columns) or len(listed) != rows.count
        rows.fill(columns, len(listed), cells)
        self.setMinimumHeight(self._height_of(_FEWEST_ROWS))
        self.updateGeometry()
        if reshaped or len(names) <= 6:
            self.fit_columns(stretch=_EVENT_COLUMN)

    def put(self, rows: Sequence[int], columns: Sequence[int], block: Sequence[Sequence[str]]) -> None:
        def build(instance: Instance) -> Edit:
            cells = self._read_block(rows, columns, block)
            return SetFields(capacity=as_table(instance).with_cells(cells))

        current_row = self.currentIndex().row()
        was_typing = self.isAncestorOf(self.window().focusWidget() or self.window())
        performed = self._document.perform("Set plausibility", build)
        # Turning a formula into a table adds a column, which makes the view forget its place and its focus.
        if performed and not self.currentIndex().isValid():
            self.setCurrentIndex(self._rows.index(current_row, _V_COLUMN))
            if was_typing:
                self.setFocus()

    def _read_block(
        self, rows: Sequence[int], columns: Sequence[int], block: Sequence[Sequence[str]]
    ) -> dict[int, Typed | None]:
        """Each event's new value, or None to make it blank. The sure event's value is only checked to be 1."""
        self.check_fit(rows, columns)
        if _V_COLUMN not in columns:
            raise ChoquetError("Only the plausibility can be changed. Paste into its column.")
        field = columns.index(_V_COLUMN)
        cells: dict[int, Typed | None] = {}
        for line, (row, texts) in enumerate(zip(rows, block, strict=True)):
            event = self._rows.events[row]
            text = texts[field]
            place = self.pasted_place(block, line, field) + f"v({events.show(event, self._rows.titles)})"
            least = 1 if event == self._rows.sure else 0
            value = values.typed(values.from_entry(text, place), place, least, 1) if text else None
            if event != self._rows.sure:
                cells[event] = value
        return cells

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            rows, _ = self.selected_block()
            if rows:
                self.put(rows, [_V_COLUMN], [[""] for _ in rows])
                return
        super().keyPressEvent(event)
