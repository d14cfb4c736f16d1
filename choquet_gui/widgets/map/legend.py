"""The map's legend and colour bar."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from choquet_gui.widgets.common.theme import Theme, faded, font
from choquet_gui.widgets.map import pens
from choquet_gui.widgets.map.marks import Stroke
from choquet_gui.widgets.map.scene import Camera

_LINE = 16
_KEY_WIDTHS = {"": 0, "ramp": 66}
_SWATCH = 10
Key = str | Stroke | list[QColor]
"""The name of a symbol, a sample of a line, or a row of colours."""


def paint(painter: QPainter, entries: list[tuple[Key, str]], camera: Camera, theme: Theme) -> float:
    """Each entry is a key and its words. They run along the bottom, in as many lines as they need. Returns its top."""
    metrics = QFontMetricsF(font())
    placed, x, line = [], 8.0, 0
    for key, title in entries:
        indent = _key_width(key)
        text = metrics.elidedText(title, Qt.TextElideMode.ElideRight, camera.width - indent - 12)
        width = indent + metrics.horizontalAdvance(text)
        if x > 8 and x + width > camera.width - 4:
            x, line = 8.0, line + 1
        placed.append((key, text, x, indent, line))
        x += width + 12
    if not placed:
        return camera.height
    top = camera.height - (line + 1) * _LINE - 4
    painter.fillRect(QRectF(0, top - 2, camera.width, camera.height), faded(theme.paper, 0.88))
    painter.setFont(font())
    for key, text, x, indent, line in placed:
        _key(painter, key, x, top + (line + 0.5) * _LINE, theme)
        painter.setPen(theme.ink)
        box = QRectF(x + indent, top + line * _LINE, camera.width, _LINE)
        painter.drawText(box, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, text)
    return top - 2


def _key_width(key: Key) -> int:
    if isinstance(key, Stroke):
        return 28
    if isinstance(key, list):
        return _SWATCH * len(key) + 6
    return _KEY_WIDTHS.get(key, 17)


def _key(painter: QPainter, key: Key, x: float, y: float, theme: Theme) -> None:
    centre = np.array([[x + 6, y]])
    if isinstance(key, Stroke):
        painter.setPen(pens.pen(theme.colour(key.role), min(key.width, 4), key.dashed))
        painter.drawLine(QLineF(x + 2, y, x + 22, y))
    elif isinstance(key, list):
        painter.fillRect(QRectF(x, y - 5, _SWATCH * len(key), 10), theme.paper)
        for at, colour in enumerate(key):
            painter.fillRect(QRectF(x + _SWATCH * at, y - 5, _SWATCH, 10), colour)
    elif key == "ramp":
        for at in range(12):
            painter.fillRect(QRectF(x + 5 * at, y - 4, 5.5, 8), theme.ramp(at / 11))
    elif key == "start":
        pens.symbols(painter, centre, "start", 4.6, theme.ink)
        pens.symbols(painter, centre, "start", 3.5, theme.tint("closed"))
    elif key == "goal":
        pens.circles(painter, centre, 6, pens.pen(theme.ink), theme.tint("robust"))
        pens.circles(painter, centre, 3.5, pens.pen(theme.ink))
    elif key == "disc":
        pens.closed_nodes(painter, centre, 5, theme.colour("closed"))
    elif key == "zone":
        pens.circles(painter, centre, 5, pens.pen(theme.colour("quiet"), 1.2, True))
    elif key:
        pens.symbols(
            painter, centre, {"open": "triangle", "closed": "square", "pruned": "cross"}[key], 5, theme.colour(key)
        )
