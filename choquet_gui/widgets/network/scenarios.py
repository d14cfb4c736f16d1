"""The list of scenarios."""

from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QDoubleSpinBox,
    QHBoxLayout,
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
    """The scenarios, with buttons to add, duplicate, rename and remove them.

    Among many, a filter selects those whose names hold its text, and the buttons act on all that are selected.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._document = workspace.document
        self._listed_names: tuple[str, ...] | None = None
        self._listed_titles: object = None
        self.names = controls.named(QListWidget(), "Scenarios", "Double-click a scenario, or press F2, to rename it")
        self.names.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.names.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.names.setItemDelegate(_Titles(self.names))
        self.names.setUniformItemSizes(True)
        self.names.itemChanged.connect(self._rename)
        self.names.itemSelectionChanged.connect(self._note_selection)
        top = self._build_heading()
        self._filter = controls.named(QLineEdit(placeholderText="Filter by name"), "Filter scenarios")
        self._filter.textChanged.connect(self._apply_filter)
        self._count = controls.Text()
        weigh = controls.button("Weigh…", self._weigh, "Give the selected scenarios a probability between them")
        hold = controls.button("Hold out", self._hold_out, "Keep the selected scenarios only to judge routes by")
        self._bulk = layouts.panel(layouts.column(self._count, layouts.row(weigh, hold)))
        self.setLayout(layouts.column(top, self._filter, self.names, self._bulk))
        self._document.replaced.connect(self._forget)
        self._document.changed.connect(self._refresh)
        self._scenario_on_map = workspace.display.scenario
        workspace.display_changed.connect(self._follow_map)
        workspace.wants_setting.connect(self._go_to_setting)
        self._refresh()

    def _build_heading(self) -> QHBoxLayout:
        heading = layouts.row(
            controls.Text("Scenarios", bold=True),
            None,
            controls.icon_button("Add a scenario", "plus", self._add),
            controls.icon_button("Duplicate the scenario", "content-duplicate", self._duplicate),
            controls.icon_button("Rename the scenario", "pencil-outline", self._begin_renaming),
            controls.icon_button("Remove the scenario", "minus", self._remove),
        )
        heading.setSpacing(0)
        return heading

    def _go_to_setting(self, setting: Setting) -> None:
        if setting is Setting.SCENARIOS:
            reveal(self.names)

    def _forget(self) -> None:
        self._listed_names = None
        self.names.clear()

    def _refresh(self) -> None:
        names = self._document.instance.scenarios
        if names != self._listed_names:
            self._list_names(names)
        self._show_titles()
        self._note_selection()

    def _list_names(self, names: tuple[str, ...]) -> None:
        current_row = max(self.names.currentRow(), 0)
        self._listed_names = names
        self._filter.clear()
        self.names.clear()
        self._listed_titles = None
        for name in names:
            item = QListWidgetItem(name)
            item.setData(_TITLE, name)
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            self.names.addItem(item)
        self.names.setCurrentRow(min(current_row, len(names) - 1))
        many = len(names) > scenarios.FEW
        rows_in_sight = min(len(names), 8 if many else 5)
        self.names.setFixedHeight(self.names.sizeHintForRow(0) * rows_in_sight + 6)
        self._filter.setVisible(many)
        self._bulk.setVisible(many)

    def _show_titles(self) -> None:
        instance = self._document.instance
        titles = scenario_titles(instance)
        if self._listed_titles == (instance.scenarios, titles):
            return
        self._listed_titles = instance.scenarios, titles
        self.names.blockSignals(True)
        for row, (title, tip) in enumerate(zip(titles, scenario_tips(instance), strict=True)):
            self.names.item(row).setData(_TITLE, title)
            self.names.item(row).setToolTip(controls.tip(f"{tip}\nDouble-click, or press F2, to rename it"))
        self.names.blockSignals(False)

    def _follow_map(self) -> None:
        """When the map turns to a single scenario, select that one here."""
        scenario = self._workspace.display.scenario
        if scenario == self._scenario_on_map:
            return
        self._scenario_on_map = scenario
        if scenario is not None and self._document.scenarios != [scenario]:
            self._filter.clear()
            self.names.setCurrentRow(scenario, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def _apply_filter(self, text: str) -> None:
        wanted = text.strip().casefold()
        for row in range(self.names.count()):
            item = self.names.item(row)
            matches = wanted in item.text().casefold() or wanted in item.data(_TITLE).casefold()
            self.names.setRowHidden(row, not matches)
        if wanted:
            self.names.selectAll()
        else:
            self.names.clearSelection()
        self._note_selection()

    def _note_selection(self) -> None:
        """Tell the document which scenarios are selected. A map that shows a single scenario follows."""
        instance = self._document.instance
        rows = [index.row() for index in self.names.selectedIndexes()]
        selected = sorted(row for row in rows if not self.names.isRowHidden(row))
        self._document.scenarios = selected
        count = f"{len(selected):,} of {len(instance.scenarios):,} selected"
        if instance.held_out:
            count += f"; {len(instance.held_out):,} held out"
        self._count.setText(count)
        if len(selected) != 1 or self._scenario_on_map is None:
            return
        (scenario,) = selected
        if scenario != self._scenario_on_map and scenario < len(instance.scenarios):
            self._workspace.set_display(scenario=scenario)

    def _rename_last(self) -> None:
        self.names.clearSelection()
        self.names.setCurrentRow(self.names.count() - 1)
        self._begin_renaming()

    def _begin_renaming(self) -> None:
        self.names.editItem(self.names.currentItem())

    def _add(self) -> None:
        if self._document.perform("Add scenario", scenarios.add_blank):
            self._rename_last()

    def _duplicate(self) -> None:
        scenario = max(self.names.currentRow(), 0)
        if self._document.perform("Duplicate scenario", lambda instance: scenarios.duplicate(instance, scenario)):
            self._rename_last()

    def _remove(self) -> None:
        self._document.perform("Remove scenario", lambda instance: scenarios.remove(instance, self._document.scenarios))

    def _hold_out(self) -> None:
        self._document.perform(
            "Hold out scenarios", lambda instance: scenarios.hold_out(instance, self._document.scenarios)
        )

    def _weigh(self) -> None:
        instance = self._document.instance
        chosen = self._document.scenarios
        percent = 100 * float(Distribution.of(instance, []).p[chosen].sum())
        share = controls.named(QDoubleSpinBox(maximum=100, value=percent, suffix=" %"), "Probability of the selected")
        titles = scenario_titles(instance)
        summary = (
            f"{values.some([titles[scenario] for scenario in chosen]) or 'No scenario'}: together {percent:.3g} % now."
        )
        content = layouts.column(controls.Text(summary), layouts.form({"Probability together": share}))
        share.selectAll()
        if dialogs.run(dialogs.form_dialog(self.window(), "Weigh scenarios", content, "Weigh")):
            self._document.perform(
                "Weigh scenarios", lambda current: scenarios.weigh(current, chosen, share.value() / 100)
            )

    def _rename(self, item: QListWidgetItem) -> None:
        scenario = self.names.row(item)
        name = item.text().strip()
        if name != self._document.instance.scenarios[scenario]:
            names = list(self._document.instance.scenarios)
            names[scenario] = name
            self._listed_names = tuple(names)
            self.names.blockSignals(True)
            item.setText(name)
            self.names.blockSignals(False)
            self._document.perform("Rename scenario", lambda instance: scenarios.rename(instance, scenario, name))
        # The list is still busy with its item; a refused name goes back afterwards.
        later(self, self._refresh)
