"""Painting the marks that lie over the network: paths, coloured nodes, and the labels of a search."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.widgets.common.theme import Theme, blend, faded, font
from choquet_gui.widgets.map import pens, shading
from choquet_gui.widgets.map.frame import Frame
from choquet_gui.widgets.map.lettering import LEFT, RIGHT, Lettering
from choquet_gui.widgets.map.marks import Crosses, Marks

_MOST_SYMBOLS = 1500
"""With more nodes to mark, badges are plain dots, which are quicker to draw."""


def paths(painter: QPainter, frame: Frame, marks: Marks, theme: Theme) -> None:
    """The strokes, each over those before it."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for stroke in marks.strokes:
        colour = faded(theme.colour(stroke.role), stroke.opacity)
        lines = frame.lines(np.asarray(stroke.arcs))
        width = stroke.width * _stroke_scale(frame)
        pens.stroke(painter, lines, pens.pen(colour, width, stroke.dashed))
        if frame.detailed and not frame.scene.streets:
            pens.arrowheads(painter, lines, gap=frame.radius - 1, size=7 + 1.5 * width, colour=colour)


def _stroke_scale(frame: Frame) -> float:
    if frame.radius > 6:
        return 0.85
    return 0.75 if frame.scene.streets else 0.6


def dots(painter: QPainter, frame: Frame, marks: Marks, theme: Theme) -> None:
    """The nodes that are coloured by a figure of their trips."""
    if marks.dots is None:
        return
    shades = shading.shades_of(marks.dots.shares)
    size = float(np.clip(frame.room * 0.8, 3, 12))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, on=False)
    for shade, colour in enumerate(shading.colours(theme)):
        pens.dots(painter, frame.places(marks.dots.nodes[shades == shade]), size, colour)


def places(painter: QPainter, frame: Frame, marks: Marks, theme: Theme) -> None:
    """The places of many trips that are cut off, and over them the goals."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if marks.crosses is not None:
        _crosses(painter, frame, marks.crosses, theme)
    if marks.goals is not None:
        centres = frame.places(marks.goals)
        pens.circles(painter, centres, radius=7, outline=pens.pen(theme.ink), fill=theme.tint("robust"))
        pens.circles(painter, centres, radius=4, outline=pens.pen(theme.ink))


def _crosses(painter: QPainter, frame: Frame, crosses: Crosses, theme: Theme) -> None:
    """In three sizes, by weight."""
    thirds = np.ceil(3 * crosses.shares).clip(1)
    for third in (1, 2, 3):
        centres = frame.places(crosses.nodes[thirds == third])
        if len(crosses.nodes) > _MOST_SYMBOLS:
            pens.dots(painter, centres, size=2 + third, colour=theme.colour("pruned"))
        else:
            # The dark edge sets them off from closed roads, which have the same colour.
            pens.symbols(painter, centres, "cross", size=3.5 + 2 * third, colour=theme.ink)
            pens.symbols(painter, centres, "cross", size=2 + 2 * third, colour=theme.colour("pruned"))


def forks(painter: QPainter, frame: Frame, marks: Marks, theme: Theme) -> None:
    """A ring at each fork of a plan, and beside it the number that the fork has in the directions."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setFont(font(11, bold=True))
    radius = max(frame.radius + 3, 6)
    for node, numbers in marks.forks.items():
        pens.circles(painter, frame.pixels[[node]], radius, outline=pens.pen(theme.ink, width=2))
        if not numbers:
            continue
        x, y = frame.pixels[node].tolist()
        text = ", ".join(map(str, numbers))
        width = 9 + painter.fontMetrics().horizontalAdvance(text)
        pens.tag(
            painter, QRectF(x - 0.6 * radius - width, y - 0.6 * radius - 16, width, 16), text, theme.paper, theme.ink
        )


def alerts(painter: QPainter, frame: Frame, marks: Marks, theme: Theme) -> None:
    """The cross where a label was pruned, and the rings round arcs that must be seen."""
    colour = theme.colour("pruned")
    if marks.pruned_at is not None:
        size = max(7, frame.radius * 0.8)
        pens.symbols(painter, frame.pixels[[marks.pruned_at]], "cross", size, colour)
    if marks.ringed:
        lines = frame.lines(np.array(marks.ringed))
        middles = np.array([lines.along(index, 0.5) for index in range(len(marks.ringed))])
        pens.circles(painter, middles, radius=20, outline=pens.pen(colour, width=2.5))


def badges(painter: QPainter, lettering: Lettering, marks: Marks, theme: Theme) -> None:
    """The labels of a search: at each node a square for CLOSED on the left, and a triangle for OPEN on the right."""
    frame = lettering.frame
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if marks.closed_nodes is not None and frame.detailed:
        pens.closed_nodes(painter, frame.places(marks.closed_nodes), frame.radius, theme.colour("closed"))
    painter.setFont(font(10, bold=True))

    def paint_side(counts: Ints, shape: str, colour: QColor, side: int) -> None:
        nodes = frame.nodes[counts[frame.nodes] > 0]
        centres = lettering.badge_places(nodes, side)
        if len(nodes) > _MOST_SYMBOLS:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, on=False)
            pens.dots(painter, centres, size=3, colour=colour)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        elif lettering.roomy:
            pens.symbols(painter, centres, shape, size=5, colour=colour)
            _counts(painter, centres, counts[nodes], side, theme.ink, ground=blend(theme.paper, colour, 0.4))
        else:
            pens.symbols(painter, centres, shape, size=3.5, colour=colour)

    if marks.closed_counts is not None:
        paint_side(marks.closed_counts, "square", theme.colour("closed"), LEFT)
    if marks.open_counts is not None:
        paint_side(marks.open_counts, "triangle", theme.colour("open"), RIGHT)


def _counts(painter: QPainter, centres: Floats, counts: Ints, side: int, ink: QColor, ground: QColor) -> None:
    """The number of labels, beside each badge that stands for more than one."""
    for (x, y), count in zip(centres.tolist(), counts, strict=True):
        if count > 1:
            width = 6 + painter.fontMetrics().horizontalAdvance(str(count))
            left = x + 5 if side == RIGHT else x - 5 - width
            pens.tag(painter, QRectF(left, y - 6, width, 12), str(count), ink, ground)
