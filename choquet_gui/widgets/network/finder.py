"""A field for naming a node, with completion."""

from collections.abc import Callable

from PySide6.QtCore import QStringListModel, Qt
from PySide6.QtWidgets import QCompleter, QLineEdit, QWidget

from choquet_gui.core.model import values
from choquet_gui.widgets.common import controls, dialogs, layouts
from choquet_gui.widgets.state.document import Document

_MOST_OFFERED = 30


class NodeField(QLineEdit):
    """Takes a whole name, or any part that fits just one node."""

    def __init__(self, document: Document, name: str, chosen: Callable[[int], object] | None = None) -> None:
        super().__init__()
        self._document = document
        controls.named(self, name)
        self._offers = QStringListModel(self)
        completer = QCompleter(self._offers, self)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        self.setCompleter(completer)
        self.textEdited.connect(lambda: self._offers.setStringList(self._matches()))
        if chosen:
            self.returnPressed.connect(lambda: (node := self.node()) is None or chosen(node))

    def _matches(self) -> list[str]:
        part, found = self.text().strip().casefold(), []
        for name in self._document.instance.network.ids if part else ():
            if part in name.casefold():
                found.append(name)
                if len(found) == _MOST_OFFERED:
                    break
        return found

    def node(self) -> int | None:
        """None, after saying why, if the text names no single node."""
        positions, text = self._document.instance.network.positions, self.text().strip()
        matches = [text] if text in positions else self._matches()
        matches = [name for name in matches if name.casefold() == text.casefold()] or matches
        if len(matches) == 1:
            return positions[matches[0]]
        many = f"Several nodes have {values.quote(text)} in their name. Type more of it."
        self._document.refused.emit(many if matches else f"No node is called {values.quote(text)}. Check the spelling.")
        return None


def ask_for_node(parent: QWidget, document: Document, title: str, accept: str) -> int | None:
    field = NodeField(document, "Node name")
    dialog = dialogs.form_dialog(parent, title, layouts.form({"Node name": field}), accept)
    # The list of completions would keep the first Enter for itself.
    field.returnPressed.connect(dialog.accept)
    return field.node() if dialogs.run(dialog) else None
