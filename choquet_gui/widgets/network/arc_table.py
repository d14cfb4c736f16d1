"""All arcs as a table, linked to the map's selection."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import editing, values
from choquet_gui.core.model.edits import Edit
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.values import Ints
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.tables import EditableRows, EditableTable, Index, Role, sorting
from choquet_gui.widgets.state.titles import scenario_tips
from choquet_gui.widgets.state.workspace import Workspace

_ENDS = 2
_MOST_RANGES = 300
"""Qt is slow with scattered selections, so only this many runs of rows are marked."""


class _ArcRows(EditableRows):
    """The columns keep the saved names, so that a CSV can be imported again. The header shows ``titles``."""

    def __init__(self) -> None:
        super().__init__(lambda _, column: column >= _ENDS)
        self.titles: Sequence[str] = ()

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        horizontal = orientation == Qt.Orientation.Horizontal
        if horizontal and role == Role.DisplayRole and 0 <= section - _ENDS < len(self.titles):
            return self.titles[section - _ENDS]
        return super().headerData(section, orientation, role)


class ArcTable(EditableTable):
    """``order`` holds the arc of each row."""

    def __init__(self, workspace: Workspace) -> None:
        self._rows = _ArcRows()
        super().__init__("Arcs", self._rows)
        self._workspace, self._document = workspace, workspace.document
        self.rows.digits = 8
        self.refused.connect(workspace.told)
        self.order: Ints = editing.positions()
        self._text, self._only_selected, self._mirroring = "", False, False
        self._basis: tuple[Any, ...] = ()
        header = self.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.sectionPressed.disconnect()
        header.sortIndicatorChanged.connect(self._rearrange)
        self.selectionModel().selectionChanged.connect(self._select_on_map)
        self.doubleClicked.connect(self._go_to)
        self._document.selected.connect(self._selected)
        self._follow = Follow(self, self._refresh, self._document.changed)

    def _go_to(self, index: Index) -> None:
        network, arc = self._document.instance.network, self.order[index.row()]
        if index.column() < _ENDS:
            self._workspace.wants_nodes.emit(np.array([network.tails[arc], network.heads[arc]]))

    def narrow(self, text: str, only_selected: bool) -> None:
        self._text, self._only_selected = text.strip().casefold(), only_selected
        self._rearrange()

    def _rearrange(self) -> None:
        self._basis = ()
        self._follow.ask()

    def _selected(self) -> None:
        if not self._mirroring:
            self._rearrange() if self._only_selected else self._follow.ask()

    def _arranged(self) -> Ints:
        network, header = self._document.instance.network, self.horizontalHeader()
        order = self._document.arcs if self._only_selected else np.arange(network.arc_count)
        if self._text:
            hits = np.fromiter(
                (self._text in name.casefold() for name in network.ids), dtype=bool, count=network.node_count
            )
            streets = network.arc_field("name")[order].tolist()
            named = np.array([isinstance(one, str) and self._text in one.casefold() for one in streets], dtype=bool)
            order = order[hits[network.tails[order]] | hits[network.heads[order]] | named]
        column = header.sortIndicatorSection()
        if not 0 <= column < _ENDS + network.costs.shape[1]:
            return order
        if column < _ENDS:
            keys = np.argsort(sorting(network.ids))[(network.tails, network.heads)[column][order]]
        else:
            keys = network.costs[order, column - _ENDS]
        return order[
            np.argsort(keys if header.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder else -keys, kind="stable")
        ]

    def _refresh(self) -> None:
        instance = self._document.instance
        network, basis = instance.network, (instance.network.tails, instance.network.ids, instance.scenarios)
        # Editing a cost does not sort again: rows must not jump from under the cursor.
        anew = not self._basis or any(a is not b for a, b in zip(basis, self._basis, strict=True))
        self._mirroring = True
        if anew:
            self._basis, self.order = basis, self._arranged()
        order = self.order

        def row(at: int) -> list[Any]:
            arc = order[at]
            return [network.ids[network.tails[arc]], network.ids[network.heads[arc]], *network.costs[arc].tolist()]

        tips = (f"Cost in {tip}" for tip in scenario_tips(instance))
        columns = [("from", ""), ("to", ""), *zip(instance.scenarios, tips, strict=True)]
        self._rows.titles = scenario_titles(instance)
        self.rows.fill(columns, len(order), row)
        if anew:
            self.fit_columns()
        self._mirror()
        self._mirroring = False

    def _mirror(self) -> None:
        rows = np.flatnonzero(np.isin(self.order, self._document.arcs))
        if rows.tolist() == self.selected_block()[0]:
            return
        selection, model = QItemSelection(), self.rows
        breaks = np.flatnonzero(np.diff(rows) > 1) + 1
        for run in np.split(rows, breaks[:_MOST_RANGES])[:_MOST_RANGES] if len(rows) else ():
            selection.select(model.index(int(run[0]), 0), model.index(int(run[-1]), model.columnCount() - 1))
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        if len(rows):
            self.scrollTo(model.index(int(rows[0]), 0))

    def _select_on_map(self) -> None:
        if not self._mirroring:
            self._mirroring = True
            self._document.select(arcs=self.order[self.selected_block()[0]])
            self._mirroring = False

    def put(self, rows: Sequence[int], columns: Sequence[int], block: Sequence[Sequence[str]]) -> None:
        """The ends may be part of a block, as a check that its rows line up."""

        def build(instance: Instance) -> Edit:
            self.check_fit(rows, columns)
            arcs, costs = self.order[list(rows)], []
            for line, (row, arc, texts) in enumerate(zip(rows, arcs, block, strict=True)):
                for field, (column, text) in enumerate(zip(columns, texts, strict=True)):
                    where = self.pasted_place(block, line, field)
                    if column >= _ENDS:
                        costs.append(values.cost(text, where + editing.cost_place(instance, arc, column - _ENDS)))
                    elif text != self.rows.row(row)[column]:
                        name = instance.network.arc_name(arc)
                        raise ChoquetError(
                            f"{where}{values.quote(text)} falls on an end of arc {name}. "
                            "Only costs can be changed here."
                        )
            scenarios = np.array([column - _ENDS for column in columns if column >= _ENDS], dtype=np.int64)
            return editing.set_costs(instance, arcs, scenarios, np.reshape(costs, (len(arcs), len(scenarios))))

        self._document.perform("Set costs", build)


class ArcPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.table = ArcTable(workspace)
        self._search = controls.named(QLineEdit(), "Filter arcs")
        self._search.setPlaceholderText("Filter by node or street")
        self._search.setClearButtonEnabled(True)
        self._search.textChanged.connect(self._narrow)
        self._only = controls.check_box("Selected only", self._narrow, "List only the arcs selected on the map")
        hint = controls.Text("Type over a cost, or copy and paste blocks with a spreadsheet. Click a heading to sort.")
        self.setLayout(layouts.padded(layouts.column(layouts.row(self._search, self._only), self.table, hint)))
        workspace.document.replaced.connect(self._list_all)

    def _narrow(self, *_: object) -> None:
        self.table.narrow(self._search.text(), self._only.isChecked())

    def _list_all(self) -> None:
        self._only.setChecked(False)
        self._search.clear()
        self._narrow()
        self.table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.table.scrollToTop()
