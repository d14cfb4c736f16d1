"""The search tree: every label under its parent, with its fate at the current step."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractItemModel, QModelIndex, Qt
from PySide6.QtWidgets import QHeaderView, QTreeView

from choquet_gui.core.analysis import narration
from choquet_gui.core.model.values import show, show_vector
from choquet_gui.core.search.records import NONE
from choquet_gui.widgets.common import controls
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.tables import ROOT, Index, Role
from choquet_gui.widgets.common.theme import Theme
from choquet_gui.widgets.state.workspace import Workspace

_TITLES = "Label", "Fate", "Bound", "Costs"


class _Labels(QAbstractItemModel):
    """An index's id is its label. A label's children are numbered consecutively, so two arrays describe the tree."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self.trace = workspace, workspace.playback.trace
        self._first = self._counts = np.zeros(0, dtype=np.int64)

    def load(self) -> None:
        self.beginResetModel()
        trace = self._workspace.playback.trace
        self.trace, self._ids = (
            trace if trace and len(trace.node) else None,
            self._workspace.document.instance.network.ids,
        )
        if self.trace:
            parents = self.trace.parent
            self._counts = np.bincount(parents[1:], minlength=len(parents))
            self._first = np.zeros(len(parents), dtype=np.int64)
            eldest = np.flatnonzero(np.diff(parents)) + 1
            self._first[parents[eldest]] = eldest
        self.endResetModel()

    def index_of(self, label: int) -> QModelIndex:
        if label == NONE or self.trace is None:
            return QModelIndex()
        return self.createIndex(int(label - self._first[self.trace.parent[label]]) if label else 0, 0, int(label))

    def index(self, row: int, column: int, parent: Index = ROOT) -> QModelIndex:
        if not self.hasIndex(row, column, parent):
            return QModelIndex()
        return self.createIndex(row, column, int(self._first[parent.internalId()]) + row if parent.isValid() else 0)

    def parent(self, index: Index = ROOT) -> QModelIndex:  # type: ignore[override]
        return (
            self.index_of(int(self.trace.parent[index.internalId()]))
            if self.trace and index.isValid()
            else QModelIndex()
        )

    def rowCount(self, parent: Index = ROOT) -> int:
        if not parent.isValid():
            return int(self.trace is not None)
        return int(self._counts[parent.internalId()]) if parent.column() == 0 else 0

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(_TITLES)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        return _TITLES[section] if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        trace, label, step = self.trace, index.internalId(), self._workspace.playback.step
        if trace is None:
            return None
        made = trace.made[label] <= step
        if role == Role.ForegroundRole and not made:
            return Theme.current().colour("arc")
        if role != Role.DisplayRole:
            return None
        fate = narration.fate(trace, label, step) if made else "not made yet"
        cells = (
            f"{label} at {self._ids[trace.node[label]]}",
            fate,
            show(trace.bound[label], 4),
            show_vector(trace.costs[label], 4),
        )
        return cells[index.column()]


class SearchTree(QTreeView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._playback, self._labels, self._following = workspace.playback, _Labels(workspace), False
        controls.named(self, "Search tree")
        self.setModel(self._labels)
        self.setUniformRowHeights(True)
        self.setIndentation(10)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        for column, width in enumerate((230, 130, 70)):
            self.setColumnWidth(column, width)
        self.selectionModel().currentChanged.connect(self._pick)
        self._playback.loaded.connect(self._labels.load)
        Follow(self, self._refresh, self._playback.moved)

    def _pick(self, index: QModelIndex) -> None:
        if index.isValid() and not self._following:
            self._playback.pick(index.internalId())

    def _refresh(self) -> None:
        trace, playback = self._labels.trace, self._playback
        self.viewport().update()
        if trace is None or playback.picked is not None:
            return
        label = max(
            int(trace.label[playback.step]),
            int(trace.label[max(0, playback.step - 1)]) if playback.step == playback.last else 0,
            0,
        )
        lineage = trace.lineage(label)
        self._following = True
        for ancestor in lineage[:-1]:
            self.expand(self._labels.index_of(ancestor))
        self.setColumnWidth(0, max(self.columnWidth(0), len(lineage) * self.indentation() + 130))
        self.setCurrentIndex(self._labels.index_of(label))
        self._following = False
