"""What stands under the capacity table: the selected cell's range, the verdict, and the repairs that apply."""

from PySide6.QtWidgets import QWidget

from choquet_gui.core.analysis import repair
from choquet_gui.core.model import capacity_table, events
from choquet_gui.core.model.capacity import TOLERANCE
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.values import show
from choquet_gui.widgets.capacity.repairs import Repairs
from choquet_gui.widgets.capacity.table import CapacityTable
from choquet_gui.widgets.capacity.verdict import Verdict
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.state.workspace import Workspace


class TableTools(QWidget):
    """Call :meth:`refresh` after the beliefs have changed."""

    def __init__(self, workspace: Workspace, table: CapacityTable) -> None:
        super().__init__()
        self._workspace = workspace
        self._table = table
        self.range = controls.Text()
        self.verdict = Verdict()
        self._repairs = Repairs(workspace, table)
        limit = f"For up to {repair.MOST_SCENARIOS} scenarios."
        self._mend = controls.button(
            "Make concave", self._repairs.make_concave, f"Preview the nearest concave capacity. {limit}"
        )
        self._fill = controls.button(
            "Fill blanks", self._repairs.fill_blanks, f"Preview a concave way to complete the table. {limit}"
        )
        buttons = layouts.row(self._mend, self._fill, self.verdict.stepper)
        self.setLayout(layouts.column(self.range, self.verdict, buttons))
        table.current_changed.connect(self._show_range)
        table.refused.connect(workspace.told)
        self.verdict.moved.connect(self._mark)

    def refresh(self) -> None:
        kind = self._workspace.document.instance.capacity.kind
        self.verdict.judge(self._workspace.findings, percentile=kind == "quantile")
        faults = {finding.kind for finding in self.verdict.findings}
        self._mend.setVisible(kind == "table" and bool(faults & {"monotone", "concave"}))
        self._fill.setVisible(kind == "table" and "blank" in faults)
        self._show_range()

    def _show_range(self) -> None:
        instance = self._workspace.document.instance
        capacity = instance.capacity
        event = self._table.current_event
        if event is None or not isinstance(capacity, capacity_table.Table) or event >= len(capacity.cells) - 1:
            self.range.say("")
            return
        low, high = repair.concave_range(capacity.cells, event)
        name = controls.shorten(f"v({events.show(event, scenario_titles(instance))})", 40)
        if low > high + TOLERANCE:
            self.range.say(f"No value of {name} alone makes it concave.")
        else:
            self.range.say(f"Concave for {name} from {show(round(low, 12), 4)} to {show(round(high, 12), 4)}.")

    def _mark(self) -> None:
        finding = self.verdict.finding
        self._table.mark(finding.events if finding and finding.kind != "blank" else ())
