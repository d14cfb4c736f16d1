"""“Help me choose”: two routes at a time, until the best is certain."""

from functools import partial

import numpy as np
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from choquet_gui.core.analysis import distributions, reasons
from choquet_gui.core.model import answers, precision, scenarios
from choquet_gui.core.model.names import scenario_titles, titled
from choquet_gui.core.model.values import show, show_vector
from choquet_gui.widgets.common import controls, layouts, tables
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.plots import Plot, with_unit
from choquet_gui.widgets.common.theme import Theme, faded
from choquet_gui.widgets.state.interviewing import Interviewing, Standing
from choquet_gui.widgets.state.workspace import Workspace

_REPLIES = {
    "first": ("Route A", "1"),
    "second": ("Route B", "2"),
    "same": ("About the same", "3"),
    "skip": ("Skip", "4"),
}
_MOST_RANGES = 10


class _Choice(Plot):
    def __init__(self, interviewing: Interviewing) -> None:
        super().__init__("The two routes", interviewing.changed)
        self._interviewing = interviewing
        self.setMinimumHeight(150)

    def draw(self) -> None:
        if (standing := self._interviewing.standing) is None:
            self.instead("")
            return
        instance, question = standing.instance, standing.question
        shown = [(standing.best.arcs or [], "recommended", "robust")]
        if question:
            shown = [(question.first_arcs, "A", "closed"), (question.second_arcs, "B", "open")]
        spreads = [distributions.Distribution.of(instance, arcs) for arcs, *_ in shown]
        many = len(instance.scenarios) > scenarios.FEW
        costs = np.array([one.figures() if many else one.costs for one in spreads])
        lengths = costs / (1 if many else instance.measure.divisors(costs.shape[1]))
        for rank, (_, _, role) in enumerate(shown):
            rows = -np.arange(costs.shape[1]) + (0.2 - 0.4 * rank) * bool(question)
            self.bars(np.zeros(len(rows)), lengths[rank], rows, faded(self.theme.colour(role), 0.6), 0.38)
            for length, row, cost in zip(lengths[rank], rows, costs[rank] if len(rows) <= 6 else (), strict=False):
                self.note(length, row, precision.say(cost, instance.unit), (0, 0.5))
        self.name_rows(distributions.FIGURES if many else scenario_titles(instance))
        self.axes.setXRange(0, 1.3 * lengths.max() or 1, padding=0)
        self.axes.showAxis("bottom", costs.shape[1] > 6)
        self.caption(
            *((f"■ {title}", self.theme.colour(role)) for _, title, role in shown),
            (with_unit(" cost", instance.outcome_unit), None),
        )


class _Ranges(Plot):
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
        self.bars(low - 0.004, high + 0.004, -np.arange(len(ranges)), faded(self.theme.colour("violet"), 0.5), 0.6)
        self.name_rows(list(ranges))
        self.axes.setXRange(0, 1, padding=0.02)
        self.caption(("■ what the plausibility v can still be", self.theme.colour("violet")))


def _outlook(standing: Standing) -> str:
    instance, question = standing.instance, standing.question
    which = f"route {'A' if question.first_arcs == standing.best.arcs else 'B'}" if question else "the route on the map"
    loss = (
        f"{show(standing.regret, 3)} of ψ"
        if standing.loss is None
        else precision.say(standing.loss, instance.outcome_unit, up=True)
    )
    among = "" if standing.complete else " of the routes found so far; the network has others"
    said = f"Stop now with {which}, and you lose at most {loss} against the best{among}."
    if not standing.regret:
        said = f"If your answers hold, the route on the map is certainly the best{among}."
    closed = " Routes that are closed in some scenario take no part." * bool(len(instance.network.closures))
    return f"{said}{closed} Considered: {standing.family}."


class InterviewPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._document, interviewing = workspace.document, workspace.interviewing
        self._interviewing = interviewing
        self.heading, self.trade, self.outlook = controls.Text(bold=True, scale=1.15), controls.Text(), controls.Note()
        buttons = []
        for reply, (title, key) in _REPLIES.items():
            buttons.append(controls.button(title, partial(interviewing.reply, reply), f"Or press {key}"))
            QShortcut(QKeySequence(key), buttons[-1]).activated.connect(buttons[-1].click)
        self._replies = layouts.panel(layouts.row(*buttons))
        self._again = controls.button("Go on", interviewing.begin)
        self.given = tables.Table("Your answers")
        self.given.setIconSize(tables.SWATCH)
        self.given.selectionModel().selectionChanged.connect(self._offer_revision)
        self._reverse = controls.button(
            "Reverse", partial(self._revise, True), "Give the selected answers the other way"
        )
        self._drop = controls.button("Drop", partial(self._revise, False), "Forget the selected answers")
        self._back = controls.button(
            "Take back", lambda: interviewing.revise(answers.saved(self._document.instance)[:-1], "Take back")
        )
        listed = layouts.panel(layouts.column(self.given, layouts.row(self._reverse, self._drop, None)))
        self._below = layouts.tabs(
            "Beliefs and answers", {"Beliefs so far": _Ranges(interviewing), "Your answers": listed}
        )
        self._use = controls.button(
            "Stop and use these beliefs", interviewing.finish, "Writes a central capacity, and solves"
        )
        ending = layouts.row(
            self._back, self._use, controls.button("Close", interviewing.leave, "Your answers are kept")
        )
        chart = _Choice(interviewing)
        layout = layouts.column(
            self.heading, self.trade, chart, self._replies, self._again, self.outlook, self._below, ending, grow=chart
        )
        layout.setStretchFactor(self._below, 1)
        self.setLayout(layouts.padded(layout))
        Follow(self, self._refresh, interviewing.changed)
        workspace.jobs.changed.connect(self._offer_to_go_on)
        self._document.replaced.connect(self._show_beliefs_so_far)

    def _show_beliefs_so_far(self) -> None:
        self._below.setCurrentIndex(0)

    def _offer_to_go_on(self) -> None:
        interviewing = self._interviewing
        self._again.setVisible(not (interviewing.standing or interviewing.working or interviewing.fault))

    def _refresh(self) -> None:
        standing, given = self._interviewing.standing, answers.saved(self._document.instance)
        question, conflict = (standing.question, standing.conflict) if standing else (None, [])
        self._replies.setEnabled(question is not None)
        self._replies.setVisible(question is not None or standing is None)
        self._use.setEnabled(standing is not None)
        self._back.setEnabled(bool(given))
        self._offer_to_go_on()
        self.heading.setText(
            "Nothing is left to ask"
            if standing and not question
            else f"Question {len(given) + 1}: which would you take?"
        )
        self.trade.setText("")
        if standing and question:
            said = reasons.in_a_sentence(titled(standing.instance), np.array(question.first), np.array(question.second))
            self.trade.setText(f"Beside B, route A is {said}.")
        if self._interviewing.fault or standing is None:
            self.outlook.report(
                self._interviewing.fault or "Working it out…", "pruned" if self._interviewing.fault else "closed"
            )
        elif conflict:
            numbers = ", ".join(str(at + 1) for at in conflict)
            what = f"answers {numbers} together, so the last" if conflict[1:] else f"answer {numbers}, so it"
            self.outlook.report(
                f"No capacity here explains {what} is set aside. Reverse or drop one. {_outlook(standing)}", "open"
            )
            layouts.bring_forward(self.given)
        else:
            self.outlook.report(_outlook(standing), "closed" if standing.regret else "robust")
        self.given.rows.swatch = lambda at: Theme.current().colour("pruned") if at in conflict else None
        self.given.rows.fill(
            [("#", ""), ("You chose", ""), ("A", "Its costs"), ("B", "Its costs")],
            len(given),
            lambda at: (at + 1, _REPLIES[given[at].reply][0], *(show_vector(costs, 4, 6) for costs in given[at][:2])),
        )
        self.given.fit_columns()
        self._offer_revision()

    def _offer_revision(self) -> None:
        given, rows = answers.saved(self._document.instance), self.given.selected_block()[0]
        self._drop.setEnabled(bool(rows))
        self._reverse.setEnabled(
            bool(rows) and all(one.reply in ("first", "second") for at, one in enumerate(given) if at in rows)
        )

    def _revise(self, reverse: bool) -> None:
        given, rows = answers.saved(self._document.instance), self.given.selected_block()[0]
        kept = [one.reversed() if at in rows else one for at, one in enumerate(given) if reverse or at not in rows]
        self._interviewing.revise(kept, "Reverse answer" if reverse else "Drop answer")
