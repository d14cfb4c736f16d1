"""Which path wins where, from neutral to fully cautious."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QWidget

from choquet_gui.core.analysis.sweep import PARAMETERS, POINTS, Parameter, Sweep
from choquet_gui.core.model.values import show
from choquet_gui.widgets.common import controls, layouts, revealing
from choquet_gui.widgets.common.observing import Follow
from choquet_gui.widgets.common.plots import Plot, axis_unit, with_unit
from choquet_gui.widgets.common.theme import faded
from choquet_gui.widgets.common.workers import later
from choquet_gui.widgets.state.comparison import Comparison
from choquet_gui.widgets.state.workspace import Workspace


class SweepPlot(Plot):
    """The pointer, or the arrow keys, choose a value; the map then shows its winner."""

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
        sweep, result = self._comparison.sweep, self._comparison.result
        if sweep is None or result is None:
            self.at = None
            self.instead("Press Sweep to see which path wins where.")
            return
        values, winners = sweep.values, np.array(sweep.winners)
        counted, per = axis_unit(result.instance.outcome_unit, result.solution.certainty_equivalent or 0)
        equivalents = sweep.equivalents / per
        best = equivalents.min(axis=0)
        found = [self._comparison.listed(route) for route in sweep.routes]
        passable = best < np.inf
        if not passable.any():
            self.instead("Closures leave no route at any of these values.")
            return
        low, high = best[passable].min(), best[passable].max()
        margin = (high - low) / 3 or high / 20 or 1
        top = high + margin * (1 + min(len(found), 4) / 2)
        bottom = low - margin / 2
        half = abs(values[1] - values[0]) / 2
        for index, curve in enumerate(equivalents):
            colour, wins = self.theme.colour(self._comparison.role(found[index])), (winners == index) & passable
            if not wins.any():
                continue
            band = pg.BarGraphItem(
                x=values[wins],
                width=2 * half,
                y0=bottom,
                y1=top,
                pen=pg.mkPen(None),
                brush=faded(colour, 0.15),
            )
            self.axes.addItem(band, ignoreBounds=True)
            self.line(values, np.where(curve <= top, curve, np.nan), colour, 1, dashed=True)
            self.points(values[wins], curve[wins], colour, size=5)
            # Each name has a line of its own, since a band may be narrower than it.
            first = int(wins.argmax())
            at, anchor = (first, 0) if first < len(values) / 2 else (np.flatnonzero(wins)[-1], 1)
            self.note(
                values[at],
                top,
                controls.shorten(found[index].name, 24),
                (anchor, -0.6 * (index % 4)),
                colour,
            )
        unproved = ~np.array(sweep.proved) & passable
        self.points(values[unproved], best[unproved], self.theme.ink, "x")
        keys = [("✕ unproved", self.theme.ink)] if unproved.any() else []
        if (now := sweep.parameter.current(result.instance)) is not None and values.min() <= now <= values.max():
            self.points([now], [(result.solution.certainty_equivalent or 0) / per], self.theme.ink, "star", 13)
            keys.append(("★ now", self.theme.ink))
        words = "● the winning route"
        if self.at is not None:
            self.marker(values[self.at])
            words = f"● at {show(values[self.at], 3)}, “{found[winners[self.at]].name}” wins"
            words = words if passable[self.at] else f"● at {show(values[self.at], 3)}, closures leave no route"
        self.caption(
            (words, self.theme.ink),
            *keys,
            left=with_unit("as bad as a sure", counted),
            bottom=f"{sweep.parameter.title}: neutral → cautious",
        )
        self.axes.invertX(values[0] > values[-1])
        self.axes.setRange(
            xRange=(values.min() - half, values.max() + half),
            yRange=(bottom, top),
            padding=0,
        )

    def _choose(self, at: int) -> None:
        sweep = self._comparison.sweep
        if sweep and 0 <= at < len(sweep.values) and (at != self.at or not self._comparison.shown):
            self.at = at
            self._comparison.show([self._comparison.listed(sweep.routes[sweep.winners[at]])])
            self.follow.ask()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and (sweep := self._comparison.sweep):
            x = self.axes.vb.mapSceneToView(self.canvas.mapToScene(event.position().toPoint())).x()
            self._choose(int(abs(sweep.values - x).argmin()))
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self._choose(0 if self.at is None else self.at + (1 if event.key() == Qt.Key.Key_Right else -1))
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
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._comparison = comparison = workspace.comparison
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
        elif (passable := sweep.equivalents.min(axis=0) < np.inf).any():
            winner = sweep.routes[sweep.winners[int(passable.argmax())]]
            self.finding.say(_finding(sweep, self._comparison.listed(winner).name))
        else:
            self.finding.say("Closures leave no route at any of these values.")
