"""Drawing many things at once with a QPainter."""

import numpy as np
import pyqtgraph as pg
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from choquet_gui.core.model.values import Floats
from choquet_gui.widgets.common.theme import faded
from choquet_gui.widgets.map.frame import Lines, to_right, unit

SYMBOLS = {
    "triangle": np.array([[0, -1.15], [1.1, 0.8], [-1.1, 0.8]]),
    "square": np.array([[-0.85, -0.85], [0.85, -0.85], [0.85, 0.85], [-0.85, 0.85]]),
    "start": np.array([[1.5, 0], [0, 1.5], [-1.5, 0], [0, -1.5]]),
    "cross": np.array(
        [
            [0, -4],
            [7, -11],
            [11, -7],
            [4, 0],
            [11, 7],
            [7, 11],
            [0, 4],
            [-7, 11],
            [-11, 7],
            [-4, 0],
            [-11, -7],
            [-7, -11],
        ]
    )
    / 10,
}


def pen(colour: QColor, width: float = 1, dashed: bool = False) -> QPen:
    made = QPen(colour, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)
    if dashed:
        made.setDashPattern([1.6, 2])
    return made


def _path(points: Floats, joined: object) -> QPainterPath:
    return pg.arrayToQPath(points[:, 0], points[:, 1], connect=joined, finiteCheck=False)


def stroke(painter: QPainter, lines: Lines, style: QPen) -> None:
    if len(lines.arcs):
        painter.strokePath(_path(lines.points, lines.joined()), style)


def hairlines(painter: QPainter, segments: Floats, colour: QColor, width: float = 0) -> None:
    """The only lines that are quick enough for a crowded map."""
    if len(segments):
        lines = PrimitiveArray(QLineF, 4)
        lines.resize(len(segments))
        lines.ndarray()[...] = segments.reshape(-1, 4)
        painter.setPen(QPen(colour, width))
        painter.drawLines(*lines.drawargs())


def polygons(painter: QPainter, corners: Floats, colour: QColor) -> None:
    """``corners`` has a row of points for each polygon."""
    if len(corners):
        joined = np.arange(1, corners.shape[0] * corners.shape[1] + 1) % corners.shape[1] > 0
        path = _path(corners.reshape(-1, 2), joined)
        path.setFillRule(Qt.FillRule.WindingFill)
        painter.fillPath(path, colour)


def symbols(painter: QPainter, centres: Floats, shape: str, size: float, colour: QColor) -> None:
    polygons(painter, centres[:, None] + SYMBOLS[shape] * size, colour)


def dots(painter: QPainter, centres: Floats, size: float, colour: QColor) -> None:
    if len(centres):
        painter.setPen(QPen(colour, size, c=Qt.PenCapStyle.SquareCap))
        painter.drawPoints(pg.functions.arrayToQPolygonF(centres[:, 0], centres[:, 1]))


def circles(painter: QPainter, centres: Floats, radius: float, outline: QPen, fill: QColor | None = None) -> None:
    painter.setPen(outline)
    painter.setBrush(Qt.BrushStyle.NoBrush if fill is None else fill)
    for x, y in centres.tolist():
        painter.drawEllipse(QPointF(x, y), radius, radius)


def closed_nodes(painter: QPainter, centres: Floats, radius: float, colour: QColor) -> None:
    """Filled, as in the table of labels, but so that a name shows through."""
    circles(painter, centres, radius, pen(colour, 1.6), faded(colour, 0.5))


def arrowheads(painter: QPainter, lines: Lines, gap: float, size: float, colour: QColor) -> None:
    """At ``gap`` pixels before each line's end, on the lines that have room."""
    if not len(lines.arcs):
        return
    run = np.append(0, np.cumsum(np.hypot(*np.diff(lines.points, axis=0).T)))
    ends = run[lines.last][run[lines.last] - run[lines.first] > 2 * gap + 1.5 * size] - gap
    tips, bases = (np.column_stack([np.interp(at, run, axis) for axis in lines.points.T]) for at in (ends, ends - size))
    wing = to_right(unit(tips - bases)) * size * 0.4
    polygons(painter, np.stack([tips, bases + wing, bases - wing], axis=1), colour)


def tag(painter: QPainter, box: QRectF, text: str, ink: QColor, ground: QColor) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(ground)
    painter.drawRoundedRect(box, 3, 3)
    painter.setPen(ink)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextSingleLine | Qt.TextFlag.TextDontClip, text)
