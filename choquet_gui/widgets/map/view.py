"""The map editor: it turns pointer and key events into gestures, and shows the workspace."""

import math

import numpy as np
from PySide6.QtCore import QEvent, QPoint, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QToolTip

from choquet_gui.core.model import delays, editing, units
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.names import scenario_titles
from choquet_gui.core.model.values import Floats, Ints
from choquet_gui.widgets.common import controls
from choquet_gui.widgets.common.theme import faded, font
from choquet_gui.widgets.map import gestures, inline, marks, pens, showing
from choquet_gui.widgets.map.marks import Marks
from choquet_gui.widgets.map.surface import Surface
from choquet_gui.widgets.state.workspace import Workspace

_ARROWS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}
_CURSORS = {"select": Qt.CursorShape.ArrowCursor, "pan": Qt.CursorShape.OpenHandCursor}
_MOST_IN_A_TIP = 16
_EMPTY = "Click to add nodes,\nthen join them with the Arc tool.\n\nOr open an example,\nor drop a network file here."


def _at(event: QMouseEvent) -> Floats:
    return np.array([event.position().x(), event.position().y()])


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
    menu_wanted = Signal(QPoint)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.gesture: gestures.Gesture | None = None
        self.editor = inline.InlineEditor(self)
        self._marks: Marks | None = None
        self._button = Qt.MouseButton.NoButton
        controls.named(self, "Map")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._document.replaced.connect(self._opened)
        self._document.changed.connect(self._edited)
        self._document.selected.connect(self.update)
        workspace.display_changed.connect(self._display_changed)
        workspace.wants_nodes.connect(self._show_nodes)
        workspace.wants_fit.connect(self.fit)
        workspace.answering.changed.connect(self._answer_changed)
        workspace.answering.completed.connect(self._show_answer)
        workspace.solving.solved.connect(self._show_answer)
        for signal in (workspace.playback.moved, workspace.comparison.shown_changed, workspace.comparison.changed):
            signal.connect(self._remark)
        for signal in (workspace.interviewing.changed, workspace.trip_solving.changed, self._document.changed):
            signal.connect(self._remark)

    def _opened(self) -> None:
        self.cancel_gesture()
        self.show_anew(self._document.instance)

    def _edited(self) -> None:
        if not (self.gesture and self.gesture.editing):
            self.cancel_gesture()
        self.editor.dismiss()
        self.fitted &= self._document.instance.network.xy is self.scene.instance.network.xy
        self.scene.update(self._document.instance)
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

    def _show_answer(self) -> None:
        answer = self.workspace.answering.fresh
        if answer and self.gesture is None and (arcs := marks.arcs_in_sight(answer)):
            self.show_route(np.array(arcs), close_up=not self._document.small)

    def _answer_changed(self) -> None:
        answer = self.workspace.answering.fresh
        self.keep_clear = answer.route.arcs if answer and answer.route else []
        self._marks = None
        self.redraw()

    def _remark(self) -> None:
        self._marks = None
        self.update()

    def marks(self) -> Marks:
        if self._marks is None:
            self._marks = showing.current_marks(self.workspace)
        return self._marks

    def edit_selection(self, typed: str = "") -> None:
        """Open the in-place editor on the selected arcs' costs or the selected node's name."""
        document, frame = self._document, self.picture.frame
        nodes, arcs, scenario = document.nodes, document.arcs, self.display.scenario
        if len(nodes) == 1 and not len(arcs):
            node = int(nodes[0])

            def rename(text: str) -> bool:
                return document.perform("Rename node", lambda instance: editing.rename_node(instance, node, text))

            self.editor.open("Node name", frame.pixels[node], frame.network.ids[node], rename)
        elif len(arcs):
            scenarios: Ints = np.arange(frame.network.costs.shape[1]) if scenario is None else np.array([scenario])

            def set_costs(text: str) -> bool:
                return document.perform(
                    "Set costs", lambda instance: editing.typed_costs(instance, arcs, scenarios, text)
                )

            text = inline.costs_text(frame.network.costs[arcs[0], scenarios])
            self.editor.open("Arc costs", frame.lines(arcs[:1]).along(0, 0.5), text, set_costs)
        if typed:
            self.editor.insert(typed)

    def cancel_gesture(self) -> None:
        gesture, self.gesture = self.gesture, None
        if gesture:
            gesture.cancel()
            self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.gesture:
            return
        self.setFocus()
        self._button = event.button()
        if self._button == Qt.MouseButton.LeftButton:
            adding = event.modifiers() & (Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier)
            self.gesture = gestures.begin(self, _at(event), bool(adding))
        else:
            self.gesture = gestures.Pan(self, _at(event))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.gesture:
            self.gesture.move(_at(event))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.gesture is None or event.button() != self._button:
            return
        gesture, self.gesture = self.gesture, None
        gesture.move(_at(event))
        gesture.finish()
        self.update()
        if event.button() == Qt.MouseButton.RightButton and not gesture.dragged:
            node, arc = self.under(gesture.at)
            if not (node in self._document.nodes.tolist() or arc in self._document.arcs.tolist()):
                self._document.select(*([] if hit is None else [hit] for hit in (node, arc)))
            self.menu_wanted.emit(event.globalPosition().toPoint())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        node, arc = self.under(_at(event))
        if event.button() != Qt.MouseButton.LeftButton or self.display.tool not in ("select", "node", "arc"):
            return
        if node is None and arc is None:
            self.add_node(_at(event))
        else:
            self._document.select(*([] if hit is None else [hit] for hit in (node, arc)))
            self.edit_selection()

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
            self._nudge(np.array(_ARROWS[key]) * (5 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1))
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
        nodes = self._document.nodes
        if not len(nodes):
            self.look(self.camera.panned(steps * (-40, 40)))
            return
        xy = (
            self.scene.points[nodes] + steps * (self.grid if self.display.snap else self.grid / 10)
        ) / self.scene.stretch
        self._document.perform("Nudge nodes", lambda instance: editing.move_nodes(instance, nodes, xy), nodes.tobytes())

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            QToolTip.showText(event.globalPos(), controls.tip(self._describe(np.array([event.x(), event.y()]))), self)
            return True
        # These begin a cost, "closed" or "inf", and are shortcuts too.
        overriding = event.type() == QEvent.Type.ShortcutOverride and len(self._document.arcs)
        if overriding and isinstance(event, QKeyEvent) and controls.is_typing(event) and event.text() in ".,ci":
            event.accept()
            return True
        return super().event(event)

    def _describe(self, pixel: Floats) -> str:
        instance, (node, arc), found = self._document.instance, self.under(pixel), self.marks()
        if arc is not None:
            return _arc_tip(instance, arc)
        if node is None or found.open_counts is None or found.closed_counts is None:
            return "" if node is None else instance.network.ids[node]
        return f"{instance.network.ids[node]}\n{found.open_counts[node]} OPEN, {found.closed_counts[node]} CLOSED"

    def paint_below(self, painter: QPainter) -> None:
        frame, theme = self.picture.frame, self.picture.theme
        if self.display.snap:
            low, high = self.camera.to_plane(np.array([[0, self.height()], [self.width(), 0]])) / self.grid
            axes = (np.arange(math.ceil(a), b)[:400] * self.grid for a, b in zip(low, high, strict=True))
            crossings = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
            pens.dots(painter, self.camera.to_screen(crossings), 1, theme.colour("arc"))
        colour, nodes = theme.colour("selected"), frame.places(self._document.nodes)
        arcs = self._document.arcs[frame.arc_in_sight[self._document.arcs]]
        few = len(arcs) < 300 and len(nodes) < 300
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, few)
        if few or frame.detailed:
            pens.stroke(painter, frame.lines(arcs), pens.pen(faded(colour, 0.6), 6))
            pens.circles(painter, nodes, frame.radius + 4, pens.pen(colour, 3), faded(colour, 0.4))
        else:
            pens.hairlines(painter, frame.segments(arcs), colour)
            pens.dots(painter, nodes, 2 * frame.radius, colour)

    def paint_above(self, painter: QPainter) -> None:
        if self.gesture and self.gesture.dragged:
            self.gesture.paint(painter, self.picture.theme)
        if not len(self.scene.points) and not self.scene.instance.background:
            painter.setFont(font(14))
            painter.setPen(self.picture.theme.colour("quiet"))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, _EMPTY)
