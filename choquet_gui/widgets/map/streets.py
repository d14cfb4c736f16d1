"""What makes a network read as a map: roads by rank, closures, a scale bar and the credit."""

import math
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from choquet_gui.core.model import units
from choquet_gui.core.model.values import Ints
from choquet_gui.widgets.common.theme import Theme, blend, faded, font
from choquet_gui.widgets.map import pens
from choquet_gui.widgets.map.frame import Frame
from choquet_gui.widgets.map.scene import MAIN_ROAD, MINOR_ROAD, THROUGH_ROAD

_MOST_WIDE = 12_000
"""Wide lines are slow. With more segments than this, a rank shows by its shade alone."""
_MOST_DASHED = 2500
"""Dashes are slow too, so more closed arcs than this are plain hairlines."""
_LONGEST_BAR = 90
_MARGIN_HEIGHT = 14


class _RoadStyle(NamedTuple):
    ink: float
    width: float


_STYLES = {
    MINOR_ROAD: _RoadStyle(ink=0.28, width=1),
    THROUGH_ROAD: _RoadStyle(ink=0.42, width=1.8),
    MAIN_ROAD: _RoadStyle(ink=0.58, width=2.8),
}


def roads(painter: QPainter, frame: Frame, theme: Theme, *, hurried: bool) -> None:
    """Paint a street map's arcs, the greater roads darker, wider and on top. Close up, one-way streets get arrows."""
    streets = frame.scene.streets
    assert streets is not None
    arcs = frame.arcs if frame.detailed else frame.arcs[streets.drawn[frame.arcs]]
    closeness = float(np.clip(frame.room / 25, 0.7, 1.6))
    for rank, style in _STYLES.items():
        of_rank = arcs[streets.rank[arcs] == rank]
        colour = blend(theme.paper, theme.ink, style.ink)
        width = pens.HAIRLINE if hurried else style.width * closeness
        if frame.detailed:
            pens.stroke(painter, frame.lines(of_rank), pens.pen(colour, width))
            continue
        segments = frame.segments(of_rank)
        if width <= 1 or len(segments) >= _MOST_WIDE:
            width = pens.HAIRLINE
        pens.hairlines(painter, segments, colour, width)
    if frame.detailed and not hurried:
        one_way = frame.lines(arcs[streets.one_way[arcs]])
        pens.arrowheads(painter, one_way, gap=frame.radius + 4, size=8, colour=theme.colour("quiet"))


def closures(painter: QPainter, frame: Frame, arcs: Ints, theme: Theme, *, hurried: bool) -> None:
    """Paint closed arcs with dashes."""
    if not len(arcs):
        return
    colour = theme.colour("pruned")
    if hurried or len(arcs) > _MOST_DASHED:
        pens.hairlines(painter, frame.segments(arcs), colour)
        return
    if frame.scene.streets and (frame.lanes_merge or not frame.detailed):
        # The dashes of a street's two arcs would fill each other's gaps.
        leader_is_closed = np.isin(frame.scene.lanes.leader[arcs], arcs)
        arcs = arcs[frame.scene.streets.drawn[arcs] | ~leader_is_closed]
    width = 2 if frame.room > 12 else 1.3
    pens.stroke(painter, frame.lines(arcs), pens.pen(colour, width, dashed=True))


def credit(painter: QPainter, frame: Frame, theme: Theme, bottom: float) -> None:
    """Name the source of the map's data, if it has one, at the right and just above ``bottom``."""
    view_width = frame.camera.width
    metrics = QFontMetricsF(font(10))
    painter.setFont(font(10))
    text = metrics.elidedText(frame.scene.instance.credit, Qt.TextElideMode.ElideRight, view_width - 170)
    if text:
        width = metrics.horizontalAdvance(text) + 8
        box = QRectF(view_width - width, bottom - _MARGIN_HEIGHT, width, _MARGIN_HEIGHT)
        pens.tag(painter, box, text, theme.ink, faded(theme.paper, 0.85))


def scale_bar(painter: QPainter, frame: Frame, theme: Theme, bottom: float) -> None:
    """For a network on the globe, paint a bar of a round length, at the left and just above ``bottom``."""
    if not frame.network.geographic or not frame.network.node_count:
        return
    scale = frame.camera.scale
    power = 10.0 ** math.floor(math.log10(_LONGEST_BAR / scale))
    metres = next(digit * power for digit in (5, 2, 1) if digit * power * scale <= _LONGEST_BAR + 0.01)
    text = units.show(metres, "m")
    left = 8
    right = left + metres * scale
    y = bottom - 5
    ground_width = right + 10 + QFontMetricsF(font(10)).horizontalAdvance(text)
    painter.fillRect(QRectF(0, bottom - _MARGIN_HEIGHT, ground_width, _MARGIN_HEIGHT), faded(theme.paper, 0.85))
    painter.setPen(pens.pen(theme.ink))
    painter.drawLines([QLineF(left, y, right, y), QLineF(left, y - 4, left, y), QLineF(right, y - 4, right, y)])
    painter.setFont(font(10))
    painter.drawText(QPointF(right + 5, y + 2), text)
