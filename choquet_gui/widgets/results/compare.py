"""The robust path beside its alternatives and the user's own routes."""

import math
from typing import Any

from PySide6.QtCore import QItemSelectionModel
from PySide6.QtWidgets import QWidget

from choquet_gui.core.analysis import routes
from choquet_gui.widgets.common import controls, layouts, tables
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.theme import Theme
from choquet_gui.widgets.network.finder import NodeField
from choquet_gui.widgets.results.sensitivity import Sensitivity
from choquet_gui.widgets.state.workspace import Workspace


class ComparePanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._comparison = workspace, workspace.comparison
        self.table, self._status = tables.Table("Alternatives"), controls.Text()
        self.table.rows.digits, self.table.rows.column_digits = 6, {1: 5, 2: 5, 3: 4, 4: 4}
        self.table.setMinimumHeight(150)
        self.table.setIconSize(tables.SWATCH)
        self._status.setMinimumHeight(3 * self.fontMetrics().lineSpacing() + 2)
        self._mirroring = False
        self.table.selectionModel().selectionChanged.connect(self._show_on_map)
        self._via = NodeField(workspace.document, "Node to pass through", self._comparison.pass_through)
        self._via.setPlaceholderText("or name a place to pass")
        self._draw = draw = controls.button(
            "Click out a route",
            lambda: workspace.set_display(tool="route" if self._draw.isChecked() else "select"),
            "Click nodes or arcs on the map, from the start to a goal",
        )
        draw.setCheckable(True)
        self.sensitivity = Sensitivity(workspace)
        self._questions = layouts.panel(
            layouts.column(
                controls.Text("Why not this way?", bold=True),
                layouts.row(draw, self._via),
                self.sensitivity,
                grow=self.sensitivity,
            )
        )
        layout = layouts.column(self._status, self.table, self._questions)
        layout.setStretch(1, 1)
        layout.setStretch(2, 1)
        self.setLayout(layouts.padded(layout))
        Follow(self, self._refresh, self._comparison.changed, self._comparison.shown_changed, workspace.display_changed)

    def _refresh(self) -> None:
        result, found = self._comparison.result, self._comparison.routes
        drawing = self._workspace.display.tool == "route"
        self._questions.setEnabled(result is not None)
        self._draw.setChecked(drawing)
        self._draw.setStyleSheet("background: palette(highlight); color: palette(highlighted-text)" if drawing else "")
        self._draw.setText("Stop clicking" if drawing else "Click out a route")
        columns = [
            ("Route", "“unproved” marks a route whose search was stopped by a limit"),
            ("Equiv.", "The certainty equivalent: the sure cost that would be just as bad"),
            ("Expected", "The expected cost, under the capacity's probabilities or its Shapley values"),
            ("ψ", "The Choquet expected disutility; lower is better"),
            ("Regret", "The most that the route costs above the best one for a scenario"),
        ]
        columns += [(name, f"Cost in {name}") for name in (result.instance.scenarios if result else ())]
        regrets = routes.regrets(found).tolist() if found else []
        expected = routes.expected_costs(result.instance, found) if result else []
        roles = [self._comparison.role(route) for route in found]
        self.table.rows.swatch = lambda at: Theme.current().colour(roles[at])

        def row(at: int) -> tuple[Any, ...]:
            route = found[at]
            name = route.name + ("" if route.proved else " (unproved)")
            figures = route.equivalent, expected[at], route.value, regrets[at]
            return name, *("∞" if one == math.inf else one for one in figures), *route.costs.tolist()

        self.table.rows.units = {at: result.instance.unit for at in range(len(columns)) if at != 3} if result else {}
        self._mirroring = True
        self.table.rows.fill(columns, len(found), row)
        self.table.fit_columns()
        self.table.clearSelection()
        for at, route in enumerate(found):
            if any((route.name, route.arcs) == (shown.name, shown.arcs) for shown in self._comparison.shown):
                flags = QItemSelectionModel.SelectionFlag
                self.table.selectionModel().select(self.table.rows.index(at, 0), flags.Select | flags.Rows)
                self.table.scrollTo(self.table.rows.index(at, 0))
        self._mirroring = False
        if result is None:
            self._status.setText("Solve to compare the robust path with others.")
        elif drawing:
            self._status.setText("Click along your route on the map, from the start to a goal. Escape gives up.")
        elif self._comparison.shown:
            self._status.setText(routes.side_by_side(result.instance, found[0], self._comparison.shown[-1]))
        else:
            self._status.setText(
                "Select routes to see them on the map."
                + (" More are on their way…" if self._comparison.working else "")
            )

    def _show_on_map(self) -> None:
        if not self._mirroring:
            self._comparison.show([self._comparison.routes[at] for at in self.table.selected_block()[0]][:8])
