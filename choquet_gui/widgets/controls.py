"""Small controls, made so that users' text is never taken for markup and everything has an accessible name."""

import html
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from PySide6.QtCore import QEvent, QObject, Qt, SignalInstance
from PySide6.QtGui import QAction, QKeyEvent, QPalette, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QDockWidget,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSpinBox,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from choquet_gui.widgets.theme import Theme, icon

Widget = TypeVar("Widget", bound=QWidget)
Box = TypeVar("Box", bound=QBoxLayout)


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
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Minimum)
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


class PaletteWatch(QObject):
    """Calls back when the system switches between light and dark."""

    def __init__(self, widget: QWidget, changed: Callable[[], None]) -> None:
        super().__init__(widget)
        self._changed, self._theme = changed, Theme.current()
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.PaletteChange and Theme.current() != self._theme:
            self._theme = Theme.current()
            self._changed()
        return False


class Follow(QObject):
    """Refreshes a widget on some signals, but only once it can be seen."""

    def __init__(self, widget: QWidget, refresh: Callable[[], None], *signals: SignalInstance) -> None:
        super().__init__(widget)
        self._widget, self._refresh, self._due = widget, refresh, True
        widget.installEventFilter(self)
        for signal in signals:
            signal.connect(self.ask)

    def ask(self) -> None:
        self._due = True
        if self._widget.isVisible():
            self.now()

    def now(self) -> None:
        if self._due:
            self._due = False
            self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            self.now()
        return False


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


def tabs(name: str, pages: Mapping[str, QWidget]) -> QTabWidget:
    made = named(QTabWidget(), name)
    made.tabBar().setAccessibleName(f"{name} tabs")
    made.setDocumentMode(True)
    for title, page in pages.items():
        made.addTab(page, title)
    return made


def commit_typing() -> None:
    """Hand on what is being typed. A menu, a shortcut or a toolbar button takes no focus, so would miss it."""
    field = QApplication.focusWidget()
    if isinstance(field, QLineEdit):
        field.clearFocus()
        if field.isVisible():
            field.setFocus()


def bring_forward(widget: QWidget) -> None:
    """Open every dock and tab that hides a widget."""
    inner, outer = widget, widget.parentWidget()
    while outer is not None:
        if isinstance(outer, QTabWidget):
            outer.setCurrentIndex(next(at for at in range(outer.count()) if _holds(outer.widget(at), widget)))
        if isinstance(inner, QDockWidget):
            inner.show()
        inner, outer = outer, outer.parentWidget()


def _holds(page: QWidget | None, widget: QWidget) -> bool:
    return page is not None and (page is widget or page.isAncestorOf(widget))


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


def _fill(layout: Box, parts: Iterable[QWidget | QLayout | None], grow: object) -> Box:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part, int(part is grow))
        else:
            layout.addWidget(part, int(part is grow))
    return layout


def row(*parts: QWidget | QLayout | None, grow: object = None) -> QHBoxLayout:
    """None stands for empty space; ``grow`` is the part that takes what room is left."""
    return _fill(QHBoxLayout(), parts, grow)


def column(*parts: QWidget | QLayout | None, grow: object = None) -> QVBoxLayout:
    return _fill(QVBoxLayout(), parts, grow)


def form(fields: Mapping[str, QWidget | QLayout]) -> QFormLayout:
    layout = QFormLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setVerticalSpacing(4)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for title, field in fields.items():
        layout.addRow(title, field)
    return layout


def padded(layout: Box, margin: int = 6) -> Box:
    layout.setContentsMargins(margin, margin, margin, margin)
    return layout


def panel(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


class _Squeezable(QWidget):
    """With wrapped text inside, a scroll area would scroll as soon as anything had less than its preferred height."""

    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self._inner = content.layout()
        self.setLayout(column(content))

    def heightForWidth(self, width: int) -> int:
        return self._inner.minimumHeightForWidth(width) if self._inner else -1


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidget(_Squeezable(content))
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area


def replace_content(holder: QWidget, content: QWidget) -> None:
    """Put one widget in place of whatever a holder's layout has."""
    layout = holder.layout()
    assert layout is not None
    while (item := layout.takeAt(0)) is not None:
        if old := item.widget():
            # Hiding moves the focus, which must not make a field hand on text for a selection that is gone.
            for entry in old.findChildren(Entry):
                entry.blockSignals(True)
            old.hide()
            old.deleteLater()
    layout.addWidget(content)
    content.show()
