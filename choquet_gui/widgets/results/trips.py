"""The list of trips, linked to the map."""

from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QHeaderView, QWidget

from choquet_gui.core.model.precision import TableUnit
from choquet_gui.core.model.values import Ints
from choquet_gui.core.trips.totals import amount
from choquet_gui.widgets.common import controls, layouts, tables
from choquet_gui.widgets.common.folding import Fold
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.tables import Index, Role
from choquet_gui.widgets.common.theme import Theme
from choquet_gui.widgets.results import trip_columns
from choquet_gui.widgets.results.trip_columns import Column
from choquet_gui.widgets.state.trips import SolvedTrips
from choquet_gui.widgets.state.workspace import Workspace

_AMOUNT = 0
_SAVED = 2
"""Columns of the trips' figures."""


class _TripRows(tables.Rows):
    """The trips' rows, with all figures in one unit. A trip without figures says why in their place."""

    def __init__(self) -> None:
        super().__init__()
        self.scale = TableUnit("", 1, 0)
        self.first_figure = 0

    def status(self, row: int) -> str:
        return str(self.cell(self.index(row, self.first_figure + len(SolvedTrips.FIGURES))))

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if index.column() >= self.first_figure and role == Role.ToolTipRole:
            status = self.status(index.row())
            return None if status == "optimal" else controls.tip(_explained(status))
        if role == Role.DisplayRole:
            cell = self.cell(index)
            if isinstance(cell, float) and index.column() > self.first_figure + len(SolvedTrips.FIGURES):
                return amount(cell)
            if isinstance(cell, float):
                return self.scale.show(cell * self.scale.per)
            if cell is None and index.column() == self.first_figure:
                return trip_columns.outcome(self.status(index.row()))
        return super().data(index, role)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        """Break each heading before its last word and before its unit, which leaves more width to the places."""
        title = super().headerData(section, orientation, role)
        if role != Role.DisplayRole or title is None:
            return title
        words, bracket, unit = title.partition(" (")
        lines = words.rsplit(" ", 1)
        if bracket:
            lines.append(f"({unit}")
        return "\n".join(lines)


def _explained(status: str) -> str:
    """A trip's status as a sentence, with its note if it has one."""
    note = status.partition(": ")[2]
    outcome = trip_columns.outcome(status).capitalize()
    return f"{outcome} – {note}" if note else f"{outcome}."


def _remark(trips: SolvedTrips, picked: int | None) -> str:
    """Why the picked trip is marked or, if none is picked, how to find that out."""
    if picked is None:
        has_marks = any(status != "optimal" for status in trips.statuses[: trips.done])
        return "Click a marked trip to see why it is marked." if has_marks else ""
    status = trips.statuses[picked]
    return "" if status == "optimal" else _explained(status)


class TripsPanel(QWidget):
    """The Trips tab. The map shows the trips only while the tab is in sight."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        trip_solving = workspace.trip_solving
        self._trip_solving = trip_solving
        self._filling = False
        """Set while the table is filled, when a change of its selection is not the user's."""
        self._order: Ints = np.arange(0)
        self._rows = _TripRows()
        self.progress = controls.Note()
        self.cut_off = controls.Note()
        self._cut_off_in = controls.Choice("Mark the cut off", {}, lambda name: trip_solving.view(cut_off_in=name))
        self.totals = controls.Text()
        self.percentages = controls.Text()
        self._percent_fold = Fold("All trips together, in percent", self.percentages)
        self.table = tables.Table("Trips", self._rows)
        self.remark = controls.Text()
        self._colouring = controls.Choice("Colour the nodes", {}, lambda column: trip_solving.view(colouring=column))
        self._stop = controls.button("Stop", trip_solving.stop, "The trips that are solved stay")
        self._options = controls.button("Change…", trip_solving.wants_options.emit, "Other goals, weights and so on")
        self._show_all = controls.button("Show all trips", self.table.clearSelection)
        self.table.setSelectionMode(self.table.SelectionMode.SingleSelection)
        self.table.setIconSize(tables.SWATCH)
        self.table.selectionModel().selectionChanged.connect(self._pick)
        header = self.table.horizontalHeader()
        header.setSortIndicatorShown(True)
        self._unsort()
        close = controls.button("Close", trip_solving.close)
        buttons = layouts.row(self._show_all, None, self._stop, self._options, close)
        above = self.progress, self.cut_off, self._cut_off_in, self.totals, self._percent_fold, self._colouring
        parts = *above, self.table, self.remark, buttons
        self.setLayout(layouts.padded(layouts.column(*parts, grow=self.table)))
        trip_solving.begun.connect(self._unsort)
        workspace.document.replaced.connect(self._begin_document)
        Follow(self, self._refresh, trip_solving.changed, workspace.document.changed, header.sortIndicatorChanged)

    def _unsort(self) -> None:
        self.table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)

    def _begin_document(self) -> None:
        self._percent_fold.set_open(False)
        self._trip_solving.view(colouring=_AMOUNT)

    def showEvent(self, event: QShowEvent) -> None:
        self._trip_solving.view(shown=True)

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self._trip_solving.view(shown=False)

    def _refresh(self) -> None:
        trip_solving = self._trip_solving
        if (trips := trip_solving.trips) is None:
            return
        if trip_solving.stale:
            self.progress.report("Out of date: the document has changed since these trips were solved.", "open")
        else:
            proved = trips.counts["optimal"] == trips.count
            self.progress.report(trip_columns.progress(trips, trip_solving.working), "robust" if proved else "closed")
        done = trips.done
        self.totals.say(trip_columns.totals(trips, done))
        self.percentages.setText(trips.totals.words(trips.instance))
        self._percent_fold.setVisible(trips.totals.changed.count > 0)
        self._show_cut_off(trips)
        self._show_controls(trips)
        self._filling = True
        self._list(trips, done)
        self._filling = False

    def _show_cut_off(self, trips: SolvedTrips) -> None:
        self.cut_off.report(trips.cut_off.words(), "open")
        scenarios = list(trips.cut_off.by_scenario)
        titles = {name: f"Mark those cut off in “{name}”" for name in scenarios}
        self._cut_off_in.offer({None: "Mark those cut off in any scenario", **titles})
        self._cut_off_in.show_key(self._trip_solving.cut_off_in)
        self._cut_off_in.setVisible(len(scenarios) > 1)

    def _show_controls(self, trips: SolvedTrips) -> None:
        trip_solving = self._trip_solving
        heading = trip_columns.yardstick(trips.instance).heading
        self._colouring.offer({_AMOUNT: f"Colour by “{heading}”", _SAVED: "Colour by what caution saves"})
        self._colouring.show_key(trip_solving.colouring)
        self._colouring.setVisible((trips.everywhere or trips.to_nearest) and trip_columns.has_uncertainty(trips))
        self._options.setVisible(trip_solving.adjustable and not trip_solving.working)
        self._stop.setVisible(trip_solving.working)
        self._show_all.setVisible(trip_solving.picked is not None)
        self.remark.say(_remark(trips, trip_solving.picked))

    def _sorted(self, columns: list[Column], done: int) -> Ints:
        header = self.table.horizontalHeader()
        if not 0 <= header.sortIndicatorSection() < len(columns):
            return np.arange(done)
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        return columns[header.sortIndicatorSection()].order(descending=descending)

    def _list(self, trips: SolvedTrips, done: int) -> None:
        table = self.table
        rows = self._rows
        rows.scale = trip_columns.table_unit(trips, done)
        columns = trip_columns.columns(trips, done, rows.scale)
        order = self._sorted(columns, done)
        self._order = order
        scrolled = table.verticalScrollBar().value()
        warning = Theme.current().colour("pruned")
        rows.first_figure = next(index for index, column in enumerate(columns) if column.has_figures)
        rows.swatch = lambda row: None if trips.statuses[order[row]] == "optimal" else warning
        headings = [(column.title, column.help_text) for column in columns]
        rows.fill(headings, done, lambda row: [column.cell(order[row]) for column in columns])
        self._fit(columns)
        if self._trip_solving.picked is not None:
            table.selectRow(int(np.flatnonzero(order == self._trip_solving.picked)[0]))
        table.updateGeometries()
        table.verticalScrollBar().setValue(scrolled)

    def _fit(self, columns: list[Column]) -> None:
        """The figures get the width that they need, and the places share the rest."""
        header = self.table.horizontalHeader()
        # With the sort indicator on, Qt leaves room for it in every heading.
        header.setSortIndicatorShown(False)
        for index, column in enumerate(columns):
            self.table.setColumnHidden(index, not column.shown)
            if column.has_figures:
                header.setSectionResizeMode(index, QHeaderView.ResizeMode.Interactive)
                self.table.resizeColumnToContents(index)
            else:
                header.setSectionResizeMode(index, QHeaderView.ResizeMode.Stretch)
        header.setSortIndicatorShown(True)

    def _pick(self) -> None:
        if not self._filling:
            rows, _ = self.table.selected_block()
            self._trip_solving.view(picked=int(self._order[rows[0]]) if rows else None)
