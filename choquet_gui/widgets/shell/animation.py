"""The frames of a replay, each with its sentence."""

from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QFontMetrics, QImage, QPainter
from PySide6.QtWidgets import QProgressDialog

from choquet_gui.core.analysis.narration import Narrator
from choquet_gui.widgets.common import figures
from choquet_gui.widgets.common.theme import font
from choquet_gui.widgets.map import marks
from choquet_gui.widgets.map.view import MapView
from choquet_gui.widgets.state.solving import Result

PACES = {
    None: "Long enough to read each caption",
    2.0: "2 seconds a frame",
    1.0: "1 second a frame",
    0.25: "4 frames a second",
}
"""The titles of the paces, by their seconds a frame."""
_LEAST_READING_SECONDS = 2
_FINAL_PAUSE_SECONDS = 3
_MARGIN = 8
_MOST_FRAMES = 120
_LETTERS_A_SECOND = 20
_WRAPPED = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextWordWrap


class Film(NamedTuple):
    """An animation: each frame's RGBX pixels, how long each frame is shown, and the frames' width and height."""

    frames: list[bytes]
    seconds: list[float]
    size: tuple[int, int]


def film(view: MapView, result: Result, pace: float | None) -> Film | None:
    """Paint the map as it is on the screen, at evenly spread steps of the trace. Returns None if the user cancels."""
    trace = result.trace
    assert trace is not None
    picture = view.picture
    caption_font = font(14)
    steps = np.unique(np.linspace(0, len(trace) - 1, _MOST_FRAMES).round().astype(np.int64)).tolist()
    narrator = Narrator(result.instance, trace, result.solution)
    captions = [narrator.sentence(step) for step in steps]
    caption_box = _caption_box(view, captions, QFontMetrics(caption_font))
    size = view.size() + QSize(0, caption_box.height())

    def paint(step: int, caption: str, painter: QPainter) -> None:
        picture.paint(painter, marks.at_step(trace, step, marks.of_solution(result.instance, result.solution)))
        painter.fillRect(caption_box.adjusted(-_MARGIN, 0, _MARGIN, 0), picture.theme.tint("closed"))
        painter.setFont(caption_font)
        painter.setPen(picture.theme.ink)
        painter.drawText(caption_box, _WRAPPED, caption)

    progress = QProgressDialog("Drawing the frames…", "Cancel", 0, len(steps), view)
    progress.setWindowModality(Qt.WindowModality.WindowModal)
    progress.setMinimumDuration(0)
    frames: list[bytes] = []
    for step, caption in zip(steps, captions, strict=True):
        progress.setValue(len(frames))
        if progress.wasCanceled():
            break
        image = figures.image(size, partial(paint, step, caption)).convertToFormat(QImage.Format.Format_RGBX8888)
        frames.append(bytes(image.constBits()))
    progress.hide()
    progress.deleteLater()
    if len(frames) < len(steps):
        return None
    return Film(frames, _durations(captions, pace), (size.width(), size.height()))


def _caption_box(view: MapView, captions: list[str], metrics: QFontMetrics) -> QRect:
    """The strip under the map, tall enough for the longest caption."""
    box = QRect(_MARGIN, view.height(), view.width() - 2 * _MARGIN, 0)
    tallest = max(metrics.boundingRect(box, _WRAPPED, caption).height() for caption in captions)
    box.setHeight(tallest + 12)
    return box


def _durations(captions: list[str], pace: float | None) -> list[float]:
    seconds = [pace or max(_LEAST_READING_SECONDS, len(caption) / _LETTERS_A_SECOND) for caption in captions]
    seconds[-1] += _FINAL_PAUSE_SECONDS
    return seconds
