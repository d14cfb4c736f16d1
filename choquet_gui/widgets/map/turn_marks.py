"""The banned turns at the selected junction, as arrows."""

import numpy as np
from PySide6.QtGui import QColor, QPainter

from choquet_gui.core.model.turns import Run
from choquet_gui.core.model.values import Floats
from choquet_gui.widgets.common.theme import Theme
from choquet_gui.widgets.map import pens
from choquet_gui.widgets.map.frame import Frame, Lines, to_right, unit

_ARM = 34
"""The pixels that an arrow runs along the way in, and along the way out."""
_ASIDE = 7
"""An arrow keeps so many pixels to the right, so that those of opposite ways do not cover each other."""
_POINTS = 24


def paint(painter: QPainter, frame: Frame, theme: Theme, banned: list[Run], pointed_at: Run) -> None:
    """Draw the banned turns with a cross, and the turn that is pointed at on top."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for run in banned:
        if run != pointed_at:
            _arrow(painter, _course(frame, run), theme.colour("pruned"), theme, is_banned=True)
    if pointed_at:
        _arrow(painter, _course(frame, pointed_at), theme.colour("selected"), theme, pointed_at in banned)


def _course(frame: Frame, run: Run) -> Floats:
    """Points from a little before the run's first turn to a little after its last."""
    lines = frame.lines(np.array(run))
    distances = lines.distances()
    arm = _ARM + frame.radius
    begin = max(distances[lines.last[0]] - arm, 0)
    end = min(distances[lines.first[-1]] + arm, distances[-1])
    wanted = np.linspace(begin, end, _POINTS * (len(run) - 1))
    points = np.column_stack([np.interp(wanted, distances, axis) for axis in lines.points.T])
    points += _ASIDE * to_right(unit(np.gradient(points, axis=0)))
    # Round the corners off.
    for _ in range(4):
        points[1:-1] = (points[:-2] + 2 * points[1:-1] + points[2:]) / 4
    return points


def _arrow(painter: QPainter, points: Floats, colour: QColor, theme: Theme, is_banned: bool) -> None:
    def line(through: Floats) -> Lines:
        return Lines(np.zeros(1, dtype=np.int64), through, first=np.array([0]), last=np.array([len(through) - 1]))

    shaft = line(points[:-2])
    pens.stroke(painter, shaft, pens.pen(theme.paper, width=6))
    pens.stroke(painter, shaft, pens.pen(colour, width=3))
    pens.arrowheads(painter, line(points), gap=0, size=11, colour=colour)
    if is_banned:
        middle = points[[len(points) * 2 // 3]]
        pens.symbols(painter, middle, "cross", 7.5, theme.paper)
        pens.symbols(painter, middle, "cross", 5.5, colour)
