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
from choquet_gui.core.model.edits import Edit, SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.values import Floats, Typed
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.tables import EditableRows, EditableTable, Index, Role
from choquet_gui.widgets.common.theme import Theme, blend
from choquet_gui.widgets.state.document import Document

_V, _LOCK = 1, 4
_FEWEST_ROWS, _MOST_ROWS = 3, 11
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
    capacity = instance.capacity
    if isinstance(capacity, capacity_table.Table):
        return capacity
    if defect := capacity.defect(instance.scenarios):
        raise ChoquetError(defect)
    return capacity_table.Table.like(capacity)


class _EventRows(EditableRows):
    """The cells hold the saved names, so that a copy or a CSV can be imported again. The view shows ``titles``."""

    def __init__(self) -> None:
        super().__init__(lambda row, column: column == _V and self.events[row] != self.sure)
        self.events: list[int] = []
        self.titles: Sequence[str] = ()
        self.sure = 0
        self.faults: frozenset[int] = frozenset()
        self.named: frozenset[int] = frozenset()
        """The cells of the fault that the verdict speaks of."""
        self.locked: set[int] = set()

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | (
            Qt.ItemFlag.ItemIsUserCheckable if index.column() == _LOCK else Qt.ItemFlag.NoItemFlags
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        event = self.events[index.row()]
        if not index.column() and role == Role.DisplayRole:
            return events.show(event, self.titles)
        if index.column() == _LOCK and role == Role.CheckStateRole and event != self.sure:
            return Qt.CheckState.Checked if event in self.locked else Qt.CheckState.Unchecked
        if index.column() and role == Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        theme, named = Theme.current(), event in self.named
        if index.column() <= _V and named and role == Role.BackgroundRole:
            return blend(theme.paper, theme.colour("pruned"), 0.4)
        if index.column() == _V and role in (Role.BackgroundRole, Role.DisplayRole):
            if self.cell(index) is None:
                return "blank" if role == Role.DisplayRole else theme.tint("open")
            if named and role == Role.DisplayRole:
                return f"⚠ {super().data(index)}"
            if event in self.faults and role == Role.BackgroundRole:
                return blend(theme.paper, theme.colour("pruned"), 0.1)
        return super().data(index, role)

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.CheckStateRole:
            self.locked ^= {self.events[index.row()]}
            self.dataChanged.emit(index, index)
        return super().setData(index, value, role)


def _readable(column: Floats) -> Sequence[Typed | None]:
    """Computed values: all short fractions, or else all decimals."""
    known = ~np.isnan(column)
    column = np.where(abs(column) < 1e-12, 0, column)
    shown = column.astype(object)
    tidied = values.tidy_all(column[known].tolist()) if len(column) <= 1024 else []
    if tidied and all(len(one) <= 7 for one in tidied if isinstance(one, str)):
        shown[known] = np.array([one if isinstance(one, str) else float(one) for one in tidied], dtype=object)
    shown[~known] = None
    return list(shown)


class CapacityTable(EditableTable):
    """Typing in the table of a formula's values turns the capacity into a table."""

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
        return frozenset(self._rows.locked)

    @property
    def current_event(self) -> int | None:
        row = self.currentIndex().row()
        return self._rows.events[row] if 0 <= row < len(self._rows.events) - 1 else None

    def mark(self, named: Sequence[int]) -> None:
        self.follow.now()
        rows, before = self._rows, self._rows.named
        rows.named = frozenset(named) - {0}
        self.viewport().update()
        # While a table is being typed, it must stay where the typing is.
        if rows.named != before and not self.hasFocus() and self.state() != self.State.EditingState:
            for at in sorted((rows.events.index(one) for one in rows.named if one in rows.events), reverse=True):
                self.scrollTo(rows.index(at, _V))

    def go_to(self, event: int) -> None:
        self.follow.now()
        if event in self._rows.events:
            self.setCurrentIndex(self._rows.index(self._rows.events.index(event), _V))
            self.setFocus()

    def _refresh(self) -> None:
        rows, capacity, names = self._rows, self._document.instance.capacity, self._document.instance.scenarios
        titles = scenario_titles(self._document.instance)
        if self._shown == (capacity, names, titles):
            return
        self._shown = capacity, names, titles
        rows.titles = titles
        if len(names) > limits.TABLE_SCENARIOS:
            rows.fill((), 0, rows.row)
            rows.events, rows.sure = [], 0
            return
        sure = events.everything(len(names))
        listed = rows.events
        if sure != rows.sure:
            listed = events.by_size(len(names)).tolist()
            rows.fill((), 0, rows.row)
            rows.events, rows.sure = listed, sure
            rows.locked.clear()
        rows.faults = (capacity.monotonicity_violations.events | capacity.concavity_violations.events) - {sure}
        table = capacity if isinstance(capacity, capacity_table.Table) else None
        v, dual, masses = (column[listed] for column in (capacity.table(), capacity.dual(), capacity.mobius()))
        computed = [_readable(column) for column in (v, dual, masses)]

        def row(at: int) -> list[Any]:
            cell, *rest = (column[at] for column in computed)
            return [events.show(listed[at], names), table.cell(listed[at]) if table else cell, *rest, None][
                : len(columns)
            ]

        columns = _COLUMNS if table else _COLUMNS[:_LOCK]
        reshaped = (list(columns), len(listed)) != (list(rows.columns), rows.count)
        rows.fill(columns, len(listed), row)
        self.setMinimumHeight(self._height_of(_FEWEST_ROWS))
        self.updateGeometry()
        if reshaped or len(names) <= 6:
            self.fit_columns(stretch=0)

    def put(self, rows: Sequence[int], columns: Sequence[int], block: Sequence[Sequence[str]]) -> None:
        def build(instance: Instance) -> Edit:
            self.check_fit(rows, columns)
            if _V not in columns:
                raise ChoquetError("Only the plausibility can be changed. Paste into its column.")
            cells: dict[int, Typed | None] = {}
            for line, (row, texts) in enumerate(zip(rows, block, strict=True)):
                event, text = self._rows.events[row], texts[columns.index(_V)]
                place = (
                    self.pasted_place(block, line, columns.index(_V)) + f"v({events.show(event, self._rows.titles)})"
                )
                sure = event == self._rows.sure
                value = values.typed(values.from_entry(text, place), place, int(sure), 1) if text else None
                cells |= {} if sure else {event: value}
            return SetFields(capacity=as_table(instance).with_cells(cells))

        here, typing = (self.currentIndex().row(), _V), self.isAncestorOf(self.window().focusWidget() or self.window())
        # Turning a formula into a table adds a column, which makes the view forget its place and its focus.
        if self._document.perform("Set plausibility", build) and not self.currentIndex().isValid():
            self.setCurrentIndex(self._rows.index(*here))
            if typing:
                self.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        rows = self.selected_block()[0] if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace) else []
        if rows:
            self.put(rows, [_V], [[""]] * len(rows))
        else:
            super().keyPressEvent(event)
