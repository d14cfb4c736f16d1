"""The OPEN and CLOSED tables."""

from collections.abc import Collection
from functools import partial

import numpy as np
from PySide6.QtWidgets import QWidget

from choquet_gui.core.model.values import Ints
from choquet_gui.core.search.trace import Trace
from choquet_gui.widgets.common import controls, layouts, tables
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.state.workspace import Workspace

_MOST_ROWS = 2000
_ALWAYS_FITTED = 12
_STEPS_BETWEEN_FITS = 8
"""While playing, a table of more than ``_ALWAYS_FITTED`` rows is measured only so often, to keep the replay quick."""
COLUMNS = (
    ("#", "The label's number, in the order of making"),
    ("Node", "Where the label's path ends. In Algorithm 3, ● marks a closed node and ○ an open one."),
    ("Costs", "The path's cost in each scenario, g"),
    ("Bound", "No way on from here can have a lower ψ than this"),
)


def _row(
    trace: Trace, labels: Ints, ids: np.ndarray, closed_states: Collection[int], row: int
) -> tuple[int, str, list[float], float]:
    label = int(labels[row])
    name = ids[trace.node[label]]
    if trace.algorithm == "3":
        name = f"● {name}" if trace.state[label] in closed_states else f"○ {name}"
    return label, name, trace.costs[label].tolist(), float(trace.bound[label])


class LabelTable(QWidget):
    """The labels in OPEN or in CLOSED, as ``name`` says: those at the selected node, or else all of them.

    OPEN has the least bound first, and CLOSED the newest label.
    """

    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__()
        self._workspace = workspace
        self._playback = workspace.playback
        self._name = name
        self.heading = controls.Text()
        self.heading.setWordWrap(False)
        self.table = tables.Table(f"{name} labels")
        self.labels: Ints = np.zeros(0, dtype=np.int64)
        self._shown_for: object = None
        self.setLayout(layouts.column(self.heading, self.table))
        self.table.selectionModel().selectionChanged.connect(self._pick)
        Follow(self, self._refresh, self._playback.moved, workspace.document.selected)

    def _pick(self) -> None:
        rows, _ = self.table.selected_block()
        if rows:
            self._playback.pick(int(self.labels[rows[0]]))

    def _refresh(self) -> None:
        trace = self._playback.trace
        step = self._playback.step
        selected = self._workspace.document.nodes
        node = int(selected[0]) if len(selected) == 1 else None
        # Picking a label also signals, and must not clear the selection that picked it.
        basis = (trace, step, node, self._workspace.solving.result)
        if basis == self._shown_for:
            return
        self._shown_for = basis
        self.table.clearSelection()
        if trace is None:
            self._show_nothing()
        else:
            self._show_labels(trace, step, node)

    def _show_nothing(self) -> None:
        self.heading.setText(self._name)
        self.table.rows.fill(COLUMNS, 0, self.table.rows.row)
        self.table.fit_columns(stretch=2)

    def _show_labels(self, trace: Trace, step: int, node: int | None) -> None:
        labels = trace.open_at(step) if self._name == "OPEN" else trace.closed_at(step)[::-1]
        if node is not None:
            labels = labels[trace.node[labels] == node]
        self.labels = labels
        ids = self._workspace.document.instance.network.ids
        closed_states = set(trace.closed_states_at(step).tolist())
        was_empty = not self.table.rows.count
        self.table.rows.fill(COLUMNS, len(labels), partial(_row, trace, labels, ids, closed_states), _MOST_ROWS)
        if was_empty or not self._playback.playing or step % _STEPS_BETWEEN_FITS == 0 or len(labels) <= _ALWAYS_FITTED:
            self.table.fit_columns(stretch=2)
        place = "" if node is None else f" at {controls.shorten(ids[node], most=14)}"
        self.heading.setText(f"{self._name}{place}: {len(labels):,}{self._remark(trace, step)}")

    def _remark(self, trace: Trace, step: int) -> str:
        """The end of the heading."""
        if len(self.labels) > _MOST_ROWS:
            return f", first {_MOST_ROWS:,} listed"
        if trace.algorithm != "3":
            return ""
        if self._name == "OPEN":
            return "   ● closed node"
        return f"   closed nodes: {len(trace.closed_nodes_at(step)):,}"
