"""Painting a frame of the map, on the screen or into a figure."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.values import Ints
from choquet_gui.widgets.common.theme import Theme, blend, faded, font
from choquet_gui.widgets.map import legend, overlays, pens, shading, street_names, streets, town_names
from choquet_gui.widgets.map.frame import Frame
from choquet_gui.widgets.map.legend import Entry
from choquet_gui.widgets.map.lettering import Lettering, is_crowded_town
from choquet_gui.widgets.map.marks import Marks, Stroke
from choquet_gui.widgets.map.shading import Shading
from choquet_gui.widgets.map.street_names import StreetName
from choquet_gui.widgets.map.town_names import TownName
from choquet_gui.widgets.map.underlays import HazardPicture
from choquet_gui.widgets.state.workspace import Display

_CLOSURE_KEY = Stroke([], title="", role="pruned", width=2, dashed=True)
_MOST_PIXELS = 12_000_000
"""Arcs whose lengths add up to more than this are thinned out, which the legend then says."""
_MOST_UNHURRIED = 100
"""A network of no more nodes is drawn in full even while it moves."""
_MOST_ANTIALIASED = 4000
"""With so many arcs in sight, smooth edges are given up for speed."""


@dataclass
class Picture:
    """A frame in three layers: the ``ground``, the marks, and the ``figures`` of the nodes with all the text.

    Only the marks change from one step of a replay to the next, so a canvas keeps the other two as pixmaps.
    A ``moving`` picture of a large network makes do with hairlines and dots. No text covers the arcs in ``keep_clear``.
    """

    frame: Frame
    display: Display
    theme: Theme
    shading: Shading | None = None
    moving: bool = False
    keep_clear: Sequence[int] = ()
    thinning: int = 1
    """One arc in so many is drawn. Painting the ground sets this."""
    _route_arcs: list[int] = field(default_factory=list, init=False)
    _costs_wanted: tuple[int, ...] | None = field(default=None, init=False)

    @property
    def hurried(self) -> bool:
        """Whether detail is left out for speed."""
        return self.moving and len(self.frame.scene.points) > _MOST_UNHURRIED

    def paint(self, painter: QPainter, marks: Marks) -> None:
        """Paint the whole map."""
        self.make_way_for(marks)
        self.ground(painter)
        self.overlay(painter, marks, self.figures)

    def make_way_for(self, marks: Marks) -> bool:
        """Suit the text to what is drawn over the network. Returns whether ``figures`` has changed.

        Text keeps off the routes of a street map or of a question, but not off a replay's, which change at each step.
        """
        searching = marks.open_counts is not None
        is_question = marks.costs_wanted is not None and not searching
        is_crowded = is_crowded_town(self.frame)
        route_arcs: list[int] = []
        if (self.frame.scene.streets and not searching) or (is_question and not is_crowded):
            route_arcs = [int(arc) for stroke in marks.strokes for arc in stroke.arcs]
        costs_wanted = marks.costs_wanted if is_crowded else None
        if route_arcs == self._route_arcs and costs_wanted == self._costs_wanted:
            return False
        self._route_arcs = route_arcs
        self._costs_wanted = costs_wanted
        for cached in ("lettering", "_place_names"):
            vars(self).pop(cached, None)
        return True

    def overlay(self, painter: QPainter, marks: Marks, figures: Callable[[QPainter], None]) -> None:
        """Paint all that lies over the ground. ``figures`` paints that layer, or a copy of it."""
        frame = self.frame
        theme = self.theme
        if frame.detailed:
            overlays.paths(painter, frame, marks, theme)
            figures(painter)
            overlays.dots(painter, frame, marks, theme)
            overlays.badges(painter, self.lettering, marks, theme)
        else:
            # Where nodes are close together, their marks would bury the paths, so they go underneath.
            overlays.badges(painter, self.lettering, marks, theme)
            overlays.dots(painter, frame, marks, theme)
            overlays.paths(painter, frame, marks, theme)
            figures(painter)
        overlays.forks(painter, frame, marks, theme)
        overlays.places(painter, frame, marks, theme)
        overlays.alerts(painter, frame, marks, theme)
        legend_top = legend.paint(painter, self.legend_entries(marks), frame.camera, theme)
        streets.credit(painter, frame, theme, bottom=legend_top)
        streets.scale_bar(painter, frame, theme, bottom=legend_top)

    # The ground

    def ground(self, painter: QPainter) -> None:
        """Paint the paper, the pictures on it and the arcs; on a crowded map the nodes too."""
        frame = self.frame
        painter.fillRect(self._view, self.theme.paper)
        self._paint_background(painter)
        if self._hazard:
            self._hazard.paint(painter, self._box_of(self._hazard), self._view)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, on=len(frame.arcs) < _MOST_ANTIALIASED)
        if self.shading:
            self._paint_shaded_arcs(painter, self.shading)
        elif frame.scene.streets:
            streets.roads(painter, frame, self.theme, hurried=self.hurried)
        else:
            self._paint_plain_arcs(painter)
        streets.closures(painter, frame, self.closed, self.theme, hurried=self.hurried)
        if not frame.detailed and frame.room > 4 and not self.shading and not frame.scene.streets:
            pens.dots(painter, frame.pixels[frame.nodes], round(2 * frame.radius), self.theme.colour("quiet"))

    def _paint_background(self, painter: QPainter) -> None:
        scene = self.frame.scene
        corners = self.frame.camera.to_screen(scene.background_corners())
        if len(corners):
            painter.setOpacity(0.55)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(pens.box_between(corners), scene.background_image)
            painter.setOpacity(1)

    def _paint_shaded_arcs(self, painter: QPainter, by_cost: Shading) -> None:
        arcs = self.frame.arcs if self.frame.detailed else self._thinned(self.frame.arcs)
        shades = by_cost.shade[arcs]
        for shade, colour in enumerate(shading.colours(self.theme)):
            self._paint_arcs(painter, arcs[shades == shade], colour, width=2)

    def _paint_plain_arcs(self, painter: QPainter) -> None:
        frame = self.frame
        arcs: Ints = frame.arcs
        if not frame.detailed:
            # Without lanes, the straight arcs of a bundle would lie on top of each other.
            distinct = frame.scene.lanes.is_leader | (frame.scene.shapes.count > 0)
            arcs = self._thinned(np.flatnonzero(frame.arc_in_sight & distinct))
        self._paint_arcs(painter, arcs, self.theme.colour("arc"), width=1)

    def _paint_arcs(self, painter: QPainter, arcs: Ints, colour: QColor, width: float) -> None:
        frame = self.frame
        if not frame.detailed:
            pens.hairlines(painter, frame.segments(arcs), colour)
            return
        lines = frame.lines(arcs)
        if self.hurried:
            pens.stroke(painter, lines, pens.pen(colour, pens.HAIRLINE))
            return
        pens.stroke(painter, lines, pens.pen(colour, width))
        if frame.is_town and not self.shading:
            lines = frame.lines(arcs[~frame.scene.lanes.paired[arcs]])
        pens.arrowheads(painter, lines, gap=frame.radius + 1, size=min(10, 4 + frame.radius / 2), colour=colour)

    def _thinned(self, arcs: Ints) -> Ints:
        """As many of the arcs as ``_MOST_PIXELS`` allows, judging their lengths by a sample."""
        frame = self.frame
        sample = arcs[:: max(1, len(arcs) // 500)]
        spans = abs(frame.pixels[frame.network.tails[sample]] - frame.pixels[frame.network.heads[sample]])
        # The view cuts a long arc short, and even the shortest takes some time.
        sample_pixels = spans.clip(0, 1000).sum() + 20 * len(sample)
        pixels = sample_pixels * len(arcs) / max(1, len(sample))
        self.thinning = 1 + int(pixels / _MOST_PIXELS)
        return arcs[:: self.thinning]

    @property
    def _view(self) -> QRectF:
        return QRectF(0, 0, self.frame.camera.width, self.frame.camera.height)

    def _box_of(self, hazard: HazardPicture) -> QRectF:
        return pens.box_between(self.frame.camera.to_screen(hazard.corners * self.frame.scene.axis_scales))

    @cached_property
    def _hazard_scenario(self) -> int | None:
        """The scenario shown or, if all are, the only one that has a picture."""
        instance = self.frame.scene.instance
        if self.display.scenario is not None:
            return self.display.scenario
        pictured = [scenario for scenario, name in enumerate(instance.scenarios) if name in instance.underlays]
        return pictured[0] if len(pictured) == 1 else None

    @cached_property
    def _hazard(self) -> HazardPicture | None:
        """That scenario's picture, if it has one in sight."""
        scene = self.frame.scene
        if self._hazard_scenario is None:
            return None
        hazard = scene.underlays.get(scene.instance.scenarios[self._hazard_scenario])
        return hazard if hazard and hazard.shows(self._box_of(hazard), self._view) else None

    @cached_property
    def closed(self) -> Ints:
        """The arcs in sight that are closed in the scenario shown, or in any, also where that counts as a delay."""
        return np.union1d(self._impassable, self._delayed)

    @cached_property
    def _delayed(self) -> Ints:
        arcs, is_delayed = self.frame.scene.delayed
        scenario = self.display.scenario
        arcs = arcs[is_delayed.any(axis=1) if scenario is None else is_delayed[:, scenario]]
        return arcs[self.frame.arc_in_sight[arcs]]

    @cached_property
    def _impassable(self) -> Ints:
        network = self.frame.network
        arcs = network.closures[self.frame.arc_in_sight[network.closures]]
        if self.display.scenario is None:
            return arcs
        return arcs[network.costs[arcs, self.display.scenario] == np.inf]

    # The figures

    def figures(self, painter: QPainter) -> None:
        """Paint the nodes, the start and the goals, names and costs."""
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self.frame.detailed:
            self._paint_nodes(painter)
        self._paint_ends(painter)
        self._paint_lettering(painter)
        if not self.hurried:
            street_names.paint(painter, self.street_names, self.theme)
            town_names.paint(painter, self.town_names, self.theme)

    def _paint_nodes(self, painter: QPainter) -> None:
        frame = self.frame
        theme = self.theme
        centres = frame.pixels[frame.nodes]
        grey = theme.colour("quiet")
        if self.hurried or frame.scene.streets:
            pens.dots(painter, centres, round(frame.radius / 2), grey)
            return
        through = frame.network.through[frame.nodes]
        fill = blend(theme.paper, theme.ink, 0.06)
        pens.circles(painter, centres[through], frame.radius, pens.pen(grey, width=1.2), fill)
        pens.circles(painter, centres[~through], frame.radius, pens.pen(grey, width=1.2, dashed=True), theme.paper)

    def _paint_ends(self, painter: QPainter) -> None:
        theme = self.theme
        instance = self.frame.scene.instance
        radius = max(self.frame.radius, 5)
        if instance.start is not None:
            start = self.frame.pixels[[instance.start]]
            pens.symbols(painter, start, "start", radius + 1.5, theme.ink)
            pens.symbols(painter, start, "start", radius, theme.tint("closed"))
        goals = self.frame.places(instance.goals)
        outline = pens.pen(theme.ink, width=1.4)
        pens.circles(painter, goals, radius + 3, outline, theme.tint("robust"))
        pens.circles(painter, goals, radius - 0.5, outline)

    def _paint_lettering(self, painter: QPainter) -> None:
        theme = self.theme
        grey = theme.colour("quiet")
        ground = faded(theme.paper, 0.85)
        painter.setPen(pens.pen(grey, width=0.8))
        painter.drawLines([cost.leader_line for cost in self.lettering.costs if cost.leader_line is not None])
        painter.setFont(font(11))
        for name in self.lettering.names:
            pens.tag(painter, name.box, name.text, theme.ink, faded(theme.paper, 0) if name.inside_node else ground)
        painter.setFont(font(10))
        for cost in self.lettering.costs:
            pens.tag(painter, cost.box, cost.text, grey, ground)

    @cached_property
    def lettering(self) -> Lettering:
        keep_clear = [*self.keep_clear, *self._route_arcs]
        return Lettering(self.frame, self.display, keep_clear, hurried=self.hurried, only_costs=self._costs_wanted)

    @cached_property
    def _place_names(self) -> tuple[list[TownName], list[StreetName]]:
        """The names of towns and of streets. Towns take their room first."""
        space = self.lettering.room_left()
        towns = town_names.place(self.frame, space)
        return towns, street_names.place(self.frame, space)

    @property
    def town_names(self) -> list[TownName]:
        return self._place_names[0]

    @property
    def street_names(self) -> list[StreetName]:
        return self._place_names[1]

    # The legend

    def legend_entries(self, marks: Marks) -> list[Entry]:
        """A key and its words for each thing that the picture shows."""
        return [*self._node_entries(), *self._line_entries(marks), *self._search_entries(marks), *self._notes(marks)]

    def _node_entries(self) -> Iterator[Entry]:
        instance = self.frame.scene.instance
        if instance.start is not None:
            yield Entry("start", "start")
        if instance.goals:
            yield Entry("goal", "goal")
        if self.frame.detailed and not instance.network.through[self.frame.nodes].all():
            yield Entry("zone", "no through traffic")

    def _line_entries(self, marks: Marks) -> Iterator[Entry]:
        for stroke in marks.strokes:
            if stroke.title:
                yield Entry(stroke, stroke.title)
        if marks.forks:
            yield Entry("fork", "fork")
        if len(self.closed):
            yield Entry(_CLOSURE_KEY, self._closure_words())

    def _search_entries(self, marks: Marks) -> Iterator[Entry]:
        if marks.open_counts is not None:
            yield Entry("open", "OPEN label")
        if marks.closed_counts is not None:
            yield Entry("closed", "CLOSED label")
        if marks.closed_nodes is not None and self.frame.detailed:
            yield Entry("disc", "closed node")
        if marks.open_counts is not None:
            yield Entry("pruned", "pruned")

    def _notes(self, marks: Marks) -> Iterator[Entry]:
        """What the figures and the colours mean, and what is left out."""
        instance = self.frame.scene.instance
        if self.lettering.costs_give_way:
            if marks.open_counts is not None:
                yield Entry(None, "zoom in for all costs")
        elif self.lettering.costs:
            yield Entry(None, self.lettering.cost_words())
        if marks.goals is not None and not instance.goals:
            yield Entry("goal", "goal")
        if marks.crosses is not None:
            yield Entry("pruned", marks.crosses.title)
        if marks.dots is not None:
            yield Entry("ramp", marks.dots.title)
        if self.thinning > 1:
            yield Entry(None, f"1 arc in {self.thinning} is drawn")
        if self._hazard:
            assert self._hazard_scenario is not None
            yield Entry(self._hazard.shades, self._hazard.caption(scenario_titles(instance)[self._hazard_scenario]))
        if self.shading:
            yield Entry("ramp", self.shading.caption(instance.unit))

    def _closure_words(self) -> str:
        words = "closed in some scenario" if self.display.scenario is None else "closed"
        if not len(self._delayed):
            return words
        if len(self._impassable):
            return f"{words}; some counted as a delay"
        return f"{words}, counted as a delay"
