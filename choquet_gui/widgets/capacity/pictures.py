"""Pictures of the core: the probabilities that a concave capacity allows."""

import itertools
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject, QPointF, Signal
from PySide6.QtGui import QPolygonF
from PySide6.QtWidgets import QGraphicsPolygonItem

from choquet_gui.core.model import probabilities
from choquet_gui.core.model.capacity import Capacity
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.scenarios import FEW
from choquet_gui.core.model.values import Floats
from choquet_gui.widgets.common import controls
from choquet_gui.widgets.common.plots import Plot
from choquet_gui.widgets.common.theme import faded
from choquet_gui.widgets.map import pens
from choquet_gui.widgets.state.workspace import Workspace

_CORNERS = np.array([[0, 0], [1, 0], [0.5, 0.75**0.5]])
_NAME_ANCHORS = (1, 0.6), (0, 0.6), (-0.1, 0.4)
"""Where each corner's name is held, so that it lies outside the triangle."""
_HELP = (
    "The core is the set of probabilities that the capacity allows. The searches bound ψ with one of the two marked."
)


class Summary(NamedTuple):
    """The core in figures: each scenario's least and greatest probability, and the two vectors that searches use."""

    lower: Floats
    upper: Floats
    shapley: Floats
    max_entropy: Floats


def summarise(capacity: Capacity) -> Summary:
    return Summary(
        lower=capacity.least_probabilities(),
        upper=capacity.singles(),
        shapley=probabilities.shapley(capacity),
        max_entropy=probabilities.max_entropy(capacity),
    )


def _core_outline(capacity: Capacity) -> QPolygonF:
    """The core of a capacity over three scenarios, within the triangle. Each order of them gives a vertex."""
    marginals = np.array([capacity.marginals(np.array(order)) for order in itertools.permutations(range(3))])
    vertices = marginals @ _CORNERS
    dx, dy = (vertices - vertices.mean(axis=0)).T
    round_the_centre = vertices[np.argsort(np.arctan2(dx, dy))]
    return QPolygonF([QPointF(x, y) for x, y in round_the_centre.tolist()])


class Core(QObject):
    """The summary of the document's capacity, if it has a core and few scenarios."""

    changed = Signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self.summary: Summary | None = None
        self.names: tuple[str, ...] = ()
        self.capacity: Capacity | None = None
        workspace.document.beliefs_changed.connect(self._edited)
        self._edited()

    def _edited(self) -> None:
        instance = self._workspace.document.instance
        capacity = instance.capacity
        if (capacity, scenario_titles(instance)) == (self.capacity, self.names):
            return
        self.capacity = capacity
        self.names = scenario_titles(instance)
        sound = not capacity.defect(self.names) and not capacity.monotonicity_violations.count and capacity.concave
        self.summary = summarise(capacity) if sound and capacity.size <= FEW else None
        self.changed.emit()


class _CorePlot(Plot):
    def __init__(self, title: str, core: Core) -> None:
        super().__init__(title, core.changed, help_text=_HELP)
        self.core = core

    def mark(self, shapley: Floats, entropy: Floats) -> None:
        """Mark the two probability vectors, each given as rows of x and y, and add the legend."""
        shapley_colour = self.theme.colour("pruned")
        entropy_colour = self.theme.colour("robust")
        self.points(shapley[:, 0], shapley[:, 1], shapley_colour, symbol="d", size=13)
        self.points(entropy[:, 0], entropy[:, 1], entropy_colour, symbol="o", size=7)
        self.caption(
            ("■ allowed", faded(self.theme.colour("closed"), 0.4)),
            ("◆ Shapley", shapley_colour),
            ("● maximum entropy", entropy_colour),
        )


class RangePlot(_CorePlot):
    """A bar for each scenario, from its least probability to its greatest."""

    def __init__(self, core: Core) -> None:
        super().__init__("Probability ranges", core)

    def draw(self) -> None:
        summary = self.core.summary
        if summary is None:
            self.instead(f"This needs a complete, concave capacity over up to {FEW} scenarios.")
            return
        rows = -np.arange(len(summary.lower), dtype=np.float64)
        self.bars(summary.lower, summary.upper, rows, faded(self.theme.colour("closed"), 0.4), height=0.5)
        self.mark(np.column_stack([summary.shapley, rows]), np.column_stack([summary.max_entropy, rows]))
        self.name_rows(self.core.names)
        self.axes.setXRange(0, min(1, 1.2 * summary.upper.max()), padding=0.03)


class TrianglePlot(_CorePlot):
    """The core as a polygon, in the triangle of all probabilities over three scenarios."""

    def __init__(self, core: Core) -> None:
        super().__init__("Probability triangle", core)

    def draw(self) -> None:
        summary = self.core.summary
        capacity = self.core.capacity
        if summary is None or capacity is None or capacity.size != 3:
            self.instead("This needs a concave capacity over three scenarios.")
            return
        self.axes.setAspectLocked()
        x, y = _CORNERS[[0, 1, 2, 0]].T
        self.line(x, y, self.theme.colour("arc"), width=1)
        shape = QGraphicsPolygonItem(_core_outline(capacity))
        outline = pens.pen(self.theme.colour("closed"), 2)
        outline.setCosmetic(True)
        shape.setPen(outline)
        shape.setBrush(faded(self.theme.colour("closed"), 0.3))
        self.axes.addItem(shape)
        self.mark(summary.shapley[None] @ _CORNERS, summary.max_entropy[None] @ _CORNERS)
        for corner, name, anchor in zip(_CORNERS, self.core.names, _NAME_ANCHORS, strict=True):
            self.note(corner[0], corner[1], controls.shorten(name, 16), anchor)
        self.axes.showAxes(False)
        self.axes.setRange(xRange=(0, 1), yRange=(0, _CORNERS[2, 1]), padding=0.07)
