"""The route by street."""

from functools import partial
from typing import Any

import numpy as np
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from choquet_gui.core.analysis.itinerary import Stretch
from choquet_gui.core.answer import sheet
from choquet_gui.core.answer.sheet import StreetSheet
from choquet_gui.widgets.common import controls, layouts, tables
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.theme import Theme
from choquet_gui.widgets.state.workspace import Workspace

_MOST_ROWS_IN_SIGHT = 8


class Directions(QWidget):
    """Picking a stretch shows it on the map."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._comparison = workspace.comparison
        self._stretches: list[Stretch] = []
        self._sheet: StreetSheet | None = None
        self.table = tables.Table("Route by street")
        self.table.setIconSize(tables.SWATCH)
        self.caption = controls.Text()
        self.setLayout(layouts.column(self.table, self.caption))
        self.table.selectionModel().selectionChanged.connect(self._pick)
        self._comparison.shown_changed.connect(self._let_go)
        workspace.answering.changed.connect(self._offer)
        Follow(self, self._refresh, workspace.answering.changed)
        self.hide()

    def _offer(self) -> None:
        answer = self._workspace.answering.answer
        self.setVisible(answer is not None and bool(answer.streets))

    def _let_go(self) -> None:
        if not self._comparison.stretch:
            self.table.clearSelection()

    def _refresh(self) -> None:
        answer = self._workspace.answering.answer
        streets = sheet.street_sheet(answer) if answer and answer.streets else None
        self._stretches = answer.streets if answer else []
        if streets == self._sheet:
            return
        self._sheet = streets
        self.table.clearSelection()
        if streets is None:
            self.table.rows.fill([], 0, lambda _: ())
        else:
            self._fill(streets)

    def _fill(self, streets: StreetSheet) -> None:
        table = self.table
        columns = [("Street", "")]
        formats: dict[int, tables.Format] = {}
        if streets.has_lengths:
            formats[len(columns)] = sheet.metres_text
            columns.append(("m", "Length in metres"))
        for title in streets.titles:
            formats[len(columns)] = partial(sheet.cost_text, unit=streets.unit)
            columns.append((title, ""))
        columns.append(("Closed in", ""))

        def row(index: int) -> list[Any]:
            street = streets.rows[index]
            length = [street.metres] if streets.has_lengths else []
            return [street.street, *length, *street.costs, ", ".join(street.closed_in)]

        table.rows.formats = formats
        table.rows.swatch = lambda index: Theme.current().colour(
            "pruned" if streets.rows[index].closed_in else "robust"
        )
        table.rows.fill(columns, len(streets.rows), row)
        # On the screen the cells themselves are marked. The last column is for the exported table.
        for column in range(len(columns)):
            table.setColumnHidden(column, column == len(columns) - 1)
        table.fit_columns()
        table.show_rows(min(len(streets.rows), _MOST_ROWS_IN_SIGHT))
        self.caption.say(streets.caption)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.table.show_rows(min(self.table.rows.count, _MOST_ROWS_IN_SIGHT))

    def _pick(self) -> None:
        rows = self.table.selected_block()[0]
        if rows and self._workspace.answering.fresh:
            stretch = self._stretches[rows[0]]
            network = self._workspace.document.instance.network
            self._comparison.show_stretch(stretch)
            self._workspace.wants_nodes.emit(np.union1d(network.tails[stretch.arcs], network.heads[stretch.arcs]))
