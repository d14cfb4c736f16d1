"""Finding room on the map for names and costs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF

from choquet_gui.core.model import delays
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.values import Floats, Ints, show
from choquet_gui.widgets.common.theme import font
from choquet_gui.widgets.map.frame import Frame, to_right, unit
from choquet_gui.widgets.map.space import Space
from choquet_gui.widgets.state.workspace import Display

_MOST_LABELLED = 320
_FOOT = 38
"""The pixels that the scale bar, the credit and a line of the legend take."""
_MOST_LISTED = 5
"""With more scenarios than this, an arc shows the range of its costs."""
_SEARCH_ROOM = 75
"""With nodes fewer pixels apart, a town has room for its costs or for the labels of a search, but not for both."""
_STREET_ROOM = 110
"""On a street map, ids and costs wait until neighbouring nodes are so many pixels apart."""


@dataclass
class Lettering:
    """No text covers the arcs in ``keep_clear``. ``leaders`` run from arcs to costs that stand beside them."""

    frame: Frame
    display: Display
    hurried: bool
    keep_clear: Sequence[int]
    searching: bool = False
    leaders: list[QLineF] = field(default_factory=list)

    @cached_property
    def _space(self) -> Space:
        return Space(self.frame.camera.width, self.frame.camera.height)

    def room_left(self) -> Space:
        """For other text, once the names of nodes and the costs have theirs."""
        _ = self.texts
        camera = self.frame.camera
        self._space.take(QRectF(0, camera.height - _FOOT, camera.width, _FOOT))
        return self._space

    @cached_property
    def texts(self) -> list[tuple[QRectF, str, bool, int]]:
        """The names and costs that find room, each with its box, whether it is a name, and its node or arc."""
        frame, instance = self.frame, self.frame.scene.instance
        space, r = self._space, max(frame.radius, 5)
        streets = frame.scene.streets is not None
        labelled = self._labelled
        ends = [node for node in (instance.start, *instance.goals[:20]) if node is not None]
        nodes = list(dict.fromkeys(ends + (frame.nodes.tolist() if labelled else [])))
        for x, y in frame.pixels[nodes].clip(-1e4, 1e4).tolist():
            space.take(QRectF(x - r + 1, y - r + 1, 2 * r - 2, 2 * r - 2))
        for x, y in frame.pixels[ends].clip(-1e4, 1e4).tolist() if streets else ():
            space.take(QRectF(x - 9, y - 9, 18, 18))
        if not self.hurried:
            self._reserve(space)
        found, metrics = [], QFontMetricsF(font())
        # The ids of a street map's junctions mean nothing to a reader.
        for node in () if streets else nodes:
            name = metrics.elidedText(frame.network.ids[node], Qt.TextElideMode.ElideRight, 120)
            at, width = frame.pixels[node], metrics.horizontalAdvance(name) + 4
            if width <= 2 * r and r > 10:
                found.append((QRectF(at[0] - r, at[1] - r, 2 * r, 2 * r), name, True, node))
                continue
            out = r + (6 if node in ends else 1)
            across, up = out + width / 2, out + (19 if self.roomy else 7)
            around = np.array(
                [[0, out + 7], [0, -up], [across, 4], [-across, 4], [across - 6, out + 3], [6 - across, out + 3]]
            )
            if box := space.find(at + around, width, 13):
                found.append((box, name, True, node))
        if self._costs_wanted and not self.costs_give_way:
            found += self._cost_texts(space)
        return found

    @property
    def _labelled(self) -> bool:
        frame = self.frame
        roomy = len(frame.nodes) <= _MOST_LABELLED and frame.room > (_STREET_ROOM if frame.scene.streets else 28)
        return frame.detailed and roomy and not self.hurried

    @property
    def _costs_wanted(self) -> bool:
        return self._labelled and self.display.cost_labels and len(self.frame.arcs) <= _MOST_LABELLED

    @property
    def costs_give_way(self) -> bool:
        """Whether the costs are left out to make room for a search."""
        return self._costs_wanted and self.searching and self.frame.is_town and self.frame.room < _SEARCH_ROOM

    @property
    def roomy(self) -> bool:
        """Whether nodes are large enough for their labels to be counted in figures."""
        return self.frame.radius >= 8 and len(self.frame.nodes) <= _MOST_LABELLED

    def badge_places(self, nodes: Ints, side: int) -> Floats:
        frame = self.frame
        return frame.pixels[nodes] + np.array([side, -1]) * (frame.radius * 0.9 + 2 if frame.detailed else 0)

    def _reserve(self, space: Space) -> None:
        """Keep text off the path, and off the places where a search shows its labels."""
        arcs = np.asarray(self.keep_clear, dtype=np.int64)
        space.take_along(self.frame.lines(arcs[self.frame.arc_in_sight[arcs]]), 3)
        for side in (-1, 1) if self.roomy and len(arcs) else ():
            for x, y in self.badge_places(self.frame.nodes, side).tolist():
                space.take(QRectF(x - 6 if side > 0 else x - 20, y - 7, 26, 13))

    def _cost_texts(self, space: Space) -> list[tuple[QRectF, str, bool, int]]:
        frame, lines = self.frame, self.frame.in_sight
        lanes, found, metrics = frame.scene.lanes, [], QFontMetricsF(font(10))
        pairs: dict[int, list[int]] = {}
        for index, arc in enumerate(lines.arcs.tolist()):
            pairs.setdefault(int(lanes.first[arc]), []).append(index)
        for group in pairs.values():
            arcs = lines.arcs[group]
            texts = [self._cost_text(arc) for arc in arcs.tolist()]
            # A two-way street that costs the same both ways gets one label, between its arcs.
            shared = (
                len(group) == 2
                and texts[0] == texts[1]
                and frame.network.tails[arcs[0]] != frame.network.tails[arcs[1]]
            )
            for index, arc, text in zip(group[: 1 if shared else None], arcs.tolist(), texts, strict=False):
                width = metrics.horizontalAdvance(text) + 4
                way = lines.along(index, 0.5) - lines.points[lines.first[index]]
                aside = to_right(unit(way))
                aside = aside * (abs(aside) @ (width / 2, 6) + (12 if shared else 7))
                on_arc = [
                    (lines.along(index, t) + lines.along(group[1], 1 - t)) / 2 if shared else lines.along(index, t)
                    for t in (0.5, 0.4, 0.6, 0.3, 0.7)
                ]
                spots = (at + off * aside for off in (0, 1, -1) for at in on_arc)
                span = abs(way) * 2
                fits = span[0] > width + 2 * frame.radius + 12 or span[1] > 2 * frame.radius + 22
                if fits and (box := space.find(spots, width, 12)):
                    found.append((box, text, False, arc))
                    foot = min(on_arc, key=lambda at: QLineF(QPointF(*at), box.center()).length())
                    if not box.contains(*foot):
                        edge = np.clip(foot, (box.left(), box.top()), (box.right(), box.bottom()))
                        self.leaders.append(QLineF(*foot, *edge))
        return found

    def _cost_text(self, arc: int) -> str:
        instance, scenario = self.frame.scene.instance, self.display.scenario
        costs, delayed = instance.network.costs[arc], delays.delayed(instance, [arc])[0]
        if scenario is not None:
            return _short(costs[scenario], delayed=delayed[scenario])
        if len(costs) > _MOST_LISTED:
            span = f"{_short(costs.min())} to {_short(costs.max())}"
            return f"{span} (closed in some)" if delayed.any() else span
        if self.frame.is_town and (costs == costs[0]).all() and not delayed.any():
            return _short(costs[0])
        return ", ".join(_short(cost, delayed=is_delay) for cost, is_delay in zip(costs, delayed, strict=True))

    def cost_words(self) -> str:
        """What the costs on the arcs are, for the legend."""
        titles = scenario_titles(self.frame.scene.instance)
        if self.display.scenario is not None:
            titles = (titles[self.display.scenario],)
        if len(titles) == 1:
            return f"costs in scenario {titles[0]}"
        if len(titles) > _MOST_LISTED:
            return "costs from least to greatest"
        if self.frame.is_town:
            return f"costs in {', '.join(titles)}; one figure if all alike"
        return f"costs in scenarios {', '.join(titles)}"

    def cost_label_at(self, pixel: Floats) -> int | None:
        return next((arc for box, _, is_name, arc in self.texts if not is_name and box.contains(*pixel)), None)


def _short(cost: float, *, delayed: bool = False) -> str:
    if cost == np.inf:
        return "✕"
    figure = show(cost, 3 if cost >= 1 else 2)
    return f"{figure} (closed)" if delayed else figure
