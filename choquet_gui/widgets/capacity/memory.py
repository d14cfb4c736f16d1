"""What was last entered under each kind of capacity and of disutility, so that browsing the kinds loses nothing."""

import contextlib
from collections.abc import Callable

from PySide6.QtCore import QObject

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.disutility import Disutility
from choquet_gui.core.model.edits import Edit, SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.widgets.state.document import Document

Belief = Capacity | Disutility


class KindMemory(QObject):
    """The last value of each kind, for the instance's field "capacity" or "disutility".

    A value that only came of converting another kind is not kept, so it is converted anew each time.
    """

    def __init__(self, document: Document, field: str, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._field = field
        self._kept: dict[str, Belief] = {}
        self._converted: Belief | None = None
        self._scenarios = document.instance.scenarios
        document.replaced.connect(self._kept.clear)
        document.beliefs_changed.connect(self._note)

    def switch(self, kind: str, convert: Callable[[Instance], Belief], afresh: bool = False) -> None:
        """Change to the value kept for a kind. If there is none, or with ``afresh``, convert the present value."""

        def build(instance: Instance) -> Edit:
            if kind in self._kept and not afresh:
                return SetFields(**{self._field: self._kept[kind]})
            self._converted = convert(instance)
            return SetFields(**{self._field: self._converted})

        if kind != getattr(self._document.instance, self._field).kind:
            self._document.perform(f"Change {self._field}", build)

    def _note(self) -> None:
        old = self._scenarios
        self._scenarios = self._document.instance.scenarios
        for kind, kept in list(self._kept.items()):
            if isinstance(kept, Capacity) and len(old) != len(self._scenarios):
                del self._kept[kind]
                with contextlib.suppress(ChoquetError):
                    self._kept[kind] = _refitted(kept, old, self._scenarios)
        current = getattr(self._document.instance, self._field)
        if current is not self._converted:
            self._kept[current.kind] = current


def _refitted(capacity: Capacity, old: tuple[str, ...], new: tuple[str, ...]) -> Capacity:
    """A capacity as it would have become, had it been in use while scenarios were removed or appended."""
    kept = set(new)
    staying = tuple(name for name in old if name in kept)
    if staying != new[: len(staying)] or not staying:
        raise ChoquetError("The scenarios are in another order.")
    gone = [scenario for scenario, name in enumerate(old) if name not in kept]
    added = len(new) - len(staying)
    if gone:
        capacity = capacity.without(*gone)
    if added:
        capacity = capacity.extended(added)
    return capacity
