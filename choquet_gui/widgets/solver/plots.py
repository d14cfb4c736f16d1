"""Plots that follow the timeline."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtWidgets import QWidget

from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.core.search.records import NONE
from choquet_gui.core.search.trace import Trace
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.plots import Plot
from choquet_gui.widgets.state.workspace import Workspace

_NOTHING = "Solve to see this plot."
_SAMPLED_STEPS = 600
_MOST_IMPROVEMENTS = 200
_MOST_LABELS = 600


class _OverSteps(Plot):
    """A plot with the steps along its bottom. Its curves are drawn once for a trace; only the cursor moves."""

    def __init__(self, title: str, workspace: Workspace, help_text: str) -> None:
        super().__init__(title, workspace.playback.loaded, help_text=help_text)
        self._playback = workspace.playback
        self.cursor_line: Any = None
        self._playback.moved.connect(self._move)

    def draw(self) -> None:
        self.cursor_line = None
        trace = self._playback.trace
        if trace is None:
            self.instead(_NOTHING)
            return
        evenly_spread = np.linspace(0, len(trace) - 1, _SAMPLED_STEPS).astype(np.int64)
        self.curves(trace, np.union1d(evenly_spread, trace.improvements[-_MOST_IMPROVEMENTS:]))
        self.cursor_line = self.marker(self._playback.step + 1)
        self.count_along("bottom", low=1, high=len(trace))

    def curves(self, trace: Trace, steps: Ints) -> None:
        """Draw the curves through some of the trace's steps."""
        raise NotImplementedError

    def stairs(self, steps: Ints, heights: Floats | Ints, role: str, dashed: bool = False) -> None:
        """Draw a curve that keeps each height until the next step. The axis counts steps from 1."""
        heights = np.where(np.isfinite(heights), heights, np.nan)
        if np.isnan(heights).all():
            return
        x = np.repeat(steps + 1, 2)[1:]
        y = np.repeat(heights, 2)[:-1]
        self.line(x, y, self.theme.colour(role), dashed=dashed)

    def _move(self) -> None:
        if self.cursor_line is not None:
            self.cursor_line.setPos(self._playback.step + 1)


class BoundsPlot(_OverSteps):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Best so far and lower bound", workspace, "ψ at each step. The search ends when the two meet.")

    def curves(self, trace: Trace, steps: Ints) -> None:
        self.stairs(steps, trace.incumbent[steps], "robust")
        self.stairs(steps, np.where(trace.lower[steps] > 0, trace.lower[steps], np.nan), "closed", dashed=True)
        self.caption(
            ("━ best, λ", self.theme.colour("robust")),
            ("┅ bound", self.theme.colour("closed")),
            left="ψ",
            bottom="step",
        )
        self.axes.setLimits(yMin=0)


class SizesPlot(_OverSteps):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Sizes of OPEN and CLOSED", workspace, "The number of labels at each step")

    def curves(self, trace: Trace, steps: Ints) -> None:
        self.stairs(steps, trace.open_count[steps], "open")
        self.stairs(steps, trace.closed_count[steps], "closed", dashed=True)
        self.caption(
            ("━ OPEN", self.theme.colour("open")),
            ("┅ CLOSED", self.theme.colour("closed")),
            left="labels",
            bottom="step",
        )
        self.count_along("left", low=0, high=int(max(trace.open_count.max(), trace.closed_count.max())))


class _Fate(NamedTuple):
    """How the labels of one fate are drawn. ``symbol`` is pyqtgraph's name for the caption's ``sign``."""

    role: str
    symbol: str
    sign: str
    word: str


_OPEN = _Fate("open", symbol="t1", sign="▲", word="OPEN")
_CLOSED = _Fate("closed", symbol="s", sign="■", word="CLOSED")
_PRUNED = _Fate("pruned", symbol="x", sign="✕", word="pruned")


def _padded_range(costs: Floats) -> tuple[float, float]:
    """The range of an axis: that of the costs, with a margin that reaches only a little below zero."""
    low, high = (costs.min(), costs.max()) if len(costs) else (0, 1)
    margin = (high - low) / 8 or high / 8 or 1
    return max(low - margin, -margin / 4), high + margin


class CostSpacePlot(Plot):
    """The labels of the selected node or, failing that, of the current step's node, by their costs in two scenarios."""

    def __init__(self, workspace: Workspace) -> None:
        help_text = (
            "A node's labels by their costs in two scenarios: "
            "▲ OPEN, ■ CLOSED, ✕ pruned. Select a node to stay with it."
        )
        super().__init__(
            "Labels in cost space", workspace.playback.moved, workspace.document.selected, help_text=help_text
        )
        self._document = workspace.document
        self._playback = workspace.playback
        self.across = self._scenario_choice("Scenario across")
        self.upwards = self._scenario_choice("Scenario upwards")

    def _scenario_choice(self, name: str) -> controls.Choice:
        choice = controls.Choice(name, {}, lambda _: self.follow.ask(), help_text=name)
        choice.setMinimumContentsLength(3)
        return choice

    def draw(self) -> None:
        titles = scenario_titles(self._document.instance)
        _offer_scenarios(self.across, titles, default=0)
        _offer_scenarios(self.upwards, titles, default=1)
        trace = self._playback.trace
        if trace is None:
            self.instead(_NOTHING)
        elif not len(trace.node):
            self.instead("No labels were needed.")
        else:
            node = self._node(trace)
            self._draw_labels(trace, node)
            self._write_caption(node, titles)

    def _node(self, trace: Trace) -> int:
        if len(self._document.nodes) == 1:
            return int(self._document.nodes[0])
        this_and_previous = trace.label[self._playback.step :: -1][:2]
        label = next((label for label in this_and_previous if label != NONE), 0)
        return int(trace.node[label])

    def _draw_labels(self, trace: Trace, node: int) -> None:
        step = self._playback.step
        labels = np.flatnonzero(trace.node[: trace.made_count[step]] == node)[-_MOST_LABELS:]
        costs = trace.costs[labels][:, [self.across.key, self.upwards.key]]
        finite = np.isfinite(costs).all(axis=1)
        labels = labels[finite]
        x, y = costs[finite].T
        fates = {
            _PRUNED: trace.pruned[labels] <= step,
            _CLOSED: trace.closed[labels] <= step,
            _OPEN: trace.left_open[labels] > step,
        }
        for fate, has_it in fates.items():
            self.points(x[has_it], y[has_it], self.theme.colour(fate.role), fate.symbol, size=9)
        self.axes.setRange(xRange=_padded_range(x), yRange=_padded_range(y), padding=0)

    def _write_caption(self, node: int, titles: Sequence[str]) -> None:
        """An exported figure has no tooltip and more room, so its caption says more."""
        keys = []
        for fate in (_OPEN, _CLOSED, _PRUNED):
            text = f"{fate.sign} {fate.word}" if self.exporting else fate.sign
            keys.append((text, self.theme.colour(fate.role)))
        longest_title = 40 if self.exporting else 10
        name = controls.shorten(self._document.instance.network.ids[node], most=14)
        self.caption(
            (f"At {name}:", None),
            *keys,
            bottom=f"cost in {controls.shorten(titles[self.across.key], longest_title)}",
            left=f"cost in {controls.shorten(titles[self.upwards.key], longest_title)}",
        )


def _offer_scenarios(choice: controls.Choice, titles: Sequence[str], default: int) -> None:
    """List the scenarios. The choice goes back to its default when their number changes."""
    count_changed = choice.count() != len(titles)
    choice.offer(dict(enumerate(titles)))
    if count_changed:
        choice.show_key(default)


def search_plots(workspace: Workspace) -> QWidget:
    """The three plots side by side, and the choice of the last one's axes."""
    space = CostSpacePlot(workspace)
    axes = layouts.column(None, controls.caption("up"), space.upwards, controls.caption("across"), space.across, None)
    plots = [BoundsPlot(workspace), SizesPlot(workspace), space]
    layout = layouts.row(*plots, axes)
    for plot in plots:
        layout.setStretchFactor(plot, 1)
    return layouts.panel(layout)
