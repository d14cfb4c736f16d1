"""A field for naming a node, a street or a town, with suggestions."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QStringListModel, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QCompleter, QLineEdit, QWidget

from choquet_gui.core.analysis.places import Gazetteer
from choquet_gui.core.errors import ChoquetError
from choquet_gui.widgets.common import controls, dialogs, layouts
from choquet_gui.widgets.state.document import Document

_ENDING_KEYS = Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape
_MOST_IN_SIGHT = 10


def _is_command(event: QKeyEvent) -> bool:
    with_control = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier) and not controls.is_typing(event)
    return with_control or Qt.Key.Key_F1 <= event.key() <= Qt.Key.Key_F35


class NodeField(QLineEdit):
    """Takes a whole name, any part that fits just one, two streets joined by &, or a latitude and a longitude.

    A click on a suggestion is the same as typing it and pressing Enter.
    """

    def __init__(self, document: Document, name: str, chosen: Callable[[int], object] | None = None) -> None:
        super().__init__()
        self._document = document
        self._places: Gazetteer | None = None
        controls.named(self, name)
        self._offers = QStringListModel(self)
        self._completer = QCompleter(self._offers, self)
        self._completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self._completer.setMaxVisibleItems(_MOST_IN_SIGHT)
        self._completer.setWidget(self)
        self._completer.highlighted.connect(self._take_text)
        self._completer.activated.connect(self._choose)
        self.textEdited.connect(self._suggest)
        if chosen:
            self.returnPressed.connect(lambda: self._hand_on(chosen))

    def _hand_on(self, chosen: Callable[[int], object]) -> None:
        node = self.node()
        if node is not None:
            chosen(node)

    @property
    def places(self) -> Gazetteer:
        """The names of the document's network, gathered when they are first needed."""
        if self._places is None or self._places.network is not self._document.instance.network:
            self._places = Gazetteer(self._document.instance.network)
        return self._places

    @property
    def suggestions(self) -> QAbstractItemView:
        popup = self._completer.popup()
        assert popup is not None
        return popup

    def _suggest(self) -> None:
        """Open the list of what the text may mean, as wide as its longest line."""
        offers = self.places.matches(self.text())
        self._offers.setStringList(offers)
        if not offers:
            self.suggestions.hide()
            return
        area = self.rect()
        area.setWidth(max(self.width(), 40 + max(map(self.fontMetrics().horizontalAdvance, offers))))
        self._completer.complete(area)
        self.suggestions.selectionModel().clear()

    def _take_text(self, offer: str) -> None:
        if offer and self.suggestions.isVisible():
            self.setText(offer)
            self.setModified(True)

    def _choose(self, offer: str) -> None:
        self.setText(offer)
        self.setModified(True)
        self._press(Qt.Key.Key_Return)

    def _press(self, key: int) -> None:
        self.suggestions.hide()
        QApplication.sendEvent(self, QKeyEvent(QEvent.Type.KeyPress, key, Qt.KeyboardModifier.NoModifier))

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and _is_command(event):
            # While the list is open the field cannot lose the focus, so a command would miss what was typed.
            self.suggestions.hide()
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.suggestions.isVisible() and event.key() in _ENDING_KEYS:
            # The list hands keys straight to the field, past its dialog and its event filters.
            self._press(event.key())
            event.accept()
        elif event.key() == Qt.Key.Key_Down and not self.suggestions.isVisible():
            self._suggest()
        else:
            super().keyPressEvent(event)

    def node(self) -> int | None:
        """The node that the text names. If it names no single place, the user is told why and this returns None."""
        try:
            return self.places.node(self.text())
        except ChoquetError as error:
            self._document.refused.emit(str(error))
            return None


def ask_for_node(parent: QWidget, document: Document, title: str, accept: str) -> int | None:
    """Ask for a node in a dialog. Returns None if the user cancels, or names no single place."""
    field = NodeField(document, "Node name")
    on_globe = document.instance.network.geographic
    if on_globe:
        field.setPlaceholderText(field.places.hint())
        field.setMinimumWidth(field.fontMetrics().horizontalAdvance(field.placeholderText()) + 16)
    dialog = dialogs.form_dialog(parent, title, layouts.form({"Place" if on_globe else "Node name": field}), accept)
    return field.node() if dialogs.run(dialog) else None
