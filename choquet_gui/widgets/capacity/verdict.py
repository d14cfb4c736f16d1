"""The one verdict on v and w together, which names a fault at a time."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from choquet_gui.core.model.validation import Finding
from choquet_gui.widgets.common import controls, layouts

_KINDS = ("parameters", "monotone", "concave", "blank", "convex")
_MOST_LETTERS = 230


class Verdict(controls.Note):
    """A note on one fault of the beliefs, or on their having none.

    ``stepper`` has the buttons that go through the faults, for the owner to place. ``moved`` follows a change of
    ``finding``.
    """

    moved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.findings: list[Finding] = []
        self._percentile = False
        self._index = 0
        self._position = controls.caption("")
        back = controls.icon_button("Previous fault", "chevron-left", lambda: self._go(self._index - 1))
        forward = controls.icon_button("Next fault", "chevron-right", lambda: self._go(self._index + 1))
        self.stepper: QWidget = layouts.panel(layouts.row(back, self._position, forward))

    @property
    def finding(self) -> Finding | None:
        return self.findings[self._index] if self.findings else None

    def judge(self, findings: list[Finding], percentile: bool) -> None:
        """Take the findings about v and w, those that block solving first. If they are new, show the first."""
        self._percentile = percentile
        faults = [finding for kind in _KINDS for finding in findings if finding.kind == kind]
        faults.sort(key=lambda finding: not finding.blocks)
        index = self._index if faults == self.findings else 0
        self.findings = faults
        self._go(index)

    def _in_brief(self, finding: Finding) -> str:
        text = finding.message
        if len(text) > _MOST_LETTERS:
            # With many or long names the sum is left to the tooltip and the marked cells.
            text = controls.shorten(text.split(": v(")[0] + ".", _MOST_LETTERS)
        if not any(fault.blocks for fault in self.findings):
            text += " Algorithm 3 does not apply."
        return text

    def _go(self, index: int) -> None:
        self._index = index % max(1, len(self.findings))
        self._position.setText(f"{self._index + 1} of {len(self.findings)}")
        self.stepper.setVisible(len(self.findings) > 1)
        finding = self.finding
        self.setToolTip(controls.tip(finding.message if finding else ""))
        if finding is None:
            self.report("Every algorithm applies: the capacity v is concave, and the disutility w convex.", "robust")
        elif self._percentile and finding.kind == "concave":
            self.report("A percentile is not concave, so Algorithm 3 does not apply. The others stay exact.", "closed")
        else:
            self.report(self._in_brief(finding), "pruned" if finding.blocks else "open")
        self.moved.emit()
