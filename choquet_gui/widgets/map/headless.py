"""Drawing the map on white paper, with or without a window."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PySide6.QtCore import QBuffer, QIODevice, QSize, Qt
from PySide6.QtGui import QColor, QGuiApplication

from choquet_gui.core.analysis import layout
from choquet_gui.core.answer.model import Answer
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.widgets.common import figures
from choquet_gui.widgets.common.theme import ROUTE_ROLES, Theme
from choquet_gui.widgets.map import marks
from choquet_gui.widgets.map.frame import Frame
from choquet_gui.widgets.map.painting import Picture, Shading
from choquet_gui.widgets.map.scene import Camera, Scene
from choquet_gui.widgets.state.workspace import Display

_REPORT_SIZE = QSize(760, 520)
_MOST_SHOWN_WHOLE = 500
"""A network of more arcs is shown only round the route."""


def _picture(instance: Instance, size: QSize, display: Display, around: Sequence[int] = ()) -> Picture:
    """Of the whole network or, if some are given, close up round those arcs."""
    if QGuiApplication.instance() is None:
        # Elsewhere the native platform needs no display, and it alone finds the system's fonts.
        if sys.platform not in ("win32", "darwin"):
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        QGuiApplication(["choquet"])
    scene = Scene(instance)
    camera = Camera(width=size.width(), height=size.height())
    camera = scene.fit_points(camera, scene.points_along(np.array(around))) if around else scene.fit(camera)
    frame = Frame(scene, camera)
    theme = Theme(QColor(Qt.GlobalColor.white), QColor(Qt.GlobalColor.black))
    return Picture(frame, display, theme, None if display.colouring == "none" else Shading(scene, display))


def render(
    instance: Instance,
    solution: Solution | None,
    path: Path,
    size: tuple[int, int],
    scenario: int | None,
    colouring: str,
) -> None:
    picture = _picture(instance, QSize(*size), Display(scenario=scenario, colouring=colouring))
    picture.keep_clear = (solution.arcs if solution else None) or ()
    figures.write(path, QSize(*size), lambda painter: picture.paint(painter, marks.of_solution(instance, solution)))


def report_map(instance: Instance, answer: Answer, scenario: int | None) -> bytes:
    """A PNG of the answer on the ``instance`` as it is now drawn, close up if the network is large."""
    around = marks.arcs_in_sight(answer) if instance.network.arc_count > _MOST_SHOWN_WHOLE else []
    picture = _picture(layout.placed(instance), _REPORT_SIZE, Display(scenario=scenario), around)
    picture.keep_clear = answer.route.arcs if answer.route else ()
    shown = marks.of_answer(answer, rival_role=ROUTE_ROLES[0])
    image = figures.image(_REPORT_SIZE, lambda painter: picture.paint(painter, shown), sharpness=2)
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())
