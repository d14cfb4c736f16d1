"""Routes over many scenarios: cumulative curves with a deadline, and the test on scenarios that are held out."""

import math

import numpy as np
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QWidget

from choquet_gui.core.analysis import distributions, routes
from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.model import scenarios, units
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.plots import Plot, axis_unit, with_unit
from choquet_gui.widgets.state.comparison import Comparison
from choquet_gui.widgets.state.workspace import Workspace

_MOST_CURVES = 6


class Curves(Plot):
    """The robust route, and those on the map or else the one of least expected cost."""

    def __init__(self, title: str, comparison: Comparison) -> None:
        signals = comparison.changed, comparison.shown_changed, comparison.judged_changed
        super().__init__(title, *signals, help_text="Further left is better. Drag the deadline, or use the arrow keys.")
        self._comparison, self._per, self._span = comparison, 1, (0.0, 1.0)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumHeight(200)

    def build(self) -> None:
        super().build()
        self.canvas.viewport().installEventFilter(self)
        self.canvas.viewport().setCursor(Qt.CursorShape.SplitHCursor)

    def _routes(self) -> list[Route]:
        found = self._comparison.routes
        others = self._comparison.shown or [route for route in found if route.kind == "expected"]
        return [route for route, _ in routes.distinct([*found[:1], *others])][:_MOST_CURVES]

    def draw(self) -> None:
        comparison, found = self._comparison, self._routes()
        spreads = [comparison.spread(route) for route in found]
        costs = np.concatenate([[], *(one.curve[0] for one in spreads)])
        if comparison.result is None or not len(costs := costs[costs < math.inf]):
            self.instead("There is no path yet.")
            return
        unit, deadline = comparison.result.instance.unit, comparison.deadline or 0
        low, high = self._span = float(costs.min()), float(costs.max())
        counted, per = axis_unit(unit, high)
        self._per = per
        for rank, (route, spread) in enumerate(zip(found, spreads, strict=True)):
            (x, y), colour = spread.curve, self.theme.colour(comparison.role(route))
            kept = np.unique(np.linspace(0, len(x) - 1, 800).round().astype(int))
            self.line(
                np.repeat(x[kept], 2) / per,
                100 * np.append(0, np.repeat(y[kept], 2)[:-1]),
                colour,
                2 - 0.5 * bool(rank),
            )
            said = f"{controls.shorten(route.name, 22)}: {distributions.percent(spread.within(deadline))}"
            # In the corner away from the deadline.
            if deadline > (low + high) / 2:
                self.note(low / per, 100, said, (0, -0.7 * rank), colour)
            else:
                self.note(high / per, 0, said, (1, 1 + 0.7 * (len(found) - 1 - rank)), colour)
        if deadline < math.inf:
            self.marker(deadline / per)
        cost = with_unit("cost", counted)
        self.caption((f"┆ deadline {units.show(deadline, unit, 4)}", None), left="% of scenarios within", bottom=cost)
        self.axes.setRange(xRange=(low / per, high / per), yRange=(0, 100), padding=0.03)

    def _move_deadline(self, cost: float) -> None:
        deadline = float(f"{min(max(cost, self._span[0]), self._span[1]):.4g}")
        self._comparison.judge(deadline, self._comparison.on_held_out)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and event.buttons() & Qt.MouseButton.LeftButton:
            self.setFocus()
            self._move_deadline(
                self._per * self.axes.vb.mapSceneToView(self.canvas.mapToScene(event.position().toPoint())).x()
            )
            return True
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if way := {Qt.Key.Key_Left.value: -1, Qt.Key.Key_Right.value: 1}.get(event.key()):
            self._move_deadline((self._comparison.deadline or 0) + way * (self._span[1] - self._span[0]) / 40)
        else:
            super().keyPressEvent(event)


class SpreadPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._document = workspace, workspace.document
        comparison = self._comparison = workspace.comparison
        self.figures, self.paid, self.curves = controls.Text(), controls.Note(), Curves("Costs as curves", comparison)
        self._deadline = controls.Entry("Deadline", self._set_deadline)
        self._deadline.setMaximumWidth(14 * self.fontMetrics().horizontalAdvance("0"))
        self._judged = controls.Choice("Judged on", {}, lambda held: comparison.judge(comparison.deadline, held))
        self._hold = controls.Choice(
            "Hold out", {}, self._hold_out, "Choose routes without some scenarios, and see how they do on those"
        )
        question = layouts.row(controls.caption("Does caution pay?"), self._hold, grow=self._hold)
        below = layouts.row(controls.caption("Deadline"), self._deadline, self._judged, None)
        self._judged.setMinimumContentsLength(18)
        self.setLayout(layouts.column(self.figures, self.curves, below, question, self.paid, grow=self.curves))
        Follow(self, self._refresh, comparison.changed, comparison.judged_changed)

    def _refresh(self) -> None:
        comparison, held = self._comparison, len(self._document.instance.held_out)
        offers = {"back": "Bring them back"} if held else {**scenarios.SPLITS, "file": "Those of another file…"}
        self._hold.offer({None: f"{held:,} held out" if held else "Hold out some scenarios…"} | offers)
        self._hold.show_key(None)
        self._judged.setVisible(bool(held))
        if comparison.result is None:
            self.figures.say("")
            self.paid.hide()
            return
        instance, (robust, *others) = comparison.result.instance, comparison.routes
        self._judged.offer({True: "on those held out", False: "on those searched"})
        self._judged.show_key(comparison.on_held_out)
        self._deadline.show_value(units.show(comparison.deadline or 0, instance.unit, 4))
        spread = comparison.spread(robust)
        which = " held out" * (spread.names is instance.held_out)
        self.figures.say(
            f"Over {len(spread.names):,} scenarios{which}: "
            f"{spread.words(instance.unit)}.\nWorst in {spread.worst_days(instance.unit)}."
        )
        neutral = next((route for route in others if route.kind == "expected" and held), None)
        self.paid.report(
            distributions.did_caution_pay(instance, robust.arcs, neutral.arcs) if neutral else "", "closed"
        )

    def _set_deadline(self, text: str) -> None:
        try:
            self._comparison.judge(
                units.read(text, self._document.instance.unit, "The deadline"), self._comparison.on_held_out
            )
        except ChoquetError as error:
            self._workspace.told.emit(str(error))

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
