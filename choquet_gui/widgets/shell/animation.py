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

PACES = {None: "Long enough to read each caption", 2.0: "2 seconds a frame", 1.0: "1 second a frame"}
PACES |= {0.25: "4 frames a second"}
_MOST_FRAMES = 120
_LETTERS_A_SECOND = 20
_WRAPPED = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextWordWrap


class Film(NamedTuple):
    frames: list[bytes]
    seconds: list[float]
    size: tuple[int, int]


def film(view: MapView, result: Result, pace: float | None) -> Film | None:
    """The map as it is on the screen, at evenly spread steps. None if it is cancelled."""
    trace, picture, letters = result.trace, view.picture, font(14)
    assert trace is not None
    steps = np.unique(np.linspace(0, len(trace) - 1, _MOST_FRAMES).round().astype(np.int64)).tolist()
    captions = list(map(Narrator(result.instance, trace, result.solution).sentence, steps))
    room = QRect(8, view.height(), view.width() - 16, 0)
    room.setHeight(12 + max(QFontMetrics(letters).boundingRect(room, _WRAPPED, text).height() for text in captions))
    size, frames = view.size() + QSize(0, room.height()), list[bytes]()

    def paint(step: int, caption: str, painter: QPainter) -> None:
        picture.paint(painter, marks.at_step(trace, step, marks.of_solution(result.instance, result.solution)))
        painter.fillRect(room.adjusted(-8, 0, 8, 0), picture.theme.tint("closed"))
        painter.setFont(letters)
        painter.setPen(picture.theme.ink)
        painter.drawText(room, _WRAPPED, caption)

    progress = QProgressDialog("Drawing the frames…", "Cancel", 0, len(steps), view)
    progress.setWindowModality(Qt.WindowModality.WindowModal)
    progress.setMinimumDuration(0)
    for step, caption in zip(steps, captions, strict=True):
        progress.setValue(len(frames))
        if progress.wasCanceled():
            break
        image = figures.image(size, partial(paint, step, caption)).convertToFormat(QImage.Format.Format_RGBX8888)
        frames.append(bytes(image.constBits()))
    progress.hide()
    progress.deleteLater()
    seconds = [pace or max(2, len(caption) / _LETTERS_A_SECOND) for caption in captions]
    seconds[-1] += 3
    return Film(frames, seconds, (size.width(), size.height())) if len(frames) == len(steps) else None
