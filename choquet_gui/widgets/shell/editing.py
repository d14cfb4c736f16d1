"""The commands of the Edit and Network menus."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QMimeData, QObject
from PySide6.QtGui import QGuiApplication, QImage

from choquet_gui.core.analysis import layout
from choquet_gui.core.cancelling import Tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import files
from choquet_gui.core.model import editing
from choquet_gui.core.model.background import Background
from choquet_gui.core.model.edits import Remove, SetCells
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.values import Floats
from choquet_gui.widgets.common import dialogs
from choquet_gui.widgets.map.view import MapView
from choquet_gui.widgets.network import finder
from choquet_gui.widgets.state import ends

_MIME = "application/x-choquet-instance"
_PASTE_OFFSET = 32
"""Pixels between one pasted copy and the next."""
_NODE_SPACING = 60
"""Pixels between nodes that are added from the keyboard."""
_WIDEST_LAYOUT = 1e4
"""The widest that a layout may be on the globe, in the map's units."""


class EditCommands(QObject):
    """Edits of the document that a menu or a shortcut asks for. Most act on the selection."""

    def __init__(self, view: MapView) -> None:
        super().__init__(view)
        self._view = view
        self._workspace = view.workspace
        self._document = view.workspace.document
        self._pastes = 0
        self._document.replaced.connect(self._forget_pastes)

    def _forget_pastes(self) -> None:
        self._pastes = 0

    def _excerpt(self) -> Instance:
        return editing.excerpt(self._document.instance, self._document.nodes, self._document.arcs)

    def copy(self) -> None:
        data = QMimeData()
        data.setData(_MIME, json.dumps(self._excerpt().to_dict()).encode())
        QGuiApplication.clipboard().setMimeData(data)
        self._forget_pastes()

    def cut(self) -> None:
        self.copy()
        self.delete()

    def paste(self) -> None:
        data = QGuiApplication.clipboard().mimeData()
        copied = bytes(data.data(_MIME).data()) if data else b""
        try:
            part = layout.placed(Instance.from_dict(json.loads(copied)))
        except ValueError:
            self._workspace.told.emit("The clipboard holds no part of a map. Copy some nodes or arcs first.")
            return
        self._pastes += 1
        self._place("Paste", part, self._pastes)

    def duplicate(self) -> None:
        self._place("Duplicate", self._excerpt(), steps=1)

    def _place(self, title: str, part: Instance, steps: int) -> None:
        """Add a part some steps aside from where it came from or, if that is out of sight, from the view's middle."""
        view = self._view
        centre = part.network.xy.mean(axis=0)
        pixel = view.camera.to_screen(centre * view.scene.axis_scales)
        in_sight = (abs(pixel - view.middle) < view.middle).all()
        if not in_sight:
            pixel = view.middle
        shift = view.place_of(pixel + _PASTE_OFFSET * steps) - centre
        self._document.grow(title, lambda instance: editing.paste(instance, part, shift))

    def delete(self) -> None:
        self._document.perform("Delete", lambda _: Remove(self._document.nodes, self._document.arcs))

    def select_all(self) -> None:
        network = self._document.instance.network
        self._document.select(np.arange(network.node_count), np.arange(network.arc_count))

    def find(self) -> None:
        node = finder.ask_for_node(self._view, self._document, "Find", "Find")
        if node is not None:
            self._document.select([node])
            self._workspace.wants_nodes.emit(self._document.nodes)
        self._view.setFocus()

    def add_node(self) -> None:
        """Add a node in the middle of the view, or at the first free place to the right of it."""
        view = self._view
        pixel = view.middle
        while view.picture.frame.nearest_node(pixel) is not None and pixel[0] < view.width() - _NODE_SPACING:
            pixel = pixel + np.array([_NODE_SPACING, 0])
        view.add_node(pixel)
        view.setFocus()

    def add_arc(self) -> None:
        tail = int(self._document.nodes[0])
        head = finder.ask_for_node(self._view, self._document, "Add an arc from the selected node to", "Add")
        if head is not None:
            tails = [tail]
            heads = [head]
            if self._workspace.display.two_way and head != tail:
                tails.append(head)
                heads.append(tail)
            self._document.grow("Add arc", lambda instance: editing.add_arcs(instance, tails, heads))
        self._view.setFocus()

    def reverse(self) -> None:
        self._document.perform("Reverse arcs", lambda instance: editing.reverse_arcs(instance, self._document.arcs))

    def make_two_way(self) -> None:
        self._document.grow("Make two-way", lambda instance: editing.add_opposites(instance, self._document.arcs))

    def set_start(self) -> None:
        ends.choose_start(self._document, int(self._document.nodes[0]))

    def set_goal(self) -> None:
        ends.choose_goals(self._document, self._document.nodes.tolist())

    def add_goal(self) -> None:
        ends.choose_goals(self._document, self._document.nodes.tolist(), keep_others=True)

    def toggle_through(self) -> None:
        """Allow through traffic at the selected nodes, or forbid it if all of them allow it already."""
        nodes = self._document.nodes
        allowed = not self._document.instance.network.through[nodes].all()
        self._document.perform("Change through traffic", lambda _: SetCells("through", nodes, allowed))

    def lay_out(self, method: Callable[[Instance, Tick], Floats]) -> None:
        """Work out new places for all nodes in a worker, and then move them there."""
        instance = self._document.instance
        self._workspace.jobs.start("layout", "Laying out", lambda job: method(instance, job.tick), self._apply_layout)

    def _apply_layout(self, points: Floats) -> None:
        network = self._document.instance.network
        if network.node_count != len(points):
            self._workspace.told.emit("Nodes were added or removed meanwhile. Choose the layout again.")
            return
        if network.geographic:
            # A layout no longer shows places on the globe, but its coordinates must remain valid degrees.
            span = max(float(np.ptp(points, axis=0).max()), _WIDEST_LAYOUT)
            centred = (points - points.mean(axis=0)) * (_WIDEST_LAYOUT / span)
            points = centred / self._view.scene.axis_scales + network.xy.mean(axis=0)
        move = partial(editing.move_nodes, nodes=np.arange(len(points)), xy=points, keep_shapes=False)
        self._document.perform("Lay out", move)
        self._workspace.wants_fit.emit()

    def choose_background(self) -> None:
        """Ask for a picture to trace. It fills the view, so the user places it by zooming and panning first."""
        paths = dialogs.files_to_open(self._view, "Background picture", "Pictures (*.png *.jpg *.jpeg)")
        if not paths:
            return
        try:
            background = self._background_from(paths[0])
        except ChoquetError as error:
            dialogs.warn(self._view, "Background picture", str(error))
            return
        self._document.set("Set background", background=background)

    def _background_from(self, path: Path) -> Background:
        data = files.read_bytes(path)
        image = QImage.fromData(data)
        if image.isNull():
            raise ChoquetError(f"{path.name}: this is not a picture that can be read. Choose a PNG or JPEG file.")
        view = self._view
        image_size = np.array([image.width(), image.height()])
        size_on_screen = image_size * (2 * view.middle / image_size).min()
        corner = view.camera.to_plane(view.middle - size_on_screen / 2)
        x, y = (corner / view.scene.axis_scales).tolist()
        width = float(size_on_screen[0] / view.camera.scale / view.scene.axis_scales[0])
        return Background(data, x, y, width)

    def remove_background(self) -> None:
        self._document.set("Remove background", background=None)
