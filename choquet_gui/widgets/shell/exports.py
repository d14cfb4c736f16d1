"""Taking things away: figures, the animation, the network, the path and the trace."""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, QRect, QSize, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QProgressDialog

from choquet_gui.core.analysis.narration import Narrator
from choquet_gui.core.formats import geojson, gif, networks, trace_json
from choquet_gui.widgets.common import dialogs, figures
from choquet_gui.widgets.common.dialogs import attempt
from choquet_gui.widgets.common.theme import font
from choquet_gui.widgets.common.workers import Job
from choquet_gui.widgets.map import marks
from choquet_gui.widgets.map.view import MapView
from choquet_gui.widgets.shell.documents import Documents
from choquet_gui.widgets.state.solving import Result

_MOST_FRAMES = 120
_CAPTION_HEIGHT = 48


class Exports(QObject):
    def __init__(self, view: MapView, files: Documents) -> None:
        super().__init__(view)
        self._view, self._workspace, self._files = view, view.workspace, files

    def _export(
        self, title: str, kinds: Mapping[str, str], write: Callable[[Path, Job], None], suffix: str = ""
    ) -> None:
        path = dialogs.file_to_write(self._view, title, self._files.stem + suffix, kinds)
        if path and attempt(self._view, title, lambda job: write(path, job)):
            self._files.announced.emit(f"Wrote {path.name}")

    def network(self) -> None:
        instance, title = self._workspace.document.instance, "Export network"
        path = dialogs.file_to_write(self._view, title, self._files.stem, networks.EXPORTS)
        if path is None:
            return
        names = [one.name for one in networks.files_for(instance, path)]
        taken = [name for name in names if name != path.name and path.with_name(name).exists()]
        if (
            taken
            and dialogs.ask(self._view, title, f"This also replaces {', '.join(taken)}.", ["Replace", "Cancel"])
            == "Cancel"
        ):
            return
        if attempt(self._view, title, lambda job: networks.write(instance, path, job.tick)):
            self._files.announced.emit(f"Wrote {', '.join(names)}")

    def path(self) -> None:
        instance, result = self._workspace.document.instance, self._workspace.solving.fresh
        self._export(
            "Export path",
            {"geojson": "GeoJSON"},
            lambda path, _: geojson.write(instance, result.solution if result else None, path),
        )

    def trace(self) -> None:
        instance, trace = self._workspace.document.instance, self._workspace.playback.trace
        if trace:
            self._export(
                "Export trace",
                {"json": "Trace"},
                lambda path, job: trace_json.write(instance, trace, path, job.tick),
                " trace",
            )

    def map(self) -> None:
        view = self._view

        def write(path: Path) -> None:
            figures.write(path, view.size(), lambda painter: view.picture.paint(painter, view.marks()))

        if written := dialogs.export_figure(view, "Export map", self._files.stem, write):
            self._files.announced.emit(f"Wrote {written.name}")

    def animation(self) -> None:
        result, title = self._workspace.solving.fresh, "Export animation"
        path = dialogs.file_to_write(self._view, title, self._files.stem, {"gif": "GIF animation"})
        size = self._view.size() + QSize(0, _CAPTION_HEIGHT)
        frames = self._frames(result, size) if path and result else []
        pixels = size.width(), size.height()
        if path and frames and attempt(self._view, title, lambda job: gif.write(frames, pixels, path, job.tick)):
            self._files.announced.emit(f"Wrote {path.name}")

    def _frames(self, result: Result, size: QSize) -> list[bytes]:
        """The map as it is on the screen, at evenly spread steps, each with its sentence. Nothing if cancelled."""
        trace, picture = result.trace, self._view.picture
        assert trace is not None
        steps = np.unique(np.linspace(0, len(trace) - 1, _MOST_FRAMES).round().astype(np.int64)).tolist()
        narrator, frames = Narrator(result.instance, trace, result.solution), list[bytes]()
        progress = QProgressDialog("Drawing the frames…", "Cancel", 0, len(steps), self._view)
        progress.setWindowModality(Qt.WindowModality.WindowModal)
        progress.setMinimumDuration(0)

        def paint(painter: QPainter) -> None:
            picture.paint(painter, marks.at_step(trace, step, result.solution))
            strip = QRect(0, size.height() - _CAPTION_HEIGHT, size.width(), _CAPTION_HEIGHT)
            painter.fillRect(strip, picture.theme.tint("closed"))
            painter.setFont(font(12))
            painter.setPen(picture.theme.ink)
            painter.drawText(
                strip.adjusted(8, 0, -8, 0),
                Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextWordWrap,
                narrator.sentence(step),
            )

        for step in steps:  # noqa: B007 (paint reads it)
            progress.setValue(len(frames))
            if progress.wasCanceled():
                frames = []
                break
            image = figures.image(size, paint).convertToFormat(QImage.Format.Format_RGBX8888)
            frames.append(bytes(image.constBits()))
        progress.hide()
        progress.deleteLater()
        return frames
