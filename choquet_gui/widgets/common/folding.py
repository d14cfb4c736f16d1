"""A section that folds away behind its title."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QToolButton, QWidget

from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.theme import icon


class Fold(QWidget):
    """A title that shows or hides its content when clicked. It begins closed.

    ``toggled`` follows only what the user does, so that their choice can be remembered.
    """

    toggled = Signal(bool)

    def __init__(self, title: str, content: QWidget) -> None:
        super().__init__()
        self._content = content
        self._button = controls.named(QToolButton(), title)
        self._button.setText(title.replace("&", "&&"))
        self._button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._button.setAutoRaise(True)
        self._button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._button.clicked.connect(self._toggle)
        self.setLayout(layouts.column(layouts.row(self._button, None), content, grow=content))
        self.set_open(False)

    @property
    def is_open(self) -> bool:
        return not self._content.isHidden()

    def set_open(self, is_open: bool) -> None:
        self._content.setVisible(is_open)
        self._button.setIcon(icon("chevron-down" if is_open else "chevron-right"))
        self._button.setAccessibleDescription("Unfolded" if is_open else "Folded")

    def _toggle(self) -> None:
        self.set_open(not self.is_open)
        self.toggled.emit(self.is_open)
