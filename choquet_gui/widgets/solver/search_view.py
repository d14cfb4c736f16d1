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


def _outline_list() -> QListWidget:
    """An empty list that is wide enough for any line of any algorithm's outline."""
    outline = controls.named(QListWidget(), "The algorithm's steps", "λ is the value ψ of the best path so far")
    outline.setFont(font(11))
    outline.setSpacing(1)
    outline.setFrameShape(QFrame.Shape.NoFrame)
    outline.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
    outline.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    texts = (f"▸ {text}" for lines in narration.OUTLINES.values() for _, text in lines)
    outline.setFixedWidth(max(map(outline.fontMetrics().horizontalAdvance, texts)) + 16)
    return outline


class SearchView(QWidget):
    """The Search panel. ``actions`` are the window's commands by name, of which the timeline shows some."""

    def __init__(self, workspace: Workspace, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._solving = workspace.solving
        self._playback = workspace.playback
        self.timeline = Timeline(self._playback, actions)
        self.sentence = controls.named(controls.Text(), "This step")
        self.sentence.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.outline = _outline_list()
        self._outline_page = layouts.panel(layouts.column())
        self._outline_page.setParent(self)
        self._outline_page.hide()
        self.open = LabelTable(workspace, "OPEN")
        self.closed = LabelTable(workspace, "CLOSED")
        self.tree = SearchTree(workspace)
        self._plots = search_plots(workspace)
        pages = {
            "Labels": layouts.panel(layouts.row(self.open, self.closed)),
            "Search tree": self.tree,
            "Plots": self._plots,
        }
        self._views = layouts.tabs("Views of the search", pages)
        self._views.currentChanged.connect(self._arrange)
        self._below = layouts.row(self.outline, self._views, grow=self._views)
        whole = layouts.column(self.timeline, self.sentence, self._below, grow=self._below)
        self.setLayout(layouts.padded(whole, margin=4))
        follow = Follow(self, self._refresh, self._playback.moved, self._solving.changed, self._solving.options_changed)
        PaletteWatch(self, follow.ask)

    def sizeHint(self) -> QSize:
        return QSize(super().sizeHint().width(), 18 * self.fontMetrics().lineSpacing())

    def minimumSizeHint(self) -> QSize:
        # The outline gives way, so it must not hold the panel wide.
        return QSize(self._views.minimumSizeHint().width(), super().minimumSizeHint().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        """Put the outline beside the views or, in a narrow panel, on a tab of its own."""
        wide = self.width() >= 2.5 * self.outline.width()
        outline_tab = self._views.indexOf(self._outline_page)
        sentence_lines = 2 if wide else 3
        self.sentence.setFixedHeight(sentence_lines * self.fontMetrics().lineSpacing() + 2)
        if wide and outline_tab >= 0:
            self._below.insertWidget(0, self.outline)
            self._views.removeTab(outline_tab)
        elif not wide and outline_tab < 0:
            self._outline_page.layout().addWidget(self.outline)  # type: ignore[union-attr]
            self._views.addTab(self._outline_page, "Outline")
        # The plots need all the room.
        beside_the_plots = wide and self._views.currentWidget() is self._plots
        self.outline.setVisible(not beside_the_plots)

    def _refresh(self) -> None:
        self._show_outline()
        text = self._sentence_text()
        self.sentence.setText(text)
        self.sentence.setToolTip(controls.tip(text))

    def _show_outline(self) -> None:
        trace = self._playback.trace
        algorithm = trace.algorithm if trace else self._solving.options.algorithm
        current = narration.outline_line(trace, self._playback.step) if trace else None
        self.outline.clear()
        for line, (_, text) in enumerate(narration.OUTLINES[algorithm]):
            self.outline.addItem(f"▸ {text}" if line == current else f"   {text}")
        if current is not None:
            item = self.outline.item(current)
            item.setBackground(Theme.current().tint("active"))
            self.outline.scrollToItem(item)

    def _sentence_text(self) -> str:
        trace = self._playback.trace
        result = self._solving.result
        if trace is None or result is None:
            invitation = "Press Solve to watch the search, step by step."
            return f"The instance has changed. {invitation}" if self._solving.stale else invitation
        narrator = narration.Narrator(result.instance, trace, result.solution)
        picked = self._playback.picked
        text = narrator.sentence(self._playback.step) if picked is None else narrator.working(picked)
        if trace.complete:
            return text
        return f"Recording stopped after {TRACE_LIMIT:,} events; the search went on. {text}"
