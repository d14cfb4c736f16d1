"""Drawing the map on white paper, with or without a window."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QGuiApplication

from choquet_gui.core.analysis import layout
from choquet_gui.core.answer.evidence import Planned
from choquet_gui.core.answer.model import Answer
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.widgets.common import figures
from choquet_gui.widgets.common.theme import ROUTE_ROLES, Theme
from choquet_gui.widgets.map import marks
from choquet_gui.widgets.map.camera import Camera
from choquet_gui.widgets.map.frame import Frame
from choquet_gui.widgets.map.painting import Picture
from choquet_gui.widgets.map.scene import Scene
from choquet_gui.widgets.map.shading import Shading
from choquet_gui.widgets.state.workspace import Display

_REPORT_SIZE = QSize(760, 520)
_MOST_SHOWN_WHOLE = 500
"""A network of more arcs is shown only round the route."""


def _start_qt() -> None:
    """Fonts need an application, even where there is no window."""
    if QGuiApplication.instance() is None:
        # On Windows and macOS the native platform needs no display, and it alone finds the system's fonts.
        if sys.platform not in ("win32", "darwin"):
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        QGuiApplication(["choquet"])


def _picture(instance: Instance, size: QSize, display: Display, around: Sequence[int] = ()) -> Picture:
    """A picture of the whole network or, if some arcs are given, a close-up of those."""
    _start_qt()
    scene = Scene(instance)
    camera = Camera(width=size.width(), height=size.height())
    camera = scene.fit_points(camera, scene.points_along(np.array(around))) if around else scene.fit(camera)
    theme = Theme(paper=QColor(Qt.GlobalColor.white), ink=QColor(Qt.GlobalColor.black))
    shading = None if display.colouring == "none" else Shading(instance, display)
    return Picture(Frame(scene, camera, coloured=shading is not None), display, theme, shading)


def render(
    instance: Instance,
    solution: Solution | None,
    path: Path,
    size: tuple[int, int],
    scenario: int | None,
    colouring: str,
    planned: Planned | None = None,
) -> None:
    """Write the whole network, with the solution's route and the plan if there are any, as PNG, SVG or PDF."""
    picture = _picture(instance, QSize(*size), Display(scenario=scenario, colouring=colouring))
    if solution and solution.arcs:
        picture.keep_clear = solution.arcs
    shown = marks.of_solution(instance, solution, planned, scenario)
    figures.write(path, QSize(*size), lambda painter: picture.paint(painter, shown))


def report_map(instance: Instance, answer: Answer, scenario: int | None) -> bytes:
    """A PNG of the answer on the ``instance`` as it is now drawn, close up if the network is large."""
    around = marks.arcs_in_sight(answer) if instance.network.arc_count > _MOST_SHOWN_WHOLE else []
    picture = _picture(layout.placed(instance), _REPORT_SIZE, Display(scenario=scenario), around)
    picture.keep_clear = answer.route.arcs if answer.route else ()
    shown = marks.of_answer(answer, rival_role=ROUTE_ROLES[0])
    return figures.png(_REPORT_SIZE, lambda painter: picture.paint(painter, shown))
