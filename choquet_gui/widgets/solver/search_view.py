"""The search as in a debugger: the timeline, the step in words, and its labels."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractItemView, QFrame, QListWidget, QSplitter, QWidget

from choquet_gui.core.analysis import narration
from choquet_gui.core.search.options import TRACE_LIMIT
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.observing import Follow, PaletteWatch
from choquet_gui.widgets.common.theme import Theme, font
from choquet_gui.widgets.solver.labels import LabelTable
from choquet_gui.widgets.solver.plots import search_plots
from choquet_gui.widgets.solver.timeline import Timeline
from choquet_gui.widgets.solver.tree import SearchTree
from choquet_gui.widgets.state.workspace import Workspace


class SearchView(QWidget):
    def __init__(self, workspace: Workspace, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._workspace, self._playback = workspace, workspace.playback
        self.timeline = Timeline(self._playback, actions)
        self.sentence = controls.named(controls.Text(), "This step")
        self.sentence.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.sentence.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.outline = controls.named(
            QListWidget(), "The algorithm's steps", "λ is the value ψ of the best path so far"
        )
        self.outline.setFont(font(11))
        self.outline.setSpacing(2)
        self.outline.setFrameShape(QFrame.Shape.NoFrame)
        self.outline.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.outline.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        lines = (f"▸ {text}" for outline in narration.OUTLINES.values() for _, text in outline)
        self.outline.setFixedWidth(max(map(self.outline.fontMetrics().horizontalAdvance, lines)) + 16)
        self.open, self.closed = LabelTable(workspace, "OPEN"), LabelTable(workspace, "CLOSED")
        self.tree = SearchTree(workspace)
        pages = {
            "Labels": layouts.panel(layouts.row(self.open, self.closed)),
            "Search tree": self.tree,
            "Plots": search_plots(workspace),
        }
        views = layouts.tabs("Views of the search", pages)
        below = QSplitter()
        below.addWidget(self.outline)
        below.addWidget(views)
        below.setCollapsible(1, False)
        self.setLayout(layouts.padded(layouts.column(self.timeline, self.sentence, below, grow=below), 4))
        solving = workspace.solving
        follow = Follow(self, self._refresh, self._playback.moved, solving.changed, solving.options_changed)
        PaletteWatch(self, follow.ask)

    def _refresh(self) -> None:
        trace, step, result = self._playback.trace, self._playback.step, self._workspace.solving.result
        outline = narration.OUTLINES[trace.algorithm if trace else self._workspace.solving.options.algorithm]
        current = narration.outline_line(trace, step) if trace else None
        self.outline.clear()
        self.outline.addItems([("▸ " if at == current else "   ") + text for at, (_, text) in enumerate(outline)])
        if current is not None:
            self.outline.item(current).setBackground(Theme.current().tint("active"))
        if trace is None or result is None:
            text = "Press Solve to watch the search, step by step."
            text = f"The instance has changed. {text}" if self._workspace.solving.stale else text
        else:
            text = narration.Narrator(result.instance, trace, result.solution).sentence(step)
            if not trace.complete:
                text = f"Recording stopped after {TRACE_LIMIT:,} events; the search went on. {text}"
        self.sentence.setText(text)
        self.sentence.setToolTip(controls.tip(text))
