"""“Help me choose”: two routes at a time, until the best is certain."""

from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from choquet_gui.core import limits
from choquet_gui.core.analysis import distributions
from choquet_gui.core.answer import rivals
from choquet_gui.core.model import precision, replies, scenarios
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.values import Floats, show, show_vector
from choquet_gui.widgets.common import controls, layouts, tables
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.plots import Plot, with_unit
from choquet_gui.widgets.common.theme import Theme, faded
from choquet_gui.widgets.state.interviewing import Interviewing, Standing
from choquet_gui.widgets.state.workspace import Workspace


class _Reply(NamedTuple):
    title: str
    key: str


_REPLIES = {
    "first": _Reply("Route A", "1"),
    "second": _Reply("Route B", "2"),
    "same": _Reply("About the same", "3"),
    "skip": _Reply("Skip", "4"),
}
_MOST_LABELLED_BARS = 6
_MOST_RANGES = 10


class _ShownRoute(NamedTuple):
    """A route in the plot, with its colour's role in the theme and how far its bars lie above their rows."""

    arcs: list[int]
    title: str
    role: str
    offset: float


def _shown_routes(standing: Standing) -> list[_ShownRoute]:
    question = standing.question
    if question is None:
        return [_ShownRoute(standing.best.arcs or [], "recommended", "robust", offset=0)]
    return [
        _ShownRoute(question.first_arcs, "A", "closed", offset=0.2),
        _ShownRoute(question.second_arcs, "B", "open", offset=-0.2),
    ]


class _RoutesPlot(Plot):
    """The costs of the question's two routes as bars, or of the recommended route when nothing is left to ask."""

    def __init__(self, interviewing: Interviewing) -> None:
        super().__init__("The two routes", interviewing.changed)
        self._interviewing = interviewing
        self.setMinimumHeight(150)

    def draw(self) -> None:
        standing = self._interviewing.standing
        if standing is None:
            self.instead("")
            return
        instance = standing.instance
        routes = _shown_routes(standing)
        spreads = [distributions.Distribution.of(instance, route.arcs) for route in routes]
        many = len(instance.scenarios) > scenarios.FEW
        costs = np.array([spread.figures() if many else spread.costs for spread in spreads])
        row_count = costs.shape[1]
        lengths = costs if many else costs / instance.measure.divisors(row_count)
        for route, route_lengths, route_costs in zip(routes, lengths, costs, strict=True):
            self._draw_route(route, route_lengths, route_costs, instance.unit)
        self.name_rows(distributions.FIGURES if many else scenario_titles(instance))
        self.axes.setXRange(0, 1.3 * lengths.max() or 1, padding=0)
        legend = [(f"■ {route.title}", self.theme.colour(route.role)) for route in routes]
        self.caption(*legend, (with_unit(" cost", instance.outcome_unit), None))
        self.axes.showAxis("bottom", row_count > _MOST_LABELLED_BARS)

    def _draw_route(self, route: _ShownRoute, lengths: Floats, costs: Floats, unit: str) -> None:
        rows = route.offset - np.arange(len(costs))
        self.bars(np.zeros(len(rows)), lengths, rows, faded(self.theme.colour(route.role), 0.6), height=0.38)
        if len(rows) <= _MOST_LABELLED_BARS:
            for length, row, cost in zip(lengths, rows, costs, strict=True):
                self.note(length, row, precision.say(cost, unit), (0, 0.5))


class _RangesPlot(Plot):
    def __init__(self, interviewing: Interviewing) -> None:
        super().__init__("What the beliefs can still be", interviewing.changed)
        self._interviewing = interviewing

    def draw(self) -> None:
        standing = self._interviewing.standing
        ranges = dict(list(standing.ranges.items())[:_MOST_RANGES]) if standing else {}
        if not ranges:
            self.instead("")
            return
        low, high = np.array(list(ranges.values())).T
        colour = faded(self.theme.colour("violet"), 0.5)
        # Widened a little, so that a range of a single value can be seen.
        self.bars(low - 0.004, high + 0.004, -np.arange(len(ranges)), colour, height=0.6)
        self.name_rows(list(ranges))
        self.axes.setXRange(0, 1, padding=0.02)
        self.caption(("■ what the plausibility v can still be", self.theme.colour("violet")))


def _recommended(standing: Standing) -> str:
    if standing.question is None:
        return "the route on the map"
    return "route A" if standing.question.first_arcs == standing.best.arcs else "route B"


def _greatest_loss(standing: Standing) -> str:
    if standing.loss is None:
        return f"{show(standing.regret, 3)} of ψ"
    return precision.say(standing.loss, standing.instance.outcome_unit, up=True)


def _outlook(standing: Standing) -> str:
    """What stopping now could cost, and what that promise rests on."""
    among = "" if standing.complete else " of the routes found so far; the network has others"
    if standing.regret:
        loss = _greatest_loss(standing)
        route = _recommended(standing)
        sentences = [f"If you stop now and take {route}, you lose at most {loss} against the best{among}."]
    else:
        sentences = [f"If your answers hold, the route on the map is certainly the best{among}."]
    if len(standing.instance.scenarios) > limits.INTERVIEW_SCENARIOS:
        sentences.append(f"With so many scenarios, only some beliefs are considered: {standing.family}.")
    if len(standing.instance.network.closures):
        sentences.append("Routes that are closed in some scenario take no part.")
    return " ".join(sentences)


def _conflict_in_words(conflict: list[int]) -> str:
    numbers = ", ".join(str(index + 1) for index in conflict)
    what = f"answers {numbers} together, so the last" if len(conflict) > 1 else f"answer {numbers}, so it"
    return f"No capacity here explains {what} is set aside. Reverse or drop one."


def _trade_off(standing: Standing | None) -> str:
    """How the question's two routes differ, or nothing if there is no question."""
    if standing is None or standing.question is None:
        return ""
    return rivals.trade_off(standing.instance, np.array(standing.question.first), np.array(standing.question.second))


class InterviewPanel(QWidget):
    """The question with a button for each reply, and under it the beliefs learnt and the replies given so far."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        interviewing = workspace.interviewing
        self._interviewing = interviewing
        self._document = workspace.document
        self.heading = controls.Text(bold=True, scale=1.15)
        self.trade = controls.Text()
        self.outlook = controls.Note()
        self._replies = self._build_replies()
        self._go_on = controls.button("Go on", interviewing.begin)
        pages = {"Beliefs so far": _RangesPlot(interviewing), "Your answers": self._build_given()}
        self._tabs = layouts.tabs("Beliefs and answers", pages)
        self._back = controls.button("Take back", self._take_back)
        self._use = controls.button(
            "Stop and use these beliefs", interviewing.finish, "Writes a central capacity, and solves"
        )
        close = controls.button("Close", interviewing.leave, "Your answers are kept")
        ending = layouts.row(self._back, self._use, close)
        chart = _RoutesPlot(interviewing)
        layout = layouts.column(
            self.heading, self.trade, chart, self._replies, self._go_on, self.outlook, self._tabs, ending, grow=chart
        )
        layout.setStretchFactor(self._tabs, 1)
        self.setLayout(layouts.padded(layout))
        Follow(self, self._refresh, interviewing.changed)
        workspace.jobs.changed.connect(self._offer_to_go_on)
        self._document.replaced.connect(self._show_beliefs_so_far)

    def _build_replies(self) -> QWidget:
        buttons = []
        for name, reply in _REPLIES.items():
            button = controls.button(reply.title, partial(self._interviewing.reply, name), f"Or press {reply.key}")
            QShortcut(QKeySequence(reply.key), button).activated.connect(button.click)
            buttons.append(button)
        return layouts.panel(layouts.row(*buttons))

    def _build_given(self) -> QWidget:
        self.given = tables.Table("Your answers")
        self.given.setIconSize(tables.SWATCH)
        self.given.selectionModel().selectionChanged.connect(self._offer_revision)
        self._reverse = controls.button("Reverse", self._reverse_selected, "Give the selected answers the other way")
        self._drop = controls.button("Drop", self._drop_selected, "Forget the selected answers")
        return layouts.panel(layouts.column(self.given, layouts.row(self._reverse, self._drop, None)))

    def _show_beliefs_so_far(self) -> None:
        self._tabs.setCurrentIndex(0)

    def _offer_to_go_on(self) -> None:
        interviewing = self._interviewing
        self._go_on.setVisible(not (interviewing.standing or interviewing.working or interviewing.fault))

    def _refresh(self) -> None:
        standing = self._interviewing.standing
        given = replies.saved(self._document.instance)
        has_question = standing is not None and standing.question is not None
        finished = standing is not None and standing.question is None
        self._replies.setEnabled(has_question)
        self._replies.setVisible(not finished)
        self._use.setEnabled(standing is not None)
        self._back.setEnabled(bool(given))
        self._offer_to_go_on()
        if finished:
            self.heading.setText("Nothing is left to ask")
        else:
            self.heading.setText(f"Question {len(given) + 1}: which would you take?")
        self.trade.setText(_trade_off(standing))
        self._show_outlook(standing)
        self.outlook.setToolTip(controls.tip(f"The beliefs considered: {standing.family}") if standing else "")
        self._list_given(given, conflict=standing.conflict if standing else [])
        self._offer_revision()

    def _show_outlook(self, standing: Standing | None) -> None:
        if self._interviewing.fault:
            self.outlook.report(self._interviewing.fault, "pruned")
        elif standing is None:
            self.outlook.report("Working it out…", "closed")
        elif standing.conflict:
            self.outlook.report(f"{_conflict_in_words(standing.conflict)} {_outlook(standing)}", "open")
            layouts.bring_forward(self.given)
        else:
            self.outlook.report(_outlook(standing), "closed" if standing.regret else "robust")

    def _list_given(self, given: list[replies.Reply], conflict: list[int]) -> None:
        def cells(row: int) -> list[int | str]:
            reply = given[row]
            costs = [show_vector(route, 4, 6) for route in (reply.first, reply.second)]
            return [row + 1, _REPLIES[reply.reply].title, *costs]

        self.given.rows.swatch = lambda row: Theme.current().colour("pruned") if row in conflict else None
        self.given.rows.fill([("#", ""), ("You chose", ""), ("A", "Its costs"), ("B", "Its costs")], len(given), cells)
        self.given.fit_columns()

    def _offer_revision(self) -> None:
        rows, _ = self.given.selected_block()
        selected = [reply for row, reply in enumerate(replies.saved(self._document.instance)) if row in rows]
        self._drop.setEnabled(bool(rows))
        self._reverse.setEnabled(bool(rows) and all(reply.reply in ("first", "second") for reply in selected))

    def _take_back(self) -> None:
        self._interviewing.revise(replies.saved(self._document.instance)[:-1], "Take back")

    def _reverse_selected(self) -> None:
        rows, _ = self.given.selected_block()
        given = replies.saved(self._document.instance)
        revised = [reply.reversed() if row in rows else reply for row, reply in enumerate(given)]
        self._interviewing.revise(revised, "Reverse answer")

    def _drop_selected(self) -> None:
        rows, _ = self.given.selected_block()
        given = replies.saved(self._document.instance)
        self._interviewing.revise([reply for row, reply in enumerate(given) if row not in rows], "Drop answer")
