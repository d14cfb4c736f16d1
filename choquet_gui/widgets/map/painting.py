"""Painting a frame of the map, on the screen or into a figure."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from choquet_gui.core.model.values import Floats, Ints, show
from choquet_gui.widgets.common.theme import Theme, blend, faded, font
from choquet_gui.widgets.map import legend, pens
from choquet_gui.widgets.map.frame import Frame, to_right, unit
from choquet_gui.widgets.map.marks import Marks, Stroke
from choquet_gui.widgets.map.scene import Scene
from choquet_gui.widgets.state.workspace import Display

_SHADES = 9
_MOST_PIXELS = 12_000_000
"""Arcs whose lengths add up to more than this are thinned out, which the legend then says."""
_MOST_LABELLED = 320
_MOST_UNHURRIED = 100


class Shading:
    """Each arc's place on the colour bar.

    The dearest fiftieth is left off the scale, so that outliers do not flatten it.
    """

    def __init__(self, scene: Scene, display: Display) -> None:
        costs, names = scene.instance.network.costs, scene.instance.scenarios
        if display.colouring == "spread":
            amounts, self.title = np.ptp(costs, axis=1), "dearest − cheapest scenario"
        elif display.scenario is None:
            amounts, self.title = costs.mean(axis=1), "mean cost"
        else:
            amounts, self.title = costs[:, display.scenario], f"cost in {names[display.scenario]}"
        self.low, top = (float(amounts.min()), float(amounts.max())) if len(amounts) else (0.0, 0.0)
        above = amounts[amounts > self.low]
        self.high = float(np.quantile(above, 0.98)) if len(above) > 200 else top
        self.capped = self.high < top
        self.shade = (
            (((amounts - self.low) / ((self.high - self.low) or 1)).clip(0, 1) * (_SHADES - 1)).round().astype(np.int8)
        )


@dataclass
class Picture:
    """A frame in three layers, of which ``ground`` and ``figures`` change only with the network or the camera.

    A ``moving`` picture of a large network makes do with hairlines and dots. No text covers the arcs in
    ``keep_clear``.
    """

    frame: Frame
    display: Display
    theme: Theme
    shading: Shading | None = None
    moving: bool = False
    keep_clear: Sequence[int] = ()
    thinning: int = 1
    _leaders: list[QLineF] = field(default_factory=list)
    """From an arc to its costs, where they stand beside it."""

    @property
    def hurried(self) -> bool:
        return self.moving and len(self.frame.scene.points) > _MOST_UNHURRIED

    def paint(self, painter: QPainter, marks: Marks) -> None:
        self.ground(painter)
        self.overlay(painter, marks, self.figures)

    def overlay(self, painter: QPainter, marks: Marks, figures: Callable[[QPainter], None]) -> None:
        """All that lies over the ground. Where nodes are close together, their labels would bury the paths."""
        layers: list[Callable[[QPainter], None]] = [partial(self.paths, marks=marks), figures]
        layers.insert(2 if self.frame.detailed else 0, partial(self.badges, marks=marks))
        for layer in layers:
            layer(painter)
        if marks.pruned_at is not None:
            size = max(7, self.frame.radius * 0.8)
            pens.symbols(painter, self.frame.pixels[[marks.pruned_at]], "cross", size, self.theme.colour("pruned"))
        legend.paint(painter, _legend(self, marks), self.frame.camera, self.theme)

    def ground(self, painter: QPainter) -> None:
        """The paper, the background picture and the arcs; on a crowded map the nodes too."""
        frame, camera = self.frame, self.frame.camera
        painter.fillRect(QRectF(0, 0, camera.width, camera.height), self.theme.paper)
        if len(corners := camera.to_screen(frame.scene.picture_corners())):
            painter.setOpacity(0.55)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(QRectF(QPointF(*corners[0]), QPointF(*corners[1])), frame.scene.picture)
            painter.setOpacity(1)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, len(frame.arcs) < 4000)
        for arcs, colour in self._batches():
            if frame.detailed:
                lines = frame.lines(arcs)
                pens.stroke(painter, lines, pens.pen(colour, 0 if self.hurried else 2 if self.shading else 1.2))
                if not self.hurried:
                    pens.arrowheads(painter, lines, frame.radius + 1, min(10, 4 + frame.radius / 2), colour)
            else:
                pens.hairlines(painter, frame.segments(arcs), colour)
        if not frame.detailed and frame.room > 4 and not self.shading:
            pens.dots(painter, frame.pixels[frame.nodes], round(2 * frame.radius), self.theme.colour("quiet"))

    def _batches(self) -> list[tuple[Ints, QColor]]:
        frame, arcs = self.frame, self.frame.arcs
        if not frame.detailed:
            if not self.shading:
                arcs = np.flatnonzero(frame.arc_in_sight & (frame.scene.lanes.leads | (frame.scene.shapes.count > 0)))
            sample = arcs[:: max(1, len(arcs) // 500)]
            spans = abs(frame.pixels[frame.network.tails[sample]] - frame.pixels[frame.network.heads[sample]])
            self.thinning = 1 + int(
                (spans.clip(0, 1000).sum() + 20 * len(sample)) * len(arcs) / max(1, len(sample)) / _MOST_PIXELS
            )
            arcs = arcs[:: self.thinning]
        if self.shading is None:
            return [(arcs, self.theme.colour("arc"))]
        shades = self.shading.shade[arcs]
        return [(arcs[shades == shade], self.theme.ramp(shade / (_SHADES - 1))) for shade in range(_SHADES)]

    def paths(self, painter: QPainter, marks: Marks) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for stroke in marks.strokes:
            colour, lines = self.theme.colour(stroke.role), self.frame.lines(np.asarray(stroke.arcs))
            width = stroke.width * (0.85 if self.frame.radius > 6 else 0.6)
            pens.stroke(painter, lines, pens.pen(faded(colour, 0.85), width, stroke.dashed))
            if self.frame.detailed:
                pens.arrowheads(painter, lines, self.frame.radius - 1, 7 + 1.5 * width, colour)

    def figures(self, painter: QPainter) -> None:
        """Nodes, the start and the goals, names and costs."""
        frame, theme, instance = self.frame, self.theme, self.frame.scene.instance
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        radius, outline = max(frame.radius, 5), pens.pen(theme.ink, 1.4)
        if frame.detailed and self.hurried:
            pens.dots(painter, frame.pixels[frame.nodes], round(frame.radius), theme.colour("quiet"))
        elif frame.detailed:
            through = frame.network.through[frame.nodes]
            edge, fill = theme.colour("quiet"), blend(theme.paper, theme.ink, 0.06)
            pens.circles(painter, frame.pixels[frame.nodes[through]], frame.radius, pens.pen(edge, 1.2), fill)
            pens.circles(
                painter, frame.pixels[frame.nodes[~through]], frame.radius, pens.pen(edge, 1.2, True), theme.paper
            )
        if instance.start is not None:
            pens.symbols(painter, frame.pixels[[instance.start]], "start", radius + 1.5, theme.ink)
            pens.symbols(painter, frame.pixels[[instance.start]], "start", radius, theme.tint("closed"))
        goals = frame.places(instance.goals)
        pens.circles(painter, goals, radius + 3, outline, theme.tint("robust"))
        pens.circles(painter, goals, radius - 0.5, outline)
        texts = self.texts
        painter.setPen(pens.pen(theme.colour("quiet"), 0.8))
        painter.drawLines(self._leaders)
        for box, text, is_name, _ in texts:
            painter.setFont(font(11 if is_name else 10))
            inside = is_name and box.height() > 20
            ground = faded(theme.paper, 0 if inside else 0.85)
            pens.tag(painter, box, text, theme.ink if is_name else theme.colour("quiet"), ground)

    @cached_property
    def texts(self) -> list[tuple[QRectF, str, bool, int]]:
        """The names and costs that find room, each with its box, whether it is a name, and its node or arc."""
        frame, instance = self.frame, self.frame.scene.instance
        space, r = pens.Space(frame.camera.width, frame.camera.height), max(frame.radius, 5)
        labelled = frame.detailed and len(frame.nodes) <= _MOST_LABELLED and frame.room > 28 and not self.hurried
        ends = [node for node in (instance.start, *instance.goals[:20]) if node is not None]
        nodes = list(dict.fromkeys(ends + (frame.nodes.tolist() if labelled else [])))
        for x, y in frame.pixels[nodes].clip(-1e4, 1e4).tolist():
            space.take(QRectF(x - r + 1, y - r + 1, 2 * r - 2, 2 * r - 2))
        if labelled:
            self._reserve(space)
        found, metrics = [], QFontMetricsF(font())
        for node in nodes:
            name = metrics.elidedText(frame.network.ids[node], Qt.TextElideMode.ElideRight, 120)
            at, width = frame.pixels[node], metrics.horizontalAdvance(name) + 4
            if width <= 2 * r and r > 10:
                found.append((QRectF(at[0] - r, at[1] - r, 2 * r, 2 * r), name, True, node))
                continue
            out = r + (6 if node in ends else 1)
            across, up = out + width / 2, out + (19 if self._roomy else 7)
            around = np.array(
                [[0, out + 7], [across, 4], [-across, 4], [0, -up], [across - 6, out + 3], [6 - across, out + 3]]
            )
            if box := space.find(at + around, width, 13):
                found.append((box, name, True, node))
        if labelled and self.display.cost_labels and len(frame.arcs) <= _MOST_LABELLED:
            found += self._cost_texts(space)
        return found

    @property
    def _roomy(self) -> bool:
        """Whether nodes are large enough for their labels to be counted in figures."""
        return self.frame.radius >= 8 and len(self.frame.nodes) <= _MOST_LABELLED

    def _badge_places(self, nodes: Ints, side: int) -> Floats:
        frame = self.frame
        return frame.pixels[nodes] + np.array([side, -1]) * (frame.radius * 0.9 + 2 if frame.detailed else 0)

    def _reserve(self, space: pens.Space) -> None:
        """Keep text off the path, and off the places where a search shows its labels."""
        arcs = np.asarray(self.keep_clear, dtype=np.int64)
        space.take_along(self.frame.lines(arcs[self.frame.arc_in_sight[arcs]]), 3)
        for side in (-1, 1) if self._roomy and len(arcs) else ():
            for x, y in self._badge_places(self.frame.nodes, side).tolist():
                space.take(QRectF(x - 6 if side > 0 else x - 20, y - 7, 26, 13))

    def _cost_texts(self, space: pens.Space) -> list[tuple[QRectF, str, bool, int]]:
        frame, lines = self.frame, self.frame.in_sight
        lanes, costs, found, metrics = frame.scene.lanes, frame.network.costs, [], QFontMetricsF(font(10))
        pairs: dict[int, list[int]] = {}
        for index, arc in enumerate(lines.arcs.tolist()):
            pairs.setdefault(int(lanes.first[arc]), []).append(index)
        for group in pairs.values():
            arcs = lines.arcs[group]
            texts = [self._cost_text(costs[arc]) for arc in arcs]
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
                        self._leaders.append(QLineF(*foot, *edge))
        return found

    def _cost_text(self, costs: Floats) -> str:
        if self.display.scenario is not None:
            return _short(costs[self.display.scenario])
        if len(costs) > 5:
            return f"{_short(costs.min())} to {_short(costs.max())}"
        return ", ".join(map(_short, costs))

    def cost_label_at(self, pixel: Floats) -> int | None:
        return next((arc for box, _, is_name, arc in self.texts if not is_name and box.contains(*pixel)), None)

    def badges(self, painter: QPainter, marks: Marks) -> None:
        """The labels of the search at their nodes."""
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        frame, theme = self.frame, self.theme
        large = self._roomy
        if marks.closed_nodes is not None and frame.detailed:
            centres = frame.places(marks.closed_nodes)
            pens.closed_nodes(painter, centres, frame.radius, theme.colour("closed"))
        painter.setFont(font(10, bold=True))
        for counts, role, shape, side in (
            (marks.closed_counts, "closed", "square", -1),
            (marks.open_counts, "open", "triangle", 1),
        ):
            if counts is None:
                continue
            nodes = frame.nodes[counts[frame.nodes] > 0]
            centres = self._badge_places(nodes, side)
            if len(nodes) > 1500:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
                pens.dots(painter, centres, 3, theme.colour(role))
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                continue
            pens.symbols(painter, centres, shape, 5 if large else 3.5, theme.colour(role))
            for (x, y), count in zip(centres.tolist() if large else (), counts[nodes], strict=False):
                if count > 1:
                    width = 6 + painter.fontMetrics().horizontalAdvance(str(count))
                    box = QRectF(x + 5 if side > 0 else x - 5 - width, y - 6, width, 12)
                    pens.tag(painter, box, str(count), theme.ink, blend(theme.paper, theme.colour(role), 0.4))


def _legend(picture: Picture, marks: Marks) -> list[tuple[str | Stroke, str]]:
    instance, shading, scenario = picture.frame.scene.instance, picture.shading, picture.display.scenario
    names = instance.scenarios if scenario is None else [instance.scenarios[scenario]]
    costs = f"in scenario{'s' * (len(names) > 1)} {', '.join(names)}" if len(names) <= 5 else "from least to greatest"
    entries: list[tuple[bool, str | Stroke, str]] = [
        (instance.start is not None, "start", "start"),
        (bool(instance.goals), "goal", "goal"),
        (
            picture.frame.detailed and not instance.network.through[picture.frame.nodes].all(),
            "zone",
            "no through traffic",
        ),
        *((bool(stroke.title), stroke, stroke.title) for stroke in marks.strokes),
        (marks.open_counts is not None, "open", "OPEN label"),
        (marks.closed_counts is not None, "closed", "CLOSED label"),
        (marks.closed_nodes is not None and picture.frame.detailed, "disc", "closed node"),
        (marks.open_counts is not None, "pruned", "pruned"),
        (any(not is_name for _, _, is_name, _ in picture.texts), "", f"costs {costs}"),
        (picture.thinning > 1, "", f"1 arc in {picture.thinning} is drawn"),
    ]
    if shading:
        scale = f"{show(shading.low, 3)} to {show(shading.high, 3)}{' and over' if shading.capped else ''}"
        entries.append((True, "ramp", f"{scale}: {shading.title}"))
    return [(key, text) for wanted, key, text in entries if wanted]


def _short(cost: float) -> str:
    return show(cost, 3 if cost >= 1 else 2)
