"""Which parts of the map are taken, so that no text overlaps."""

import itertools
import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF

from choquet_gui.core.model.values import Floats, places_in_runs
from choquet_gui.widgets.map.frame import Lines, lengths

_CELL = 3
"""The side of a cell of the grid, in pixels."""
_MOST_SAMPLES = 2000
"""The most points taken along one segment, which close up may be many screens long."""


class Space:
    """A grid over the view, whose cells are free until they are taken."""

    def __init__(self, width: float, height: float) -> None:
        self._taken = np.zeros((int(height) // _CELL + 1, int(width) // _CELL + 1), dtype=bool)
        self._view = QRectF(0, 0, width, height)

    def _cells(self, box: QRectF) -> NDArray[np.bool_]:
        edges = box.left(), box.top(), box.right(), box.bottom()
        left, top, right, bottom = (max(0, round(edge / _CELL)) for edge in edges)
        return self._taken[top:bottom, left:right]

    def _is_free(self, box: QRectF) -> bool:
        return self._view.contains(box) and not self._cells(box).any()

    def take(self, box: QRectF) -> None:
        self._cells(box)[...] = True

    def take_along(self, lines: Lines, reach: float) -> None:
        """Take what lies within ``reach`` pixels of some lines."""
        points = _samples(lines, spacing=reach).clip(-1e4, 1e4)
        top_lefts = np.round((points - reach) / _CELL).astype(np.int64)
        row_count, column_count = self._taken.shape
        across = range(math.ceil(2 * reach / _CELL))
        for offset in itertools.product(across, across):
            cells = top_lefts + offset
            in_grid = ((cells >= 0) & (cells < (column_count, row_count))).all(axis=1)
            columns, rows = cells[in_grid].T
            self._taken[rows, columns] = True

    def find_along(self, middle: Floats, direction: Floats, length: float) -> bool:
        """Take the room for a line of text at a slant, and say whether it was free. If not, nothing is taken."""
        shares = np.linspace(-0.5, 0.5, 2 + int(length / 9))
        centres = middle + shares[:, None] * length * direction
        boxes = [QRectF(x - 5, y - 5, 10, 10) for x, y in centres.tolist()]
        if not all(map(self._is_free, boxes)):
            return False
        for box in boxes:
            self.take(box)
        return True

    def find(self, centres: Iterable[Floats], width: float, height: float) -> QRectF | None:
        """Take the first free box around one of these points."""
        for x, y in centres:
            box = QRectF(x - width / 2, y - height / 2, width, height)
            if self._is_free(box):
                self.take(box)
                return box
        return None


def _samples(lines: Lines, spacing: float) -> Floats:
    """Points along every segment of some lines, from end to end and about ``spacing`` pixels apart."""
    starts = np.flatnonzero(lines.joined())
    origins = lines.points[starts]
    steps = lines.points[starts + 1] - origins
    counts = 2 + np.minimum(lengths(steps) / spacing, _MOST_SAMPLES).astype(np.int64)
    segment = np.repeat(np.arange(len(starts)), counts)
    shares = places_in_runs(counts) / (counts - 1)[segment]
    return origins[segment] + shares[:, None] * steps[segment]
