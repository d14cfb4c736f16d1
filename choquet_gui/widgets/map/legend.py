"""The map's legend and colour bar."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from choquet_gui.widgets.common.theme import Theme, faded, font
from choquet_gui.widgets.map import pens
from choquet_gui.widgets.map.camera import Camera
from choquet_gui.widgets.map.marks import Stroke

_LINE_HEIGHT = 16
_LEFT_MARGIN = 8.0
_GAP = 12
_SWATCH = 10
_RAMP_STEPS = 12
_LABEL_SHAPES = {"open": "triangle", "closed": "square", "pruned": "cross"}

Key = str | Stroke | list[QColor] | None
"""The name of a symbol, a sample of a line, a row of colours, or nothing."""


class Entry(NamedTuple):
    """One item of the legend: a key, and the words after it."""

    key: Key
    words: str


class _Placed(NamedTuple):
    key: Key
    words: str
    x: float
    line: int


def paint(painter: QPainter, entries: list[Entry], camera: Camera, theme: Theme) -> float:
    """Paint the entries along the bottom of the view, in as many lines as they need. Returns the legend's top."""
    if not entries:
        return camera.height
    placed = _wrap(entries, camera.width)
    line_count = placed[-1].line + 1
    top = camera.height - line_count * _LINE_HEIGHT - 4
    painter.fillRect(QRectF(0, top - 2, camera.width, camera.height), faded(theme.paper, 0.88))
    painter.setFont(font())
    for key, words, x, line in placed:
        line_top = top + line * _LINE_HEIGHT
        _paint_key(painter, key, x, line_top + _LINE_HEIGHT / 2, theme)
        painter.setPen(theme.ink)
        box = QRectF(x + _key_width(key), line_top, camera.width, _LINE_HEIGHT)
        painter.drawText(box, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, words)
    return top - 2


def _wrap(entries: list[Entry], view_width: float) -> list[_Placed]:
    """Set the entries in lines. Words that are too long for a whole line are cut short."""
    metrics = QFontMetricsF(font())
    placed = []
    x = _LEFT_MARGIN
    line = 0
    for entry in entries:
        key_width = _key_width(entry.key)
        words = metrics.elidedText(entry.words, Qt.TextElideMode.ElideRight, view_width - key_width - _GAP)
        width = key_width + metrics.horizontalAdvance(words)
        if x > _LEFT_MARGIN and x + width > view_width - 4:
            x = _LEFT_MARGIN
            line += 1
        placed.append(_Placed(entry.key, words, x, line))
        x += width + _GAP
    return placed


def _key_width(key: Key) -> int:
    if key is None:
        return 0
    if isinstance(key, Stroke):
        return 28
    if isinstance(key, list):
        return _SWATCH * len(key) + 6
    return 66 if key == "ramp" else 17


def _paint_key(painter: QPainter, key: Key, x: float, y: float, theme: Theme) -> None:
    """``x`` is the key's left edge, and ``y`` its middle."""
    if isinstance(key, Stroke):
        painter.setPen(pens.pen(faded(theme.colour(key.role), key.opacity), min(key.width, 4), key.dashed))
        painter.drawLine(QLineF(x + 2, y, x + 22, y))
    elif isinstance(key, list):
        painter.fillRect(QRectF(x, y - 5, _SWATCH * len(key), 10), theme.paper)
        for index, colour in enumerate(key):
            painter.fillRect(QRectF(x + _SWATCH * index, y - 5, _SWATCH, 10), colour)
    elif key == "ramp":
        for step in range(_RAMP_STEPS):
            painter.fillRect(QRectF(x + 5 * step, y - 4, 5.5, 8), theme.ramp(step / (_RAMP_STEPS - 1)))
    elif key is not None:
        _paint_symbol(painter, key, x + 6, y, theme)


def _paint_symbol(painter: QPainter, name: str, x: float, y: float, theme: Theme) -> None:
    centre = np.array([[x, y]])
    if name == "start":
        pens.symbols(painter, centre, "start", size=4.6, colour=theme.ink)
        pens.symbols(painter, centre, "start", size=3.5, colour=theme.tint("closed"))
    elif name == "goal":
        pens.circles(painter, centre, radius=6, outline=pens.pen(theme.ink), fill=theme.tint("robust"))
        pens.circles(painter, centre, radius=3.5, outline=pens.pen(theme.ink))
    elif name == "disc":
        pens.closed_nodes(painter, centre, radius=5, colour=theme.colour("closed"))
    elif name == "fork":
        pens.circles(painter, centre, radius=5, outline=pens.pen(theme.ink, width=2))
    elif name == "zone":
        pens.circles(painter, centre, radius=5, outline=pens.pen(theme.colour("quiet"), width=1.2, dashed=True))
    else:
        pens.symbols(painter, centre, _LABEL_SHAPES[name], size=5, colour=theme.colour(name))
