"""Tables that compute their cells on demand, and can be copied or written as CSV."""

from collections.abc import Callable, Iterable, Sequence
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
from choquet_gui.widgets.common.revealing import ancestors

Index: TypeAlias = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()
SWATCH = QSize(10, 10)
Row: TypeAlias = Callable[[int], Sequence[Any]]
Format: TypeAlias = Callable[[float], str]

_WIDEST_COLUMN = 190
_MOST_COLUMNS_FITTED = 60
"""Measuring thousands of columns would freeze the window, so the later ones keep the usual width."""
_MOST_COSTS_IN_A_CELL = 16


class Rows(QAbstractTableModel):
    """A table model that asks a function for each row when the row is first shown.

    ``columns`` has a title and a tooltip for each column. ``row`` gives a row's cells: text, numbers, lists of costs,
    or None. It must read only what cannot change, since a worker calls it to write the CSV.
    """

    digits = 4

    def __init__(self) -> None:
        super().__init__()
        self.columns: Sequence[tuple[str, str]] = ()
        self.formats: dict[int, Format] = {}
        """How a column's numbers are shown. Copies and exports have them in full, in the document's own unit."""
        self.exported_titles: dict[int, str] = {}
        """Titles that columns have in a CSV file, where those differ from the ones shown."""
        self.swatch: Callable[[int], QColor | None] = lambda _: None
        """The colour of the square before a row's first cell."""
        self.count = 0
        self.row: Row = lambda _: ()
        self._visible_count = 0
        self._row_cache: dict[int, Sequence[Any]] = {}

    def fill(self, columns: Sequence[tuple[str, str]], count: int, row: Row, most: int = 2**31) -> None:
        """Replace the contents with ``count`` rows, of which the first ``most`` are shown.

        A table that keeps its shape also keeps its selection and scroll position.
        """
        visible_count = min(count, most)
        reshaped = list(columns) != list(self.columns) or visible_count != self._visible_count
        if reshaped:
            self.beginResetModel()
        self.columns = columns
        self.count = count
        self.row = row
        self._visible_count = visible_count
        self._row_cache = {}
        if reshaped:
            self.endResetModel()
        elif count:
            # One row is signal enough, since a Table repaints all that is in sight.
            first_cell = self.index(0, 0)
            self.dataChanged.emit(first_cell, first_cell.siblingAtColumn(len(columns) - 1))

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self._visible_count

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def cell(self, index: Index) -> Any:
        """A cell's value as ``row`` gives it, before it is turned into text."""
        row = index.row()
        if row not in self._row_cache:
            self._row_cache[row] = self.row(row)
        return self._row_cache[row][index.column()]

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            return self._cell_text(self.cell(index), index.column())
        if role == Role.EditRole:
            return cells.as_text(self.cell(index))
        if role == Role.ToolTipRole:
            return self._cell_tip(self.cell(index), index.column())
        if role == Role.TextAlignmentRole:
            return _alignment(self.cell(index))
        if role == Role.DecorationRole and index.column() == 0:
            return self.swatch(index.row())
        return None

    def _cell_text(self, cell: object, column: int) -> str:
        if isinstance(cell, list):
            return ", ".join(_brief(cost, among=len(cell)) for cost in cell[:_MOST_COSTS_IN_A_CELL])
        if not isinstance(cell, float):
            return cells.as_text(cell)
        if column in self.formats:
            return self.formats[column](cell)
        return show_cost(cell, self.digits)

    def _cell_tip(self, cell: object, column: int) -> str | None:
        if isinstance(cell, float) and column in self.formats:
            return None
        return controls.tip(cells.as_text(cell))

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        title, help_text = self.columns[section]
        if role == Role.DisplayRole:
            return title
        if role == Role.ToolTipRole:
            return controls.tip(help_text or title)
        return None


class EditableRows(Rows):
    """Rows that store nothing: ``typed`` hands a row, a column and the text to the table, which makes the edit."""

    typed = Signal(int, int, str)

    def __init__(self, editable: Callable[[int, int], bool]) -> None:
        super().__init__()
        self._editable = editable

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        if index.isValid() and self._editable(index.row(), index.column()):
            flags |= Qt.ItemFlag.ItemIsEditable
        return flags

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.EditRole and value != self.data(index, role):
            self.typed.emit(index.row(), index.column(), value)
        return True


class Table(QTableView):
    """A compact view of :class:`Rows`, with Copy and Export in its context menu."""

    def __init__(self, title: str, rows: Rows | None = None, whole_rows: bool = True) -> None:
        super().__init__()
        self.title = title
        self.rows = rows or Rows()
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
        header.setMaximumSectionSize(_WIDEST_COLUMN)
        if whole_rows:
            self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._open_context_menu)

    def fit_columns(self, stretch: int | None = None) -> None:
        """Give each column the room that it needs, and the column ``stretch`` the rest."""
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        for column in range(min(header.count(), _MOST_COLUMNS_FITTED)):
            self.resizeColumnToContents(column)
        if stretch is not None and stretch < header.count():
            header.setSectionResizeMode(stretch, QHeaderView.ResizeMode.Stretch)

    def show_rows(self, count: int) -> None:
        """Make the table ``count`` rows high, and give its first column the width that the others leave."""
        header = self.horizontalHeader()
        frame = 2 * self.frameWidth()
        scroll_bar = self.verticalScrollBar().sizeHint().width()
        room = self.width() - frame
        if self.rows.count > count:
            room -= scroll_bar
        other_columns = sum(map(self.columnWidth, range(1, header.count())))
        narrowest = 14 * self.fontMetrics().horizontalAdvance("0")
        header.setMaximumSectionSize(max(room, _WIDEST_COLUMN))
        self.setColumnWidth(0, max(room - other_columns, narrowest))
        height = frame + header.sizeHint().height() + count * self.verticalHeader().defaultSectionSize()
        if header.length() > room:
            height += scroll_bar
        self.setFixedHeight(height)

    def selected_block(self) -> tuple[list[int], list[int]]:
        """The rows and the columns that have a selected cell."""
        selection = self.selectionModel().selection()
        rows: set[int] = set()
        columns: set[int] = set()
        for index in range(selection.count()):
            rectangle = selection.at(index)
            rows.update(range(rectangle.top(), rectangle.bottom() + 1))
            columns.update(range(rectangle.left(), rectangle.right() + 1))
        return sorted(rows), sorted(columns)

    def copy(self) -> None:
        """Put the selected block on the clipboard, as a spreadsheet reads it."""
        rows, columns = self.selected_block()
        whole_rows = map(self.rows.row, rows)
        block = ([row[column] for column in columns] for row in whole_rows)
        QGuiApplication.clipboard().setText(cells.block_text(block))

    def save(self) -> None:
        """Ask the user for a file, and write every row to it as CSV."""
        self._catch_up_if_hidden()
        titles = [self.rows.exported_titles.get(column, title) for column, (title, _) in enumerate(self.rows.columns)]
        rows = map(self.rows.row, range(self.rows.count))
        if not self.rows.count:
            dialogs.warn(self, "Export table", f"The table “{self.title}” is empty, so there is nothing to export.")
        elif path := dialogs.file_to_write(self, "Export table", self.title, {"csv": "CSV table"}):
            dialogs.attempt(self, "Export table", lambda job: cells.write_csv(path, titles, rows, job.tick))

    def _catch_up_if_hidden(self) -> None:
        """Carry out the refreshes that the table and its panels have put off until they are seen."""
        for widget in (self, *ancestors(self)):
            for follow in widget.findChildren(Follow, options=Qt.FindChildOption.FindDirectChildrenOnly):
                follow.now()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def add_actions(self, menu: QMenu) -> None:
        """Add the items of the context menu that come before Export. A subclass may add its own."""
        controls.menu_item(menu, "Copy", self.copy).setEnabled(self.selectionModel().hasSelection())

    def _open_context_menu(self, position: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.add_actions(menu)
        controls.menu_item(menu, "Export table…", self.save)
        menu.popup(self.viewport().mapToGlobal(position))


class EditableTable(Table):
    """A table to type and paste into. Subclasses take the text in :meth:`put`."""

    refused = Signal(str)

    def __init__(self, title: str, rows: EditableRows) -> None:
        super().__init__(title, rows, whole_rows=False)
        rows.typed.connect(lambda row, column, text: self.put([row], [column], block=[[text.strip()]]))
        triggers = QAbstractItemView.EditTrigger
        self.setEditTriggers(triggers.DoubleClicked | triggers.EditKeyPressed | triggers.AnyKeyPressed)

    def put(self, rows: Sequence[int], columns: Sequence[int], block: Sequence[Sequence[str]]) -> None:
        """Take a block of text, which has a line for each of ``rows`` and a field for each of ``columns``."""
        raise NotImplementedError

    def check_fit(self, rows: Sequence[int], columns: Sequence[int]) -> None:
        """Raise ChoquetError if a block would run past the table's edge."""
        if rows[-1] >= self.rows.count or columns[-1] >= len(self.rows.columns):
            raise ChoquetError(
                f"The pasted block has {len(rows)} rows and {len(columns)} columns, and runs past the table's edge. "
                "Paste it further up or further left."
            )

    @staticmethod
    def pasted_place(block: Sequence[Sequence[str]], line: int, field: int) -> str:
        """The opening of a message about one cell of a block. It is empty if the block has no other cell."""
        if len(block) + len(block[0]) <= 2:
            return ""
        return f"Nothing was pasted. Row {line + 1}, column {field + 1} of the block. "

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
        """Put the clipboard's block at the selection's top left corner. A single value fills the selection."""
        block = cells.read_block(QGuiApplication.clipboard().text())
        rows, columns = self.selected_block()
        if not block or not rows:
            return
        height, width = len(block), len(block[0])
        if height == width == 1:
            self.put(rows, columns, [block[0] * len(columns)] * len(rows))
        else:
            top, left = rows[0], columns[0]
            self.put(range(top, top + height), range(left, left + width), block)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif controls.is_typing(event) and self.state() != QAbstractItemView.State.EditingState:
            self._begin_typing(event)
        else:
            super().keyPressEvent(event)

    def _begin_typing(self, event: QKeyEvent) -> None:
        cell = self._cell_to_type_in()
        if cell is None:
            self.refused.emit("There is nothing to type in this row: its value is fixed.")
            return
        if cell != self.currentIndex():
            self.setCurrentIndex(cell)
        super().keyPressEvent(event)

    def _cell_to_type_in(self) -> QModelIndex | None:
        """The current cell if it can be edited, or else the first in its row that can."""
        current = self.currentIndex() if self.currentIndex().isValid() else self.rows.index(0, 0)
        its_row = [current.siblingAtColumn(column) for column in range(self.rows.columnCount())]
        for cell in (current, *its_row):
            if self.rows.flags(cell) & Qt.ItemFlag.ItemIsEditable:
                return cell
        return None

    def add_actions(self, menu: QMenu) -> None:
        super().add_actions(menu)
        controls.menu_item(menu, "Paste", self.paste).setEnabled(self.selectionModel().hasSelection())


def _alignment(cell: object) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignLeft if isinstance(cell, str | list) else Qt.AlignmentFlag.AlignRight
    return Qt.AlignmentFlag.AlignVCenter | side


def _brief(cost: float, among: int) -> str:
    """One cost of a list of ``among`` costs. A long list has fewer digits."""
    if among <= 3:
        return show_cost(cost, 4)
    return show_cost(cost, 3 if cost >= 10 else 2)


def sorting(texts: Iterable[str]) -> Ints:
    """The indices that sort some names, whatever their case, and with 9 before 10."""
    keys = [text.zfill(20) if text.isdigit() else text.casefold() for text in texts]
    return np.argsort(np.array(keys, dtype=object), kind="stable")


def propose(parent: QWidget, title: str, summary: str, changes: Sequence[Sequence[Any]]) -> bool:
    """Show events with their present and their proposed values, and say whether those are to be applied."""
    view = Table("Proposed values")
    columns = [("Event", ""), ("Now", ""), ("Proposed", "")]
    view.rows.fill(columns, len(changes), lambda row: changes[row])
    view.fit_columns(stretch=0)
    content = layouts.column(controls.Text(summary), view)
    return dialogs.run(dialogs.form_dialog(parent, title, content, accept="Apply"))
