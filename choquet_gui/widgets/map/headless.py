"""Drawing the map where there is no window."""

import os
import sys
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QGuiApplication

from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.widgets.common import figures
from choquet_gui.widgets.common.theme import Theme
from choquet_gui.widgets.map import marks
from choquet_gui.widgets.map.frame import Frame
from choquet_gui.widgets.map.painting import Picture, Shading
from choquet_gui.widgets.map.scene import Camera, Scene
from choquet_gui.widgets.state.workspace import Display


def render(
    instance: Instance,
    solution: Solution | None,
    path: Path,
    size: tuple[int, int],
    scenario: int | None,
    colouring: str,
) -> None:
    if QGuiApplication.instance() is None:
        # Elsewhere the native platform needs no display, and it alone finds the system's fonts.
        if sys.platform not in ("win32", "darwin"):
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        QGuiApplication(["choquet"])
    scene, display = Scene(instance), Display(scenario=scenario, colouring=colouring)
    frame = Frame(scene, scene.fit(Camera(width=size[0], height=size[1])))
    theme = Theme(QColor(Qt.GlobalColor.white), QColor(Qt.GlobalColor.black))
    picture = Picture(frame, display, theme, None if colouring == "none" else Shading(scene, display))
    picture.keep_clear = (solution.arcs if solution else None) or ()
    figures.write(path, QSize(*size), lambda painter: picture.paint(painter, marks.answer(solution)))
