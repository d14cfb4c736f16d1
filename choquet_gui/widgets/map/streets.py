"""What makes a network read as a map: roads by rank, names along them, closures, a scale and the credit."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from choquet_gui.core.model import units
from choquet_gui.core.model.network import objects
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.widgets.common.theme import Theme, blend, faded, font
from choquet_gui.widgets.map import pens
from choquet_gui.widgets.map.frame import Frame, Lines
from choquet_gui.widgets.map.space import Space

_INK = (0.28, 0.42, 0.58)
_WIDTHS = (1, 1.8, 2.8)
_MOST_WIDE = 12_000
"""Wide lines are slow. With more segments than this, a rank shows by its shade alone."""
_MOST_NAMES = 70
_BESIDE = 9, 14, -14
"""Pixels from a street to the middle of its name. The wider gaps are for a street that a route runs along."""


def roads(painter: QPainter, frame: Frame, theme: Theme, hurried: bool) -> None:
    streets = frame.scene.streets
    assert streets is not None
    arcs = frame.arcs if frame.detailed else frame.arcs[streets.drawn[frame.arcs]]
    for rank, (ink, width) in enumerate(zip(_INK, _WIDTHS, strict=True)):
        own, colour = arcs[streets.rank[arcs] == rank], blend(theme.paper, theme.ink, ink)
        width *= float(np.clip(frame.room / 25, 0.7, 1.6))
        if frame.detailed:
            pens.stroke(painter, frame.lines(own), pens.pen(colour, 0 if hurried else width))
        else:
            segments = frame.segments(own)
            pens.hairlines(
                painter, segments, colour, width if not hurried and width > 1 and len(segments) < _MOST_WIDE else 0
            )
    if frame.detailed and not hurried:
        pens.arrowheads(painter, frame.lines(arcs[streets.one_way[arcs]]), frame.radius + 4, 8, theme.colour("quiet"))


def closures(painter: QPainter, frame: Frame, arcs: Ints, theme: Theme, hurried: bool) -> None:
    colour = theme.colour("pruned")
    if not len(arcs):
        return
    if hurried or len(arcs) > 2500:
        pens.hairlines(painter, frame.segments(arcs), colour)
        return
    if frame.scene.streets and not frame.detailed:
        # The dashes of a street's two arcs would fill each other's gaps.
        arcs = arcs[frame.scene.streets.drawn[arcs] | ~np.isin(frame.scene.lanes.first[arcs], arcs)]
    pens.stroke(painter, frame.lines(arcs), pens.pen(colour, 2 if frame.room > 12 else 1.3, dashed=True))


def _straight_runs(lines: Lines, names: np.ndarray) -> list[tuple[str, np.ndarray, np.ndarray]]:
    """For each street, the chords of its arcs, with those that carry straight on joined into one."""
    runs: dict[tuple[str, float, float], tuple[str, np.ndarray, np.ndarray]] = {}
    ends = np.stack([lines.points[lines.first], lines.points[lines.last]], axis=1)
    steps = np.append(0, np.cumsum(np.hypot(*np.diff(lines.points, axis=0).T)))
    spans = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
    straight = np.flatnonzero((spans > 0.97 * (steps[lines.last] - steps[lines.first])) & (names != ""))
    # Each is turned to run along its longer side, and they are met in that order.
    side = abs(ends[:, 1] - ends[:, 0]).argmax(axis=1)
    along = np.take_along_axis(ends, side[:, None, None], axis=2)[..., 0]
    ends = np.where((along[:, 0] > along[:, 1])[:, None, None], ends[:, ::-1], ends)
    done = []
    for at in straight[np.argsort(along.min(axis=1)[straight])].tolist():
        name, (first, last) = names[at], ends[at]
        if before := runs.pop((name, *first), None):
            way, step = last - before[1], first - before[1]
            if abs(way[0] * step[1] - way[1] * step[0]) < 3 * math.hypot(*way):
                first = before[1]
            else:
                done.append(before)
        runs[name, *last] = name, first, last
    return [*done, *runs.values()]


class Name(NamedTuple):
    text: str
    middle: Floats
    degrees: float
    width: float


def place_names(frame: Frame, space: Space) -> list[Name]:
    """Beside the longest straight stretches, where the name fits."""
    streets = frame.scene.streets
    assert streets is not None
    arcs = frame.arcs[streets.drawn[frame.arcs]]
    arcs = (
        arcs
        if len(arcs) < 2500
        else arcs[streets.rank[arcs] > 0]
        if len(arcs) < 12_000
        else arcs[streets.rank[arcs] > 1]
    )
    if not 0 < len(arcs) < 4000:
        return []
    metrics, written = QFontMetricsF(font(10)), dict[str, list[Name]]()
    street_names = objects([frame.network.street(arc) for arc in arcs.tolist()])
    runs = sorted(_straight_runs(frame.lines(arcs), street_names), key=lambda run: -math.dist(run[1], run[2]))
    for name, first, last in runs[: 6 * _MOST_NAMES]:
        width, length = metrics.horizontalAdvance(name) + 4, math.dist(first, last)
        if length < width or len(written) > _MOST_NAMES:
            continue
        way = (last - first) / length * (1 if last[0] >= first[0] else -1)
        shares = (0.5, 0.3, 0.7) if length > 2 * width else (0.5,)
        for share, aside in itertools.product(shares, _BESIDE):
            middle = first + share * (last - first) + aside * np.array([way[1], -way[0]])
            apart = all(math.dist(middle, other.middle) > 320 for other in written.get(name, ()))
            if apart and space.find_along(middle, way, width):
                degrees = math.degrees(math.atan2(way[1], way[0]))
                written.setdefault(name, []).append(Name(name, middle, degrees, width))
                break
    return [one for street in written.values() for one in street]


def names(painter: QPainter, placed: list[Name], theme: Theme) -> None:
    ink, ground = blend(theme.paper, theme.ink, 0.8), faded(theme.paper, 0.7)
    painter.setFont(font(10))
    for name in placed:
        painter.save()
        painter.translate(*name.middle)
        painter.rotate(name.degrees)
        pens.tag(painter, QRectF(-name.width / 2, -6, name.width, 12), name.text, ink, ground)
        painter.restore()


def margin(painter: QPainter, frame: Frame, theme: Theme, bottom: float) -> None:
    """The scale bar and the credit, above the legend."""
    camera, instance, metrics = frame.camera, frame.scene.instance, QFontMetricsF(font(10))
    painter.setFont(font(10))
    if credit := metrics.elidedText(instance.credit, Qt.TextElideMode.ElideRight, camera.width - 170):
        width = metrics.horizontalAdvance(credit) + 8
        pens.tag(
            painter, QRectF(camera.width - width, bottom - 14, width, 14), credit, theme.ink, faded(theme.paper, 0.85)
        )
    if instance.network.geographic and instance.network.node_count:
        power = 10.0 ** math.floor(math.log10(90 / camera.scale))
        metres = next(step * power for step in (5, 2, 1) if step * power * camera.scale <= 90.01)
        text, right, y = units.show(metres, "m"), 8 + metres * camera.scale, bottom - 5
        painter.fillRect(
            QRectF(0, bottom - 14, right + 10 + metrics.horizontalAdvance(text), 14), faded(theme.paper, 0.85)
        )
        painter.setPen(pens.pen(theme.ink))
        painter.drawLines([QLineF(8, y, right, y), QLineF(8, y - 4, 8, y), QLineF(right, y - 4, right, y)])
        painter.drawText(QPointF(right + 5, y + 2), text)
