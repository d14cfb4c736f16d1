"""The list of trips, linked to the map."""

import math
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from choquet_gui.widgets.common import controls, layouts, tables
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.state.surveying import Survey
from choquet_gui.widgets.state.workspace import Workspace

_COLUMNS = (
    ("From", ""),
    ("To", ""),
    ("Equiv.", "The robust route's certainty equivalent"),
    ("Costs", "What caution adds to the expected cost"),
    ("Saves", "What caution takes off the certainty equivalent"),
    ("Status", ""),
)


class TripsPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, surveying = workspace, workspace.surveying
        self._surveying, self._order, self._filling = surveying, np.zeros(0, dtype=np.int64), False
        self.progress, self.totals, self.table = controls.Note(), controls.Text(), tables.Table("Trips")
        titles = {0: "Colour by certainty equivalent", 2: "Colour by what caution saves"}
        self._colouring = controls.Choice("Colour the nodes", titles, lambda column: surveying.view(colouring=column))
        self._stop = controls.button("Stop", surveying.stop, "The trips that are solved stay")
        self._all = controls.button("Show all trips", self.table.clearSelection)
        self.table.setSelectionMode(self.table.SelectionMode.SingleSelection)
        header = self.table.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        self.table.selectionModel().selectionChanged.connect(self._pick)
        buttons = layouts.row(self._all, None, self._stop, controls.button("Close", surveying.close))
        self.setLayout(
            layouts.padded(
                layouts.column(self.progress, self.totals, self._colouring, self.table, buttons, grow=self.table)
            )
        )
        Follow(self, self._refresh, surveying.changed, workspace.document.changed, header.sortIndicatorChanged)

    def showEvent(self, event: QShowEvent) -> None:
        self._surveying.view(shown=True)

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self._surveying.view(shown=False)

    def _sorted(self, survey: Survey, done: int) -> Any:
        header = self.table.horizontalHeader()
        column, way = (
            header.sortIndicatorSection(),
            1 if header.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder else -1,
        )
        if 2 <= column < 5:
            return np.argsort(way * survey.figures[:done, column - 2], kind="stable")
        if not 0 <= column < len(_COLUMNS):
            return np.arange(done)
        texts = survey.statuses[:done] if column == 5 else [places[column] for places in survey.places[:done]]
        return np.argsort(
            np.array([text.zfill(20) if text.isdigit() else text.casefold() for text in texts], dtype=object),
            kind="stable",
        )[::way]

    def _refresh(self) -> None:
        surveying = self._surveying
        if (survey := surveying.survey) is None:
            return
        done, count, instance = survey.done, len(survey.places), survey.instance
        others = done - survey.statuses[:done].count("optimal")
        said = (
            f"{done:,} of {count:,} trips "
            f"solved{'' if done == count else '…' if surveying.working else ', then stopped'}"
        )
        said += f"; {others:,} of them unproved or without a route" * bool(others)
        if surveying.stale:
            self.progress.report("Stale: the instance has changed since these trips were solved.", "open")
        else:
            self.progress.report(said, "robust" if done == count and not others else "closed")
        self.totals.say(survey.totals.words(instance))
        self._colouring.setVisible(survey.everywhere)
        self._stop.setVisible(surveying.working)
        self._all.setEnabled(surveying.picked is not None)
        order = self._order = self._sorted(survey, done)

        def row(at: int) -> tuple[Any, ...]:
            figures = (
                None if math.isnan(one) else "∞" if one == math.inf else one
                for one in survey.figures[order[at]].tolist()
            )
            return *survey.places[order[at]], *figures, survey.statuses[order[at]]

        self._filling, scrolled = True, self.table.verticalScrollBar().value()
        self.table.rows.units = dict.fromkeys((2, 3, 4), instance.outcome_unit)
        self.table.rows.fill(_COLUMNS, done, row)
        self.table.fit_columns()
        if surveying.picked is not None:
            self.table.selectRow(int(np.flatnonzero(order == surveying.picked)[0]))
        self.table.updateGeometries()
        self.table.verticalScrollBar().setValue(scrolled)
        self._filling = False

    def _pick(self) -> None:
        if not self._filling:
            rows = self.table.selected_block()[0]
            self._surveying.view(picked=int(self._order[rows[0]]) if rows else None)
