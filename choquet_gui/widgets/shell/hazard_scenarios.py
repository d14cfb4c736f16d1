"""The hazard dialog's new scenarios: what each is called, and how likely it is."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QLineEdit, QWidget

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import chances
from choquet_gui.core.model.chances import Chance
from choquet_gui.core.model.names import unused_name
from choquet_gui.widgets.common import controls, layouts

_KNOWLEDGE = {"unknown": "I don't know", "figure": "A figure", "range": "A range"}
_SHARE_TIP = "Such as 0.02, 2 % or 1 in 50"


def text_box(name: str, text: str, changed: Callable[[], None], help_text: str = "") -> QLineEdit:
    """A box that calls ``changed`` at every keystroke."""
    box = controls.named(QLineEdit(text), name, help_text)
    box.textEdited.connect(lambda _: changed())
    return box


class _ScenarioRow(QWidget):
    def __init__(self, name: str, changed: Callable[[], None]) -> None:
        super().__init__()
        self._changed = changed
        self.name = text_box(f"Name of {name}", name, changed)
        self._knowledge = controls.Choice(f"How likely {name} is", _KNOWLEDGE, self._choose)
        self._share = text_box(f"Chance of {name}", "", changed, _SHARE_TIP)
        self._to = controls.caption("to")
        self._most = text_box(f"Greatest chance of {name}", "", changed, _SHARE_TIP)
        self._most.setPlaceholderText("such as 2 %")
        self._shares = layouts.panel(layouts.row(self._share, self._to, self._most))
        self._shares.hide()
        self.setLayout(layouts.column(layouts.row(self.name, self._knowledge, grow=self.name), self._shares))

    def _choose(self, knowledge: str) -> None:
        is_range = knowledge == "range"
        self._shares.setVisible(knowledge != "unknown")
        self._to.setVisible(is_range)
        self._most.setVisible(is_range)
        self._share.setPlaceholderText("such as 0.1 %" if is_range else "such as 2 %, or 1 in 500")
        if knowledge != "unknown":
            self._share.setFocus()
        self._changed()

    def chance(self) -> Chance:
        """Raises ChoquetError if a share is missing or unsound."""
        if self._knowledge.key == "unknown":
            return chances.UNKNOWN
        least = self._share.text()
        most = self._most.text() if self._knowledge.key == "range" else least
        if not least.strip() or not most.strip():
            raise ChoquetError(f"Type the share of trips that meet “{self.name.text()}”, such as 2 % or 1 in 500.")
        return chances.between(least, most, f"The chance of “{self.name.text()}”")


class ScenarioRows(QWidget):
    """A name and a chance for each new scenario. What was typed for one is kept while it is not listed."""

    def __init__(self, existing: Sequence[str], changed: Callable[[], None]) -> None:
        super().__init__()
        self._existing = existing
        self._changed = changed
        self._rows: dict[str, _ScenarioRow] = {}
        self._listed: list[_ScenarioRow] = []
        self._column = layouts.column()
        self.setLayout(self._column)

    def offer(self, titles: Sequence[str]) -> None:
        """List a scenario for each title, under that name unless it is taken."""
        names: list[str] = []
        for title in titles:
            names.append(unused_name(title, [*self._existing, *names]))
        for name in names:
            if name not in self._rows:
                self._rows[name] = _ScenarioRow(name, self._changed)
        self._listed = [self._rows[name] for name in names]
        for position, row in enumerate(self._listed):
            self._column.insertWidget(position, row)
        for name, row in self._rows.items():
            row.setVisible(name in names)

    def names(self) -> list[str]:
        return [row.name.text() for row in self._listed]

    def chances(self) -> list[Chance]:
        return [row.chance() for row in self._listed]
