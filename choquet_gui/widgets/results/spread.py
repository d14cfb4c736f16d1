"""Routes over many scenarios: cumulative curves with a deadline, and the test on scenarios that are held out."""

import math
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QWidget

from choquet_gui.core.analysis import distributions
from choquet_gui.core.analysis.distributions import Distribution
from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import precision, scenarios, units
from choquet_gui.core.model.settings import Setting
from choquet_gui.widgets.common import controls, layouts, revealing
from choquet_gui.widgets.common.folding import Fold
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.plots import Plot, axis_unit, with_unit
from choquet_gui.widgets.state.workspace import Workspace

_KEY_STEPS = {Qt.Key.Key_Left.value: -1, Qt.Key.Key_Right.value: 1}
_KEY_PRESSES_ACROSS = 40


class Curves(Plot):
    """For each of some routes, the share of the scenarios within a cost. ``listed`` gives the routes, best first."""

    def __init__(self, title: str, workspace: Workspace, listed: Callable[[], list[Route]]) -> None:
        answering = workspace.answering
        comparison = workspace.comparison
        signals = answering.changed, answering.judged_changed, comparison.changed, comparison.shown_changed
        super().__init__(title, *signals, help_text="Further left is better. Drag the deadline, or use the arrow keys.")
        self._answering = answering
        self._comparison = comparison
        self._listed = listed
        self._per = 1
        self._span = 0.0, 1.0
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumHeight(190)

    def build(self) -> None:
        super().build()
        self.canvas.viewport().installEventFilter(self)
        self.canvas.viewport().setCursor(Qt.CursorShape.SplitHCursor)

    def draw(self) -> None:
        answering = self._answering
        routes = self._listed()
        if answering.answer is None or answering.is_behind or not routes:
            self.instead("There is no route to show.")
            return
        spreads = [answering.spread(route) for route in routes]
        costs = np.concatenate([spread.curve[0] for spread in spreads])
        costs = costs[costs < math.inf]
        if not len(costs):
            self.instead("It is closed in all of these scenarios.")
            return
        unit = answering.answer.instance.unit
        deadline = answering.deadline
        low, high = float(costs.min()), float(costs.max())
        self._span = low, high
        counted, self._per = axis_unit(unit, high)
        for rank, (route, spread) in enumerate(zip(routes, spreads, strict=True)):
            self._draw_curve(route, spread, rank, len(routes))
        if deadline < math.inf:
            self.marker(deadline / self._per)
            low, high = min(low, deadline), max(high, deadline)
        days = " of the days held out" if answering.judges_held_out else " of days"
        self.caption(
            (f"┆ share{days} within {precision.say(deadline, unit)}", None),
            left="% of days",
            bottom=with_unit("time" if unit in units.SECONDS else "cost", counted),
        )
        self.axes.setRange(xRange=(low / self._per, high / self._per), yRange=(0, 100), padding=0.03)

    def _draw_curve(self, route: Route, spread: Distribution, rank: int, count: int) -> None:
        colour = self.theme.colour(self._comparison.role(route))
        costs, shares = spread.steps()
        self.line(costs / self._per, 100 * shares, colour, width=1.5 if rank else 2)
        name = controls.shorten(route.name, 22) if rank else "This route"
        deadline = self._answering.deadline
        key = f"{name}: {precision.percent(spread.within(deadline))}"
        # In the corner away from the deadline.
        low, high = self._span
        if deadline > (low + high) / 2:
            self.note(low / self._per, 100, key, (0, -0.7 * rank), colour)
        else:
            self.note(high / self._per, 0, key, (1, 1 + 0.7 * (count - 1 - rank)), colour)

    def _move_deadline(self, cost: float) -> None:
        """To a figure that can be said, so that the shares are those of the deadline as it is shown."""
        answer = self._answering.answer
        if answer is not None:
            within_span = min(max(cost, self._span[0]), self._span[1])
            deadline = precision.rounded(within_span, answer.instance.unit, up=within_span == self._span[1])
            self._answering.judge(deadline, self._answering.on_held_out)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and event.buttons() & Qt.MouseButton.LeftButton:
            self.setFocus()
            point = self.axes.vb.mapSceneToView(self.canvas.mapToScene(event.position().toPoint()))
            self._move_deadline(self._per * point.x())
            return True
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        answer = self._answering.answer
        if answer is None or event.key() not in _KEY_STEPS:
            super().keyPressEvent(event)
            return
        deadline = min(self._answering.deadline, self._span[1])
        least = precision.step(deadline, answer.instance.unit)
        stride = max((self._span[1] - self._span[0]) / _KEY_PRESSES_ACROSS, least)
        self._move_deadline(deadline + _KEY_STEPS[event.key()] * stride)


class SpreadPanel(QWidget):
    """The answer's curves. What most people never ask of them is folded below."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._document = workspace.document
        self._answering = answering = workspace.answering
        self.curves = Curves("Costs as curves", workspace, self._routes)
        self.figures = controls.Text()
        self.paid = controls.Note()
        self._deadline = controls.Entry("Deadline", self._set_deadline)
        self._deadline.setMaximumWidth(14 * self.fontMetrics().horizontalAdvance("0"))
        judged = {True: "on those held out", False: "on those searched"}
        self._judged = controls.Choice("Judged on", judged, answering.judge_on)
        self._judged.setMinimumContentsLength(18)
        self._hold = controls.Choice(
            "Hold out", {}, self._hold_out, "Choose routes without some scenarios, and see how they do on those"
        )
        deadline = layouts.row(controls.caption("Deadline"), self._deadline, self._judged, None)
        question = layouts.row(controls.caption("Does caution pay?"), self._hold, grow=self._hold)
        self.more = Fold("More about these days", layouts.panel(layouts.column(self.figures, deadline, question)))
        self.setLayout(layouts.column(self.curves, self.paid, self.more))
        Follow(self, self._refresh, answering.changed, answering.judged_changed, workspace.comparison.changed)
        workspace.wants_setting.connect(self._reveal)

    def _routes(self) -> list[Route]:
        answer = self._answering.answer
        return [route for route in (answer.route, answer.rival) if route] if answer else []

    def _reveal(self, setting: Setting) -> None:
        if setting == Setting.HELD_OUT:
            revealing.reveal(self._hold)

    def _refresh(self) -> None:
        answering = self._answering
        held = len(self._document.instance.held_out)
        offers = {"back": "Bring them back"} if held else {**scenarios.SPLITS, "file": "Those of another file…"}
        self._hold.offer({None: f"{held:,} held out" if held else "Hold out some scenarios…"} | offers)
        self._hold.show_key(None)
        self._judged.setVisible(bool(held))
        self._judged.show_key(answering.on_held_out)
        answer = answering.answer
        if answer is None or answer.route is None or answering.is_behind:
            return
        instance = answer.instance
        self._deadline.show_value(precision.say(answering.deadline, instance.unit))
        spread = answering.spread(answer.route)
        which = "scenarios held out" if answering.judges_held_out else "scenarios"
        self.figures.say(
            f"Over {len(spread.names):,} {which}: {spread.summary(lambda cost: precision.say(cost, instance.unit))}.\n"
            f"Worst in {spread.worst_days(lambda cost: precision.say(cost, instance.unit))}."
        )
        neutral = next((route for route in self._workspace.comparison.routes if route.kind == "expected"), None)
        if neutral and instance.held_out:
            self.paid.report(distributions.did_caution_pay(instance, answer.route.arcs, neutral.arcs), "closed")
        else:
            self.paid.hide()

    def _set_deadline(self, text: str) -> None:
        unit = self._document.instance.unit
        try:
            deadline = units.read(text, unit, "The deadline")
        except ChoquetError as error:
            self._workspace.told.emit(str(error))
            return
        self._answering.judge(precision.rounded(deadline, unit), self._answering.on_held_out)

    def _hold_out(self, how: str | None) -> None:
        document = self._document
        self._hold.show_key(None)
        if how == "file":
            self._workspace.wants_held_out.emit()
        elif how == "back":
            document.perform("Bring scenarios back", scenarios.bring_back)
        elif how:
            chosen = scenarios.split(len(document.instance.scenarios), how, document.undo_stack.count())
            document.perform("Hold out scenarios", lambda instance: scenarios.hold_out(instance, chosen))
        if how and not self._workspace.solving.fresh:
            self._workspace.solving.solve()
