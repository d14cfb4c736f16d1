"""Tables that compute their cells on demand, and can be copied or written as CSV."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QEvent, QModelIndex, QPersistentModelIndex, QPoint, QSize, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QAbstractItemView, QHeaderView, QMenu, QTableView, QWidget

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import cells
from choquet_gui.core.model.values import Ints, show_cost
from choquet_gui.widgets.common import controls, dialogs, layouts
from choquet_gui.widgets.common.observing import Follow

Index: TypeAlias = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()
SWATCH = QSize(10, 10)
Row: TypeAlias = Callable[[int], Sequence[Any]]
Format: TypeAlias = Callable[[float], str]


class Rows(QAbstractTableModel):
    """``columns`` maps each title to its tooltip. ``row`` gives a row's cells: text, numbers, lists of costs, or None.

    ``row`` must read only what cannot change, since a worker calls it to write the CSV.
    """

    digits = 4

    def __init__(self) -> None:
        super().__init__()
        self.columns: Sequence[tuple[str, str]] = ()
        self.formats: dict[int, Format] = {}
        """How a column's numbers are shown. Copies and exports have them in full, in the document's own unit."""
        self.exported_titles: dict[int, str] = {}
        self.swatch: Callable[[int], QColor | None] = lambda _: None
        self.count = self._shown = 0
        self.row: Row = lambda _: ()
        self._made: dict[int, Sequence[Any]] = {}

    def fill(self, columns: Sequence[tuple[str, str]], count: int, row: Row, most: int = 2**31) -> None:
        """Only the first ``most`` rows are shown. A table of the same shape keeps its selection and scroll position."""
        reset = list(columns) != list(self.columns) or min(count, most) != self._shown
        if reset:
            self.beginResetModel()
        self.columns, self.count, self._shown, self.row, self._made = columns, count, min(count, most), row, {}
        if reset:
            self.endResetModel()
        elif count:
            self.dataChanged.emit(self.index(0, 0), self.index(0, 0).siblingAtColumn(len(columns) - 1))

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self._shown

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def cell(self, index: Index) -> Any:
        if index.row() not in self._made:
            self._made[index.row()] = self.row(index.row())
        return self._made[index.row()][index.column()]

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DecorationRole and not index.column():
            return self.swatch(index.row())
        if role not in (Role.DisplayRole, Role.ToolTipRole, Role.EditRole, Role.TextAlignmentRole):
            return None
        cell = self.cell(index)
        if role == Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignVCenter | (
                Qt.AlignmentFlag.AlignLeft if isinstance(cell, str | list) else Qt.AlignmentFlag.AlignRight
            )
        if role == Role.DisplayRole and isinstance(cell, list):
            return ", ".join(_brief(part, len(cell)) for part in cell[:16])
        if role == Role.DisplayRole:
            return self._figure(cell, index.column()) if isinstance(cell, float) else cells.as_text(cell)
        if role == Role.ToolTipRole and isinstance(cell, float) and index.column() in self.formats:
            return None
        return controls.tip(cells.as_text(cell)) if role == Role.ToolTipRole else cells.as_text(cell)

    def _figure(self, amount: float, column: int) -> str:
        if column in self.formats:
            return self.formats[column](amount)
        return show_cost(amount, self.digits)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        title, help_text = self.columns[section]
        return {Role.DisplayRole.value: title, Role.ToolTipRole.value: controls.tip(help_text or title)}.get(role)


class EditableRows(Rows):
    """Hands what is typed on to its table, which decides what becomes of it."""

    typed = Signal(int, int, str)

    def __init__(self, editable: Callable[[int, int], bool]) -> None:
        super().__init__()
        self._editable = editable

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = index.isValid() and self._editable(index.row(), index.column())
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if editable else Qt.ItemFlag.NoItemFlags)

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.EditRole and value != self.data(index, role):
            self.typed.emit(index.row(), index.column(), value)
        return True


class Table(QTableView):
    def __init__(self, title: str, rows: Rows | None = None, whole_rows: bool = True) -> None:
        super().__init__()
        self.title, self.rows = title, rows or Rows()
        controls.named(self, title)
        self.rows.setParent(self)
        self.setModel(self.rows)
        self.rows.dataChanged.connect(self.viewport().update)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setMinimumHeight(70)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setResizeContentsPrecision(30)
        header.setMaximumSectionSize(190)
        if whole_rows:
            self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._menu)

    def fit_columns(self, stretch: int | None = None) -> None:
        """Give each column the room that it needs, and one of them the rest."""
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        # Measuring thousands would freeze the window; the later ones keep the usual width.
        for column in range(min(header.count(), 60)):
            self.resizeColumnToContents(column)
        if stretch is not None and stretch < header.count():
            header.setSectionResizeMode(stretch, QHeaderView.ResizeMode.Stretch)

    def show_rows(self, count: int) -> None:
        """Be just so many rows high, with the first column as wide as the others leave it."""
        header = self.horizontalHeader()
        frame = 2 * self.frameWidth()
        scroll_bar = self.verticalScrollBar().sizeHint().width()
        room = self.width() - frame - (scroll_bar if self.rows.count > count else 0)
        others = sum(map(self.columnWidth, range(1, header.count())))
        header.setMaximumSectionSize(max(room, 190))
        self.setColumnWidth(0, max(room - others, 14 * self.fontMetrics().horizontalAdvance("0")))
        height = frame + header.sizeHint().height() + count * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(height + (scroll_bar if header.length() > room else 0))

    def selected_block(self) -> tuple[list[int], list[int]]:
        """The rows and the columns that have a selected cell."""
        selection = self.selectionModel().selection()
        ranges = [selection.at(at) for at in range(selection.count())]
        rows = {row for one in ranges for row in range(one.top(), one.bottom() + 1)}
        return sorted(rows), sorted({column for one in ranges for column in range(one.left(), one.right() + 1)})

    def copy(self) -> None:
        rows, columns = self.selected_block()
        block = ([whole[column] for column in columns] for whole in map(self.rows.row, rows))
        QGuiApplication.clipboard().setText(cells.block_text(block))

    def save(self) -> None:
        for widget in (self, *self._ancestors()):
            for follow in widget.findChildren(Follow, options=Qt.FindChildOption.FindDirectChildrenOnly):
                follow.now()
        titles = [self.rows.exported_titles.get(at, title) for at, (title, _) in enumerate(self.rows.columns)]
        count, row = self.rows.count, self.rows.row
        if not count:
            dialogs.warn(self, "Export table", f"The table “{self.title}” is empty, so there is nothing to export.")
        elif path := dialogs.file_to_write(self, "Export table", self.title, {"csv": "CSV table"}):
            dialogs.attempt(
                self, "Export table", lambda job: cells.write_csv(path, titles, map(row, range(count)), job.tick)
            )

    def _ancestors(self) -> Iterator[Any]:
        parent = self.parentWidget()
        while parent is not None:
            yield parent
            parent = parent.parentWidget()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def add_actions(self, menu: QMenu) -> None:
        controls.menu_item(menu, "Copy", self.copy).setEnabled(self.selectionModel().hasSelection())

    def _menu(self, at: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.add_actions(menu)
        controls.menu_item(menu, "Export table…", self.save)
        menu.popup(self.viewport().mapToGlobal(at))


class EditableTable(Table):
    """Subclasses take a block of pasted text in :meth:`put`."""

    refused = Signal(str)

    def __init__(self, title: str, rows: EditableRows) -> None:
        super().__init__(title, rows, whole_rows=False)
        rows.typed.connect(lambda row, column, text: self.put([row], [column], [[text.strip()]]))
        triggers = QAbstractItemView.EditTrigger
        self.setEditTriggers(triggers.DoubleClicked | triggers.EditKeyPressed | triggers.AnyKeyPressed)

    def put(self, rows: Sequence[int], columns: Sequence[int], block: Sequence[Sequence[str]]) -> None:
        raise NotImplementedError

    def check_fit(self, rows: Sequence[int], columns: Sequence[int]) -> None:
        if rows[-1] >= self.rows.count or columns[-1] >= len(self.rows.columns):
            raise ChoquetError(
                f"The pasted block has {len(rows)} rows and {len(columns)} columns, and runs past the table's edge. "
                "Paste it further up or further left."
            )

    @staticmethod
    def pasted_place(block: Sequence[Sequence[str]], line: int, field: int) -> str:
        return (
            f"Nothing was pasted. Row {line + 1}, column {field + 1} of the block. "
            if len(block) + len(block[0]) > 2
            else ""
        )

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Enter goes on to the cell below, as in a spreadsheet."""
        super().closeEditor(editor, hint)
        below = self.currentIndex().siblingAtRow(self.currentIndex().row() + 1)
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache and below.isValid():
            self.setCurrentIndex(below)

    def event(self, event: QEvent) -> bool:
        # Typing begins an edit here, so the window's one-key shortcuts must not take the "." of ".5".
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and controls.is_typing(event):
            event.accept()
            return True
        return super().event(event)

    def paste(self) -> None:
        """A block lands at the selection's top left corner; a single value fills the selection."""
        block, (rows, columns) = cells.read_block(QGuiApplication.clipboard().text()), self.selected_block()
        if not block or not rows:
            return
        if len(block) == len(block[0]) == 1:
            self.put(rows, columns, [block[0] * len(columns)] * len(rows))
        else:
            self.put(range(rows[0], rows[0] + len(block)), range(columns[0], columns[0] + len(block[0])), block)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif controls.is_typing(event) and self.state() != QAbstractItemView.State.EditingState:
            self._begin_typing(event)
        else:
            super().keyPressEvent(event)

    def _begin_typing(self, event: QKeyEvent) -> None:
        """Typing on a cell that takes none goes to the first in its row that does."""
        here = self.currentIndex() if self.currentIndex().isValid() else self.rows.index(0, 0)
        cells = here, *(here.siblingAtColumn(at) for at in range(self.rows.columnCount()))
        cell = next((one for one in cells if self.rows.flags(one) & Qt.ItemFlag.ItemIsEditable), None)
        if cell is None:
            self.refused.emit("There is nothing to type in this row: its value is fixed.")
            return
        if cell != self.currentIndex():
            self.setCurrentIndex(cell)
        super().keyPressEvent(event)

    def add_actions(self, menu: QMenu) -> None:
        super().add_actions(menu)
        controls.menu_item(menu, "Paste", self.paste).setEnabled(self.selectionModel().hasSelection())


def _brief(cost: float, among: int) -> str:
    return show_cost(cost, 4 if among <= 3 else 3 if cost >= 10 else 2)


def sorting(texts: Iterable[str]) -> Ints:
    """The order of some names: without case, and 9 before 10."""
    keys = [text.zfill(20) if text.isdigit() else text.casefold() for text in texts]
    return np.argsort(np.array(keys, dtype=object), kind="stable")


def propose(parent: QWidget, title: str, summary: str, changes: Sequence[Sequence[Any]]) -> bool:
    """Show events with their present and their proposed values, and say whether those are to be applied."""
    view = Table("Proposed values")
    view.rows.fill((("Event", ""), ("Now", ""), ("Proposed", "")), len(changes), changes.__getitem__)
    view.fit_columns(stretch=0)
    return dialogs.run(dialogs.form_dialog(parent, title, layouts.column(controls.Text(summary), view), "Apply"))
