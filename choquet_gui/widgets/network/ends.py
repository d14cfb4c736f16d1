"""From and To: the start and the goal of a street map, in words."""

import operator
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QWidget

from choquet_gui.core.analysis import places
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model.doors import End
from choquet_gui.core.model.values import Ints
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.network.finder import NodeField
from choquet_gui.widgets.state import ends
from choquet_gui.widgets.state.workspace import Workspace

_BOX_LETTERS = 52
"""The width that a box needs for two streets and a town."""


class EndField(NodeField):
    """Shows one end. Enter, or leaving the field, moves the end to what was typed; Escape drops the typing."""

    def __init__(self, workspace: Workspace, chosen: Callable[[End], None], *, is_start: bool) -> None:
        super().__init__(workspace.document, "From" if is_start else "To")
        self._workspace = workspace
        self._is_start = is_start
        self._chosen = chosen
        self._words = ""
        self._just_clicked_into = False
        self.returnPressed.connect(self._commit)

    def show_end(self, words: str) -> None:
        self._words = words
        self.setText(words)
        self.setCursorPosition(0)
        self.setToolTip(controls.tip(words or f"Type {self.places.hint()}"))

    def _commit(self) -> bool:
        """Move the end to what was typed. Returns False if the text names no single place."""
        if self.text() == self._words or not self.text().strip():
            self.show_end(self._words)
            return True
        end = self._end()
        if end is None:
            return False
        self.show_end(self._words)
        self._chosen(end)
        return True

    def _end(self) -> End | None:
        try:
            snap = self.places.snap(self.text(), is_start=self._is_start)
        except ChoquetError as error:
            self._document.refused.emit(str(error))
            return None
        if snap is None:
            return self.node()
        self._workspace.report_move(snap, is_start=self._is_start)
        return snap.end

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.show_end(self._words)
        super().keyPressEvent(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self._just_clicked_into = event.reason() == Qt.FocusReason.MouseFocusReason

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        # As in an address bar, typing then replaces the old place.
        if self._just_clicked_into:
            self._just_clicked_into = False
            self.selectAll()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        interrupted = event.reason() in (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason)
        if not interrupted:
            self.suggestions.hide()
            if not self._commit():
                self.show_end(self._words)


class EndsBar(QWidget):
    """The boxes From and To, shown only for a network on the globe that has names of streets or towns.

    ``reveal`` is given the ends whenever one is typed, to bring them into view.
    """

    def __init__(self, workspace: Workspace, reveal: Callable[[Ints], None]) -> None:
        super().__init__()
        document = workspace.document
        self._document = document
        self._reveal = reveal
        self._described: tuple[object, ...] = ()
        """The parts of the instance that the boxes' words were last made from."""
        self.start = EndField(workspace, self._set_start, is_start=True)
        self.goal = EndField(workspace, self._set_goal, is_start=False)
        self.swap = controls.icon_button("Swap From and To", "swap-horizontal", self._swap)
        from_caption = controls.caption("From")
        to_caption = controls.caption("To")
        for caption in (from_caption, to_caption):
            caption.setMinimumWidth(from_caption.sizeHint().width())
            caption.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._boxes = layouts.row(layouts.row(from_caption, self.start), layouts.row(to_caption, self.goal))
        self.setLayout(layouts.padded(layouts.row(self._boxes, self.swap, grow=self._boxes), 3))
        document.changed.connect(self._refresh)
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """The boxes stand side by side only where each has room for two streets and a town."""
        wide = self.width() >= 2 * _BOX_LETTERS * self.fontMetrics().averageCharWidth()
        self._boxes.setDirection(QBoxLayout.Direction.LeftToRight if wide else QBoxLayout.Direction.TopToBottom)

    def _refresh(self) -> None:
        instance = self._document.instance
        network = instance.network
        columns = network.ids, network.xy, network.node_extras, network.tails, network.heads, network.arc_extras
        parts = instance.start, instance.goals, *columns
        if self._described and all(map(operator.is_, parts, self._described)):
            return
        self._described = parts
        has_names = places.has_names(network)
        self.setVisible(has_names)
        if not has_names:
            return
        gazetteer = self.start.places
        start = "" if instance.start is None else gazetteer.describe(instance.start)
        goal = gazetteer.describe(instance.goals[0]) if instance.goals else ""
        if len(instance.goals) > 1:
            goal = f"{len(instance.goals):,} goals: {goal}, …"
        for field, words in ((self.start, start), (self.goal, goal)):
            field.setPlaceholderText("a town or a street" if gazetteer.has_towns else "a street")
            field.show_end(words)
        self.swap.setEnabled(len(instance.goals) < 2 and bool(start or goal))

    def _set_start(self, end: End) -> None:
        ends.choose_start(self._document, end)
        self._reveal_ends()

    def _set_goal(self, end: End) -> None:
        ends.set_goals(self._document, [end], "Set goal")
        self._reveal_ends()

    def _reveal_ends(self) -> None:
        instance = self._document.instance
        self._reveal(np.array([node for node in (instance.start, *instance.goals) if node is not None]))

    def _swap(self) -> None:
        controls.commit_typing()
        instance = self._document.instance
        goals = () if instance.start is None else (instance.start,)
        start = instance.goals[0] if instance.goals else None
        self._document.set("Swap start and goal", start=start, goals=goals)
