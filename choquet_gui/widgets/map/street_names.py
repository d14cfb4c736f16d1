"""The names of streets, written along their straight runs."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QFontMetricsF, QPainter

from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.widgets.common.theme import Theme, blend, faded, font
from choquet_gui.widgets.map import pens
from choquet_gui.widgets.map.frame import Frame, Lines, lengths, to_right
from choquet_gui.widgets.map.scene import MAIN_ROAD, THROUGH_ROAD, Streets
from choquet_gui.widgets.map.space import Space

_MOST_STREETS = 70
_MOST_RUNS_TRIED = 6 * _MOST_STREETS
_MOST_ARCS = 4000
_BESIDE = 9, 14, -14
"""Pixels from a street to the middle of its name. The wider gaps are for a street that a route runs along."""
_BETWEEN_REPEATS = 320
"""The least pixels between two names of one street."""
_STRAIGHTNESS = 0.97
"""An arc counts as straight if its chord is more than this share of its length."""
_MOST_KINK = 3
"""The pixels by which a junction may lie off a straight run."""


class StreetName(NamedTuple):
    text: str
    middle: Floats
    degrees: float
    width: float


class _Run(NamedTuple):
    """A straight part of a street, between two pixels."""

    street: str
    start: Floats
    end: Floats

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)


def place(frame: Frame, space: Space) -> list[StreetName]:
    """Put names beside the longest straight runs of a street map, where they fit."""
    if frame.scene.streets is None:
        return []
    arcs = _arcs_to_name(frame.arcs, frame.scene.streets)
    if not 0 < len(arcs) < _MOST_ARCS:
        return []
    streets = [frame.network.street(arc) for arc in arcs.tolist()]
    runs = _joined(_straight_arcs(frame.lines(arcs), streets))
    runs.sort(key=lambda run: -run.length)
    metrics = QFontMetricsF(font(10))
    by_street: dict[str, list[StreetName]] = {}
    for run in runs[:_MOST_RUNS_TRIED]:
        if len(by_street) > _MOST_STREETS:
            break
        width = metrics.horizontalAdvance(run.street) + 4
        if name := _place_beside(run, width, space, earlier=by_street.get(run.street, [])):
            by_street.setdefault(run.street, []).append(name)
    return [name for names in by_street.values() for name in names]


def _arcs_to_name(in_sight: Ints, streets: Streets) -> Ints:
    """The more streets are in sight, the greater a road must be to have its name written."""
    arcs = in_sight[streets.drawn[in_sight]]
    if len(arcs) < 2500:
        return arcs
    least_rank = THROUGH_ROAD if len(arcs) < 12_000 else MAIN_ROAD
    return arcs[streets.rank[arcs] >= least_rank]


def _straight_arcs(lines: Lines, streets: list[str]) -> list[_Run]:
    """The chords of the named arcs that are straight.

    Each is turned to run rightwards or, if it is steep, downwards. They are sorted by where they start along that
    axis, so that a chord comes after the one that it continues.
    """
    tails = lines.points[lines.first]
    heads = lines.points[lines.last]
    distances = lines.distances()
    is_straight = lengths(heads - tails) > _STRAIGHTNESS * (distances[lines.last] - distances[lines.first])
    is_named = np.array([street != "" for street in streets])
    rows = np.arange(len(streets))
    axis = abs(heads - tails).argmax(axis=1)
    backward = (tails[rows, axis] > heads[rows, axis])[:, None]
    starts = np.where(backward, heads, tails)
    ends = np.where(backward, tails, heads)
    chosen = np.flatnonzero(is_straight & is_named)
    chosen = chosen[np.argsort(starts[rows, axis][chosen])]
    return [_Run(streets[line], starts[line], ends[line]) for line in chosen.tolist()]


def _joined(chords: list[_Run]) -> list[_Run]:
    """The chords, with those of one street that carry straight on joined into one run."""
    finished = []
    by_street_and_end: dict[tuple[str, tuple[float, ...]], _Run] = {}
    for run in chords:
        previous = by_street_and_end.pop((run.street, tuple(run.start)), None)
        if previous and _carries_straight_on(previous, run):
            run = _Run(run.street, previous.start, run.end)
        elif previous:
            finished.append(previous)
        by_street_and_end[run.street, tuple(run.end)] = run
    return [*finished, *by_street_and_end.values()]


def _carries_straight_on(first: _Run, second: _Run) -> bool:
    whole_x, whole_y = second.end - first.start
    junction_x, junction_y = second.start - first.start
    cross_product = whole_x * junction_y - whole_y * junction_x
    return abs(cross_product) < _MOST_KINK * math.hypot(whole_x, whole_y)


def _place_beside(run: _Run, width: float, space: Space, earlier: list[StreetName]) -> StreetName | None:
    """Take the first free place beside a run that is far enough from the street's ``earlier`` names."""
    if run.length < width:
        return None
    step = run.end - run.start
    reading_direction = step / run.length
    if step[0] < 0:
        reading_direction = -reading_direction
    above = -to_right(reading_direction)
    shares = (0.5, 0.3, 0.7) if run.length > 2 * width else (0.5,)
    for share, gap in itertools.product(shares, _BESIDE):
        middle = run.start + share * step + gap * above
        apart = all(math.dist(middle, name.middle) > _BETWEEN_REPEATS for name in earlier)
        if apart and space.find_along(middle, reading_direction, width):
            x, y = reading_direction
            return StreetName(run.street, middle, math.degrees(math.atan2(y, x)), width)
    return None


def paint(painter: QPainter, names: list[StreetName], theme: Theme) -> None:
    ink = blend(theme.paper, theme.ink, 0.8)
    ground = faded(theme.paper, 0.7)
    painter.setFont(font(10))
    for name in names:
        painter.save()
        painter.translate(*name.middle)
        painter.rotate(name.degrees)
        pens.tag(painter, QRectF(-name.width / 2, -6, name.width, 12), name.text, ink, ground)
        painter.restore()
