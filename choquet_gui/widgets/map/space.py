"""Which parts of the map are taken, so that no text overlaps."""

import itertools
import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF

from choquet_gui.core.model.values import Floats
from choquet_gui.widgets.map.frame import Lines

_CELL = 3
_MOST_SAMPLES = 2000
"""Along one segment, which close up may be many screens long."""


class Space:
    """Which parts of a view are already taken."""

    def __init__(self, width: float, height: float) -> None:
        self._taken = np.zeros((int(height) // _CELL + 1, int(width) // _CELL + 1), dtype=bool)
        self._view = QRectF(0, 0, width, height)

    def _cells(self, box: QRectF) -> NDArray[np.bool_]:
        left, top, right, bottom = (
            max(0, round(side / _CELL)) for side in (box.left(), box.top(), box.right(), box.bottom())
        )
        return self._taken[top:bottom, left:right]

    def take(self, box: QRectF) -> None:
        self._cells(box)[...] = True

    def take_along(self, lines: Lines, reach: float) -> None:
        """Take what lies within ``reach`` pixels of some lines."""
        begins = np.flatnonzero(lines.joined())
        origins, steps = lines.points[begins], lines.points[begins + 1] - lines.points[begins]
        counts = 2 + np.minimum(np.hypot(*steps.T) / reach, _MOST_SAMPLES).astype(np.int64)
        segment = np.repeat(np.arange(len(begins)), counts)
        shares = (np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]) / (counts - 1)[segment]
        points = (origins[segment] + shares[:, None] * steps[segment]).clip(-1e4, 1e4)
        corners = np.round((points - reach) / _CELL).astype(np.int64)
        side = range(math.ceil(2 * reach / _CELL))
        for offset in itertools.product(side, side):
            cells = corners + offset
            columns, rows = cells[((cells >= 0) & (cells < self._taken.shape[::-1])).all(axis=1)].T
            self._taken[rows, columns] = True

    def find_along(self, middle: Floats, way: Floats, length: float) -> bool:
        """Take the room for a line of text at a slant, if it is free."""
        centres = middle + np.linspace(-0.5, 0.5, 2 + int(length / 9))[:, None] * length * way
        boxes = [QRectF(x - 5, y - 5, 10, 10) for x, y in centres.tolist()]
        if not all(self._view.contains(box) and not self._cells(box).any() for box in boxes):
            return False
        for box in boxes:
            self.take(box)
        return True

    def find(self, centres: Iterable[Floats], width: float, height: float) -> QRectF | None:
        """Take the first free box around one of these points."""
        for x, y in centres:
            box = QRectF(x - width / 2, y - height / 2, width, height)
            if self._view.contains(box) and not self._cells(box).any():
                self.take(box)
                return box
        return None
