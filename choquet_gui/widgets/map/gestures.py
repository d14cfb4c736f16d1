"""One class for each thing that a drag can do. Most change the document only when they finish."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QPainter, QPen, QPolygonF

from choquet_gui.core.model import editing, geometry, splitting
from choquet_gui.core.model.edits import Batch, Edit, SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.widgets.common.theme import Theme, faded
from choquet_gui.widgets.map import pens
from choquet_gui.widgets.map.surface import Surface
from choquet_gui.widgets.state import ends

_SLOP = 4
"""The pixels that the pointer may move during a click, since a hand trembles."""


class Gesture:
    """What happens between a press at the pixel ``origin`` and the release. ``pointer`` is where the pointer is now.

    A gesture is a click until the pointer has gone further than ``_SLOP``, and from then on it is ``dragged``.
    """

    def __init__(self, view: Surface, origin: Floats, shift: bool = False) -> None:
        self.view = view
        self.document = view.workspace.document
        self.origin = origin
        self.pointer = origin
        self.shift = shift
        self.dragged = False
        self.editing = False
        """Whether the gesture itself is changing the document. Any other change cancels it."""

    def move(self, pointer: Floats) -> None:
        self.pointer = pointer
        if abs(pointer - self.origin).max() > _SLOP:
            self.dragged = True
        if self.dragged:
            self.drag()

    def drag(self) -> None:
        """The pointer has moved, and this is no click."""
        self.view.update()

    def finish(self) -> None:
        """The button was released."""

    def cancel(self) -> None:
        """Escape was pressed: leave things as they were."""

    def paint(self, painter: QPainter, theme: Theme) -> None:
        """Show what finishing would do."""


def _sketching_pen(theme: Theme) -> QPen:
    return pens.pen(theme.colour("selected"), width=2, dashed=True)


class Pan(Gesture):
    def __init__(self, view: Surface, origin: Floats, shift: bool = False) -> None:
        super().__init__(view, origin, shift)
        self._camera = view.camera

    def drag(self) -> None:
        self.view.look(self._camera.panned(self.pointer - self.origin))

    def cancel(self) -> None:
        self.view.look(self._camera)


class RubberBand(Gesture):
    """Selects the nodes inside a rectangle and the arcs between them. A click selects what is under the pointer.

    With Shift, a drag adds to the selection, and a click adds or removes.
    """

    def outline(self) -> Floats:
        """The corners of the area that selects, in pixels."""
        x0, y0 = self.origin
        x1, y1 = self.pointer
        return np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]])

    def finish(self) -> None:
        if self.dragged:
            self._select_inside()
        else:
            self._select_clicked()

    def _select_inside(self) -> None:
        frame = self.view.picture.frame
        inside = geometry.inside_polygon(frame.pixels, self.outline())
        nodes: Ints = np.flatnonzero(inside)
        arcs: Ints = np.flatnonzero(inside[frame.network.tails] & inside[frame.network.heads])
        if self.shift:
            nodes = np.union1d(nodes, self.document.nodes)
            arcs = np.union1d(arcs, self.document.arcs)
        self.document.select(nodes, arcs)

    def _select_clicked(self) -> None:
        hit = self.view.under(self.origin)
        nodes = editing.positions(hit.nodes)
        arcs = editing.positions(hit.arcs)
        if self.shift:
            nodes = np.setxor1d(nodes, self.document.nodes)
            arcs = np.setxor1d(arcs, self.document.arcs)
        self.document.select(nodes, arcs)

    def paint(self, painter: QPainter, theme: Theme) -> None:
        painter.setPen(pens.pen(theme.colour("selected"), width=1.5))
        painter.setBrush(faded(theme.colour("selected"), 0.15))
        painter.drawPolygon(QPolygonF([QPointF(x, y) for x, y in self.outline().tolist()]))


class Lasso(RubberBand):
    """A rubber band whose outline is the pointer's trail."""

    def __init__(self, view: Surface, origin: Floats, shift: bool = False) -> None:
        super().__init__(view, origin, shift)
        self._trail = [origin]

    def drag(self) -> None:
        self._trail.append(self.pointer)
        super().drag()

    def outline(self) -> Floats:
        return np.array(self._trail)


class MoveNodes(Gesture):
    """Drags the node under the pointer, with the rest of the selection if it is part of it."""

    def __init__(self, view: Surface, origin: Floats, node: int) -> None:
        super().__init__(view, origin)
        self._node = node
        self._points = view.scene.points
        if node not in self.document.nodes:
            self.document.select([node])

    def _moved(self) -> Floats:
        """Where the selected nodes now are in the plane. The grabbed node snaps, and the others keep their distance."""
        grabbed = self._points[self._node]
        camera = self.view.camera
        target = self.view.snapped(grabbed + camera.to_plane(self.pointer) - camera.to_plane(self.origin))
        return self._points[self.document.nodes] + (target - grabbed)

    def drag(self) -> None:
        points = self._points.copy()
        points[self.document.nodes] = self._moved()
        self.view.preview(points)

    def finish(self) -> None:
        if not self.dragged:
            self.document.select([self._node])
            return
        xy = self._moved() / self.view.scene.axis_scales
        self.document.perform("Move nodes", lambda instance: editing.move_nodes(instance, self.document.nodes, xy))

    def cancel(self) -> None:
        self.view.preview(self._points)


class AddNode(Gesture):
    def finish(self) -> None:
        self.view.add_node(self.pointer)

    def paint(self, painter: QPainter, theme: Theme) -> None:
        pens.circles(painter, self.pointer[None], radius=11, outline=_sketching_pen(theme))


class DrawArc(Gesture):
    """Draws an arc from a node to another, or to empty space, where a node is made. Out and back makes a loop.

    Shift reverses the setting for two-way arcs.
    """

    def __init__(self, view: Surface, origin: Floats, shift: bool, tail: int) -> None:
        super().__init__(view, origin, shift)
        self._tail = tail
        self._has_left_tail = False

    def drag(self) -> None:
        if self.view.picture.frame.node_at(self.pointer) != self._tail:
            self._has_left_tail = True
        super().drag()

    def finish(self) -> None:
        if not self._has_left_tail:
            self.document.select([self._tail])
        elif self.document.grow("Add arc", self._edit):
            # Only the arcs stay selected, so that typing gives their costs.
            self.document.select(arcs=self.document.arcs)

    def _edit(self, instance: Instance) -> Edit:
        edits = []
        head = self.view.picture.frame.node_at(self.pointer)
        if head is None:
            head = instance.network.node_count
            add_head = editing.add_node(instance, self.view.place_of(self.pointer))
            instance, _ = add_head.apply(instance)
            edits.append(add_head)
        tails = [self._tail]
        heads = [head]
        two_way = self.view.workspace.display.two_way != self.shift
        if two_way and head != self._tail:
            tails.append(head)
            heads.append(self._tail)
        edits.append(editing.add_arcs(instance, tails, heads))
        return Batch(edits)

    def paint(self, painter: QPainter, theme: Theme) -> None:
        frame = self.view.picture.frame
        head = frame.node_at(self.pointer)
        end = self.pointer if head is None else frame.pixels[head]
        pens.circles(painter, end[None], frame.radius + 3, _sketching_pen(theme))
        painter.drawLine(QLineF(*frame.pixels[self._tail], *end))


class ChooseEnd(Gesture):
    """A click that moves the start or the goal. With Shift it adds a goal, and on a goal it removes it.

    ``marked`` is the node whose marker was hit: in a city, other nodes lie under a marker too.
    """

    def __init__(self, view: Surface, origin: Floats, shift: bool = False, marked: int | None = None) -> None:
        super().__init__(view, origin, shift)
        self._marked = marked

    def finish(self) -> None:
        is_start = self.view.workspace.display.tool != "goal"
        end = self.view.end_at(self.pointer, is_start=is_start) if self._marked is None else self._marked
        if end is None:
            what = "street" if self.document.instance.network.geographic else "node"
            self.view.workspace.told.emit(f"There is no {what} there. Click on a {what}.")
        elif is_start:
            ends.choose_start(self.document, end)
        else:
            ends.choose_goals(self.document, [end], keep_others=self.shift)


class MoveEnd(Gesture):
    """Drags the start or a goal from node to node. The document follows at once, and so does Live.

    On the globe it is let go at the nearest point of a street. If the press turns out to be a click, the gesture
    ``click`` is finished instead.
    """

    def __init__(self, view: Surface, origin: Floats, node: int, click: Gesture) -> None:
        super().__init__(view, origin)
        self._first_node = node
        self._node = node
        self._click = click
        self._is_start = node == self.document.instance.start and view.workspace.display.tool != "goal"

    def drag(self) -> None:
        node = self.view.picture.frame.nearest_node(self.pointer, reach=200)
        if node is None or node == self._node:
            return
        present_goals = self.document.instance.goals
        if self._is_start:
            self._move_to(node, "Move start", SetFields(start=node))
        elif node not in present_goals:
            moved = tuple(node if goal == self._node else goal for goal in present_goals)
            self._move_to(node, "Move goal", SetFields(goals=moved))

    def _move_to(self, node: int, title: str, edit: Edit) -> None:
        self._node = node
        self.editing = True
        self.document.perform(title, lambda _: edit, gesture=self)
        self.editing = False

    def finish(self) -> None:
        if not self.dragged:
            self._click.finish()
        elif self.document.instance.network.geographic:
            self._let_go_on_a_street()

    def _let_go_on_a_street(self) -> None:
        """Splitting a street takes too long to do at every move, so the moves so far give way to one edit."""
        end = self.view.end_at(self.pointer, is_start=self._is_start)
        if end is None:
            end = self._node
        if end == self._node and not splitting.is_door(self.document.instance.network, self._first_node):
            return
        self.document.retract(self)
        if self._is_start:
            ends.choose_start(self.document, end, "Move start")
        else:
            goals = [end if goal == self._first_node else goal for goal in self.document.instance.goals]
            ends.set_goals(self.document, goals, "Move goal")

    def cancel(self) -> None:
        self.document.retract(self)


class ExtendRoute(Gesture):
    """A click that takes the user's own route on to a node or along an arc."""

    def finish(self) -> None:
        workspace = self.view.workspace
        frame = self.view.picture.frame
        # On a crowded map the two directions of a street cannot be told apart, so only nodes count.
        arc = self.view.under(self.pointer).arc if frame.detailed else None
        node = frame.nearest_node(self.pointer) if arc is None else int(frame.network.tails[arc])
        if node is not None and workspace.comparison.extend_draft(node, arc):
            workspace.set_display(tool="select")


_GESTURE_OF_TOOL: dict[str, type[Gesture]] = {
    "node": AddNode,
    "pan": Pan,
    "lasso": Lasso,
    "start": ChooseEnd,
    "goal": ChooseEnd,
    "route": ExtendRoute,
}


def begin(view: Surface, pixel: Floats, shift: bool) -> Gesture:
    """The gesture that a press of the left button starts with the current tool."""
    return (
        _begin_on_end(view, pixel, shift)
        or _begin_on_node(view, pixel, shift)
        or _GESTURE_OF_TOOL.get(view.workspace.display.tool, RubberBand)(view, pixel, shift)
    )


def _begin_on_end(view: Surface, pixel: Floats, shift: bool) -> Gesture | None:
    """The gesture that drags the start or a goal, if the press is on its marker and the tool moves it."""
    tool = view.workspace.display.tool
    end = _end_at(view, pixel)
    if end is None:
        return None
    if tool == "start":
        return MoveEnd(view, pixel, end, click=ChooseEnd(view, pixel, shift))
    if tool == "goal":
        return MoveEnd(view, pixel, end, click=ChooseEnd(view, pixel, shift, marked=end))
    # On a drawing, Select moves the node itself. A junction on the globe is hardly ever meant to move.
    if tool == "select" and view.picture.frame.network.geographic and not shift:
        return MoveEnd(view, pixel, end, click=RubberBand(view, pixel))
    return None


def _end_at(view: Surface, pixel: Floats) -> int | None:
    """The start or goal whose marker is at a pixel. The Start and Goal tools see only their own kind."""
    tool = view.workspace.display.tool
    instance = view.workspace.document.instance
    frame = view.picture.frame
    ends = []
    if tool != "goal" and instance.start is not None:
        ends.append(instance.start)
    if tool != "start":
        ends += instance.goals
    reach = max(10, frame.radius)
    return next((end for end in ends if np.hypot(*(frame.pixels[end] - pixel)) <= reach), None)


def _begin_on_node(view: Surface, pixel: Floats, shift: bool) -> Gesture | None:
    """The gesture that draws from a node or moves it, if the press is on one and the tool does either."""
    tool = view.workspace.display.tool
    document = view.workspace.document
    node = view.picture.frame.node_at(pixel)
    if node is None:
        return None
    if tool == "arc":
        return DrawArc(view, pixel, shift, tail=node)
    in_a_city = document.instance.network.geographic and not document.small
    moves_nodes = tool == "node" or (tool == "select" and not in_a_city)
    if moves_nodes and not shift:
        return MoveNodes(view, pixel, node)
    return None
