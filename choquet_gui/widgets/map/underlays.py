"""The picture of a hazard under the streets, and its entry in the legend."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from choquet_gui.core.model import values
from choquet_gui.core.model.background import Scale, Underlay
from choquet_gui.core.model.values import Floats


class HazardPicture:
    """``shades`` are the colours that it uses, from the faintest to the most solid."""

    def __init__(self, underlay: Underlay) -> None:
        self._bounds = underlay.bounds
        self._scale = underlay.scale
        stored = QImage.fromData(underlay.image)
        self._image = stored.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
        self.shades = _shades(stored)

    @property
    def corners(self) -> Floats:
        """North-west and south-east."""
        west, south, east, north = self._bounds
        return np.array([[west, north], [east, south]])

    def paint(self, painter: QPainter, corners: Floats, view: QRectF) -> None:
        """``corners`` are in pixels. Only the part in sight is drawn: close up, the whole is too large to place."""
        whole = _box(corners)
        seen = whole & view
        if seen.isEmpty() or self._image.isNull():
            return
        x, y = self._image.width() / whole.width(), self._image.height() / whole.height()
        part = QRectF((seen.x() - whole.x()) * x, (seen.y() - whole.y()) * y, seen.width() * x, seen.height() * y)
        painter.drawImage(seen, self._image, part)

    def shows(self, corners: Floats, view: QRectF) -> bool:
        return bool(self.shades) and _box(corners).intersects(view)

    def words(self, scenario: str) -> str:
        """No more than is known: a picture of an earlier release has no scale."""
        if self._scale is None:
            return f"hazard in {scenario}" + (", more solid where higher" if len(self.shades) > 1 else "")
        if self._scale.meaning == "zone":
            return f"hazard zone in {scenario}"
        if self._scale.meaning == "depth":
            return f"water in {scenario}: {_range(self._scale, ' m deep')}"
        return f"hazard in {scenario}: the layer's value, {_range(self._scale, '')}"


def _box(corners: Floats) -> QRectF:
    return QRectF(QPointF(*corners[0]), QPointF(*corners[1]))


def _range(scale: Scale, unit: str) -> str:
    top = values.show(scale.top, 2)
    if scale.low == scale.high:
        return f"{top}{unit}"
    over = " and over" if scale.high > scale.top else ""
    return f"{values.show(scale.low, 2) if scale.low > scale.top / 6 else 0} to {top}{unit}{over}"


def _shades(image: QImage) -> list[QColor]:
    if image.isNull():
        return []
    indexed = image.convertToFormat(QImage.Format.Format_Indexed8)
    rows = np.frombuffer(indexed.constBits(), dtype=np.uint8).reshape(indexed.height(), -1)
    used = np.flatnonzero(np.bincount(rows[:, : indexed.width()].ravel()))
    colours = [QColor.fromRgba(indexed.color(index)) for index in used.tolist()]
    return sorted((colour for colour in colours if colour.alpha()), key=QColor.alpha)
