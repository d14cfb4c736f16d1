"""What was last entered under each kind of capacity and of disutility, so that browsing the kinds loses nothing."""

import contextlib
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.edits import Edit, SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.widgets.state.document import Document


class KindMemory(QObject):
    """For one field of the instance. What a change of kind made up is not kept: it is made afresh each time."""

    def __init__(self, document: Document, field: str, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._field = document, field
        self._kept: dict[str, Any] = {}
        self._made_up: Any = None
        self._scenarios = document.instance.scenarios
        document.replaced.connect(self._kept.clear)
        document.beliefs_changed.connect(self._note)

    def switch(self, kind: str, make: Callable[[Instance], Any], afresh: bool = False) -> None:
        def build(instance: Instance) -> Edit:
            if kind in self._kept and not afresh:
                return SetFields(**{self._field: self._kept[kind]})
            self._made_up = make(instance)
            return SetFields(**{self._field: self._made_up})

        if kind != getattr(self._document.instance, self._field).kind:
            self._document.perform(f"Change {self._field}", build)

    def _note(self) -> None:
        old, self._scenarios = self._scenarios, self._document.instance.scenarios
        for kind, kept in list(self._kept.items()):
            if isinstance(kept, Capacity) and len(old) != len(self._scenarios):
                del self._kept[kind]
                with contextlib.suppress(ChoquetError):
                    self._kept[kind] = _refitted(kept, old, self._scenarios)
        now = getattr(self._document.instance, self._field)
        if now is not self._made_up:
            self._kept[now.kind] = now


def _refitted(capacity: Capacity, old: tuple[str, ...], new: tuple[str, ...]) -> Capacity:
    """As it would have become, had it been in use while scenarios were removed or appended."""
    kept = set(new)
    staying = tuple(name for name in old if name in kept)
    if staying != new[: len(staying)] or not staying:
        raise ChoquetError("The scenarios are in another order.")
    gone, added = [at for at, name in enumerate(old) if name not in kept], len(new) - len(staying)
    capacity = capacity.without(*gone) if gone else capacity
    return capacity.extended(added) if added else capacity
