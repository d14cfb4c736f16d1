"""The OPEN and CLOSED tables."""

from typing import Any

import numpy as np
from PySide6.QtWidgets import QWidget

from choquet_gui.core.model.values import Ints
from choquet_gui.widgets.common import controls, layouts, tables
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.state.workspace import Workspace

_MOST_ROWS = 2000
_ALWAYS_FITTED = 12
COLUMNS = (
    ("#", "The label's number, in the order of making"),
    ("Node", "Where the label's path ends. In Algorithm 3, ● marks a closed node and ○ an open one."),
    ("Costs", "The path's cost in each scenario, g"),
    ("Bound", "No way on from here can have a lower ψ than this"),
)


class LabelTable(QWidget):
    """Lists the labels at the selected node, or all of them. OPEN has the least bound first, CLOSED the newest."""

    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__()
        self._workspace, self._playback, self._name = workspace, workspace.playback, name
        self.heading, self.table = controls.Text(), tables.Table(f"{name} labels")
        self.heading.setWordWrap(False)
        self.labels: Ints = np.zeros(0, dtype=np.int64)
        self._shown: object = None
        self.setLayout(layouts.column(self.heading, self.table))
        self.table.selectionModel().selectionChanged.connect(self._pick)
        Follow(self, self._refresh, self._playback.moved, workspace.document.selected)

    def _pick(self) -> None:
        if rows := self.table.selected_block()[0]:
            self._playback.pick(int(self.labels[rows[0]]))

    def _refresh(self) -> None:
        trace, step, document = self._playback.trace, self._playback.step, self._workspace.document
        result = self._workspace.solving.result
        node = int(document.nodes[0]) if len(document.nodes) == 1 else None
        if self._shown == (trace, step, node, result):
            return
        self._shown, had_rows = (trace, step, node, result), self.table.rows.count
        self.table.clearSelection()
        if trace is None:
            self.heading.setText(self._name)
            self.table.rows.fill(COLUMNS, 0, self.table.rows.row)
            self.table.fit_columns(stretch=2)
            return
        labels = trace.open_at(step) if self._name == "OPEN" else trace.closed_at(step)[::-1]
        labels = self.labels = labels if node is None else labels[trace.node[labels] == node]
        ids, closed = document.instance.network.ids, set(trace.closed_nodes_at(step).tolist())

        def row(at: int) -> tuple[Any, ...]:
            label = int(labels[at])
            state = "" if trace.algorithm != "3" else "● " if trace.node[label] in closed else "○ "
            return (
                label,
                state + ids[trace.node[label]],
                trace.costs[label].tolist(),
                float(trace.bound[label]),
            )

        self.table.rows.fill(COLUMNS, len(labels), row, _MOST_ROWS)
        # Measuring every row at every step would slow a long replay.
        if not had_rows or not self._playback.playing or step % 8 == 0 or len(labels) <= _ALWAYS_FITTED:
            self.table.fit_columns(stretch=2)
        where = "" if node is None else f" at {controls.shorten(ids[node], 14)}"
        extra = f", first {_MOST_ROWS:,} listed" if len(labels) > _MOST_ROWS else ""
        if trace.algorithm == "3" and not extra:
            extra = "   ● closed node" if self._name == "OPEN" else f"   closed nodes: {len(closed):,}"
        self.heading.setText(f"{self._name}{where}: {len(labels):,}{extra}")
