"""The names of towns and districts on the map."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter

from choquet_gui.core.model.towns import SETTLEMENTS, Town
from choquet_gui.widgets.common.theme import Theme, blend, faded, font
from choquet_gui.widgets.map import pens
from choquet_gui.widgets.map.frame import Frame
from choquet_gui.widgets.map.space import Space

_MOST_NAMED = 60
_LEAST_REACH = 30
"""In pixels. A place that is drawn smaller is named only if it is among the largest kind that the map has."""
_SIDES = np.array([[0, -1], [1, 0], [-1, 0], [0, 1]])


class TownName(NamedTuple):
    town: Town
    text: str
    box: QRectF


def _font(town: Town) -> QFont:
    if town.kind == "city":
        return font(14, bold=True)
    return font(11, bold=town.kind in SETTLEMENTS)


def place(frame: Frame, space: Space) -> list[TownName]:
    """Put each name at its town's centre or, where that is taken or junctions are drawn, just beside it.

    The larger places choose first.
    """
    towns = frame.scene.towns
    names: list[TownName] = []
    for town in towns:
        large_enough = town.reach == towns[0].reach or town.reach * frame.camera.scale >= _LEAST_REACH
        if not large_enough or not frame.node_in_sight[town.node] or len(names) == _MOST_NAMED:
            continue
        metrics = QFontMetricsF(_font(town))
        text = metrics.elidedText(town.name, Qt.TextElideMode.ElideRight, 160)
        size = np.array([metrics.horizontalAdvance(text) + 6, metrics.height()])
        offsets = np.vstack([_SIDES * (size / 2 + gap) for gap in (10, 22)])
        if not frame.detailed:
            offsets = np.vstack([(0, 0), offsets])
        if box := space.find(frame.pixels[town.node] + offsets, *size):
            names.append(TownName(town, text, box))
    return names


def paint(painter: QPainter, names: list[TownName], theme: Theme) -> None:
    for name in names:
        painter.setFont(_font(name.town))
        ink = theme.ink if name.town.kind in SETTLEMENTS else blend(theme.paper, theme.ink, 0.8)
        pens.tag(painter, name.box, name.text, ink, faded(theme.paper, 0.75))
