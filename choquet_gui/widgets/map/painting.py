"""Painting a frame of the map, on the screen or into a figure."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from choquet_gui.core.model import units
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.network import mean_costs
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.widgets.common.theme import Theme, blend, faded, font
from choquet_gui.widgets.map import legend, pens, streets, town_names
from choquet_gui.widgets.map.frame import Frame
from choquet_gui.widgets.map.lettering import Lettering
from choquet_gui.widgets.map.marks import Marks, Stroke
from choquet_gui.widgets.map.scene import Scene
from choquet_gui.widgets.map.town_names import TownName
from choquet_gui.widgets.map.underlays import HazardPicture
from choquet_gui.widgets.state.workspace import Display

_SHADES = 9
_CLOSURE = Stroke([], "", "pruned", 2, dashed=True)
_MOST_PIXELS = 12_000_000
"""Arcs whose lengths add up to more than this are thinned out, which the legend then says."""
_MOST_UNHURRIED = 100


class Shading:
    """Each arc's place on the colour bar.

    The dearest fiftieth is left off the scale, so that outliers do not flatten it.
    """

    def __init__(self, scene: Scene, display: Display) -> None:
        costs, names = scene.instance.network.costs, scenario_titles(scene.instance)
        if display.colouring == "spread":
            amounts, self.title = costs.max(axis=1) - costs.min(axis=1).clip(0, 1e300), "dearest − cheapest scenario"
        elif display.scenario is None:
            amounts, self.title = mean_costs(costs), "mean cost"
        else:
            amounts, self.title = costs[:, display.scenario], f"cost in {names[display.scenario]}"
        known = amounts[amounts < np.inf]
        self.low, top = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
        above = known[known > self.low]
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
    _routes: list[int] = field(default_factory=list, init=False)
    _searching: bool = field(default=False, init=False)

    @property
    def hurried(self) -> bool:
        return self.moving and len(self.frame.scene.points) > _MOST_UNHURRIED

    def paint(self, painter: QPainter, marks: Marks) -> None:
        self.make_way_for(marks)
        self.ground(painter)
        self.overlay(painter, marks, self.figures)

    def make_way_for(self, marks: Marks) -> bool:
        """Suit the text to what is drawn over the network. Returns whether ``figures`` has changed.

        On a street map, names keep off every route, but not off the paths of a replay, which change at each step.
        """
        searching = marks.open_counts is not None
        routes: list[int] = []
        if self.frame.scene.streets and not searching:
            routes = [int(arc) for stroke in marks.strokes for arc in stroke.arcs]
        if (routes, searching) == (self._routes, self._searching):
            return False
        self._routes = routes
        self._searching = searching
        for cached in ("lettering", "_place_names"):
            vars(self).pop(cached, None)
        return True

    def overlay(self, painter: QPainter, marks: Marks, figures: Callable[[QPainter], None]) -> None:
        """All that lies over the ground. Where nodes are close together, their labels would bury the paths."""
        layers: list[Callable[[QPainter], None]] = [partial(self.paths, marks=marks), figures]
        layers.insert(2 if self.frame.detailed else 0, partial(self.dots, marks=marks))
        layers.insert(3 if self.frame.detailed else 0, partial(self.badges, marks=marks))
        for layer in layers:
            layer(painter)
        if marks.pruned_at is not None:
            size = max(7, self.frame.radius * 0.8)
            pens.symbols(painter, self.frame.pixels[[marks.pruned_at]], "cross", size, self.theme.colour("pruned"))
        if marks.ringed:
            lines = self.frame.lines(np.array(marks.ringed))
            middles = np.array([lines.along(at, 0.5) for at in range(len(marks.ringed))])
            pens.circles(painter, middles, 20, pens.pen(self.theme.colour("pruned"), 2.5))
        top = legend.paint(painter, self.legend_entries(marks), self.frame.camera, self.theme)
        streets.margin(painter, self.frame, self.theme, top)

    def ground(self, painter: QPainter) -> None:
        """The paper, the background picture and the arcs; on a crowded map the nodes too."""
        frame, camera = self.frame, self.frame.camera
        painter.fillRect(self._view, self.theme.paper)
        if len(corners := camera.to_screen(frame.scene.picture_corners())):
            painter.setOpacity(0.55)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(QRectF(QPointF(*corners[0]), QPointF(*corners[1])), frame.scene.picture)
            painter.setOpacity(1)
        if hazard := self._hazard:
            hazard.paint(painter, self._pixels_of(hazard), self._view)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, len(frame.arcs) < 4000)
        if frame.scene.streets and not self.shading:
            streets.roads(painter, frame, self.theme, self.hurried)
        for arcs, colour in self._batches() if self.shading or not frame.scene.streets else ():
            if frame.detailed:
                lines = frame.lines(arcs)
                pens.stroke(painter, lines, pens.pen(colour, 0 if self.hurried else 2 if self.shading else 1.2))
                if not self.hurried:
                    if frame.is_town and not self.shading:
                        lines = frame.lines(arcs[~frame.scene.lanes.paired[arcs]])
                    pens.arrowheads(painter, lines, frame.radius + 1, min(10, 4 + frame.radius / 2), colour)
            else:
                pens.hairlines(painter, frame.segments(arcs), colour)
        streets.closures(painter, frame, self.closed, self.theme, self.hurried)
        if not frame.detailed and frame.room > 4 and not self.shading and not frame.scene.streets:
            pens.dots(painter, frame.pixels[frame.nodes], round(2 * frame.radius), self.theme.colour("quiet"))

    @property
    def _view(self) -> QRectF:
        return QRectF(0, 0, self.frame.camera.width, self.frame.camera.height)

    def _pixels_of(self, hazard: HazardPicture) -> Floats:
        return self.frame.camera.to_screen(hazard.corners * self.frame.scene.stretch)

    @cached_property
    def _hazard(self) -> HazardPicture | None:
        """The picture of the scenario shown, if it has one in sight."""
        scene = self.frame.scene
        if self.display.scenario is None:
            return None
        hazard = scene.underlays.get(scene.instance.scenarios[self.display.scenario])
        return hazard if hazard and hazard.shows(self._pixels_of(hazard), self._view) else None

    @cached_property
    def closed(self) -> Ints:
        """The arcs in sight that are closed in the scenario shown, or in any, also where that counts as a delay."""
        return np.union1d(self._impassable, self._delayed)

    @cached_property
    def _delayed(self) -> Ints:
        arcs, cells = self.frame.scene.delayed
        arcs = arcs[cells.any(axis=1) if self.display.scenario is None else cells[:, self.display.scenario]]
        return arcs[self.frame.arc_in_sight[arcs]]

    @cached_property
    def _impassable(self) -> Ints:
        arcs, scenario = self.frame.network.closures, self.display.scenario
        arcs = arcs[self.frame.arc_in_sight[arcs]]
        return arcs if scenario is None else arcs[self.frame.network.costs[arcs, scenario] == np.inf]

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

    def dots(self, painter: QPainter, marks: Marks) -> None:
        if dots := marks.dots:
            shades, size = (dots.shares * (_SHADES - 1)).round(), float(np.clip(self.frame.room * 0.8, 3, 12))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            for shade in range(_SHADES):
                pens.dots(
                    painter,
                    self.frame.places(dots.nodes[shades == shade]),
                    size,
                    self.theme.ramp(shade / (_SHADES - 1)),
                )

    def paths(self, painter: QPainter, marks: Marks) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for stroke in marks.strokes:
            colour, lines = self.theme.colour(stroke.role), self.frame.lines(np.asarray(stroke.arcs))
            width = stroke.width * (0.85 if self.frame.radius > 6 else 0.75 if self.frame.scene.streets else 0.6)
            pens.stroke(painter, lines, pens.pen(faded(colour, 0.85), width, stroke.dashed))
            if self.frame.detailed and not self.frame.scene.streets:
                pens.arrowheads(painter, lines, self.frame.radius - 1, 7 + 1.5 * width, colour)

    def figures(self, painter: QPainter) -> None:
        """Nodes, the start and the goals, names and costs."""
        frame, theme, instance = self.frame, self.theme, self.frame.scene.instance
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        radius, outline = max(frame.radius, 5), pens.pen(theme.ink, 1.4)
        if frame.detailed and (self.hurried or frame.scene.streets):
            pens.dots(painter, frame.pixels[frame.nodes], round(frame.radius / 2), theme.colour("quiet"))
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
        texts = self.lettering.texts
        painter.setPen(pens.pen(theme.colour("quiet"), 0.8))
        painter.drawLines(self.lettering.leaders)
        for box, text, is_name, _ in texts:
            painter.setFont(font(11 if is_name else 10))
            inside = is_name and box.height() > 20
            ground = faded(theme.paper, 0 if inside else 0.85)
            pens.tag(painter, box, text, theme.ink if is_name else theme.colour("quiet"), ground)
        if not self.hurried:
            streets.names(painter, self.street_names, theme)
            town_names.paint(painter, self.town_names, theme)

    @cached_property
    def _place_names(self) -> tuple[list[TownName], list[streets.Name]]:
        """Towns take their room before streets do."""
        space = self.lettering.room_left()
        towns = town_names.place(self.frame, space)
        return towns, streets.place_names(self.frame, space) if self.frame.scene.streets else []

    @property
    def town_names(self) -> list[TownName]:
        return self._place_names[0]

    @property
    def street_names(self) -> list[streets.Name]:
        return self._place_names[1]

    @cached_property
    def lettering(self) -> Lettering:
        keep_clear = [*self.keep_clear, *self._routes]
        return Lettering(self.frame, self.display, self.hurried, keep_clear, searching=self._searching)

    def badges(self, painter: QPainter, marks: Marks) -> None:
        """The labels of the search at their nodes."""
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        frame, theme = self.frame, self.theme
        large = self.lettering.roomy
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
            centres = self.lettering.badge_places(nodes, side)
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

    def legend_entries(self, marks: Marks) -> list[tuple[legend.Key, str]]:
        """A key and its words for each thing that the picture shows."""
        frame, instance = self.frame, self.frame.scene.instance
        has_zones = frame.detailed and not instance.network.through[frame.nodes].all()
        entries: list[tuple[bool, legend.Key, str]] = [
            (instance.start is not None, "start", "start"),
            (bool(instance.goals), "goal", "goal"),
            (has_zones, "zone", "no through traffic"),
            *((bool(stroke.title), stroke, stroke.title) for stroke in marks.strokes),
            (bool(len(self.closed)), _CLOSURE, self._closure_words()),
            (marks.open_counts is not None, "open", "OPEN label"),
            (marks.closed_counts is not None, "closed", "CLOSED label"),
            (marks.closed_nodes is not None and frame.detailed, "disc", "closed node"),
            (marks.open_counts is not None, "pruned", "pruned"),
            (any(not is_name for _, _, is_name, _ in self.lettering.texts), "", self.lettering.cost_words()),
            (self.lettering.costs_give_way, "", "zoom in for costs"),
            (marks.dots is not None, "ramp", marks.dots.title if marks.dots else ""),
            (self.thinning > 1, "", f"1 arc in {self.thinning} is drawn"),
        ]
        if hazard := self._hazard:
            assert self.display.scenario is not None
            entries.append((True, hazard.shades, hazard.words(scenario_titles(instance)[self.display.scenario])))
        if shading := self.shading:
            scale = " to ".join(units.show(end, instance.unit, 3) for end in (shading.low, shading.high))
            if shading.capped:
                scale += " and over"
            entries.append((True, "ramp", f"{scale}: {shading.title}"))
        return [(key, text) for wanted, key, text in entries if wanted]

    def _closure_words(self) -> str:
        words = "closed in some scenario" if self.display.scenario is None else "closed"
        if not len(self._delayed):
            return words
        if len(self._impassable):
            return f"{words}; some counted as a delay"
        return f"{words}, counted as a delay"
