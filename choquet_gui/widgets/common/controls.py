"""Small controls, made so that users' text is never taken for markup and everything has an accessible name."""

import html
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeyEvent, QPalette, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QComboBox,
    QLabel,
    QLineEdit,
    QMenu,
    QPushButton,
    QSpinBox,
    QToolButton,
    QWidget,
)

from choquet_gui.widgets.common.observing import PaletteWatch
from choquet_gui.widgets.common.theme import Theme, icon

Widget = TypeVar("Widget", bound=QWidget)
_NOTE_SIGNS = {"robust": "✓ ", "open": "⚠ ", "pruned": "✗ "}


def tip(text: str) -> str:
    """A tooltip that shows exactly this text."""
    return f"<qt>{html.escape(text)}</qt>".replace("\n", "<br>") if text else ""


def named(widget: Widget, name: str, help_text: str = "") -> Widget:
    """Give a widget its accessible name and its tooltip, and return it."""
    widget.setAccessibleName(name)
    widget.setToolTip(tip(help_text))
    return widget


class Text(QLabel):
    """Plain text that wraps, and never forces its panel wider."""

    def __init__(self, text: str = "", bold: bool = False, scale: float = 1) -> None:
        super().__init__(text)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setMinimumWidth(1)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        if bold or scale != 1:
            font = self.font()
            font.setBold(bold)
            font.setPointSizeF(font.pointSizeF() * scale)
            self.setFont(font)

    def say(self, text: str) -> None:
        """Show the text, or take up no room if there is none."""
        self.setText(text)
        self.setVisible(bool(text))


class Note(Text):
    """Text on a tinted ground. Its first character, not only its colour, tells good news from bad."""

    def __init__(self, role: str = "closed") -> None:
        super().__init__()
        self._role = role
        self.setMargin(5)
        self.setAutoFillBackground(True)
        self.hide()
        PaletteWatch(self, self._tint)

    def report(self, text: str, role: str) -> None:
        """Show the text, if any. The colour ``role`` is "robust" for success, "open" to warn, "pruned" for a fault."""
        self._role = role
        self._tint()
        sign = _NOTE_SIGNS.get(role, "") if text else ""
        self.say(sign + text)

    def _tint(self) -> None:
        palette = QPalette()
        palette.setColor(QPalette.ColorRole.Window, Theme.current().tint(self._role))
        self.setPalette(palette)


class Choice(QComboBox):
    """A drop-down list of keys with titles. ``chosen`` is called with the key only when the user picks it."""

    def __init__(
        self, name: str, titles: Mapping[Any, str], chosen: Callable[[Any], object] | None = None, help_text: str = ""
    ) -> None:
        super().__init__()
        named(self, name, help_text)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(10)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._titles: dict[Any, str] = {}
        self.offer(titles)
        if chosen:
            self.activated.connect(lambda _: chosen(self.key))

    def offer(self, titles: Mapping[Any, str]) -> None:
        """Replace the list. The current key stays current if it is still listed."""
        if list(titles.items()) == list(self._titles.items()):
            return
        current = self.key
        self._titles = dict(titles)
        self.clear()
        self.addItems(list(titles.values()))
        self.show_key(current)

    def explain(self, tips: Mapping[Any, str]) -> None:
        """Give some of the keys a tooltip in the list."""
        for index, key in enumerate(self._titles):
            self.setItemData(index, tip(tips.get(key, "")), Qt.ItemDataRole.ToolTipRole)

    @property
    def key(self) -> Any:
        """The current key, or None if the list is empty."""
        return list(self._titles)[self.currentIndex()] if self._titles else None

    def show_key(self, key: Any) -> None:
        """Make a key current, if it is listed, without calling ``chosen``."""
        if key in self._titles:
            self.setCurrentIndex(list(self._titles).index(key))

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling a panel must not change what passes under the pointer.
        event.ignore()


class Entry(QLineEdit):
    """A field that hands on what is typed, and goes back to its value if that is refused or Escape is pressed."""

    def __init__(self, name: str, entered: Callable[[str], object], help_text: str = "") -> None:
        super().__init__()
        named(self, name, help_text)
        self._entered = entered
        self._value = ""
        self.editingFinished.connect(self._finish)

    def show_value(self, text: str) -> None:
        """Set the value that the field shows and goes back to."""
        self._value = text
        self.setText(text)
        self.setCursorPosition(0)

    def _finish(self) -> None:
        typed = self.text()
        if typed != self._value:
            # If the text is accepted, the field's owner shows it as the new value.
            self.show_value(self._value)
            self._entered(typed)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.show_value(self._value)
        super().keyPressEvent(event)


def shorten(name: str, most: int = 20) -> str:
    """The name in at most so many characters, with an ellipsis if it was cut."""
    return name if len(name) <= most else name[: most - 1] + "…"


def caption(text: str, help_text: str = "") -> QLabel:
    """One line of plain text."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setToolTip(tip(help_text))
    return label


def check_box(text: str, clicked: Callable[[bool], object] | None = None, help_text: str = "") -> QCheckBox:
    box = named(QCheckBox(text.replace("&", "&&")), text, help_text)
    if clicked:
        box.clicked.connect(lambda: clicked(box.isChecked()))
    return box


def whole_number(name: str, low: int, high: int, value: int, help_text: str = "") -> QSpinBox:
    """A spin box for a whole number from ``low`` to ``high``."""
    return named(QSpinBox(minimum=low, maximum=high, value=value), name, help_text)


def is_typing(event: QKeyEvent) -> bool:
    """Whether a key press types a visible character, and is no shortcut."""
    text = event.text().strip()
    control = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
    alt = bool(event.modifiers() & Qt.KeyboardModifier.AltModifier)
    # Windows reports AltGr, which types characters, as Ctrl and Alt together.
    return bool(text) and text.isprintable() and control == alt


def commit_typing() -> None:
    """Hand on what is being typed. A menu, a shortcut or a toolbar button takes no focus, so would miss it."""
    field = QApplication.focusWidget()
    if isinstance(field, QLineEdit):
        field.clearFocus()
        # An editor that floats over the map or a table has now closed, and its owner takes the keyboard.
        heir = field if field.isVisible() else field.parentWidget()
        if heir is not None:
            heir.setFocus()


def button(text: str, clicked: Callable[[], object], help_text: str = "") -> QPushButton:
    """A push button that never becomes the default of its dialog."""
    push_button = named(QPushButton(text), text, help_text)
    push_button.setAutoDefault(False)
    push_button.clicked.connect(lambda: clicked())
    return push_button


def icon_button(name: str, picture: str, clicked: Callable[[], object]) -> QToolButton:
    """A flat button that shows the icon called ``picture``, and has its name as a tooltip."""
    tool_button = named(QToolButton(), name, help_text=name)
    tool_button.setIcon(icon(picture))
    tool_button.setAutoRaise(True)
    tool_button.clicked.connect(lambda: clicked())
    return tool_button


def menu_item(menu: QMenu, text: str, chosen: Callable[[], object]) -> QAction:
    """Add an item to the end of a menu."""
    action = menu.addAction(text)
    action.triggered.connect(lambda: chosen())
    return action


def action_button(action: QAction) -> QToolButton:
    """A flat button with an action's icon."""
    tool_button = named(QToolButton(), action.iconText())
    tool_button.setDefaultAction(action)
    tool_button.setAutoRaise(True)
    return tool_button


def command_button(action: QAction) -> QPushButton:
    """A push button with an action's text, which is enabled whenever the action is."""
    push_button = button(action.text().replace("&", ""), action.trigger)
    push_button.setEnabled(action.isEnabled())
    action.enabledChanged.connect(push_button.setEnabled)
    return push_button
