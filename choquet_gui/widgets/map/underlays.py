"""The picture of a hazard under the streets, and its entry in the legend."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from choquet_gui.core.model import values
from choquet_gui.core.model.background import Scale, Underlay
from choquet_gui.core.model.values import Floats


class HazardPicture:
    """An underlay, decoded for painting. ``shades`` are its colours, from the faintest to the most solid."""

    def __init__(self, underlay: Underlay) -> None:
        self._bounds = underlay.bounds
        self._scale = underlay.scale
        stored = QImage.fromData(underlay.image)
        self._image = stored.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
        self.shades = _shades(stored)

    @property
    def corners(self) -> Floats:
        """The north-west and south-east corners, in the file's coordinates."""
        west, south, east, north = self._bounds
        return np.array([[west, north], [east, south]])

    def paint(self, painter: QPainter, whole: QRectF, view: QRectF) -> None:
        """Paint the picture into the box ``whole``. Only the part in view is drawn: close up, all is too large."""
        visible = whole & view
        if visible.isEmpty() or self._image.isNull():
            return
        x_scale = self._image.width() / whole.width()
        y_scale = self._image.height() / whole.height()
        left = (visible.x() - whole.x()) * x_scale
        top = (visible.y() - whole.y()) * y_scale
        source = QRectF(left, top, visible.width() * x_scale, visible.height() * y_scale)
        painter.drawImage(visible, self._image, source)

    def shows(self, whole: QRectF, view: QRectF) -> bool:
        """Whether the picture has any colour, and its box reaches into the view."""
        return bool(self.shades) and whole.intersects(view)

    def caption(self, scenario: str) -> str:
        """The entry in the legend. A picture saved by an earlier release has no scale, so it gets no figures."""
        if self._scale is None and len(self.shades) > 1:
            return f"hazard in {scenario}, more solid where higher"
        if self._scale is None:
            return f"hazard in {scenario}"
        if self._scale.meaning == "zone":
            return f"hazard zone in {scenario}"
        if self._scale.meaning == "depth":
            return f"water in {scenario}: {_range(self._scale, unit=' m deep')}"
        return f"hazard in {scenario}: the layer's value, {_range(self._scale, unit='')}"


def _range(scale: Scale, unit: str) -> str:
    """The values that the colours span. A low end that is small beside the top is given as 0."""
    top = values.show(scale.top, 2)
    if scale.low == scale.high:
        return f"{top}{unit}"
    low = values.show(scale.low, 2) if scale.low > scale.top / 6 else "0"
    over = ", or more" if scale.high > scale.top else ""
    return f"{low} to {top}{unit}{over}"


def _shades(image: QImage) -> list[QColor]:
    if image.isNull():
        return []
    indexed = image.convertToFormat(QImage.Format.Format_Indexed8)
    rows = np.frombuffer(indexed.constBits(), dtype=np.uint8).reshape(indexed.height(), -1)
    used = np.flatnonzero(np.bincount(rows[:, : indexed.width()].ravel()))
    colours = [QColor.fromRgba(indexed.color(index)) for index in used.tolist()]
    return sorted((colour for colour in colours if colour.alpha()), key=QColor.alpha)
