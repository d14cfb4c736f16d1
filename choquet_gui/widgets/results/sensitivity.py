"""The sweep: which route wins at each degree of caution, from neutral to fully cautious."""

from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QWidget

from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.analysis.sweep import PARAMETERS, POINTS, Parameter, Sweep
from choquet_gui.core.model.values import Floats, show
from choquet_gui.widgets.common import controls, layouts, revealing
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.plots import Plot, axis_unit, with_unit
from choquet_gui.widgets.common.theme import faded
from choquet_gui.widgets.common.workers import later
from choquet_gui.widgets.state.comparison import Comparison
from choquet_gui.widgets.state.workspace import Workspace

_NAME_LINES = 4
"""The routes' names take turns on this many lines, since a route's band may be narrower than its name."""


class _Frame(NamedTuple):
    """The extent of the plot. Each swept value has a band that reaches ``half_step`` to either side of it."""

    values: Floats
    half_step: float
    bottom: float
    top: float

    @classmethod
    def around(cls, values: Floats, winning_costs: Floats, route_count: int) -> "_Frame":
        """A frame for the winners' costs, with room above them for the routes' names."""
        low = winning_costs.min()
        high = winning_costs.max()
        margin = (high - low) / 3 or high / 20 or 1
        top = high + margin * (1 + min(route_count, _NAME_LINES) / 2)
        return cls(values, half_step=abs(values[1] - values[0]) / 2, bottom=low - margin / 2, top=top)


class SweepPlot(Plot):
    """Each route's certainty equivalent along a sweep.

    The pointer or the arrow keys choose a value, whose index is ``at``, and the map then shows its winner.
    """

    def __init__(self, comparison: Comparison) -> None:
        super().__init__(
            "Sensitivity",
            comparison.changed,
            help_text=(
                "The sure cost that would be as bad as each route, its certainty equivalent. The lowest wins. "
                "Move along the plot to see the winner on the map."
            ),
        )
        self._comparison = comparison
        self.at: int | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumHeight(190)

    def build(self) -> None:
        super().build()
        self.canvas.viewport().installEventFilter(self)

    def draw(self) -> None:
        sweep = self._comparison.sweep
        result = self._comparison.result
        if sweep is None or result is None:
            self.at = None
            self.instead("Press Sweep to see which path wins where.")
            return
        values = sweep.values
        present_cost = result.solution.certainty_equivalent or 0
        unit, per = axis_unit(result.instance.outcome_unit, present_cost)
        equivalents = sweep.equivalents / per
        best = equivalents.min(axis=0)
        passable = best < np.inf
        if not passable.any():
            self.instead("Closures leave no route at any of these values.")
            return
        routes = [self._comparison.listed(route) for route in sweep.routes]
        frame = _Frame.around(values, best[passable], len(routes))
        for index, route in enumerate(routes):
            wins = (np.array(sweep.winners) == index) & passable
            if wins.any():
                self._draw_route(frame, route, equivalents[index], wins, name_line=index % _NAME_LINES)
        legend = [self._mark_chosen_value(sweep, routes, passable)]
        unproved = ~np.array(sweep.proved) & passable
        self.points(values[unproved], best[unproved], self.theme.ink, symbol="x")
        if unproved.any():
            legend.append("✕ unproved")
        present_value = sweep.parameter.current(result.instance)
        if present_value is not None and values.min() <= present_value <= values.max():
            self.points([present_value], [present_cost / per], self.theme.ink, symbol="star", size=13)
            legend.append("★ now")
        self.caption(
            *((text, self.theme.ink) for text in legend),
            left=with_unit("as bad as a sure", unit),
            bottom=f"{sweep.parameter.title}: neutral → cautious",
        )
        self._show_frame(frame)

    def _draw_route(self, frame: _Frame, route: Route, curve: Floats, wins: NDArray[np.bool_], name_line: int) -> None:
        """Draw a route's curve, a band over the values at which it wins, and its name."""
        values = frame.values
        colour = self.theme.colour(self._comparison.role(route))
        band = pg.BarGraphItem(
            x=values[wins],
            width=2 * frame.half_step,
            y0=frame.bottom,
            y1=frame.top,
            pen=pg.mkPen(None),
            brush=faded(colour, 0.15),
        )
        self.axes.addItem(band, ignoreBounds=True)
        self.line(values, np.where(curve <= frame.top, curve, np.nan), colour, width=1, dashed=True)
        self.points(values[wins], curve[wins], colour, size=5)
        # The name runs towards the middle of the plot, so that it is not cut off.
        won = np.flatnonzero(wins)
        begins_on_the_left = won[0] < len(values) / 2
        x = values[won[0]] if begins_on_the_left else values[won[-1]]
        anchor = (0 if begins_on_the_left else 1, -0.6 * name_line)
        self.note(x, frame.top, controls.shorten(route.name, 24), anchor, colour)

    def _mark_chosen_value(self, sweep: Sweep, routes: list[Route], passable: NDArray[np.bool_]) -> str:
        """Mark the value that the user has chosen, if any, and return the legend's words for the winner."""
        if self.at is None:
            return "● the winning route"
        value = sweep.values[self.at]
        self.marker(value)
        if not passable[self.at]:
            return f"● at {show(value, 3)}, closures leave no route"
        return f"● at {show(value, 3)}, “{routes[sweep.winners[self.at]].name}” wins"

    def _show_frame(self, frame: _Frame) -> None:
        values = frame.values
        self.axes.invertX(values[0] > values[-1])
        x_range = values.min() - frame.half_step, values.max() + frame.half_step
        self.axes.setRange(xRange=x_range, yRange=(frame.bottom, frame.top), padding=0)

    def _choose(self, index: int) -> None:
        sweep = self._comparison.sweep
        if sweep is None or not 0 <= index < len(sweep.values):
            return
        if index == self.at and self._comparison.shown:
            return
        self.at = index
        winner = sweep.routes[sweep.winners[index]]
        self._comparison.show([self._comparison.listed(winner)])
        self.follow.ask()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        sweep = self._comparison.sweep
        if sweep and isinstance(event, QMouseEvent):
            x = self.axes.vb.mapSceneToView(self.canvas.mapToScene(event.position().toPoint())).x()
            self._choose(int(abs(sweep.values - x).argmin()))
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            step = 1 if event.key() == Qt.Key.Key_Right else -1
            self._choose(0 if self.at is None else self.at + step)
        else:
            super().keyPressEvent(event)


def _finding(sweep: Sweep, winner: str) -> str:
    """What a sweep shows, in a sentence."""
    as_far_as_known = "" if all(sweep.proved) else " Some of the searches were stopped before a proof."
    if sweep.changes_winner:
        return f"“{sweep.parameter.title}” changes the best route. Move along the plot to see it.{as_far_as_known}"
    what = "No setting of caution" if sweep.others_tried else f"No value of “{sweep.parameter.title}”"
    return f"{what} that was tried changes the winner: “{winner}” wins throughout.{as_far_as_known}"


class Sensitivity(QWidget):
    """Runs a sweep and says what it found. The plot appears only if the winner changes."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        comparison = workspace.comparison
        self._comparison = comparison
        self.plot = SweepPlot(comparison)
        self.finding = controls.Text()
        self._shown: Sweep | None = None
        choices: dict[Parameter | None, str] = {None: "Whatever changes the route"}
        choices |= {parameter: parameter.title for parameter in PARAMETERS}
        self._parameter = controls.Choice("Parameter to sweep", choices)
        run = controls.button(
            "Sweep",
            lambda: comparison.run_sweep(self._parameter.key),
            f"Solve again for {POINTS} values, from neutral to fully cautious",
        )
        heading = controls.Text("Would more or less caution change it?", bold=True)
        choice = layouts.row(self._parameter, run, grow=self._parameter)
        self.setLayout(layouts.column(heading, choice, self.finding, self.plot))
        Follow(self, self._refresh, comparison.changed)
        workspace.document.replaced.connect(lambda: self._parameter.show_key(None))

    def _scroll_to_plot(self) -> None:
        if self.plot.isVisible():
            revealing.reveal(self.plot)

    def _refresh(self) -> None:
        sweep = self._comparison.sweep
        self.plot.setVisible(sweep is not None and sweep.changes_winner)
        if sweep is not self._shown and not self.plot.isHidden():
            later(self, self._scroll_to_plot)
        self._shown = sweep
        if sweep is None:
            self.finding.say("")
            return
        passable = sweep.equivalents.min(axis=0) < np.inf
        if passable.any():
            winner = sweep.routes[sweep.winners[int(passable.argmax())]]
            self.finding.say(_finding(sweep, self._comparison.listed(winner).name))
        else:
            self.finding.say("Closures leave no route at any of these values.")
