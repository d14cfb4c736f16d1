"""Counting closed roads as a delay, and closing them again."""

from PySide6.QtWidgets import QLineEdit

from choquet_gui.core.answer.model import Assurance
from choquet_gui.core.model import delays, units
from choquet_gui.core.model.edits import Batch, Edit
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.settings import Setting
from choquet_gui.widgets.common import controls, layouts, revealing
from choquet_gui.widgets.common.folding import Fold
from choquet_gui.widgets.state.workspace import Workspace

_MEANING = (
    "If you can wait or wade, each closed section can count as its usual cost plus a delay. It stays marked as closed."
)


def _suggestion(unit: str) -> str:
    if unit in units.SECONDS:
        return "10 min"
    return "1 km" if unit in units.METRES else "10"


class DelayOffer(Fold):
    """It is there while closures cut the way, or the route uses one that counts as a delay."""

    def __init__(self, workspace: Workspace) -> None:
        self._delay = controls.named(QLineEdit(), "Delay for a closure")
        count = controls.button("Count as this delay", self._count)
        self._close = controls.button("Keep them closed", self._close_again, "Find a route that uses no closed road")
        content = layouts.column(controls.Text(_MEANING), layouts.row(self._delay, count), self._close)
        super().__init__("Can closed roads be passed?", layouts.panel(content))
        self._workspace = workspace
        self._delay.returnPressed.connect(self._count)
        workspace.answering.changed.connect(self._refresh)
        workspace.document.replaced.connect(self._forget)
        workspace.wants_setting.connect(self._reveal)
        self.hide()

    def _forget(self) -> None:
        self._delay.clear()
        self.set_open(False)

    def _refresh(self) -> None:
        answer = self._workspace.answering.fresh
        if answer is None:
            self.hide()
            return
        is_delayed = bool(delays.delayed(answer.instance, answer.closed_arcs).any())
        is_delayed |= answer.plan is not None and answer.plan.assurance == Assurance.CLOSED
        self.setVisible(is_delayed or (answer.solution.arcs is None and answer.cut_arcs is not None))
        self._close.setVisible(is_delayed)
        if not self._delay.text():
            self._delay.setText(_suggestion(answer.instance.unit))

    def _reveal(self, setting: Setting) -> None:
        if setting == Setting.CLOSURE_DELAY:
            revealing.reveal(self._delay)

    def _count(self) -> None:
        def build(instance: Instance) -> Edit:
            delay = units.read(self._delay.text(), instance.unit, "The delay")
            closing = delays.close_again(instance)
            return Batch([closing, delays.count_as_delay(closing.apply(instance)[0], delay)])

        if self._workspace.document.perform("Count closures as delays", build):
            self._workspace.solving.solve()

    def _close_again(self) -> None:
        self._workspace.document.perform("Keep closed roads closed", delays.close_again)
        self._workspace.solving.solve()
