"""The list of scenarios."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from choquet_gui.core.model import editing
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.workers import later
from choquet_gui.widgets.state.workspace import Workspace


class ScenarioList(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._document = workspace, workspace.document
        self.names = controls.named(QListWidget(), "Scenarios", "Double-click a scenario, or press F2, to rename it")
        self.names.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.names.itemChanged.connect(self._rename)
        buttons = (
            controls.icon_button("Add a scenario", "plus", self._add),
            controls.icon_button("Duplicate the scenario", "content-duplicate", self._duplicate),
            controls.icon_button(
                "Rename the scenario", "pencil-outline", lambda: self.names.editItem(self.names.currentItem())
            ),
            controls.icon_button("Remove the scenario", "minus", self._remove),
        )
        top = layouts.row(controls.Text("Scenarios", bold=True), None, *buttons)
        top.setSpacing(0)
        self.setLayout(layouts.column(top, self.names))
        self._document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        names, at = self._document.instance.scenarios, self.names.currentRow()
        if names == tuple(self.names.item(row).text() for row in range(self.names.count())):
            return
        self.names.clear()
        for name in names:
            item = QListWidgetItem(name)
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            self.names.addItem(item)
        self.names.setCurrentRow(min(max(at, 0), len(names) - 1))
        self.names.setFixedHeight(self.names.sizeHintForRow(0) * min(len(names), 5) + 6)

    def _name_last(self) -> None:
        self.names.setCurrentRow(self.names.count() - 1)
        self.names.editItem(self.names.currentItem())

    def _add(self) -> None:
        if self._document.perform("Add scenario", editing.add_scenario):
            self._name_last()

    def _duplicate(self) -> None:
        at = self.names.currentRow()
        if self._document.perform("Duplicate scenario", lambda instance: editing.duplicate_scenario(instance, at)):
            self._name_last()

    def _remove(self) -> None:
        at = self.names.currentRow()
        self._document.perform("Remove scenario", lambda instance: editing.remove_scenario(instance, at))

    def _rename(self, item: QListWidgetItem) -> None:
        at, name = self.names.row(item), item.text().strip()
        if name != self._document.instance.scenarios[at]:
            self.names.blockSignals(True)
            item.setText(name)
            self.names.blockSignals(False)
            self._document.perform("Rename scenario", lambda instance: editing.rename_scenario(instance, at, name))
        # The list is still busy with its item; a refused name goes back afterwards.
        later(self, self._refresh)
