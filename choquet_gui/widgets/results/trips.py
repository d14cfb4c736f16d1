"""The list of trips, linked to the map."""

import math
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from choquet_gui.core.analysis.itinerary import UNNAMED
from choquet_gui.core.model.values import Ints
from choquet_gui.widgets.common import controls, layouts, tables
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.theme import Theme
from choquet_gui.widgets.state.surveying import Survey
from choquet_gui.widgets.state.workspace import Workspace

_FIGURES = (
    ("Equiv.", "The robust route's certainty equivalent"),
    ("Costs", "What caution adds to the expected cost"),
    ("Saves", "What caution takes off the certainty equivalent"),
)


class _Column(NamedTuple):
    """``cells`` is text, or an array of figures with NaN for none."""

    title: str
    help_text: str
    cells: Any

    def cell(self, trip: int) -> Any:
        cell = self.cells[trip]
        return cell if isinstance(cell, str) else None if math.isnan(cell) else "∞" if cell == math.inf else float(cell)

    def order(self, way: int) -> Ints:
        if isinstance(self.cells, np.ndarray):
            return np.argsort(way * self.cells, kind="stable")
        return tables.sorting(self.cells)[::way]


def _columns(survey: Survey, done: int) -> list[_Column]:
    starts, goals = ([ends[side] for ends in survey.places[:done]] for side in (0, 1))
    found = [_Column(*titles, cells) for titles, cells in zip(_FIGURES, survey.figures[:done].T, strict=True)]
    found.append(_Column("Status", "", survey.statuses[:done]))
    if not survey.everywhere:
        return [_Column("From", "", starts), _Column("To", "", goals), *found]
    if any(survey.corners):
        streets = [corner or UNNAMED for corner in survey.corners[:done]]
        return [_Column("To", "", streets), *found, _Column("Node", "", goals)]
    return [_Column("To", "", goals), *found]


def _progress(survey: Survey, working: bool) -> str:
    done, count, nodes = survey.done, len(survey.places), survey.instance.network.node_count
    said = f"{count:,} trips" if done == count else f"{done:,} of {count:,} trips{'' if working else ', then stopped'}"
    counts = ", ".join(f"{number:,} {status}" for status, number in dict(survey.counts).items())
    sample = f" The goals are a random sample of the {nodes:,} nodes." * (survey.everywhere and count < nodes)
    return f"{said}{': ' * bool(counts)}{counts}.{sample}"


class TripsPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, surveying = workspace, workspace.surveying
        self._surveying, self._filling = surveying, False
        self._order: Ints = np.arange(0)
        self.progress, self.totals, self.table = controls.Note(), controls.Text(), tables.Table("Trips")
        titles = {0: "Colour by certainty equivalent", 2: "Colour by what caution saves"}
        self._colouring = controls.Choice("Colour the nodes", titles, lambda column: surveying.view(colouring=column))
        self._stop = controls.button("Stop", surveying.stop, "The trips that are solved stay")
        self._all = controls.button("Show all trips", self.table.clearSelection)
        self.table.setSelectionMode(self.table.SelectionMode.SingleSelection)
        self.table.setIconSize(tables.SWATCH)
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

    def _refresh(self) -> None:
        surveying = self._surveying
        if (survey := surveying.survey) is None:
            return
        if surveying.stale:
            self.progress.report("Stale: the instance has changed since these trips were solved.", "open")
        else:
            proved = survey.counts["optimal"] == len(survey.places)
            self.progress.report(_progress(survey, surveying.working), "robust" if proved else "closed")
        self.totals.say(survey.totals.words(survey.instance))
        self._colouring.setVisible(survey.everywhere)
        self._stop.setVisible(surveying.working)
        self._all.setVisible(surveying.picked is not None)
        self._filling = True
        self._list(survey, survey.done)
        self._filling = False

    def _list(self, survey: Survey, done: int) -> None:
        table, header, columns = self.table, self.table.horizontalHeader(), _columns(survey, done)
        by, way = header.sortIndicatorSection(), 1 if header.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder else -1
        order = self._order = columns[by].order(way) if 0 <= by < len(columns) else np.arange(done)
        scrolled, warning = table.verticalScrollBar().value(), Theme.current().colour("pruned")
        table.rows.swatch = lambda at: None if survey.statuses[order[at]] == "optimal" else warning
        table.rows.units = dict.fromkeys(range(len(columns)), survey.instance.outcome_unit)
        table.rows.fill([one[:2] for one in columns], done, lambda at: [one.cell(order[at]) for one in columns])
        table.fit_columns()
        if columns[-1].title == "Node":
            table.leave_room(len(columns) - 2)
        if self._surveying.picked is not None:
            table.selectRow(int(np.flatnonzero(order == self._surveying.picked)[0]))
        table.updateGeometries()
        table.verticalScrollBar().setValue(scrolled)

    def _pick(self) -> None:
        if not self._filling:
            rows = self.table.selected_block()[0]
            self._surveying.view(picked=int(self._order[rows[0]]) if rows else None)
