"""All arcs as a table, linked to the map's selection."""

import operator
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtWidgets import QLineEdit, QWidget

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import editing, values
from choquet_gui.core.model.edits import Edit
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.network import Network
from choquet_gui.core.model.settings import Setting
from choquet_gui.core.model.values import Ints
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.revealing import reveal
from choquet_gui.widgets.common.tables import EditableRows, EditableTable, Index, Role, sorting
from choquet_gui.widgets.state.titles import scenario_tips
from choquet_gui.widgets.state.workspace import Workspace

_ENDS = 2
"""The columns "from" and "to", which come before the costs."""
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


def _matching(network: Network, arcs: Ints, text: str) -> NDArray[np.bool_]:
    """Whether each of these arcs has some casefolded text in its street or in the id of an end."""
    in_id = np.fromiter((text in name.casefold() for name in network.ids), dtype=bool, count=network.node_count)
    streets = network.arc_field("name")[arcs].tolist()
    in_street = np.array([isinstance(street, str) and text in street.casefold() for street in streets], dtype=bool)
    return in_id[network.tails[arcs]] | in_id[network.heads[arcs]] | in_street


def _sorted_by(network: Network, arcs: Ints, column: int, *, descending: bool) -> Ints:
    if column < _ENDS:
        ranks = np.argsort(sorting(network.ids))
        ends = network.tails if column == 0 else network.heads
        keys = ranks[ends[arcs]]
    else:
        keys = network.costs[arcs, column - _ENDS]
    return arcs[np.argsort(-keys if descending else keys, kind="stable")]


class ArcTable(EditableTable):
    """The arcs with their costs, filtered and sorted. ``order`` holds the arc of each row."""

    def __init__(self, workspace: Workspace) -> None:
        self._rows = _ArcRows()
        super().__init__("Arcs", self._rows)
        self._workspace = workspace
        self._document = workspace.document
        self.rows.digits = 8
        self.refused.connect(workspace.told)
        self.order: Ints = editing.positions()
        self._text = ""
        self._only_selected = False
        self._mirroring = False
        """Set while one selection is being copied to the other, so that it is not copied back."""
        self._arranged_for: tuple[object, ...] = ()
        """The parts of the instance that ``order`` was worked out from."""
        header = self.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.sectionPressed.disconnect()
        header.sortIndicatorChanged.connect(self._rearrange)
        self.selectionModel().selectionChanged.connect(self._select_on_map)
        self.doubleClicked.connect(self._go_to)
        self._document.selected.connect(self._follow_selection)
        self._follow = Follow(self, self._refresh, self._document.changed)

    def _go_to(self, index: Index) -> None:
        network = self._document.instance.network
        arc = self.order[index.row()]
        if index.column() < _ENDS:
            self._workspace.wants_nodes.emit(np.array([network.tails[arc], network.heads[arc]]))

    def narrow(self, text: str, only_selected: bool) -> None:
        """List only the arcs that match some text and, if asked, are selected on the map."""
        self._text = text.strip().casefold()
        self._only_selected = only_selected
        self._rearrange()

    def _rearrange(self) -> None:
        self._arranged_for = ()
        self._follow.ask()

    def _follow_selection(self) -> None:
        if self._mirroring:
            return
        if self._only_selected:
            self._rearrange()
        else:
            self._follow.ask()

    def _arranged(self) -> Ints:
        network = self._document.instance.network
        arcs = self._document.arcs if self._only_selected else np.arange(network.arc_count)
        if self._text:
            arcs = arcs[_matching(network, arcs, self._text)]
        header = self.horizontalHeader()
        column = header.sortIndicatorSection()
        if not 0 <= column < _ENDS + network.costs.shape[1]:
            return arcs
        return _sorted_by(network, arcs, column, descending=header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder)

    def _refresh(self) -> None:
        instance = self._document.instance
        network = instance.network
        # The costs are not among these parts: rows must not jump from under the cursor when one is edited.
        parts = network.tails, network.ids, instance.scenarios
        still_arranged = bool(self._arranged_for) and all(map(operator.is_, parts, self._arranged_for))
        self._mirroring = True
        if not still_arranged:
            self._arranged_for = parts
            self.order = self._arranged()
        order = self.order

        def cells(row: int) -> list[str | float]:
            arc = order[row]
            return [network.ids[network.tails[arc]], network.ids[network.heads[arc]], *network.costs[arc].tolist()]

        tips = (f"Cost in {tip}" for tip in scenario_tips(instance))
        columns = [("from", ""), ("to", ""), *zip(instance.scenarios, tips, strict=True)]
        self._rows.titles = scenario_titles(instance)
        self.rows.fill(columns, len(order), cells)
        if not still_arranged:
            self.fit_columns()
        self._select_rows_as_on_map()
        self._mirroring = False

    def _select_rows_as_on_map(self) -> None:
        rows = np.flatnonzero(np.isin(self.order, self._document.arcs))
        selected_rows, _ = self.selected_block()
        if rows.tolist() == selected_rows:
            return
        if not len(rows):
            self.selectionModel().clearSelection()
            return
        model = self.rows
        selection = QItemSelection()
        breaks = np.flatnonzero(np.diff(rows) > 1) + 1
        runs = np.split(rows, breaks[:_MOST_RANGES])
        for run in runs[:_MOST_RANGES]:
            selection.select(model.index(int(run[0]), 0), model.index(int(run[-1]), model.columnCount() - 1))
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self.scrollTo(model.index(int(rows[0]), 0))

    def _select_on_map(self) -> None:
        if not self._mirroring:
            self._mirroring = True
            rows, _ = self.selected_block()
            self._document.select(arcs=self.order[rows])
            self._mirroring = False

    def put(self, rows: Sequence[int], columns: Sequence[int], block: Sequence[Sequence[str]]) -> None:
        """Set costs from a block of text. The block may hold the arcs' ends too, as a check that its rows line up."""

        def build(instance: Instance) -> Edit:
            self.check_fit(rows, columns)
            arcs = self.order[list(rows)]
            costs = []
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
    """The Arcs tab: the table under its filters."""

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
        workspace.wants_setting.connect(self._go_to_setting)

    def _go_to_setting(self, setting: Setting) -> None:
        if setting is Setting.COSTS:
            reveal(self.table)

    def _narrow(self, *_: object) -> None:
        self.table.narrow(self._search.text(), self._only.isChecked())

    def _list_all(self) -> None:
        self._only.setChecked(False)
        self._search.clear()
        self._narrow()
        self.table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.table.scrollToTop()
