"""Putting widgets together, and finding the way to one."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QDockWidget,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLayout,
    QScrollArea,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from choquet_gui.widgets.common.controls import Entry, named

Box = TypeVar("Box", bound=QBoxLayout)


def tabs(name: str, pages: Mapping[str, QWidget]) -> QTabWidget:
    """Pages under their titles. ``name`` is the accessible name of the whole."""
    tab_widget = named(QTabWidget(), name)
    tab_widget.tabBar().setAccessibleName(f"{name} tabs")
    tab_widget.setDocumentMode(True)
    for title, page in pages.items():
        tab_widget.addTab(page, title)
    return tab_widget


def bring_forward(widget: QWidget) -> None:
    """Open every dock and tab that hides a widget."""
    inner = widget
    while (outer := inner.parentWidget()) is not None:
        if isinstance(outer, QTabWidget):
            outer.setCurrentIndex(_tab_holding(outer, widget))
        if isinstance(inner, QDockWidget):
            inner.show()
        inner = outer


def _tab_holding(tab_widget: QTabWidget, widget: QWidget) -> int:
    return next(tab for tab in range(tab_widget.count()) if _holds(tab_widget.widget(tab), widget))


def _holds(page: QWidget | None, widget: QWidget) -> bool:
    return page is not None and (page is widget or page.isAncestorOf(widget))


def _fill(layout: Box, parts: Iterable[QWidget | QLayout | None], grow: object) -> Box:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for part in parts:
        stretch = 1 if part is grow else 0
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part, stretch)
        else:
            layout.addWidget(part, stretch)
    return layout


def row(*parts: QWidget | QLayout | None, grow: object = None) -> QHBoxLayout:
    """Parts side by side. None stands for empty space; ``grow`` is the part that takes what room is left."""
    return _fill(QHBoxLayout(), parts, grow)


def column(*parts: QWidget | QLayout | None, grow: object = None) -> QVBoxLayout:
    """Like :func:`row`, from top to bottom."""
    return _fill(QVBoxLayout(), parts, grow)


def form(fields: Mapping[str, QWidget | QLayout]) -> QFormLayout:
    """A row for each field, with its title on the left."""
    layout = QFormLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setVerticalSpacing(4)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for title, field in fields.items():
        layout.addRow(title, field)
    return layout


def padded(layout: Box, margin: int = 6) -> Box:
    """Give a layout a margin all round, and return it."""
    layout.setContentsMargins(margin, margin, margin, margin)
    return layout


def panel(layout: QLayout) -> QWidget:
    """A plain widget that holds a layout."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


class _Squeezable(QWidget):
    """A holder that lets its content shrink to its least height before a scroll area scrolls.

    With wrapped text inside, the area would otherwise scroll as soon as anything had less than its preferred height.
    """

    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self._inner = content.layout()
        self.setLayout(column(content))

    def heightForWidth(self, width: int) -> int:
        return self._inner.minimumHeightForWidth(width) if self._inner else -1


def scrolling(content: QWidget) -> QScrollArea:
    """Put a widget in a frameless area that scrolls only when the widget can shrink no further."""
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
