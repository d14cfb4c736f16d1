"""The folding sections of the Capacity tab, and the few words that sum up each."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QSizePolicy, QWidget

from choquet_gui.core.model import measures, values
from choquet_gui.core.model.capacity_kinds import Plausibility
from choquet_gui.core.model.capacity_odds import Probabilistic
from choquet_gui.core.model.disutility import Power
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.scenarios import FEW
from choquet_gui.widgets.capacity.kinds import KINDS, SCALARS
from choquet_gui.widgets.common import controls
from choquet_gui.widgets.common.folding import Fold
from choquet_gui.widgets.common.theme import Theme

_LONGEST_SUMMARY = 38
"""The characters that fit beside a title on a small screen."""


class _Summary(QLabel):
    """One quiet line, which ends in an ellipsis where it has no room. While ``blank`` it only keeps its place."""

    def __init__(self) -> None:
        super().__init__()
        self.blank = False
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.blank:
            return
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.setPen(Theme.current().colour("quiet"))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight, text)


class Section(Fold):
    """A fold that shows a ``summary`` beside its title while it is closed. A click on the summary opens it too."""

    def __init__(self, title: str, content: QWidget) -> None:
        self.summary = _Summary()
        super().__init__(title, content)
        column = self.layout()
        heading = column.findChild(QHBoxLayout) if column else None
        assert heading is not None
        heading.setStretch(1, 0)
        heading.addWidget(self.summary, 1)

    def set_open(self, is_open: bool) -> None:
        super().set_open(is_open)
        self.summary.blank = is_open
        self.summary.update()

    def summarise(self, text: str) -> None:
        self.summary.setText(text)
        self.summary.setToolTip(controls.tip(text))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self.is_open:
            self.set_open(True)
            self.toggled.emit(True)


def chances_in_brief(instance: Instance) -> str:
    """The chances in a few words, such as "dry 60%, flood 10%, market 30%"."""
    capacity = instance.capacity
    if isinstance(capacity, Plausibility):
        return "given to groups of scenarios"
    if not isinstance(capacity, Probabilistic):
        return "a range for each scenario"
    if capacity.p.min() == capacity.p.max():
        return "both equally likely" if capacity.size == 2 else f"all {capacity.size:,} equally likely"
    span = f"from {_percent(capacity.p.min())} to {_percent(capacity.p.max())} each"
    if capacity.size > FEW:
        return span
    pairs = zip(scenario_titles(instance), capacity.p, strict=True)
    listed = ", ".join(f"{title} {_percent(chance)}" for title, chance in pairs)
    return listed if len(listed) <= _LONGEST_SUMMARY else span


def _percent(chance: float) -> str:
    return f"{values.show(100 * chance, 3)}%"


def caution_in_brief(instance: Instance) -> str:
    """The kind of capacity, and its parameter if it has one."""
    capacity = instance.capacity
    if capacity.kind == "table":
        return "as the table says"
    parts = [KINDS[capacity.kind].title]
    for field in capacity.fields:
        if field in SCALARS:
            parts.append(f"{SCALARS[field].symbol} = {values.show(getattr(capacity, field), 4)}")
    return ", ".join(parts)


def disutility_in_brief(instance: Instance) -> str:
    w = instance.disutility
    if not isinstance(w, Power):
        return f"{w.kind} curve"
    if values.real(w.exponent) == 1:
        return "in proportion"
    return f"to the power {values.show(w.exponent, 4)}"


def measure_in_brief(instance: Instance) -> str:
    kind = measures.KINDS[instance.measure.kind].lower()
    return f"{kind}, each on its own scale" if instance.measure.scales else kind
