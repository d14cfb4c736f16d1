"""A field for naming a node, a street or a place, with completion."""

from collections.abc import Callable

from PySide6.QtCore import QStringListModel
from PySide6.QtWidgets import QCompleter, QLineEdit, QWidget

from choquet_gui.core.analysis.places import Gazetteer
from choquet_gui.core.errors import ChoquetError
from choquet_gui.widgets.common import controls, dialogs, layouts
from choquet_gui.widgets.state.document import Document


class NodeField(QLineEdit):
    """Takes a whole name, any part that fits just one, two streets joined by &, or a latitude and a longitude."""

    def __init__(self, document: Document, name: str, chosen: Callable[[int], object] | None = None) -> None:
        super().__init__()
        self._document = document
        self._places: Gazetteer | None = None
        controls.named(self, name)
        self._offers = QStringListModel(self)
        completer = QCompleter(self._offers, self)
        completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self.setCompleter(completer)
        self.textEdited.connect(lambda text: self._offers.setStringList(self.places.matches(text)))
        if chosen:
            self.returnPressed.connect(lambda: (node := self.node()) is None or chosen(node))

    @property
    def places(self) -> Gazetteer:
        if self._places is None or self._places.network is not self._document.instance.network:
            self._places = Gazetteer(self._document.instance.network)
        return self._places

    def node(self) -> int | None:
        """None, after saying why, if the text names no single place."""
        try:
            return self.places.node(self.text())
        except ChoquetError as error:
            self._document.refused.emit(str(error))
            return None


def ask_for_node(parent: QWidget, document: Document, title: str, accept: str) -> int | None:
    field, on_globe = NodeField(document, "Node name"), document.instance.network.geographic
    field.setPlaceholderText("a street, two joined by &, or latitude, longitude" * on_globe)
    dialog = dialogs.form_dialog(parent, title, layouts.form({"Place" if on_globe else "Node name": field}), accept)
    # The list of completions would keep the first Enter for itself.
    field.returnPressed.connect(dialog.accept)
    return field.node() if dialogs.run(dialog) else None
