"""The commands of the Edit and Network menus."""

import json
from collections.abc import Callable
from functools import partial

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
from choquet_gui.widgets.state import goals

_MIME = "application/x-choquet-instance"


class EditCommands(QObject):
    def __init__(self, view: MapView) -> None:
        super().__init__(view)
        self._view, self._workspace, self._document = view, view.workspace, view.workspace.document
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
        try:
            part = layout.placed(Instance.from_dict(json.loads(bytes(data.data(_MIME).data()) if data else b"")))
        except ValueError:
            self._workspace.told.emit("The clipboard holds no part of a map. Copy some nodes or arcs first.")
            return
        self._pastes += 1
        self._place("Paste", part, self._pastes)

    def duplicate(self) -> None:
        self._place("Duplicate", self._excerpt(), 1)

    def _place(self, title: str, part: Instance, steps: int) -> None:
        """A little aside from the original or, if that is out of sight, in the middle of the view."""
        view, centre = self._view, part.network.xy.mean(axis=0)
        pixel = view.camera.to_screen(centre * view.scene.stretch)
        pixel = pixel if (abs(pixel - view.middle) < view.middle).all() else view.middle
        self._document.grow(
            title, lambda instance: editing.paste(instance, part, view.place_of(pixel + 32 * steps) - centre)
        )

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
        at = self._view.middle
        while self._view.picture.frame.nearest_node(at) is not None and at[0] < self._view.width() - 60:
            at = at + np.array([60, 0])
        self._view.add_node(at)
        self._view.setFocus()

    def add_arc(self) -> None:
        tail = int(self._document.nodes[0])
        head = finder.ask_for_node(self._view, self._document, "Add an arc from the selected node to", "Add")
        if head is not None:
            ends = [tail, head][: 1 + (self._workspace.display.two_way and head != tail)]
            self._document.grow("Add arc", lambda instance: editing.add_arcs(instance, ends, [head, tail][: len(ends)]))
        self._view.setFocus()

    def reverse(self) -> None:
        self._document.perform("Reverse arcs", lambda instance: editing.reverse_arcs(instance, self._document.arcs))

    def make_two_way(self) -> None:
        self._document.grow("Make two-way", lambda instance: editing.add_opposites(instance, self._document.arcs))

    def set_start(self) -> None:
        self._document.set("Set start", start=int(self._document.nodes[0]))

    def set_goal(self) -> None:
        goals.choose(self._document, self._document.nodes.tolist())

    def add_goal(self) -> None:
        goals.choose(self._document, self._document.nodes.tolist(), keep_others=True)

    def toggle_through(self) -> None:
        nodes = self._document.nodes
        self._document.perform(
            "Change through traffic", lambda i: SetCells("through", nodes, not i.network.through[nodes].all())
        )

    def lay_out(self, method: Callable[[Instance, Tick], Floats]) -> None:
        before = self._document.instance

        def done(points: Floats) -> None:
            now = self._document.instance.network
            if now.node_count != len(points):
                self._workspace.told.emit("Nodes were added or removed meanwhile. Choose the layout again.")
                return
            if now.geographic:
                # A drawing is no longer a place on the globe, but it must stay within range of one.
                span = max(float(np.ptp(points, axis=0).max()), 1e4)
                points = (points - points.mean(axis=0)) * (1e4 / span) / self._view.scene.stretch + now.xy.mean(axis=0)
            move = partial(editing.move_nodes, nodes=np.arange(len(points)), xy=points, keep_shapes=False)
            self._document.perform("Lay out", move)
            self._workspace.wants_fit.emit()

        self._workspace.jobs.start("layout", "Laying out", lambda job: method(before, job.tick), done)

    def choose_background(self) -> None:
        """The picture fills the view, so zoom and pan first to place it."""
        for path in dialogs.files_to_open(self._view, "Background picture", "Pictures (*.png *.jpg *.jpeg)"):
            try:
                data = files.read_bytes(path)
                image = QImage.fromData(data)
                if image.isNull():
                    raise ChoquetError(
                        f"{path.name}: this is not a picture that can be read. Choose a PNG or JPEG file."
                    )
            except ChoquetError as error:
                dialogs.warn(self._view, "Background picture", str(error))
                return
            view, size = self._view, np.array([image.width(), image.height()])
            size = size * (2 * view.middle / size).min()
            x, y = (view.camera.to_plane(view.middle - size / 2) / view.scene.stretch).tolist()
            width = float(size[0] / view.camera.scale / view.scene.stretch[0])
            self._document.set("Set background", background=Background(data, x, y, width))
