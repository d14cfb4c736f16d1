"""Taking things away: figures, the animation, the network, the path and the trace."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject

from choquet_gui.core.answer.mathematics import mathematics
from choquet_gui.core.formats import geodata, gif, networks, report, trace_json
from choquet_gui.widgets.common import controls, dialogs, figures, layouts
from choquet_gui.widgets.common.dialogs import attempt
from choquet_gui.widgets.common.workers import Job
from choquet_gui.widgets.map import headless
from choquet_gui.widgets.map.view import MapView
from choquet_gui.widgets.shell import animation
from choquet_gui.widgets.shell.documents import Documents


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
        on_globe = {kind: geodata.KINDS[kind] for kind in ("geojson", "gpkg") if instance.network.geographic}
        path = dialogs.file_to_write(self._view, title, self._files.stem, networks.EXPORTS | on_globe)
        if path is None:
            return
        if path.suffix.casefold()[1:] in geodata.KINDS:
            layers: dict[str, Any] = {"network": geodata.network(instance)}
            if attempt(self._view, title, lambda job: geodata.write(path, layers, instance.credit, job.tick)):
                self._files.announced.emit(f"Wrote {path.name}")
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

    def geodata(self, part: str) -> None:
        """The route, or its alternatives."""
        instance, answer = self._workspace.document.instance, self._workspace.answering.fresh
        solution = answer.exported_solution if answer else None
        found = [route for route in self._workspace.comparison.routes if route.kind != "rival"]

        def write(path: Path, job: Job) -> None:
            makers: dict[str, Callable[[], Any]] = {
                "route": lambda: geodata.route(instance, solution),
                "alternatives": lambda: geodata.alternatives(instance, found),
            }
            geodata.write(path, {part: makers[part]()}, instance.credit, job.tick)

        self._export(f"Export {part}", geodata.KINDS, write, f" {part}")

    def report(self) -> None:
        workspace = self._workspace
        title = "Export report"
        if workspace.answering.fresh is None:
            return
        path = dialogs.file_to_write(self._view, title, self._files.stem, {"html": "Web page"})
        # Taken only now, since the rival may have come while the dialog was open.
        answer, result = workspace.answering.fresh, workspace.solving.fresh
        if path is None or answer is None or result is None:
            return
        scenario = answer.telling_scenario if workspace.display.scenario is None else workspace.display.scenario
        picture = headless.report_map(workspace.document.instance, answer, scenario)
        in_symbols = mathematics(result.instance, result.solution, workspace.comparison.routes, result.stored)
        named = replace(answer, instance=replace(answer.instance, name=workspace.document.instance.name))
        if attempt(self._view, title, lambda job: report.write(path, named, in_symbols, picture, job.tick)):
            self._files.announced.emit(f"Wrote {path.name}")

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
        pace = controls.Choice("Pace", animation.PACES)
        if not result or not dialogs.run(
            dialogs.form_dialog(self._view, title, layouts.form({"Pace": pace}), "Export…")
        ):
            return
        seconds = pace.key
        path = dialogs.file_to_write(self._view, title, self._files.stem, {"gif": "GIF animation"})
        film = animation.film(self._view, result, seconds) if path else None
        if path and film and attempt(self._view, title, lambda job: gif.write(*film, path, job.tick)):
            self._files.announced.emit(f"Wrote {path.name}")
