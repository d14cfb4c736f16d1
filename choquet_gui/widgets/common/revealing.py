"""Taking the user to a control, wherever it is tucked away."""

from collections.abc import Iterator

from PySide6.QtCore import QCoreApplication, QEvent, QPoint, Qt
from PySide6.QtWidgets import QLineEdit, QScrollArea, QWidget

from choquet_gui.widgets.common import layouts
from choquet_gui.widgets.common.folding import Fold


def ancestors(widget: QWidget) -> Iterator[QWidget]:
    """The widgets that hold a widget, from its parent outwards."""
    outer = widget.parentWidget()
    while outer is not None:
        yield outer
        outer = outer.parentWidget()


def reveal(control: QWidget) -> None:
    """Open every dock, tab and fold that hides a control, scroll to it, and have it ready for typing."""
    for outer in ancestors(control):
        if isinstance(outer, Fold):
            outer.set_open(True)
    layouts.bring_forward(control)
    # A new size climbs one level with each round, and scrolling needs the final places.
    for _ in ancestors(control):
        QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
    for outer in ancestors(control):
        if isinstance(outer, QScrollArea):
            _scroll_to(control, outer)
    control.setFocus(Qt.FocusReason.OtherFocusReason)
    if isinstance(control, QLineEdit):
        control.selectAll()


def _scroll_to(control: QWidget, area: QScrollArea) -> None:
    """Bring the whole height of a control into sight. Qt's ``ensureWidgetVisible`` shows only a text box's cursor."""
    content = area.widget()
    assert content is not None
    half_height = control.height() // 2
    middle = control.mapTo(content, QPoint(0, half_height))
    area.ensureVisible(middle.x(), middle.y(), 0, half_height + 8)
