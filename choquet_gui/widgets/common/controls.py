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


def tip(text: str) -> str:
    """A tooltip that shows exactly this text."""
    return f"<qt>{html.escape(text)}</qt>".replace("\n", "<br>") if text else ""


def named(widget: Widget, name: str, help_text: str = "") -> Widget:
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
        self._role = role
        self._tint()
        self.say({"robust": "✓ ", "open": "⚠ ", "pruned": "✗ "}.get(role, "") + text if text else "")

    def _tint(self) -> None:
        palette = QPalette()
        palette.setColor(QPalette.ColorRole.Window, Theme.current().tint(self._role))
        self.setPalette(palette)


class Choice(QComboBox):
    """A drop-down list of keys with titles. ``chosen`` hears only of what the user picks."""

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
        if list(titles.items()) != list(self._titles.items()):
            before, self._titles = self.key, dict(titles)
            self.clear()
            self.addItems(list(titles.values()))
            self.show_key(before)

    def explain(self, tips: Mapping[Any, str]) -> None:
        """Give some of the keys a tooltip in the list."""
        for at, key in enumerate(self._titles):
            self.setItemData(at, tip(tips.get(key, "")), Qt.ItemDataRole.ToolTipRole)

    @property
    def key(self) -> Any:
        return list(self._titles)[self.currentIndex()] if self._titles else None

    def show_key(self, key: Any) -> None:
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
        self._entered, self._value = entered, ""
        self.editingFinished.connect(self._finish)

    def show_value(self, text: str) -> None:
        self._value = text
        self.setText(text)
        self.setCursorPosition(0)

    def _finish(self) -> None:
        typed = self.text()
        if typed != self._value:
            self.show_value(self._value)
            self._entered(typed)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.show_value(self._value)
        super().keyPressEvent(event)


def shorten(name: str, most: int = 20) -> str:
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
    return named(QSpinBox(minimum=low, maximum=high, value=value), name, help_text)


def is_typing(event: QKeyEvent) -> bool:
    """Windows reports AltGr as Ctrl and Alt together."""
    text, held = event.text().strip(), event.modifiers()
    control, alt = (bool(held & key) for key in (Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.AltModifier))
    return bool(text) and text.isprintable() and control == alt


def commit_typing() -> None:
    """Hand on what is being typed. A menu, a shortcut or a toolbar button takes no focus, so would miss it."""
    field = QApplication.focusWidget()
    if isinstance(field, QLineEdit):
        field.clearFocus()
        if field.isVisible():
            field.setFocus()


def button(text: str, clicked: Callable[[], object], help_text: str = "") -> QPushButton:
    made = named(QPushButton(text), text, help_text)
    made.setAutoDefault(False)
    made.clicked.connect(lambda: clicked())
    return made


def icon_button(name: str, picture: str, clicked: Callable[[], object]) -> QToolButton:
    made = named(QToolButton(), name, name)
    made.setIcon(icon(picture))
    made.setAutoRaise(True)
    made.clicked.connect(lambda: clicked())
    return made


def menu_item(menu: QMenu, text: str, chosen: Callable[[], object]) -> QAction:
    action = menu.addAction(text)
    action.triggered.connect(lambda: chosen())
    return action


def action_button(action: QAction) -> QToolButton:
    made = named(QToolButton(), action.iconText())
    made.setDefaultAction(action)
    made.setAutoRaise(True)
    return made


def command_button(action: QAction) -> QPushButton:
    made = button(action.text().replace("&", ""), action.trigger)
    made.setEnabled(action.isEnabled())
    action.enabledChanged.connect(made.setEnabled)
    return made
