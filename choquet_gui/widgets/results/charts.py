"""The route and its rival, scenario by scenario."""

import numpy as np

from choquet_gui.core.answer import bars
from choquet_gui.core.model import names
from choquet_gui.widgets.common import controls
from choquet_gui.widgets.common.plots import Plot
from choquet_gui.widgets.common.theme import faded
from choquet_gui.widgets.state.workspace import Workspace

_BAR_PIXELS = 15
_CAPTION_PIXELS = 30
_LABEL_ROOM = 0.3
"""Of the longest bar, to its right."""


class PairedBars(Plot):
    """Each bar carries its figure, so there is no axis to read."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("This route and its rival", workspace.answering.changed)
        self._answering = workspace.answering
        self._comparison = workspace.comparison

    def draw(self) -> None:
        answer = self._answering.answer
        if answer is None or answer.route is None:
            self.instead("There is no route to show.")
            return
        series = bars.series(answer)
        rows = -np.arange(len(answer.instance.scenarios), dtype=np.float64)
        thickness = 0.8 / len(series)
        keys = []
        for rank, (name, route, route_bars) in enumerate(series):
            colour = self.theme.colour(self._comparison.role(route) if route else "closed")
            heights = rows + 0.4 - (rank + 0.5) * thickness
            for bar, height in zip(route_bars, heights.tolist(), strict=True):
                self.bars([0], [bar.length], [height], faded(colour, 0.25 if bar.closed else 0.8), 0.92 * thickness)
                self.note(bar.length, height, bar.text, (0, 0.5), self.theme.colour("pruned") if bar.closed else None)
            keys.append((f"■ {controls.shorten(name, 30)}", colour))
        self.name_rows(names.scenario_titles(answer.instance))
        longest_text = max(len(bar.text) for drawn in series for bar in drawn.bars)
        self.axes.setXRange(0, 1 + _LABEL_ROOM * max(1, longest_text / 7), padding=0)
        self.caption(*keys)
        self.axes.hideAxis("bottom")
        if not self.exporting:
            self.setFixedHeight(_CAPTION_PIXELS + len(rows) * (len(series) * _BAR_PIXELS + 6))
