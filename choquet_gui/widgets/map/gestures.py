"""One class for each thing that a drag can do. Most change the document only when they finish."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QPainter, QPolygonF

from choquet_gui.core.model import editing, geometry
from choquet_gui.core.model.edits import Batch, Edit, SetFields
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats
from choquet_gui.widgets.common.theme import Theme, faded
from choquet_gui.widgets.map import pens
from choquet_gui.widgets.map.surface import Surface
from choquet_gui.widgets.state import goals

_SLOP = 4


class Gesture:
    """Begins with a press at ``origin``. It is a click until the pointer has gone further than a hand trembles."""

    def __init__(self, view: Surface, origin: Floats, shift: bool = False) -> None:
        self.view, self.document = view, view.workspace.document
        self.origin = self.at = origin
        self.shift, self.dragged = shift, False
        self.editing = False
        """Whether the gesture itself is changing the document. Any other change cancels it."""

    def move(self, at: Floats) -> None:
        self.at = at
        self.dragged |= bool(abs(at - self.origin).max() > _SLOP)
        if self.dragged:
            self.drag()

    def drag(self) -> None:
        self.view.update()

    def finish(self) -> None:
        """The button was released."""

    def cancel(self) -> None:
        """Escape was pressed: leave things as they were."""

    def paint(self, painter: QPainter, theme: Theme) -> None:
        """Show what finishing would do."""


class Pan(Gesture):
    def __init__(self, view: Surface, origin: Floats, shift: bool = False) -> None:
        super().__init__(view, origin, shift)
        self._camera = view.camera

    def drag(self) -> None:
        self.view.look(self._camera.panned(self.at - self.origin))

    def cancel(self) -> None:
        self.view.look(self._camera)


class RubberBand(Gesture):
    """Selects the nodes inside and the arcs between them. A click selects what is under the pointer."""

    def outline(self) -> Floats:
        (x0, y0), (x1, y1) = self.origin, self.at
        return np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]])

    def finish(self) -> None:
        document, frame = self.document, self.view.picture.frame
        if not self.dragged:
            nodes, arcs = (editing.positions([] if hit is None else [hit]) for hit in self.view.under(self.origin))
            combine = np.setxor1d
        else:
            inside = geometry.inside_polygon(frame.pixels, self.outline())
            nodes, arcs = (
                np.flatnonzero(inside),
                np.flatnonzero(inside[frame.network.tails] & inside[frame.network.heads]),
            )
            combine = np.union1d  # type: ignore[assignment]
        if self.shift:
            nodes, arcs = combine(nodes, document.nodes), combine(arcs, document.arcs)
        document.select(nodes, arcs)

    def paint(self, painter: QPainter, theme: Theme) -> None:
        painter.setPen(pens.pen(theme.colour("selected"), 1.5))
        painter.setBrush(faded(theme.colour("selected"), 0.15))
        painter.drawPolygon(QPolygonF([QPointF(x, y) for x, y in self.outline().tolist()]))


class Lasso(RubberBand):
    def __init__(self, view: Surface, origin: Floats, shift: bool = False) -> None:
        super().__init__(view, origin, shift)
        self._trail = [origin]

    def drag(self) -> None:
        self._trail.append(self.at)
        super().drag()

    def outline(self) -> Floats:
        return np.array(self._trail)


class MoveNodes(Gesture):
    """Drags the node under the pointer, with the rest of the selection if it is part of it."""

    def __init__(self, view: Surface, origin: Floats, node: int) -> None:
        super().__init__(view, origin)
        self._node, self._points = node, view.scene.points
        if node not in self.document.nodes:
            self.document.select([node])

    def _moved(self) -> Floats:
        grabbed, camera = self._points[self._node], self.view.camera
        target = self.view.snapped(grabbed + camera.to_plane(self.at) - camera.to_plane(self.origin))
        return self._points[self.document.nodes] + (target - grabbed)

    def drag(self) -> None:
        points = self._points.copy()
        points[self.document.nodes] = self._moved()
        self.view.preview(points)

    def finish(self) -> None:
        if not self.dragged:
            self.document.select([self._node])
            return
        xy = self._moved() / self.view.scene.stretch
        self.document.perform("Move nodes", lambda instance: editing.move_nodes(instance, self.document.nodes, xy))

    def cancel(self) -> None:
        self.view.preview(self._points)


class AddNode(Gesture):
    def finish(self) -> None:
        self.view.add_node(self.at)

    def paint(self, painter: QPainter, theme: Theme) -> None:
        pens.circles(painter, self.at[None], 11, pens.pen(theme.colour("selected"), 2, dashed=True))


class DrawArc(Gesture):
    """From a node to another, or to empty space, where a node is made. Out and back makes a loop."""

    def __init__(self, view: Surface, origin: Floats, shift: bool, tail: int) -> None:
        super().__init__(view, origin, shift)
        self._tail, self._left = tail, False

    def drag(self) -> None:
        self._left |= self.view.picture.frame.node_at(self.at) != self._tail
        super().drag()

    def finish(self) -> None:
        if not self._left:
            self.document.select([self._tail])
            return
        head, xy = self.view.picture.frame.node_at(self.at), self.view.place_of(self.at)
        both = self.view.workspace.display.two_way != self.shift and head != self._tail

        def build(instance: Instance) -> Edit:
            edits, ends = [], [self._tail, instance.network.node_count if head is None else head]
            if head is None:
                edits.append(editing.add_node(instance, xy))
                instance = edits[0].apply(instance)[0]
            return Batch([*edits, editing.add_arcs(instance, ends[: 1 + both], ends[::-1][: 1 + both])])

        if self.document.grow("Add arc", build):
            self.document.select(arcs=self.document.arcs)

    def paint(self, painter: QPainter, theme: Theme) -> None:
        frame, style = self.view.picture.frame, pens.pen(theme.colour("selected"), 2, dashed=True)
        head = frame.node_at(self.at)
        end = self.at if head is None else frame.pixels[head]
        pens.circles(painter, end[None], frame.radius + 3, style)
        painter.drawLine(QLineF(*frame.pixels[self._tail], *end))


class ChooseEnd(Gesture):
    """A click that moves the start or the goal to a node. With Shift it adds a goal, and on a goal it removes it.

    ``marked`` is the node whose marker was hit: in a city, other nodes lie under a marker too.
    """

    def __init__(self, view: Surface, origin: Floats, shift: bool = False, marked: int | None = None) -> None:
        super().__init__(view, origin, shift)
        self._marked = marked

    def finish(self) -> None:
        node = self.view.picture.frame.nearest_node(self.at) if self._marked is None else self._marked
        if node is None:
            self.view.workspace.told.emit("There is no node there. Click on a node.")
        elif self.view.workspace.display.tool == "goal":
            goals.choose(self.document, [node], keep_others=self.shift)
        elif node != self.document.instance.start:
            self.document.set("Set start", start=node)


class MoveEnd(Gesture):
    """Drags the start or a goal from node to node. The document follows at once, and so does Live."""

    def __init__(self, view: Surface, origin: Floats, node: int, click: Gesture) -> None:
        super().__init__(view, origin)
        self._node = node
        self._click = click
        self._is_start = node == self.document.instance.start and view.workspace.display.tool != "goal"

    def drag(self) -> None:
        node, instance = self.view.picture.frame.nearest_node(self.at, reach=200), self.document.instance
        if node is not None and node != self._node and (self._is_start or node not in instance.goals):
            moved = tuple(node if goal == self._node else goal for goal in instance.goals)
            edit = SetFields(start=node) if self._is_start else SetFields(goals=moved)
            self._node, self.editing = node, True
            self.document.perform("Move start" if self._is_start else "Move goal", lambda _: edit, self)
            self.editing = False

    def finish(self) -> None:
        if not self.dragged:
            self._click.finish()

    def cancel(self) -> None:
        self.document.retract(self)


class ExtendRoute(Gesture):
    """A click that takes the user's own route on to a node or along an arc."""

    def finish(self) -> None:
        workspace, frame = self.view.workspace, self.view.picture.frame
        node, arc = self.view.under(self.at)
        if arc is not None and frame.detailed:
            node = int(frame.network.tails[arc])
        else:
            node, arc = frame.nearest_node(self.at), None
        if node is not None and workspace.comparison.extend_draft(node, arc):
            workspace.set_display(tool="select")


def begin(view: Surface, at: Floats, shift: bool) -> Gesture:
    """The gesture that the left button starts with the current tool."""
    tool, node = view.workspace.display.tool, view.picture.frame.node_at(at)
    instance = view.workspace.document.instance
    frame, document = view.picture.frame, view.workspace.document
    ends = [instance.start] * (tool != "goal") + list(instance.goals) * (tool != "start")
    near = (one for one in ends if one is not None and np.hypot(*(frame.pixels[one] - at)) <= max(10, frame.radius))
    end, in_a_city = next(near, None), instance.network.geographic and not document.small
    # On a drawing, Select moves the node itself. A junction on the globe is hardly ever meant to move.
    if end is not None and (
        tool in ("start", "goal") or (tool == "select" and instance.network.geographic and not shift)
    ):
        marked = end if tool == "goal" else None
        click = RubberBand(view, at) if tool == "select" else ChooseEnd(view, at, shift, marked)
        return MoveEnd(view, at, end, click)
    if node is not None and tool == "arc":
        return DrawArc(view, at, shift, node)
    if node is not None and (tool == "node" or (tool == "select" and not in_a_city)) and not shift:
        return MoveNodes(view, at, node)
    others = {"node": AddNode, "pan": Pan, "lasso": Lasso, "start": ChooseEnd, "goal": ChooseEnd, "route": ExtendRoute}
    return others.get(tool, RubberBand)(view, at, shift)
