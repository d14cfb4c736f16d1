"""Finding room on the map for names and costs."""

from collections.abc import Sequence
from typing import NamedTuple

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

LEFT, RIGHT = -1, 1
"""The sides of a node on which its badges stand."""

_MOST_LABELLED = 320
_MOST_NAMED_GOALS = 20
_FAR = 1e4
"""Pixels are clipped to this, since close up a node may lie any distance off the screen."""
_SHARES_ALONG = (0.5, 0.4, 0.6, 0.3, 0.7)
"""The places along an arc at which its costs are tried, the best first."""
_SHIFTS_OF_SHORT_COSTS = (0, -9, 9)
_SHIFTS_OF_LONG_COSTS = (-16, 9, 0)
"""Pixels down from the middle of a path's arc, the best first. A long label would hide the arc or the badges."""
_FOOT = 38
"""The pixels that the scale bar, the credit and a line of the legend take."""
_LEGEND_LINE = 16
_LEGEND_WIDTH = 900
"""The legend of a route through a flood is about so many pixels long. A narrower map wraps it."""
_MOST_LISTED = 5
"""With more scenarios than this, an arc shows the range of its costs."""
_DRAWING_ROOM = 28
"""With nodes fewer pixels apart, only the start and the goals of a drawing are named."""
_SEARCH_ROOM = 75
"""With nodes fewer pixels apart, a town is crowded."""
_STREET_ROOM = 110
"""On a street map, ids and costs wait until neighbouring nodes are so many pixels apart."""


class NodeName(NamedTuple):
    box: QRectF
    text: str
    inside_node: bool


class ArcCosts(NamedTuple):
    """The costs written on an arc. Where they stand beside it, ``leader_line`` runs from the arc to the box."""

    box: QRectF
    text: str
    arc: int
    leader_line: QLineF | None


def is_crowded_town(frame: Frame) -> bool:
    """Whether a drawing has room for its costs or for the marks of a search, but not for both."""
    return frame.is_town and frame.room < _SEARCH_ROOM


class Lettering:
    """The ``names`` of nodes and the ``costs`` of arcs that find room in a frame. Names choose their places first.

    No text covers a node, other text, or the arcs in ``keep_clear``. With ``only_costs``, just those arcs show their
    costs, and these may lie on a path.
    """

    def __init__(
        self,
        frame: Frame,
        display: Display,
        keep_clear: Sequence[int],
        *,
        hurried: bool,
        only_costs: Sequence[int] | None,
    ) -> None:
        self.frame = frame
        self._scenario = display.scenario
        self._space = Space(frame.camera.width, frame.camera.height)
        self._radius = max(frame.radius, 5)
        few_nodes = len(frame.nodes) <= _MOST_LABELLED
        self.roomy = frame.radius >= 8 and few_nodes
        """Whether nodes are large enough for their labels to be counted in figures."""
        room_needed = _STREET_ROOM if frame.scene.streets else _DRAWING_ROOM
        all_lettered = frame.detailed and few_nodes and frame.room > room_needed and not hurried
        costs_wanted = all_lettered and display.cost_labels and len(frame.arcs) <= _MOST_LABELLED
        self.costs_give_way = costs_wanted and only_costs is not None
        """Whether some costs are left out to make room for a search or a question."""

        instance = frame.scene.instance
        ends = [node for node in (instance.start, *instance.goals[:_MOST_NAMED_GOALS]) if node is not None]
        others = frame.nodes.tolist() if all_lettered else []
        nodes = list(dict.fromkeys(ends + others))
        self._reserve_round(nodes, reach=self._radius - 1)
        if frame.scene.streets:
            self._reserve_round(ends, reach=9)
        if not hurried:
            self._reserve_for_search(np.asarray(keep_clear, dtype=np.int64))
        # The ids of a street map's junctions mean nothing to a reader.
        self.names = [] if frame.scene.streets else self._place_names(nodes, ends)
        self.costs: list[ArcCosts] = []
        if costs_wanted:
            self.costs = self._place_costs() if only_costs is None else self._place_costs_of(only_costs)

    def room_left(self) -> Space:
        """The room for other text, clear of the names, the costs and the foot of the map."""
        camera = self.frame.camera
        foot = _FOOT + _LEGEND_LINE * min(int(_LEGEND_WIDTH // max(camera.width, 1)), 2)
        self._space.take(QRectF(0, camera.height - foot, camera.width, foot))
        return self._space

    def badge_places(self, nodes: Ints, side: int) -> Floats:
        """The pixels of the nodes' badges on the LEFT or RIGHT side."""
        frame = self.frame
        distance = frame.radius * 0.9 + 2 if frame.detailed else 0
        return frame.pixels[nodes] + np.array([side, -1]) * distance

    def cost_label_at(self, pixel: Floats) -> int | None:
        """The arc whose costs are written at a pixel, if any."""
        return next((cost.arc for cost in self.costs if cost.box.contains(*pixel)), None)

    def cost_words(self) -> str:
        """What the costs on the arcs are, for the legend."""
        titles = scenario_titles(self.frame.scene.instance)
        if self._scenario is not None:
            titles = (titles[self._scenario],)
        if len(titles) == 1:
            return f"costs in scenario {titles[0]}"
        if len(titles) > _MOST_LISTED:
            return "costs from least to greatest"
        if self.frame.is_town:
            return f"costs in {', '.join(titles)}; one figure if all alike"
        return f"costs in scenarios {', '.join(titles)}"

    def _reserve_round(self, nodes: list[int], reach: float) -> None:
        for x, y in self.frame.pixels[nodes].clip(-_FAR, _FAR).tolist():
            self._space.take(QRectF(x - reach, y - reach, 2 * reach, 2 * reach))

    def _reserve_for_search(self, arcs: Ints) -> None:
        """Keep text off the path, and off the places where a search shows its badges and their counts."""
        frame = self.frame
        self._space.take_along(frame.lines(arcs[frame.arc_in_sight[arcs]]), reach=3)
        if not self.roomy or not len(arcs):
            return
        for x, y in self.badge_places(frame.nodes, LEFT).tolist():
            self._space.take(QRectF(x - 20, y - 7, 26, 13))
        for x, y in self.badge_places(frame.nodes, RIGHT).tolist():
            self._space.take(QRectF(x - 6, y - 7, 26, 13))

    def _place_names(self, nodes: list[int], ends: list[int]) -> list[NodeName]:
        """Put each name inside its node if it fits, or else at the first free place round it."""
        metrics = QFontMetricsF(font())
        radius = self._radius
        names = []
        for node in nodes:
            text = metrics.elidedText(self.frame.network.ids[node], Qt.TextElideMode.ElideRight, 120)
            width = metrics.horizontalAdvance(text) + 4
            centre = self.frame.pixels[node]
            if width <= 2 * radius and radius > 10:
                x, y = centre
                names.append(NodeName(QRectF(x - radius, y - radius, 2 * radius, 2 * radius), text, inside_node=True))
                continue
            offsets = self._name_offsets(width, is_end=node in ends)
            if box := self._space.find(centre + offsets, width, height=13):
                names.append(NodeName(box, text, inside_node=False))
        return names

    def _name_offsets(self, width: float, *, is_end: bool) -> Floats:
        """From a node to its name's middle: below, above, right, left, below right, below left and further down."""
        rim = self._radius + (6 if is_end else 1)
        across = rim + width / 2
        up = rim + (19 if self.roomy else 7)
        near = [[0, rim + 7], [0, -up], [across, 4], [-across, 4], [across - 6, rim + 3], [6 - across, rim + 3]]
        return np.array([*near, [0, rim + 14]])

    def _place_costs(self) -> list[ArcCosts]:
        metrics = QFontMetricsF(font(10))
        arcs = self.frame.lines_in_sight.arcs.tolist()
        bundles: dict[int, list[int]] = {}
        for line, arc in enumerate(arcs):
            bundles.setdefault(int(self.frame.scene.lanes.leader[arc]), []).append(line)
        placed = []
        for bundle in bundles.values():
            texts = [self._cost_text(arcs[line]) for line in bundle]
            tails = {self.frame.network.tails[arcs[line]] for line in bundle}
            if len(bundle) == len(tails) == 2 and texts[0] == texts[1]:
                # A two-way street that costs the same both ways gets one label, between its arcs.
                placed.append(self._place_cost(texts[0], metrics, line=bundle[0], opposite=bundle[1]))
            else:
                placed += [self._place_cost(text, metrics, line) for line, text in zip(bundle, texts, strict=True)]
        return [costs for costs in placed if costs is not None]

    def _place_costs_of(self, arcs: Sequence[int]) -> list[ArcCosts]:
        """Put the costs of a path on its arcs. The last arc chooses first, since the search has just added it."""
        metrics = QFontMetricsF(font(10))
        lines = self.frame.lines_in_sight
        line_of = {arc: line for line, arc in enumerate(lines.arcs.tolist())}
        taken = [name.box for name in self.names]
        placed = []
        for arc in reversed(arcs):
            if arc not in line_of:
                continue
            text = self._cost_text(arc)
            box = QRectF(0, 0, metrics.horizontalAdvance(text) + 4, 12)
            middle = lines.along(line_of[arc], 0.5)
            is_long = box.width() > self.frame.room / 3
            for shift in _SHIFTS_OF_LONG_COSTS if is_long else _SHIFTS_OF_SHORT_COSTS:
                box.moveCenter(QPointF(middle[0], middle[1] + shift))
                if not any(box.adjusted(2, 2, -2, -2).intersects(other) for other in taken):
                    taken.append(box)
                    placed.append(ArcCosts(box, text, arc, leader_line=None))
                    break
        return placed

    def _place_cost(self, text: str, metrics: QFontMetricsF, line: int, opposite: int | None = None) -> ArcCosts | None:
        """Find room on an arc, or else beside it. ``line`` and ``opposite`` index the frame's lines in sight."""
        lines = self.frame.lines_in_sight
        width = metrics.horizontalAdvance(text) + 4
        to_middle = lines.along(line, 0.5) - lines.points[lines.first[line]]
        arc_width, arc_height = abs(to_middle) * 2
        diameter = 2 * self.frame.radius
        if not (arc_width > width + diameter + 12 or arc_height > diameter + 22):
            return None
        if opposite is None:
            on_arc = [lines.along(line, share) for share in _SHARES_ALONG]
        else:
            on_arc = [(lines.along(line, share) + lines.along(opposite, 1 - share)) / 2 for share in _SHARES_ALONG]
        right = to_right(unit(to_middle))
        half_box_that_way = abs(right) @ (width / 2, 6)
        gap = 7 if opposite is None else 12
        aside = right * (half_box_that_way + gap)
        centres = (point + side * aside for side in (0, RIGHT, LEFT) for point in on_arc)
        box = self._space.find(centres, width, height=12)
        if box is None:
            return None
        return ArcCosts(box, text, int(lines.arcs[line]), _leader_line(on_arc, box))

    def _cost_text(self, arc: int) -> str:
        instance = self.frame.scene.instance
        costs = instance.network.costs[arc]
        delayed = delays.delayed(instance, [arc])[0]
        if self._scenario is not None:
            return _short(costs[self._scenario], delayed=delayed[self._scenario])
        if len(costs) > _MOST_LISTED:
            span = f"{_short(costs.min())} to {_short(costs.max())}"
            return f"{span} (closed in some)" if delayed.any() else span
        if self.frame.is_town and (costs == costs[0]).all() and not delayed.any():
            return _short(costs[0])
        return ", ".join(_short(cost, delayed=is_delay) for cost, is_delay in zip(costs, delayed, strict=True))


def _leader_line(on_arc: list[Floats], box: QRectF) -> QLineF | None:
    """The line from the nearest of some points on an arc to the edge of a box, unless the box covers that point."""
    foot = min(on_arc, key=lambda point: QLineF(QPointF(*point), box.center()).length())
    if box.contains(*foot):
        return None
    edge = np.clip(foot, (box.left(), box.top()), (box.right(), box.bottom()))
    return QLineF(*foot, *edge)


def _short(cost: float, *, delayed: bool = False) -> str:
    if cost == np.inf:
        return "✕"
    figure = show(cost, 3 if cost >= 1 else 2)
    return f"{figure} (closed)" if delayed else figure
