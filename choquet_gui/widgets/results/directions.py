"""The route by street and, where closures leave none, the way out of that."""

from typing import Any

import numpy as np
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from choquet_gui.core.analysis import itinerary
from choquet_gui.core.analysis.itinerary import Stretch
from choquet_gui.core.model import delays, units
from choquet_gui.core.model.edits import Edit
from choquet_gui.core.model.instance import Instance
from choquet_gui.widgets.common import controls, layouts, tables
from choquet_gui.widgets.common.theme import Theme
from choquet_gui.widgets.state.workspace import Workspace

_MOST_COLUMNS = 12


class Directions(tables.Table):
    """Picking a stretch shows it on the map."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Route by street")
        self._workspace, self._comparison = workspace, workspace.comparison
        self.stretches: list[Stretch] = []
        self._shown: object = None
        self.setIconSize(tables.SWATCH)
        self.selectionModel().selectionChanged.connect(self._pick)
        self._comparison.shown_changed.connect(self._let_go)
        self._comparison.changed.connect(self._refresh)
        self._refresh()

    def _let_go(self) -> None:
        if not self._comparison.stretch:
            self.clearSelection()

    def _refresh(self) -> None:
        found, result = self._comparison.stretches, self._comparison.result
        self.setVisible(bool(found))
        if self._shown == (shown := (result, [(one.arcs, one.detour) for one in found])):
            return
        self.stretches, self._shown = found, shown
        names = itinerary.titles(result.instance)[:_MOST_COLUMNS] if result else ()
        figures = [itinerary.figures(result.instance, one)[:_MOST_COLUMNS] for one in found] if result else []

        def row(at: int) -> tuple[Any, ...]:
            return ("↳ " if found[at].detour else "") + found[at].street, *figures[at]

        self.clearSelection()
        self.rows.units = dict.fromkeys(range(1, len(names) + 1), result.instance.unit if result else "")
        self.rows.swatch = lambda at: Theme.current().colour("violet" if found[at].detour else "robust")
        self.rows.fill(
            [("Street", "↳ marks a stretch off the usual route"), *((name, "") for name in names)], len(found), row
        )
        self.fit_columns()
        self.leave_room(self.rows.columnCount() - 1)
        self.setFixedHeight((min(len(found), 8) + 2) * self.rowHeight(0) + 4)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.leave_room(self.rows.columnCount() - 1)

    def _pick(self) -> None:
        if rows := self.selected_block()[0]:
            stretch, network = self.stretches[rows[0]], self._workspace.document.instance.network
            self._comparison.show_stretch(stretch)
            self._workspace.wants_nodes.emit(np.union1d(network.tails[stretch.arcs], network.heads[stretch.arcs]))


class DelayOffer(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._delay = controls.named(QLineEdit(), "Delay for a closure")
        self._delay.returnPressed.connect(self._apply)
        words = (
            "Move the start or the goal, or count each closed arc as its usual cost plus a delay. "
            "Undo brings the closures back."
        )
        apply = controls.button("Count closures as this delay", self._apply)
        self.setLayout(layouts.column(controls.Text(words), layouts.row(self._delay, apply)))

    def offer(self, wanted: bool) -> None:
        if wanted and not self._delay.isModified():
            unit = self._workspace.document.instance.unit
            self._delay.setText("10 min" if unit in units.SECONDS else "1 km" if unit in units.METRES else "10")
        self.setVisible(wanted)

    def _apply(self) -> None:
        def build(instance: Instance) -> Edit:
            return delays.count_as_delay(instance, units.read(self._delay.text(), instance.unit, "The delay"))

        if self._workspace.document.perform("Count closures as delays", build):
            self._workspace.solving.solve()
