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
"""The most arcs that a small network has."""
_BELIEFS = ("scenarios", "capacity", "disutility", "measure")


class Command(QUndoCommand):
    """A step of the undo stack. Its ``edit`` leads to the other state, so undoing and redoing are the same act.

    Successive commands of one ``gesture``, such as a drag, merge into the first, whose edit leads back to the start.
    """

    def __init__(self, document: "Document", title: str, edit: Edit, gesture: Hashable) -> None:
        super().__init__(title)
        self._document = document
        self.edit = edit
        self.gesture = gesture

    def redo(self) -> None:
        self.edit = self._document.apply(self.edit)

    def undo(self) -> None:
        self.redo()

    def id(self) -> int:
        # Qt tries to merge commands that have the same id, unless that is -1.
        return -1 if self.gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        return isinstance(other, Command) and other.gesture == self.gesture


class Document(QObject):
    """The instance that is being edited, with its undo stack and the selected ``nodes`` and ``arcs``.

    ``changed`` follows every edit; ``replaced`` comes before it when another document is opened.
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
        self.undo_stack = QUndoStack(self)
        self.nodes = editing.positions()
        self.arcs = editing.positions()
        self.scenarios: list[int] = []
        """The scenarios that are selected in their list."""
        self._refused_title = ""

    def replace(self, instance: Instance, saved: bool = True) -> None:
        """Open another instance, with no history and no selection. Unless ``saved``, it counts as modified."""
        self.instance = instance
        self._clear_selection()
        self.undo_stack.clear()
        # Clearing a stack that is empty already does not make it clean.
        if saved:
            self.undo_stack.setClean()
        else:
            self.undo_stack.resetClean()
        self.replaced.emit()
        self.changed.emit()
        self.beliefs_changed.emit()
        self.selected.emit()

    def _clear_selection(self) -> None:
        self.nodes = editing.positions()
        self.arcs = editing.positions()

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
            self._refused_title = title
            self.refused.emit(str(error))
            return False
        if title == self._refused_title:
            self._refused_title = ""
            self.corrected.emit()
        self.undo_stack.push(Command(self, title, edit, gesture))
        return True

    def set(self, title: str, **fields: object) -> None:
        """Perform an edit that replaces some of the instance's fields."""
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
        if isinstance(last, Command) and last.gesture == gesture:
            last.undo()
            last.setObsolete(True)
            self.undo_stack.undo()

    def apply(self, edit: Edit) -> Edit:
        """Change the instance and return the inverse edit. This is for commands: views call :meth:`perform`."""
        old = self.instance
        new, inverse = edit.apply(old)
        self.instance = new
        renumbered = old.network.node_count != new.network.node_count or old.network.arc_count != new.network.arc_count
        if renumbered:
            self._clear_selection()
        self.changed.emit()
        if any(getattr(old, name) is not getattr(self.instance, name) for name in _BELIEFS):
            self.beliefs_changed.emit()
        if renumbered:
            self.selected.emit()
        return inverse

    def select(self, nodes: Iterable[int] | Ints = (), arcs: Iterable[int] | Ints = ()) -> None:
        """Replace the selection. ``selected`` is emitted only if it differs."""
        new_nodes = editing.positions(nodes)
        new_arcs = editing.positions(arcs)
        if np.array_equal(new_nodes, self.nodes) and np.array_equal(new_arcs, self.arcs):
            return
        self.nodes = new_nodes
        self.arcs = new_arcs
        self.selected.emit()
