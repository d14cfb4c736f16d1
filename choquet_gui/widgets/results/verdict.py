"""Which way to go, with the badge that says whether that is proved."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from choquet_gui.core.answer.model import Assurance
from choquet_gui.widgets.common import controls, layouts

_ROLES = {
    Assurance.PROVED: "robust",
    Assurance.OUTDONE: "closed",
    Assurance.STORED: "closed",
    Assurance.UNPROVED: "open",
}
"""A route that is closed somewhere has no badge: its warning stands above it."""


class VerdictRow(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.title = controls.Text(bold=True, scale=1.3)
        self.badge = controls.Note()
        self.badge.setWordWrap(False)
        self.badge.setMinimumWidth(0)
        self.badge.setMargin(3)
        row = layouts.row(self.title, self.badge, grow=self.title)
        row.setAlignment(self.badge, Qt.AlignmentFlag.AlignTop)
        self.setLayout(row)

    def show_verdict(self, title: str, assurance: Assurance | None) -> None:
        """Without a title, the row takes up no room."""
        self.title.say(title)
        if title and assurance in _ROLES:
            self.badge.report(assurance.value, _ROLES[assurance])
        else:
            self.badge.say("")
        self.setVisible(bool(title))
