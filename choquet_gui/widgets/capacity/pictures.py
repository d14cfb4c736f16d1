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
_HELP = (
    "The core is the set of probabilities that the capacity allows. The searches bound ψ with one of the two marked."
)


class Summary(NamedTuple):
    lower: Floats
    upper: Floats
    shapley: Floats
    max_entropy: Floats


def summarise(capacity: Capacity) -> Summary:
    ranges = capacity.least_probabilities(), capacity.singles()
    return Summary(*ranges, probabilities.shapley(capacity), probabilities.max_entropy(capacity))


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
        self.capacity, self.names = capacity, scenario_titles(instance)
        sound = not capacity.defect(self.names) and not capacity.monotonicity_violations.count and capacity.concave
        self.summary = summarise(capacity) if sound and capacity.size <= FEW else None
        self.changed.emit()


class _CorePlot(Plot):
    def __init__(self, title: str, core: Core) -> None:
        super().__init__(title, core.changed, help_text=_HELP)
        self.core = core

    def mark(self, shapley: Floats, entropy: Floats) -> None:
        colours = [self.theme.colour(role) for role in ("closed", "pruned", "robust")]
        self.points(shapley[:, 0], shapley[:, 1], colours[1], "d", 13)
        self.points(entropy[:, 0], entropy[:, 1], colours[2], "o", 7)
        self.caption(
            ("■ allowed", faded(colours[0], 0.4)), ("◆ Shapley", colours[1]), ("● maximum entropy", colours[2])
        )


class RangePlot(_CorePlot):
    def __init__(self, core: Core) -> None:
        super().__init__("Probability ranges", core)

    def draw(self) -> None:
        summary = self.core.summary
        if summary is None:
            self.instead(f"This needs a complete, concave capacity over up to {FEW} scenarios.")
            return
        rows = -np.arange(len(summary.lower), dtype=np.float64)
        self.bars(summary.lower, summary.upper, rows, faded(self.theme.colour("closed"), 0.4), 0.5)
        self.mark(np.column_stack([summary.shapley, rows]), np.column_stack([summary.max_entropy, rows]))
        self.name_rows(self.core.names)
        self.axes.setXRange(0, min(1, 1.2 * summary.upper.max()), padding=0.03)


class TrianglePlot(_CorePlot):
    def __init__(self, core: Core) -> None:
        super().__init__("Probability triangle", core)

    def draw(self) -> None:
        summary, capacity = self.core.summary, self.core.capacity
        if summary is None or capacity is None or capacity.size != 3:
            self.instead("This needs a concave capacity over three scenarios.")
            return
        self.axes.setAspectLocked()
        self.line(_CORNERS[[0, 1, 2, 0], 0], _CORNERS[[0, 1, 2, 0], 1], self.theme.colour("arc"), 1)
        vertices = (
            np.array([capacity.marginals(np.array(order)) for order in itertools.permutations(range(3))]) @ _CORNERS
        )
        away = vertices - vertices.mean(axis=0)
        shape = QGraphicsPolygonItem(
            QPolygonF([QPointF(*at) for at in vertices[np.argsort(np.arctan2(*away.T))].tolist()])
        )
        outline = pens.pen(self.theme.colour("closed"), 2)
        outline.setCosmetic(True)
        shape.setPen(outline)
        shape.setBrush(faded(self.theme.colour("closed"), 0.3))
        self.axes.addItem(shape)
        self.mark(summary.shapley[None] @ _CORNERS, summary.max_entropy[None] @ _CORNERS)
        for corner, name, anchor in zip(_CORNERS, self.core.names, ((1, 0.6), (0, 0.6), (-0.1, 0.4)), strict=True):
            self.note(corner[0], corner[1], controls.shorten(name, 16), anchor)
        self.axes.showAxes(False)
        self.axes.setRange(xRange=(0, 1), yRange=(0, _CORNERS[2, 1]), padding=0.07)
