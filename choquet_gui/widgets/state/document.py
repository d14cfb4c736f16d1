"""The open document: an instance, its undo stack and the selection."""

from collections.abc import Callable, Hashable, Iterable

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import editing
from choquet_gui.core.model.edits import Edit, SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Ints

_MOST_DRAWN = 500


class Command(QUndoCommand):
    """Holds the one edit that leads to the other state. Commands of one ``gesture``, such as a drag, merge."""

    def __init__(self, document: "Document", title: str, edit: Edit, gesture: Hashable) -> None:
        super().__init__(title)
        self._document, self.edit, self._gesture = document, edit, gesture

    def redo(self) -> None:
        self.edit = self._document.apply(self.edit)

    def undo(self) -> None:
        self.redo()

    def id(self) -> int:
        return -1 if self._gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        return isinstance(other, Command) and other._gesture == self._gesture


class Document(QObject):
    """``changed`` follows every edit; ``replaced`` comes before it when another document is opened.

    ``beliefs_changed`` follows only the edits that touch the scenarios, the capacity, w or the measure.
    ``corrected`` follows an edit of the kind that was last refused.
    """

    changed = Signal()
    beliefs_changed = Signal()
    replaced = Signal()
    selected = Signal()
    refused = Signal(str)
    corrected = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.instance = Instance.empty()
        self.undo_stack, self._refused = QUndoStack(self), ""
        self.nodes = self.arcs = editing.positions()
        self.scenarios: list[int] = []
        """Those that are selected in their list."""

    def replace(self, instance: Instance, saved: bool = True) -> None:
        self.instance = instance
        self.nodes = self.arcs = editing.positions()
        self.undo_stack.clear()
        # Clearing a stack that is empty already does not make it clean.
        self.undo_stack.setClean() if saved else self.undo_stack.resetClean()
        self.replaced.emit()
        self.changed.emit()
        self.beliefs_changed.emit()
        self.selected.emit()

    @property
    def modified(self) -> bool:
        return not self.undo_stack.isClean()

    @property
    def small(self) -> bool:
        """Whether the network is one to draw by hand and to watch a search on, and not a city."""
        return self.instance.network.arc_count <= _MOST_DRAWN

    def perform(self, title: str, build: Callable[[Instance], Edit], gesture: Hashable = None) -> bool:
        """Make an edit that can be undone. If it is refused, nothing changes and ``refused`` says why."""
        try:
            edit = build(self.instance)
        except ChoquetError as error:
            self._refused = title
            self.refused.emit(str(error))
            return False
        if title == self._refused:
            self._refused = ""
            self.corrected.emit()
        self.undo_stack.push(Command(self, title, edit, gesture))
        return True

    def set(self, title: str, **fields: object) -> None:
        self.perform(title, lambda _: SetFields(**fields))

    def grow(self, title: str, build: Callable[[Instance], Edit]) -> bool:
        """Perform an edit that appends nodes or arcs, and select them."""
        before = self.instance.network
        if not self.perform(title, build):
            return False
        after = self.instance.network
        self.select(range(before.node_count, after.node_count), range(before.arc_count, after.arc_count))
        return True

    def retract(self, gesture: Hashable) -> None:
        """Take back what a gesture has done so far, and leave no trace of it."""
        last = self.undo_stack.command(self.undo_stack.index() - 1)
        if isinstance(last, Command) and last._gesture == gesture:
            last.undo()
            last.setObsolete(True)
            self.undo_stack.undo()

    def apply(self, edit: Edit) -> Edit:
        old = self.instance
        self.instance, inverse = edit.apply(old)
        before, after = old.network, self.instance.network
        renumbered = (before.node_count, before.arc_count) != (after.node_count, after.arc_count)
        if renumbered:
            self.nodes = self.arcs = editing.positions()
        self.changed.emit()
        if any(
            getattr(old, name) is not getattr(self.instance, name)
            for name in ("scenarios", "capacity", "disutility", "measure")
        ):
            self.beliefs_changed.emit()
        if renumbered:
            self.selected.emit()
        return inverse

    def select(self, nodes: Iterable[int] | Ints = (), arcs: Iterable[int] | Ints = ()) -> None:
        chosen = editing.positions(nodes), editing.positions(arcs)
        if not (np.array_equal(chosen[0], self.nodes) and np.array_equal(chosen[1], self.arcs)):
            self.nodes, self.arcs = chosen
            self.selected.emit()
