"""The robust path beside its alternatives and the user's own routes."""

import math
from typing import Any

from PySide6.QtCore import QItemSelectionModel
from PySide6.QtWidgets import QWidget

from choquet_gui.core.analysis import distributions, reasons, routes
from choquet_gui.widgets.common import controls, layouts, tables
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.theme import Theme
from choquet_gui.widgets.network.finder import NodeField
from choquet_gui.widgets.results import preferring
from choquet_gui.widgets.results.sensitivity import Sensitivity
from choquet_gui.widgets.results.spread import Curves
from choquet_gui.widgets.state.workspace import Workspace

_EQUIVALENT = "Equiv.", "The certainty equivalent: the sure cost that would be just as bad"


def _figure(amount: float) -> float | str:
    return "∞" if amount == math.inf else amount


class ComparePanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._comparison = workspace, workspace.comparison
        self.table, self._status = tables.Table("Alternatives"), controls.Text()
        self.table.rows.digits, self._curves = 6, Curves("Routes as curves", self._comparison)
        self._listed: list[routes.Route] = []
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
        self._prefer = controls.button(
            preferring.TITLE,
            lambda: preferring.prefer(self, workspace, self._comparison.shown[-1]),
            "Find the least change of beliefs that makes the selected route the best",
        )
        self.sensitivity = Sensitivity(workspace)
        self._questions = layouts.panel(
            layouts.column(
                layouts.row(controls.Text("Why not this way?", bold=True), self._prefer),
                layouts.row(draw, self._via),
                self.sensitivity,
                grow=self.sensitivity,
            )
        )
        layout = layouts.column(self._status, self.table, self._curves, self._questions)
        for part in (self.table, self._curves):
            layout.setStretchFactor(part, 100)
        layout.addStretch(1)
        self._layout = layout
        self.setLayout(layouts.padded(layout))
        Follow(
            self,
            self._refresh,
            self._comparison.changed,
            self._comparison.shown_changed,
            self._comparison.judged_changed,
            workspace.display_changed,
        )

    def _refresh(self) -> None:
        result, found = self._comparison.result, self._comparison.routes
        drawing = self._workspace.display.tool == "route"
        for part in (self.table, self._questions):
            part.setVisible(result is not None)
        self.sensitivity.plot.setVisible(self._comparison.sweep is not None)
        self._layout.setStretchFactor(self._questions, 100 * (self._comparison.sweep is not None))
        self._prefer.setEnabled(any(route.arcs != found[0].arcs for route in self._comparison.shown[-1:]))
        self._draw.setChecked(drawing)
        self._draw.setStyleSheet("background: palette(highlight); color: palette(highlighted-text)" if drawing else "")
        self._draw.setText("Stop clicking" if drawing else "Click out a route")
        many = result is not None and distributions.applies(result.instance)
        self._curves.setVisible(many)
        names: dict[routes.Route, list[str]] = dict(routes.distinct(found)) if many else {route: [] for route in found}
        found = self._listed = list(names)
        columns, figures = self._as_distributions() if many else self._by_scenario()
        roles = [self._comparison.role(route) for route in found]
        self.table.rows.swatch = lambda at: Theme.current().colour(roles[at])

        def row(at: int) -> tuple[Any, ...]:
            route = found[at]
            return " = ".join([route.name + ("" if route.proved else " (unproved)"), *names[route]]), *figures[at]

        self._mirroring = True
        self.table.rows.fill(
            [("Route", "“unproved” marks a route whose search was stopped by a limit"), *columns], len(found), row
        )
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
            self._status.setText(reasons.side_by_side(result.instance, found[0], self._comparison.shown[-1]))
        else:
            self._status.setText(
                "Select routes to see them on the map."
                + (" More are on their way…" if self._comparison.working else "")
            )

    def _by_scenario(self) -> tuple[list[tuple[str, str]], list[list[Any]]]:
        result, found = self._comparison.result, self._listed
        columns = [
            _EQUIVALENT,
            ("Expected", "The expected cost, under the capacity's probabilities or its Shapley values"),
            ("ψ", "The Choquet expected disutility; lower is better"),
            ("Regret", "The most that the route costs above the best one for a scenario"),
        ]
        if result is None:
            return columns, []
        instance = result.instance
        columns += [(name, f"Cost in {name}") for name in instance.scenarios]
        self.table.rows.column_digits = {1: 5, 2: 5, 3: 4, 4: 4}
        self.table.rows.units = {
            at: instance.unit if at > 4 else instance.outcome_unit for at in range(len(columns) + 1) if at != 3
        }
        figures = zip(
            found, routes.expected_costs(instance, found), routes.regrets(found, instance).tolist(), strict=True
        )
        return columns, [
            [*map(_figure, (route.equivalent, mean, route.value, regret)), *route.costs.tolist()]
            for route, mean, regret in figures
        ]

    def _as_distributions(self) -> tuple[list[tuple[str, str]], list[list[Any]]]:
        comparison = self._comparison
        assert comparison.result is not None
        instance, deadline = comparison.result.instance, comparison.deadline or 0
        over = "Over the scenarios held out" if instance.held_out and comparison.on_held_out else "Over the scenarios"
        columns = [
            ("On time", f"{over}: the share within the deadline"),
            *((title, over) for title in distributions.FIGURES),
            _EQUIVALENT,
        ]
        self.table.rows.column_digits = dict.fromkeys(range(2, 7), 4)
        self.table.rows.units = dict.fromkeys(range(2, 7), instance.unit)
        spreads = zip(self._listed, map(comparison.spread, self._listed), strict=True)
        return columns, [
            [distributions.percent(one.within(deadline)), *map(_figure, (*one.figures(), route.equivalent))]
            for route, one in spreads
        ]

    def _show_on_map(self) -> None:
        if not self._mirroring:
            self._comparison.show([self._listed[at] for at in self.table.selected_block()[0]][:8])
