"""The map editor: it turns pointer and key events into gestures, and shows the workspace."""

import math

import numpy as np
from PySide6.QtCore import QEvent, QPoint, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QToolTip

from choquet_gui.core.analysis import junctions
from choquet_gui.core.model import delays, editing, units
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.turns import Run
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.widgets.common import controls
from choquet_gui.widgets.common.theme import faded, font
from choquet_gui.widgets.map import gestures, inline, marks, pens, showing, turn_marks
from choquet_gui.widgets.map.canvas import pixel_of
from choquet_gui.widgets.map.marks import Marks
from choquet_gui.widgets.map.surface import Surface
from choquet_gui.widgets.state.workspace import Workspace

_ARROWS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}
_CURSORS = {"select": Qt.CursorShape.ArrowCursor, "pan": Qt.CursorShape.OpenHandCursor}
_MOST_IN_A_TIP = 16
_MOST_OUTLINED = 300
"""A larger selection is drawn without smooth edges and, on a crowded map, in hairlines."""
_PAN_PIXELS = 40
_COST_OPENINGS = ".,ci"
"""The keys that begin a cost, "closed" or "inf", and are shortcuts too."""
_EMPTY = "Click to add nodes,\nthen join them with the Arc tool.\n\nOr open an example,\nor drop a network file here."


def _arc_tip(instance: Instance, arc: int) -> str:
    network = instance.network
    lines = [network.street(arc), network.arc_name(arc)]
    delayed = delays.delayed(instance, [arc])[0]
    for scenario, title in enumerate(scenario_titles(instance)[:_MOST_IN_A_TIP]):
        cost = units.show(network.costs[arc, scenario], instance.unit)
        lines.append(f"{title}: closed, counted as {cost}" if delayed[scenario] else f"{title}: {cost}")
    if unlisted := int(delayed[_MOST_IN_A_TIP:].sum()):
        lines.append(f"Closed, and counted as a delay, in {unlisted:,} of the other scenarios")
    return "\n".join(filter(None, lines))


class MapView(Surface):
    """The window's map. ``menu_wanted`` asks for the selection's context menu, at a point of the screen."""

    menu_wanted = Signal(QPoint)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.gesture: gestures.Gesture | None = None
        self.editor = inline.InlineEditor(self)
        self._marks: Marks | None = None
        self._turn: Run = ()
        """The turn that the pointer is on, in the list of the selected node."""
        self._button = Qt.MouseButton.NoButton
        controls.named(self, "Map")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._document.replaced.connect(self._opened)
        self._document.changed.connect(self._edited)
        self._document.selected.connect(self.update)
        workspace.display_changed.connect(self._display_changed)
        workspace.wants_nodes.connect(self._show_nodes)
        workspace.wants_fit.connect(self.fit)
        workspace.wants_turn.connect(self._point_at_turn)
        workspace.answering.changed.connect(self._answer_changed)
        workspace.answering.completed.connect(self._show_answer)
        workspace.solving.solved.connect(self._show_answer)
        workspace.interviewing.changed.connect(self._show_question)
        for signal in (
            workspace.display_changed,
            workspace.playback.moved,
            workspace.comparison.shown_changed,
            workspace.comparison.changed,
            workspace.interviewing.changed,
            workspace.trip_solving.changed,
            self._document.changed,
        ):
            signal.connect(self._renew_marks)

    def _opened(self) -> None:
        self.cancel_gesture()
        self.show_anew(self._document.instance)

    def _edited(self) -> None:
        if not (self.gesture and self.gesture.editing):
            self.cancel_gesture()
        self.editor.dismiss()
        if self._document.instance.network.xy is not self.scene.instance.network.xy:
            self.fitted = False
        self.scene.update(self._document.instance)
        self._redraw_after_change()

    def _redraw_after_change(self) -> None:
        if isinstance(self.gesture, gestures.MoveEnd):
            self.redraw_figures(moving=True)
        else:
            self.redraw()

    def _display_changed(self) -> None:
        self.cancel_gesture()
        self.display = self.workspace.display
        self.setCursor(_CURSORS.get(self.display.tool, Qt.CursorShape.CrossCursor))
        if self.display.tool != "route" and self.workspace.comparison.draft:
            self.workspace.comparison.set_draft([])
        self.redraw()

    def _show_nodes(self, nodes: Ints) -> None:
        # The map must not move under a pointer that is dragging on it.
        if self.gesture is None:
            self.fit(nodes)

    def _point_at_turn(self, run: Run) -> None:
        self._turn = tuple(run)
        self.update()

    def _show_answer(self) -> None:
        answer = self.workspace.answering.fresh
        if answer is None or self.gesture is not None:
            return
        if arcs := marks.arcs_in_sight(answer):
            self.show_route(np.array(arcs), close_up=not self._document.small)

    def _show_question(self) -> None:
        standing = self.workspace.interviewing.standing
        if standing is None or self.gesture is not None:
            return
        if arcs := [arc for stroke in marks.of_interview(standing).strokes for arc in stroke.arcs]:
            self.show_route(np.array(arcs), close_up=not self._document.small)

    def _answer_changed(self) -> None:
        answer = self.workspace.answering.fresh
        self.keep_clear = answer.route.arcs if answer and answer.route else []
        self._marks = None
        self._redraw_after_change()

    def _renew_marks(self) -> None:
        self._marks = None
        self.update()

    def marks(self) -> Marks:
        if self._marks is None:
            self._marks = showing.current_marks(self.workspace)
        return self._marks

    def edit_selection(self, typed: str = "") -> None:
        """Open the in-place editor on the selected arcs' costs or the selected node's name, and type into it."""
        if len(self._document.arcs):
            self._edit_costs(self._document.arcs)
        elif len(self._document.nodes) == 1:
            self._edit_name(int(self._document.nodes[0]))
        if typed:
            self.editor.insert(typed)

    def _edit_name(self, node: int) -> None:
        def rename(text: str) -> bool:
            return self._document.perform("Rename node", lambda instance: editing.rename_node(instance, node, text))

        frame = self.picture.frame
        self.editor.open("Node name", frame.pixels[node], frame.network.ids[node], rename)

    def _edit_costs(self, arcs: Ints) -> None:
        """The editor opens on the first arc, with its costs in the scenarios shown."""
        frame = self.picture.frame
        shown = self.display.scenario
        scenarios: Ints = np.arange(frame.network.costs.shape[1]) if shown is None else np.array([shown])

        def set_costs(text: str) -> bool:
            return self._document.perform(
                "Set costs", lambda instance: editing.typed_costs(instance, arcs, scenarios, text)
            )

        middle = frame.lines(arcs[:1]).along(index=0, share=0.5)
        self.editor.open("Arc costs", middle, inline.costs_text(frame.network.costs[arcs[0], scenarios]), set_costs)

    def cancel_gesture(self) -> None:
        """Undo whatever a drag in progress has done, and end it."""
        gesture = self.gesture
        if gesture:
            # First, since cancelling may edit the document, which cancels the gesture in progress.
            self.gesture = None
            gesture.cancel()
            self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.gesture:
            return
        self.setFocus()
        self._button = event.button()
        if self._button == Qt.MouseButton.LeftButton:
            adding = event.modifiers() & (Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier)
            self.gesture = gestures.begin(self, pixel_of(event), shift=bool(adding))
        else:
            self.gesture = gestures.Pan(self, pixel_of(event))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.gesture:
            self.gesture.move(pixel_of(event))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        gesture = self.gesture
        if gesture is None or event.button() != self._button:
            return
        self.gesture = None
        gesture.move(pixel_of(event))
        gesture.finish()
        self.update()
        if event.button() == Qt.MouseButton.RightButton and not gesture.dragged:
            self._select_for_menu(gesture.pointer)
            self.menu_wanted.emit(event.globalPosition().toPoint())

    def _select_for_menu(self, pixel: Floats) -> None:
        """A right click inside the selection keeps it. Elsewhere it selects what is there."""
        hit = self.under(pixel)
        in_selection = hit.node in self._document.nodes.tolist() or hit.arc in self._document.arcs.tolist()
        if not in_selection:
            self._document.select(hit.nodes, hit.arcs)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or self.display.tool not in ("select", "node", "arc"):
            return
        pixel = pixel_of(event)
        hit = self.under(pixel)
        if hit.nodes or hit.arcs:
            self._document.select(hit.nodes, hit.arcs)
            self.edit_selection()
        else:
            self.add_node(pixel)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        # The right button also pans, so its menu waits for the release.
        if event.reason() == QContextMenuEvent.Reason.Keyboard:
            self.menu_wanted.emit(event.globalPos())

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.gesture is None and not self.editor.isVisible():
            super().wheelEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key == Qt.Key.Key_Escape:
            self._escape()
        elif self.gesture:
            return
        elif key in _ARROWS:
            stride = 5 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1
            self._nudge(np.array(_ARROWS[key]) * stride)
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.edit_selection()
        elif controls.is_typing(event) and len(self._document.arcs):
            self.edit_selection(event.text())
        else:
            super().keyPressEvent(event)

    def _escape(self) -> None:
        if self.gesture:
            self.cancel_gesture()
        elif self.display.tool != "select":
            self.workspace.set_display(tool="select")
        else:
            self._document.select()
            self.workspace.comparison.show([])
            self.workspace.told.emit("")

    def _nudge(self, steps: Floats) -> None:
        """Move the selected nodes by some steps rightwards and upwards or, if there are none, the camera."""
        nodes = self._document.nodes
        if not len(nodes):
            self.look(self.camera.panned(steps * (-_PAN_PIXELS, _PAN_PIXELS)))
            return
        step = self.grid if self.display.snap else self.grid / 10
        xy = (self.scene.points[nodes] + steps * step) / self.scene.axis_scales
        # Nudges of the same nodes merge into one step of the undo stack.
        self._document.perform(
            "Nudge nodes", lambda instance: editing.move_nodes(instance, nodes, xy), gesture=nodes.tobytes()
        )

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            text = self._tip_at(np.array([event.x(), event.y()]))
            QToolTip.showText(event.globalPos(), controls.tip(text), self)
            return True
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and self._begins_a_cost(event):
            event.accept()
            return True
        return super().event(event)

    def _begins_a_cost(self, event: QKeyEvent) -> bool:
        return len(self._document.arcs) > 0 and controls.is_typing(event) and event.text() in _COST_OPENINGS

    def _tip_at(self, pixel: Floats) -> str:
        instance = self._document.instance
        node, arc = self.under(pixel)
        if arc is not None:
            return _arc_tip(instance, arc)
        if node is None:
            return ""
        name = instance.network.ids[node]
        shown = self.marks()
        if shown.open_counts is None or shown.closed_counts is None:
            return name
        return f"{name}\n{shown.open_counts[node]} OPEN, {shown.closed_counts[node]} CLOSED"

    def paint_below(self, painter: QPainter) -> None:
        if self.display.snap:
            self._paint_grid(painter)
        self._paint_selection(painter)

    def _paint_grid(self, painter: QPainter) -> None:
        corners = np.array([[0, self.height()], [self.width(), 0]])
        (left, bottom), (right, top) = self.camera.to_plane(corners) / self.grid
        x = np.arange(math.ceil(left), right)[:400] * self.grid
        y = np.arange(math.ceil(bottom), top)[:400] * self.grid
        crossings = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
        pens.dots(painter, self.camera.to_screen(crossings), size=1, colour=self.picture.theme.colour("arc"))

    def _paint_selection(self, painter: QPainter) -> None:
        frame = self.picture.frame
        colour = self.picture.theme.colour("selected")
        centres = frame.places(self._document.nodes)
        arcs = self._document.arcs[frame.arc_in_sight[self._document.arcs]]
        few = len(arcs) < _MOST_OUTLINED and len(centres) < _MOST_OUTLINED
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, on=few)
        if few or frame.detailed:
            pens.stroke(painter, frame.lines(arcs), pens.pen(faded(colour, 0.6), width=6))
            pens.circles(painter, centres, frame.radius + 4, pens.pen(colour, width=3), fill=faded(colour, 0.4))
        else:
            pens.hairlines(painter, frame.segments(arcs), colour)
            pens.dots(painter, centres, 2 * frame.radius, colour)

    def _paint_turns(self, painter: QPainter) -> None:
        frame = self.picture.frame
        node = int(self._document.nodes[0])
        pointed_at = self._turn if self._turn and self._turn[-1] in frame.network.arcs_from(node) else ()
        if frame.node_in_sight[node]:
            turn_marks.paint(painter, frame, self.picture.theme, junctions.banned_at(frame.network, node), pointed_at)

    def paint_above(self, painter: QPainter) -> None:
        if len(self._document.nodes) == 1 and (self._turn or self.scene.instance.network.turns.banned):
            self._paint_turns(painter)
        if self.gesture and self.gesture.dragged:
            self.gesture.paint(painter, self.picture.theme)
        if not len(self.scene.points) and not self.scene.instance.background:
            painter.setFont(font(14))
            painter.setPen(self.picture.theme.colour("quiet"))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, _EMPTY)
