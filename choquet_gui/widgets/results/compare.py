"""The best route beside its alternatives and the user's own routes."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QItemSelectionModel
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from choquet_gui.core.analysis import distributions, reasons, routes
from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.answer import cautions, rivals, sheet
from choquet_gui.core.answer.lineup import Entrant
from choquet_gui.core.answer.sheet import Cost
from choquet_gui.core.model import names, precision
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.precision import TableUnit
from choquet_gui.core.model.values import show
from choquet_gui.widgets.common import controls, layouts, tables
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.theme import Theme
from choquet_gui.widgets.network.finder import NodeField
from choquet_gui.widgets.results import preferring
from choquet_gui.widgets.results.sensitivity import Sensitivity
from choquet_gui.widgets.results.spread import Curves
from choquet_gui.widgets.state.workspace import Workspace

_MOST_ON_THE_MAP = 8
_MOST_CURVES = 6
_MOST_ROWS_IN_SIGHT = 7
_MOST_LINES_IN_A_ROW = 4


class _Column(NamedTuple):
    title: str
    help_text: str
    cells: Sequence[Any]
    text: Callable[[float], str]


def _in_unit(unit: TableUnit) -> Callable[[float], str]:
    return partial(sheet.cost_text, unit=unit)


def _mathematical_columns(instance: Instance, listed: list[Route], unit: TableUnit) -> list[_Column]:
    def precisely(amount: float) -> str:
        """Two more decimals than the costs have, since routes are ranked by these."""
        if amount == math.inf:
            return "∞"
        return TableUnit(unit.unit, unit.per, unit.decimals + 2).show(amount)

    columns = [
        _Column(
            "Equiv.",
            "The certainty equivalent: the sure cost that would be just as bad",
            [route.equivalent for route in listed],
            precisely,
        ),
        _Column(
            "ψ",
            "The Choquet expected disutility; lower is better",
            [route.value for route in listed],
            lambda value: show(value, 4),
        ),
    ]
    if distributions.applies(instance):
        return columns
    expected = "The expected cost, under the capacity's probabilities or its Shapley values"
    regret = "The most that the route costs above the best one for a scenario"
    return [
        *columns,
        _Column("Expected", expected, routes.expected_costs(instance, listed), precisely),
        _Column("Regret", regret, routes.regrets(listed, instance).tolist(), precisely),
    ]


class ComparePanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._comparison = comparison = workspace.comparison
        self._answering = answering = workspace.answering
        self._entrants: list[Entrant] = []
        self._mirroring = False
        self.status = controls.Text()
        self.status.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.table = tables.Table("Alternatives")
        self.table.setIconSize(tables.SWATCH)
        self.table.setWordWrap(True)
        self.table.selectionModel().selectionChanged.connect(self._show_on_map)
        self.caption = controls.Text()
        self._mathematics = controls.check_box(
            "With the mathematics",
            lambda shown: answering.show_mathematics(shown, remember=True),
            "Add ψ and the certainty equivalent to the table",
        )
        self._curves = Curves("Routes as curves", workspace, self._drawn_as_curves)
        self._via = NodeField(workspace.document, "Node to pass through", comparison.pass_through)
        self._via.setPlaceholderText("or name a place to pass")
        self._draw = controls.button(
            "Click out a route", self._toggle_drawing, "Click nodes or arcs on the map, from the start to a goal"
        )
        self._draw.setCheckable(True)
        self._prefer = controls.button(
            preferring.TITLE,
            lambda: preferring.prefer(self, workspace, comparison.listed(comparison.shown[-1])),
            "Find the least change of beliefs that makes the selected route the best",
        )
        self.sensitivity = Sensitivity(workspace)
        self._content = layouts.panel(
            layouts.column(
                self.table,
                layouts.row(self.caption, self._mathematics, grow=self.caption),
                self._curves,
                layouts.row(controls.Text("Why not this way?", bold=True), self._prefer),
                layouts.row(self._draw, self._via),
                self.sensitivity,
            )
        )
        self.setLayout(layouts.padded(layouts.column(self.status, self._content, None)))
        Follow(
            self,
            self._refresh,
            comparison.changed,
            comparison.shown_changed,
            answering.changed,
            answering.judged_changed,
            answering.mathematics_toggled,
            workspace.display_changed,
        )

    def _toggle_drawing(self) -> None:
        self._workspace.set_display(tool="route" if self._draw.isChecked() else "select")

    def _drawn_as_curves(self) -> list[Route]:
        """The best route, with those on the map or else the one that is best on average."""
        comparison = self._comparison
        others = comparison.shown or [route for route in comparison.routes if route.kind == "expected"]
        wanted = [route.arcs for route in [*comparison.routes[:1], *others]]
        return [entrant.route for entrant in comparison.lineup if entrant.route.arcs in wanted][:_MOST_CURVES]

    def _refresh(self) -> None:
        if self._answering.is_behind:
            return
        comparison = self._comparison
        result = comparison.result
        drawing = self._workspace.display.tool == "route"
        self._content.setVisible(result is not None)
        self._entrants = comparison.lineup
        self.status.setText(self._status(drawing))
        if result is None:
            self.table.rows.fill([], 0, lambda _: ())
            return
        self._prefer.setEnabled(any(route.arcs != result.solution.arcs for route in comparison.shown[-1:]))
        self._draw.setChecked(drawing)
        self._draw.setStyleSheet("background: palette(highlight); color: palette(highlighted-text)" if drawing else "")
        self._draw.setText("Stop clicking" if drawing else "Click out a route")
        self._mathematics.setChecked(self._answering.shows_mathematics)
        self._curves.setVisible(distributions.applies(result.instance))
        self._mirroring = True
        self._fill(result.instance)
        self._select_shown()
        self._mirroring = False

    def _status(self, drawing: bool) -> str:
        comparison = self._comparison
        if comparison.result is None:
            has_no_route = self._answering.fresh is not None
            if has_no_route:
                return "No route is open in every scenario, so there are none to compare. See the Result tab."
            return "Solve to compare the best route with others."
        if drawing:
            return "Click along your route on the map, from the start to a goal. Escape gives up."
        if not comparison.shown:
            more = " More are on their way…" if comparison.working else ""
            answer = self._answering.fresh
            fixed = "These are fixed routes; the plan is in the Result tab. " if answer and answer.plan else ""
            return f"{fixed}Select a route to see it on the map.{more}"
        instance = comparison.result.instance
        best = self._entrants[0].route
        other = comparison.listed(comparison.shown[-1])
        sentences = [rivals.compared(instance, best, other)]
        if self._answering.shows_mathematics and other.arcs != best.arcs:
            sentences.append(reasons.side_by_side(names.titled(instance), best, other))
        return " ".join(sentences)

    def _fill(self, instance: Instance) -> None:
        entrants = self._entrants
        listed = [entrant.route for entrant in entrants]
        many = distributions.applies(instance)
        titles = distributions.FIGURES if many else names.scenario_titles(instance)
        costs = [self._costs(instance, route) for route in listed]
        every_cost = [cost for row in costs for cost in row]
        unit = TableUnit.of(every_cost, instance.outcome_unit)
        columns = [
            _Column(title, "", [row[index] for row in costs], _in_unit(unit)) for index, title in enumerate(titles)
        ]
        caption = sheet.unit_caption(unit, every_cost)
        if many:
            deadline = self._answering.deadline
            shares = [self._answering.spread(route).within(deadline) for route in listed]
            within = f"The share within {precision.say(deadline, instance.unit)}"
            columns.insert(0, _Column("In time", within, shares, precision.percent))
        if self._answering.judges_held_out:
            caption = f"On the {len(instance.held_out):,} scenarios held out. {caption}"
        if self._answering.shows_mathematics:
            columns += _mathematical_columns(instance, listed, unit)
        roles = [self._comparison.role(route) for route in listed]

        def row(index: int) -> list[Any]:
            name = f"{listed[index].name}\n{entrants[index].merits_text}"
            return [name, *(column.cells[index] for column in columns)]

        table = self.table
        table.rows.swatch = lambda index: Theme.current().colour(roles[index])
        table.rows.formats = {index: column.text for index, column in enumerate(columns, 1)}
        judged = columns[: len(titles) + 1] if self._answering.judges_held_out else []
        table.rows.exported_titles = {index: f"{column.title} (held out)" for index, column in enumerate(judged, 1)}
        headings = [(column.title, column.help_text) for column in columns]
        table.rows.fill([("Route", "“unproved” marks a search that a limit stopped"), *headings], len(listed), row)
        table.fit_columns()
        self._fit_table()
        self.caption.setText(caption)

    def _costs(self, instance: Instance, route: Route) -> list[Cost]:
        if not self._answering.judges_held_out:
            return sheet.route_costs(instance, route.arcs)
        spread = self._answering.spread(route)
        closed = cautions.closed_days_held_out(instance, route.arcs) > 0
        figures = zip(distributions.FIGURES, spread.figures(), strict=True)
        return [Cost(figure, closed and title == "Worst") for title, figure in figures]

    def _fit_table(self) -> None:
        """Make the rows high enough for a route's name and all that it is best at."""
        table = self.table
        rows_in_sight = min(table.rows.count, _MOST_ROWS_IN_SIGHT)
        # The first call settles the width of the first column, and so where its text wraps.
        table.show_rows(rows_in_sight)
        tallest = max(map(table.sizeHintForRow, range(table.rows.count)), default=0)
        line = self.fontMetrics().lineSpacing()
        table.verticalHeader().setDefaultSectionSize(min(max(tallest, 2 * line + 5), _MOST_LINES_IN_A_ROW * line + 5))
        table.show_rows(rows_in_sight)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_table()

    def _select_shown(self) -> None:
        table = self.table
        flags = QItemSelectionModel.SelectionFlag
        table.clearSelection()
        for index, entrant in enumerate(self._entrants):
            if any(entrant.route.arcs == shown.arcs for shown in self._comparison.shown):
                table.selectionModel().select(table.rows.index(index, 0), flags.Select | flags.Rows)
                table.scrollTo(table.rows.index(index, 0))

    def _show_on_map(self) -> None:
        if not self._mirroring:
            chosen = [self._entrants[index].route for index in self.table.selected_block()[0]]
            self._comparison.show(chosen[:_MOST_ON_THE_MAP])
