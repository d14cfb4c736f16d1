"""Drawing many things at once with a QPainter."""

import numpy as np
import pyqtgraph as pg
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from choquet_gui.core.model.values import Floats
from choquet_gui.widgets.common.theme import faded
from choquet_gui.widgets.map.frame import Lines, to_right, unit

HAIRLINE = 0
"""The width of Qt's quickest pen, which is one pixel at any scale."""

_ARM = np.array([[0, -4], [7, -11], [11, -7]]) / 10
_SYMBOLS = {
    "triangle": np.array([[0, -1.15], [1.1, 0.8], [-1.1, 0.8]]),
    "square": np.array([[-0.85, -0.85], [0.85, -0.85], [0.85, 0.85], [-0.85, 0.85]]),
    "start": np.array([[1.5, 0], [0, 1.5], [-1.5, 0], [0, -1.5]]),
    "cross": np.vstack([_ARM, to_right(_ARM), -_ARM, -to_right(_ARM)]),
}
"""The corners of each symbol, at size 1."""


def pen(colour: QColor, width: float = 1, dashed: bool = False) -> QPen:
    """A pen with round ends and corners."""
    style = QPen(colour, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)
    if dashed:
        style.setDashPattern([1.6, 2])
    return style


def box_between(corners: Floats) -> QRectF:
    top_left, bottom_right = corners
    return QRectF(QPointF(*top_left), QPointF(*bottom_right))


def _path(points: Floats, joined: np.ndarray) -> QPainterPath:
    return pg.arrayToQPath(points[:, 0], points[:, 1], connect=joined, finiteCheck=False)


def stroke(painter: QPainter, lines: Lines, style: QPen) -> None:
    """Draw polylines with a pen."""
    if not len(lines.arcs):
        return
    if style.widthF() * painter.device().devicePixelRatioF() <= 1 or style.color().alpha() < 255:
        # As one path, a translucent pen is no darker where the lines cross.
        painter.strokePath(_path(lines.points, lines.joined()), style)
        return
    # Qt fills the outlines of many short lines four times sooner than that of one path through them all.
    painter.setPen(style)
    for first, last in zip(lines.first.tolist(), lines.last.tolist(), strict=True):
        x, y = lines.points[first : last + 1].T
        painter.drawPolyline(pg.functions.arrayToQPolygonF(x, y))


def hairlines(painter: QPainter, segments: Floats, colour: QColor, width: float = HAIRLINE) -> None:
    """Draw a straight line for each pair of points. These are the only lines quick enough for a crowded map."""
    if len(segments):
        lines = PrimitiveArray(QLineF, 4)
        lines.resize(len(segments))
        lines.ndarray()[...] = segments.reshape(-1, 4)
        painter.setPen(QPen(colour, width))
        painter.drawLines(*lines.drawargs())


def polygons(painter: QPainter, corners: Floats, colour: QColor) -> None:
    """Fill polygons. ``corners`` has a row of points for each."""
    if len(corners):
        joined = np.ones(corners.shape[:2], dtype=bool)
        joined[:, -1] = False
        path = _path(corners.reshape(-1, 2), joined.ravel())
        path.setFillRule(Qt.FillRule.WindingFill)
        painter.fillPath(path, colour)


def symbols(painter: QPainter, centres: Floats, shape: str, size: float, colour: QColor) -> None:
    """Fill a "triangle", "square", "start" or "cross" at each centre. ``size`` is about its radius."""
    polygons(painter, centres[:, None] + _SYMBOLS[shape] * size, colour)


def dots(painter: QPainter, centres: Floats, size: float, colour: QColor) -> None:
    """Fill a small square, ``size`` pixels across, at each centre."""
    if len(centres):
        painter.setPen(QPen(colour, size, c=Qt.PenCapStyle.SquareCap))
        painter.drawPoints(pg.functions.arrayToQPolygonF(centres[:, 0], centres[:, 1]))


def circles(painter: QPainter, centres: Floats, radius: float, outline: QPen, fill: QColor | None = None) -> None:
    painter.setPen(outline)
    painter.setBrush(Qt.BrushStyle.NoBrush if fill is None else fill)
    for x, y in centres.tolist():
        painter.drawEllipse(QPointF(x, y), radius, radius)


def closed_nodes(painter: QPainter, centres: Floats, radius: float, colour: QColor) -> None:
    """Draw Algorithm 3's closed nodes as discs, as in the table of labels, but faint enough for a name to show."""
    circles(painter, centres, radius, pen(colour, 1.6), faded(colour, 0.5))


def arrowheads(painter: QPainter, lines: Lines, gap: float, size: float, colour: QColor) -> None:
    """Fill an arrowhead ``gap`` pixels before the end of each line that has room for one."""
    if not len(lines.arcs):
        return
    distances = lines.distances()
    x, y = lines.points.T

    def points_at(wanted: Floats) -> Floats:
        return np.column_stack([np.interp(wanted, distances, x), np.interp(wanted, distances, y)])

    ends = distances[lines.last]
    has_room = ends - distances[lines.first] > 2 * gap + 1.5 * size
    tip_distances = ends[has_room] - gap
    tips = points_at(tip_distances)
    bases = points_at(tip_distances - size)
    wings = to_right(unit(tips - bases)) * size * 0.4
    polygons(painter, np.stack([tips, bases + wings, bases - wings], axis=1), colour)


def tag(painter: QPainter, box: QRectF, text: str, ink: QColor, ground: QColor) -> None:
    """Write a line of text in the middle of a rounded box."""
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(ground)
    painter.drawRoundedRect(box, 3, 3)
    painter.setPen(ink)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextSingleLine | Qt.TextFlag.TextDontClip, text)
