"""The list of problems, each a click from its place."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from choquet_gui.core.model.validation import TITLES
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.state.workspace import Workspace


class ProblemList(QWidget):
    """A line for each kind of finding. A click leads to where the first finding of that kind can be mended."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._list = controls.named(QListWidget(), "Problems")
        self._list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._list.itemClicked.connect(self._go)
        self._list.itemActivated.connect(self._go)
        self.setLayout(layouts.column(controls.Text("Problems", bold=True), self._list))
        workspace.findings_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        self._first_of_kind = {finding.kind: finding for finding in reversed(self._workspace.findings)}
        if self._workspace.document.instance.capacity.kind == "quantile":
            # Whoever asks for a percentile has made no mistake.
            self._first_of_kind.pop("concave", None)
        self._list.clear()
        for kind, title in TITLES.items():
            finding = self._first_of_kind.get(kind)
            if finding is None:
                continue
            sign = "✗" if finding.blocks else "⚠"
            item = QListWidgetItem(f"{sign} {title}", self._list)
            item.setToolTip(controls.tip(finding.message))
            item.setData(Qt.ItemDataRole.UserRole, kind)
        self._list.setFixedHeight(max(0, self._list.sizeHintForRow(0)) * self._list.count() + 6)
        self.setVisible(bool(self._first_of_kind))

    def _go(self, item: QListWidgetItem) -> None:
        workspace = self._workspace
        finding = self._first_of_kind[item.data(Qt.ItemDataRole.UserRole)]
        instance = workspace.document.instance
        if finding.kind in ("start", "goal"):
            workspace.set_display(tool=finding.kind)
            workspace.told.emit(finding.message)
        elif finding.kind == "cut":
            workspace.solving.solve()
        elif finding.kind == "unreachable" and instance.start is not None:
            workspace.document.select([instance.start, *instance.goals])
            workspace.wants_nodes.emit(workspace.document.nodes)
            workspace.told.emit(finding.message)
        else:
            workspace.wants_finding.emit(finding)
