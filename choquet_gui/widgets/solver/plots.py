"""Plots that follow the timeline."""

from typing import Any

import numpy as np
from PySide6.QtWidgets import QWidget

from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.values import Ints
from choquet_gui.core.search.records import NONE
from choquet_gui.core.search.trace import Trace
from choquet_gui.widgets.common import controls, layouts
from choquet_gui.widgets.common.plots import Plot
from choquet_gui.widgets.state.workspace import Workspace

_NOTHING = "Solve to see this plot."


class _OverSteps(Plot):
    """The curves are drawn once for a trace; only the cursor moves."""

    def __init__(self, title: str, workspace: Workspace, help_text: str) -> None:
        super().__init__(title, workspace.playback.loaded, help_text=help_text)
        self._playback = workspace.playback
        self.cursor_line: Any = None
        self._playback.moved.connect(self._move)

    def draw(self) -> None:
        trace, self.cursor_line = self._playback.trace, None
        if trace is None:
            self.instead(_NOTHING)
            return
        self.curves(trace, np.union1d(np.linspace(0, len(trace) - 1, 600).astype(np.int64), trace.improvements[-200:]))
        self.cursor_line = self.marker(self._playback.step + 1)
        self.count_along("bottom", 1, len(trace))

    def curves(self, trace: Trace, steps: Ints) -> None:
        raise NotImplementedError

    def stairs(self, steps: Ints, heights: Any, role: str, dashed: bool = False) -> None:
        heights = np.where(np.isfinite(heights), heights, np.nan)
        if not np.isnan(heights).all():
            self.line(np.repeat(steps + 1, 2)[1:], np.repeat(heights, 2)[:-1], self.theme.colour(role), dashed=dashed)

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
        self.count_along("left", 0, int(max(trace.open_count.max(), trace.closed_count.max())))


class CostSpacePlot(Plot):
    """The labels of the selected node or, failing that, of the current step's node."""

    def __init__(self, workspace: Workspace) -> None:
        help_text = (
            "A node's labels by their costs in two scenarios: "
            "▲ OPEN, ■ CLOSED, ✕ pruned. Select a node to stay with it."
        )
        super().__init__(
            "Labels in cost space", workspace.playback.moved, workspace.document.selected, help_text=help_text
        )
        self._workspace = workspace
        self.choices = [
            controls.Choice(name, {}, lambda _: self.follow.ask(), name)
            for name in ("Scenario across", "Scenario upwards")
        ]
        for choice in self.choices:
            choice.setMinimumContentsLength(3)

    def draw(self) -> None:
        document, trace, step = self._workspace.document, self._workspace.playback.trace, self._workspace.playback.step
        names = scenario_titles(document.instance)
        for choice, default in zip(self.choices, (0, 1), strict=True):
            anew = choice.count() != len(names)
            choice.offer(dict(enumerate(names)))
            choice.show_key(default if anew else choice.key)
        if trace is None or not len(trace.node):
            self.instead(_NOTHING if trace is None else "No labels were needed.")
            return
        label = next((int(one) for one in trace.label[step::-1][:2] if one != NONE), 0)
        node = int(document.nodes[0]) if len(document.nodes) == 1 else int(trace.node[label])
        here = np.flatnonzero(trace.node[: trace.made_count[step]] == node)[-600:]
        here = here[np.isfinite(trace.costs[here][:, [choice.key for choice in self.choices]]).all(axis=1)]
        x, y = (trace.costs[here, choice.key] for choice in self.choices)
        states = trace.pruned[here] <= step, trace.closed[here] <= step, trace.left_open[here] > step
        for chosen, role, symbol in zip(states, ("pruned", "closed", "open"), ("x", "s", "t1"), strict=True):
            self.points(x[chosen], y[chosen], self.theme.colour(role), symbol, 9)
        keys = (
            ("▲", self.theme.colour("open")),
            ("■", self.theme.colour("closed")),
            ("✕", self.theme.colour("pruned")),
        )
        if self.exporting:
            keys = tuple(
                (f"{symbol} {word}", colour)
                for (symbol, colour), word in zip(keys, ("OPEN", "CLOSED", "pruned"), strict=True)
            )  # type: ignore[assignment]
        titles = [
            f"cost in {controls.shorten(names[choice.key], 40 if self.exporting else 10)}" for choice in self.choices
        ]
        self.caption(
            (f"At {controls.shorten(document.instance.network.ids[node], 14)}:", None),
            *keys,
            bottom=titles[0],
            left=titles[1],
        )
        spans = [(part.min(), part.max()) if len(part) else (0, 1) for part in (x, y)]
        margins = [(high - low) / 8 or high / 8 or 1 for low, high in spans]
        self.axes.setRange(
            padding=0,
            **{
                axis: (max(low - by, -by / 4), high + by)
                for axis, (low, high), by in zip(("xRange", "yRange"), spans, margins, strict=True)
            },
        )


def search_plots(workspace: Workspace) -> QWidget:
    space = CostSpacePlot(workspace)
    axes = layouts.column(
        None, controls.caption("up"), space.choices[1], controls.caption("across"), space.choices[0], None
    )
    layout = layouts.row(BoundsPlot(workspace), SizesPlot(workspace), space, axes)
    for at in range(3):
        layout.setStretch(at, 1)
    return layouts.panel(layout)
