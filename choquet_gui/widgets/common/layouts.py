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
    made = named(QTabWidget(), name)
    made.tabBar().setAccessibleName(f"{name} tabs")
    made.setDocumentMode(True)
    for title, page in pages.items():
        made.addTab(page, title)
    return made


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
