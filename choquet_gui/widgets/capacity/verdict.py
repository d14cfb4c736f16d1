"""The one verdict on v and w together, which names a fault at a time."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from choquet_gui.core.model.validation import Finding
from choquet_gui.widgets.common import controls, layouts

_KINDS = ("parameters", "monotone", "concave", "blank", "convex")
_MOST_LETTERS = 230


class Verdict(controls.Note):
    """``stepper`` goes through the faults, and belongs beside it. ``moved`` follows a change of ``finding``."""

    moved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.findings: list[Finding] = []
        self._percentile = False
        self._at, self._count = 0, controls.caption("")
        back = controls.icon_button("Previous fault", "chevron-left", lambda: self._go(self._at - 1))
        on = controls.icon_button("Next fault", "chevron-right", lambda: self._go(self._at + 1))
        self.stepper: QWidget = layouts.panel(layouts.row(back, self._count, on))

    @property
    def finding(self) -> Finding | None:
        return self.findings[self._at] if self.findings else None

    def judge(self, findings: list[Finding], percentile: bool) -> None:
        self._percentile = percentile
        own = [one for kind in _KINDS for one in findings if one.kind == kind]
        own.sort(key=lambda one: not one.blocks)
        at, self.findings = self._at if own == self.findings else 0, own
        self._go(at)

    def _go(self, at: int) -> None:
        self._at = at % max(1, len(self.findings))
        self._count.setText(f"{self._at + 1} of {len(self.findings)}")
        self.stepper.setVisible(len(self.findings) > 1)
        finding = self.finding
        self.setToolTip(controls.tip(finding.message if finding else ""))
        if finding is None:
            self.report("Every algorithm applies: the capacity v is concave, and the disutility w convex.", "robust")
        elif self._percentile and finding.kind == "concave":
            self.report("A percentile is not concave, so Algorithm 3 does not apply. The others stay exact.", "closed")
        else:
            # With many or long names the sum is left to the tooltip and the marked cells.
            said = finding.message if len(finding.message) <= _MOST_LETTERS else finding.message.split(": v(")[0] + "."
            blocked = any(one.blocks for one in self.findings)
            said = controls.shorten(said, _MOST_LETTERS) + ("" if blocked else " Algorithm 3 does not apply.")
            self.report(said, "pruned" if finding.blocks else "open")
        self.moved.emit()
