"""The first rows of a file, with each column's role above it."""

from functools import partial
from typing import Any

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QMenu

from choquet_gui.core.formats.reading import Reading, Role
from choquet_gui.widgets.common import controls, tables
from choquet_gui.widgets.common.theme import Theme

TITLES = {
    Role.FROM: "From",
    Role.TO: "To",
    Role.COST: "Cost",
    Role.REVERSE: "Cost the other way",
    Role.DIRECTION: "One way?",
    Role.TWO_WAY: "Two-way?",
    Role.SCENARIO: "Scenario",
    Role.FROM_X: "From, x",
    Role.FROM_Y: "From, y",
    Role.TO_X: "To, x",
    Role.TO_Y: "To, y",
    Role.SHAPE: "Shape",
    Role.NAME: "Street name",
    Role.ID: "Id",
    Role.UNUSED: "Not used",
}
_TINTS = {Role.FROM: "closed", Role.TO: "closed", Role.COST: "robust", Role.REVERSE: "robust"}
"""The theme's colours for the roles that make the network: its ends and its costs."""
_IGNORED = (Role.UNUSED, Role.ID)
_TOO_MANY_TO_SORT = 500
_MOST_UNSORTED = 8


class _Rows(tables.Rows):
    def __init__(self) -> None:
        super().__init__()
        self.roles: list[Role] = []

    def data(self, index: tables.Index, role: int = tables.Role.DisplayRole) -> Any:
        column_role = self.roles[index.column()]
        if role == tables.Role.ForegroundRole and column_role in _IGNORED:
            return Theme.current().colour("quiet")
        if role == tables.Role.BackgroundRole and column_role not in _IGNORED:
            return Theme.current().tint(_TINTS.get(column_role, "open"))
        return super().data(index, role)


class RoleTable(tables.Table):
    """A click on a heading, or the space bar, offers the roles. ``chosen`` carries the column's name and its role."""

    chosen = Signal(str, str)

    def __init__(self) -> None:
        self._rows = _Rows()
        super().__init__("Rows of the file", self._rows, whole_rows=False)
        self.names: list[str] = []
        self.horizontalHeader().sectionPressed.disconnect()
        self.horizontalHeader().sectionClicked.connect(self._offer)

    def show_reading(self, reading: Reading) -> None:
        old_names = self.names
        self.names, *rows = reading.preview or [[]]
        current_column = self.currentIndex().column()
        scrolled = self.horizontalScrollBar().value()
        # Emptied first, so that no old column is looked up among the new roles.
        self._rows.fill((), 0, rows.__getitem__)
        roles = self._rows.roles = [reading.roles.get(name, Role.UNUSED) for name in self.names]
        headings = [
            (f"{TITLES[role]} ▾\n{name}", f"{name}\nClick to change its role")
            for name, role in zip(self.names, roles, strict=True)
        ]
        self._rows.fill(headings, len(rows), rows.__getitem__)
        self.fit_columns()
        if self.names != old_names:
            self._arrange(roles)
        self.setCurrentIndex(self._rows.index(0, current_column))
        self.updateGeometries()
        self.horizontalScrollBar().setValue(scrolled)

    def _arrange(self, roles: list[Role]) -> None:
        """Among many columns, move the ends and the costs to the front, and the ignored columns to the back."""
        header = self.horizontalHeader()
        order = list(range(len(roles)))
        if _MOST_UNSORTED < len(roles) < _TOO_MANY_TO_SORT:
            order.sort(key=lambda column: (roles[column] not in _TINTS, roles[column] in _IGNORED))
        for place, column in enumerate(order):
            header.moveSection(header.visualIndex(column), place)

    def _offer(self, column: int) -> None:
        menu = QMenu(self)
        header = self.horizontalHeader()
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for role, title in TITLES.items():
            action = controls.menu_item(menu, title, partial(self.chosen.emit, self.names[column], role.value))
            action.setCheckable(True)
            action.setChecked(role is self._rows.roles[column])
        menu.popup(header.mapToGlobal(QPoint(max(0, header.sectionViewportPosition(column)), header.height())))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.currentIndex().isValid():
            self._offer(self.currentIndex().column())
        else:
            super().keyPressEvent(event)
