"""The search as in a debugger: the timeline, the step in words, and its labels."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QFrame, QListWidget, QWidget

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
        self.outline = controls.named(
            QListWidget(), "The algorithm's steps", "λ is the value ψ of the best path so far"
        )
        self.outline.setFont(font(11))
        self.outline.setSpacing(1)
        self.outline.setFrameShape(QFrame.Shape.NoFrame)
        self.outline.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.outline.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        lines = (f"▸ {text}" for outline in narration.OUTLINES.values() for _, text in outline)
        self.outline.setFixedWidth(max(map(self.outline.fontMetrics().horizontalAdvance, lines)) + 16)
        self._steps = layouts.panel(layouts.column())
        self._steps.setParent(self)
        self._steps.hide()
        self.open, self.closed = LabelTable(workspace, "OPEN"), LabelTable(workspace, "CLOSED")
        self.tree = SearchTree(workspace)
        self._plots = search_plots(workspace)
        pages = {
            "Labels": layouts.panel(layouts.row(self.open, self.closed)),
            "Search tree": self.tree,
            "Plots": self._plots,
        }
        self._views = layouts.tabs("Views of the search", pages)
        self._views.currentChanged.connect(self._arrange)
        self._below = below = layouts.row(self.outline, self._views, grow=self._views)
        self.setLayout(layouts.padded(layouts.column(self.timeline, self.sentence, below, grow=below), 4))
        solving = workspace.solving
        follow = Follow(self, self._refresh, self._playback.moved, solving.changed, solving.options_changed)
        PaletteWatch(self, follow.ask)

    def sizeHint(self) -> QSize:
        return QSize(super().sizeHint().width(), 18 * self.fontMetrics().lineSpacing())

    def minimumSizeHint(self) -> QSize:
        # The outline gives way, so it must not hold the panel wide.
        return QSize(self._views.minimumSizeHint().width(), super().minimumSizeHint().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        """Where there is no room for the outline beside the views, it is one of them. The plots need all the room."""
        wide, tab = self.width() >= 2.5 * self.outline.width(), self._views.indexOf(self._steps)
        self.sentence.setFixedHeight((2 if wide else 3) * self.fontMetrics().lineSpacing() + 2)
        if wide and tab >= 0:
            self._below.insertWidget(0, self.outline)
            self._views.removeTab(tab)
        elif not wide and tab < 0:
            self._steps.layout().addWidget(self.outline)  # type: ignore[union-attr]
            self._views.addTab(self._steps, "Outline")
        self.outline.setVisible(not wide or self._views.currentWidget() is not self._plots)

    def _refresh(self) -> None:
        trace, step, result = self._playback.trace, self._playback.step, self._workspace.solving.result
        outline = narration.OUTLINES[trace.algorithm if trace else self._workspace.solving.options.algorithm]
        current = narration.outline_line(trace, step) if trace else None
        self.outline.clear()
        self.outline.addItems([("▸ " if at == current else "   ") + text for at, (_, text) in enumerate(outline)])
        if current is not None:
            self.outline.item(current).setBackground(Theme.current().tint("active"))
            self.outline.scrollToItem(self.outline.item(current))
        if trace is None or result is None:
            text = "Press Solve to watch the search, step by step."
            text = f"The instance has changed. {text}" if self._workspace.solving.stale else text
        else:
            narrator, picked = narration.Narrator(result.instance, trace, result.solution), self._playback.picked
            text = narrator.sentence(step) if picked is None else narrator.working(picked)
            if not trace.complete:
                text = f"Recording stopped after {TRACE_LIMIT:,} events; the search went on. {text}"
        self.sentence.setText(text)
        self.sentence.setToolTip(controls.tip(text))
