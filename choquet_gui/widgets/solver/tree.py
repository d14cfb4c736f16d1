"""The search tree: every label under its parent, with its fate at the current step."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractItemModel, QModelIndex, Qt
from PySide6.QtWidgets import QHeaderView, QTreeView

from choquet_gui.core.analysis import narration
from choquet_gui.core.model.values import show, show_vector
from choquet_gui.core.search.records import NONE
from choquet_gui.core.search.trace import Trace
from choquet_gui.widgets.common import controls
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.tables import ROOT, Index, Role
from choquet_gui.widgets.common.theme import Theme
from choquet_gui.widgets.state.workspace import Workspace

_TITLES = "Label", "Fate", "Bound", "Costs"
_ROOT_LABEL = 0


class _Labels(QAbstractItemModel):
    """The tree's model, in which an index's internal id is its label.

    A label's children are numbered consecutively, so its first child and its count of children describe the tree.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.trace = workspace.playback.trace
        self._first_child = np.zeros(0, dtype=np.int64)
        self._child_count = np.zeros(0, dtype=np.int64)

    def load(self) -> None:
        """Show the playback's trace, if it has labels."""
        self.beginResetModel()
        trace = self._workspace.playback.trace
        self.trace = trace if trace and len(trace.node) else None
        self._ids = self._workspace.document.instance.network.ids
        if self.trace:
            parents = self.trace.parent
            self._child_count = np.bincount(parents[1:], minlength=len(parents))
            first_children = np.flatnonzero(np.diff(parents)) + 1
            self._first_child = np.zeros(len(parents), dtype=np.int64)
            self._first_child[parents[first_children]] = first_children
        self.endResetModel()

    def index_of(self, label: int) -> QModelIndex:
        if label == NONE or self.trace is None:
            return QModelIndex()
        row = 0 if label == _ROOT_LABEL else label - self._first_child[self.trace.parent[label]]
        return self.createIndex(int(row), 0, int(label))

    def index(self, row: int, column: int, parent: Index = ROOT) -> QModelIndex:
        if not self.hasIndex(row, column, parent):
            return QModelIndex()
        label = int(self._first_child[parent.internalId()]) + row if parent.isValid() else _ROOT_LABEL
        return self.createIndex(row, column, label)

    def parent(self, index: Index = ROOT) -> QModelIndex:  # type: ignore[override]
        if not self.trace or not index.isValid():
            return QModelIndex()
        return self.index_of(int(self.trace.parent[index.internalId()]))

    def rowCount(self, parent: Index = ROOT) -> int:
        if not parent.isValid():
            return 0 if self.trace is None else 1
        return int(self._child_count[parent.internalId()]) if parent.column() == 0 else 0

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(_TITLES)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        return _TITLES[section] if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        trace = self.trace
        if trace is None:
            return None
        label = index.internalId()
        step = self._workspace.playback.step
        exists_yet = trace.made[label] <= step
        if role == Role.ForegroundRole and not exists_yet:
            return Theme.current().colour("arc")
        if role != Role.DisplayRole:
            return None
        fate = narration.fate(trace, label, step) if exists_yet else "not made yet"
        cells = (
            f"{label} at {self._ids[trace.node[label]]}",
            fate,
            show(trace.bound[label], 4),
            show_vector(trace.costs[label], 4),
        )
        return cells[index.column()]


class SearchTree(QTreeView):
    """A tree that unfolds to the label of each step. A click on a label picks it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._playback = workspace.playback
        self._labels = _Labels(workspace)
        self._following = False
        """Whether the replay, and not the user, is moving the current row."""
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
        self.viewport().update()
        trace = self._labels.trace
        if trace is None or self._playback.picked is not None:
            return
        label = self._label_of_step(trace)
        lineage = trace.lineage(label)
        self._following = True
        for ancestor in lineage[:-1]:
            self.expand(self._labels.index_of(ancestor))
        self.setColumnWidth(0, max(self.columnWidth(0), len(lineage) * self.indentation() + 130))
        self.setCurrentIndex(self._labels.index_of(label))
        self._following = False

    def _label_of_step(self, trace: Trace) -> int:
        """The step's label, or the root if it has none. The last step keeps the previous label if that is newer."""
        step = self._playback.step
        label = max(int(trace.label[step]), _ROOT_LABEL)
        if step == self._playback.last and step > 0:
            label = max(label, int(trace.label[step - 1]))
        return label
