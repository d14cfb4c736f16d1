"""The list of scenarios."""

from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QDoubleSpinBox,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from choquet_gui.core.analysis.distributions import Distribution
from choquet_gui.core.model import scenarios, values
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.settings import Setting
from choquet_gui.widgets.common import controls, dialogs, layouts
from choquet_gui.widgets.common.revealing import reveal
from choquet_gui.widgets.common.tables import Index
from choquet_gui.widgets.common.workers import later
from choquet_gui.widgets.state.titles import scenario_tips
from choquet_gui.widgets.state.workspace import Workspace

_TITLE = Qt.ItemDataRole.UserRole


class _Titles(QStyledItemDelegate):
    """Paints a scenario's title. Its text, which is what renaming edits, is the saved name."""

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        option.text = index.data(_TITLE)


class ScenarioList(QWidget):
    """Among many, a filter selects those whose names hold its text, and the buttons act on all that are selected."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._document = workspace, workspace.document
        self._shown: tuple[str, ...] | None = None
        self._titled: object = None
        self.names = controls.named(QListWidget(), "Scenarios", "Double-click a scenario, or press F2, to rename it")
        self.names.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.names.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.names.setItemDelegate(_Titles(self.names))
        self.names.setUniformItemSizes(True)
        self.names.itemChanged.connect(self._rename)
        self.names.itemSelectionChanged.connect(self._note_selection)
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
        self._filter = controls.named(QLineEdit(placeholderText="Filter by name"), "Filter scenarios")
        self._filter.textChanged.connect(self._sift)
        self._count = controls.Text()
        weigh = controls.button("Weigh…", self._weigh, "Give the selected scenarios a probability between them")
        hold = controls.button("Hold out", self._hold_out, "Keep the selected scenarios only to judge routes by")
        self._bulk = layouts.panel(layouts.column(self._count, layouts.row(weigh, hold)))
        self.setLayout(layouts.column(top, self._filter, self.names, self._bulk))
        self._document.replaced.connect(self._forget)
        self._document.changed.connect(self._refresh)
        self._on_map = workspace.display.scenario
        workspace.display_changed.connect(self._follow_map)
        workspace.wants_setting.connect(self._go_to_setting)
        self._refresh()

    def _go_to_setting(self, setting: Setting) -> None:
        if setting is Setting.SCENARIOS:
            reveal(self.names)

    def _forget(self) -> None:
        self._shown = None
        self.names.clear()

    def _refresh(self) -> None:
        names, at = self._document.instance.scenarios, self.names.currentRow()
        if names != self._shown:
            self._shown, many = names, len(names) > scenarios.FEW
            self._filter.clear()
            self.names.clear()
            self._titled = None
            for name in names:
                item = QListWidgetItem(name)
                item.setData(_TITLE, name)
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
                self.names.addItem(item)
            self.names.setCurrentRow(min(max(at, 0), len(names) - 1))
            self.names.setFixedHeight(self.names.sizeHintForRow(0) * min(len(names), 8 if many else 5) + 6)
            self._filter.setVisible(many)
            self._bulk.setVisible(many)
        self._show_titles()
        self._note_selection()

    def _show_titles(self) -> None:
        instance = self._document.instance
        titles = scenario_titles(instance)
        if self._titled == (instance.scenarios, titles):
            return
        self._titled = instance.scenarios, titles
        self.names.blockSignals(True)
        for row, (title, tip) in enumerate(zip(titles, scenario_tips(instance), strict=True)):
            self.names.item(row).setData(_TITLE, title)
            self.names.item(row).setToolTip(controls.tip(f"{tip}\nDouble-click, or press F2, to rename it"))
        self.names.blockSignals(False)

    def _follow_map(self) -> None:
        """While the map shows a single scenario, it is the one selected here."""
        if (shown := self._workspace.display.scenario) != self._on_map:
            self._on_map = shown
            if shown is not None and self._document.scenarios != [shown]:
                self._filter.clear()
                self.names.setCurrentRow(shown, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def _sift(self, text: str) -> None:
        for row in range(self.names.count()):
            item = self.names.item(row)
            matches = (text.strip().casefold() in name.casefold() for name in (item.text(), item.data(_TITLE)))
            self.names.setRowHidden(row, not any(matches))
        self.names.selectAll() if text.strip() else self.names.clearSelection()
        self._note_selection()

    def _note_selection(self) -> None:
        rows, instance = (index.row() for index in self.names.selectedIndexes()), self._document.instance
        chosen = self._document.scenarios = sorted(row for row in rows if not self.names.isRowHidden(row))
        held = f"; {len(instance.held_out):,} held out" * bool(instance.held_out)
        self._count.setText(f"{len(chosen):,} of {len(instance.scenarios):,} selected{held}")
        if len(chosen) == 1 and self._on_map not in (None, *chosen) and chosen[0] < len(instance.scenarios):
            self._workspace.set_display(scenario=chosen[0])

    def _name_last(self) -> None:
        self.names.clearSelection()
        self.names.setCurrentRow(self.names.count() - 1)
        self.names.editItem(self.names.currentItem())

    def _add(self) -> None:
        if self._document.perform("Add scenario", scenarios.add_blank):
            self._name_last()

    def _duplicate(self) -> None:
        at = max(self.names.currentRow(), 0)
        if self._document.perform("Duplicate scenario", lambda instance: scenarios.duplicate(instance, at)):
            self._name_last()

    def _remove(self) -> None:
        self._document.perform("Remove scenario", lambda instance: scenarios.remove(instance, self._document.scenarios))

    def _hold_out(self) -> None:
        self._document.perform("Hold out scenarios", lambda now: scenarios.hold_out(now, self._document.scenarios))

    def _weigh(self) -> None:
        instance, chosen = self._document.instance, self._document.scenarios
        now = 100 * float(Distribution.of(instance, []).p[chosen].sum())
        share = controls.named(QDoubleSpinBox(maximum=100, value=now, suffix=" %"), "Probability of the selected")
        titles = scenario_titles(instance)
        said = f"{values.some([titles[at] for at in chosen]) or 'No scenario'}: together {now:.3g} % now."
        content = layouts.column(controls.Text(said), layouts.form({"Probability together": share}))
        share.selectAll()
        if dialogs.run(dialogs.form_dialog(self.window(), "Weigh scenarios", content, "Weigh")):
            self._document.perform("Weigh scenarios", lambda now: scenarios.weigh(now, chosen, share.value() / 100))

    def _rename(self, item: QListWidgetItem) -> None:
        at, name = self.names.row(item), item.text().strip()
        if name != self._document.instance.scenarios[at]:
            self._shown = (*self._document.instance.scenarios[:at], name, *self._document.instance.scenarios[at + 1 :])
            self.names.blockSignals(True)
            item.setText(name)
            self.names.blockSignals(False)
            self._document.perform("Rename scenario", lambda instance: scenarios.rename(instance, at, name))
        # The list is still busy with its item; a refused name goes back afterwards.
        later(self, self._refresh)
