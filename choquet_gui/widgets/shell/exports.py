"""The exports of the File menu: the network, routes, the report, the trace, the map and the animation."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject

from choquet_gui.core.answer import thoughts
from choquet_gui.core.answer.mathematics import mathematics
from choquet_gui.core.formats import geodata, gif, networks, plan_features, report, trace_json
from choquet_gui.core.formats.geodata import Feature
from choquet_gui.widgets.common import controls, dialogs, figures, layouts
from choquet_gui.widgets.common.workers import Job
from choquet_gui.widgets.map import headless
from choquet_gui.widgets.map.view import MapView
from choquet_gui.widgets.shell import animation
from choquet_gui.widgets.shell.documents import Documents

Layers = dict[str, Iterable[Feature]]


class Exports(QObject):
    """Each export asks for a file, writes it, and says so in the status bar."""

    def __init__(self, view: MapView, files: Documents) -> None:
        super().__init__(view)
        self._view = view
        self._workspace = view.workspace
        self._files = files

    def _export(self, title: str, kinds: Mapping[str, str], write: Callable[[Path, Job], None], ending: str) -> None:
        """Ask for a file, whose suggested name has this ending, and write it."""
        path = dialogs.file_to_write(self._view, title, self._files.stem + ending, kinds)
        if path is not None:
            self._write(title, path.name, lambda job: write(path, job))

    def _write(self, title: str, file_names: str, write: Callable[[Job], None]) -> None:
        if dialogs.attempt(self._view, title, write):
            self._files.announced.emit(f"Wrote {file_names}")

    def network(self) -> None:
        title = "Export network"
        instance = self._workspace.document.instance
        kinds = dict(networks.EXPORTS)
        if instance.network.geographic:
            kinds |= {kind: geodata.KINDS[kind] for kind in ("geojson", "gpkg")}
        path = dialogs.file_to_write(self._view, title, self._files.stem, kinds)
        if path is None:
            return
        warning = networks.turns_lost(instance.network)
        if warning and dialogs.ask(self._view, title, warning, ["Export anyway", "Cancel"]) == "Cancel":
            return
        if path.suffix.casefold().removeprefix(".") in geodata.KINDS:
            arcs = geodata.network(instance)
            self._write(title, path.name, lambda job: geodata.write(path, {"network": arcs}, instance.credit, job.tick))
            return
        names = [file.name for file in networks.files_for(instance, path)]
        if self._may_replace(title, path, names):
            self._write(title, ", ".join(names), lambda job: networks.write(instance, path, job.tick))

    def _may_replace(self, title: str, chosen: Path, names: list[str]) -> bool:
        """Ask about the existing files beside the chosen one. The file dialog has asked about that one alone."""
        existing = [name for name in names if name != chosen.name and chosen.with_name(name).exists()]
        if not existing:
            return True
        question = f"This also replaces {', '.join(existing)}."
        return dialogs.ask(self._view, title, question, ["Replace", "Cancel"]) == "Replace"

    def route(self) -> None:
        instance = self._workspace.document.instance
        answer = self._workspace.answering.fresh
        solution = answer.exported_solution if answer else None

        def layers() -> Layers:
            if answer is None or answer.plan is None:
                return {"route": geodata.route(instance, solution)}
            route = {"route": geodata.route(instance, solution)} if answer.route else {}
            return {**route, **plan_features.layers(instance, answer.plan.plan)}

        self._export_layers("route", layers)

    def alternatives(self) -> None:
        instance = self._workspace.document.instance
        routes = [route for route in self._workspace.comparison.routes if route.kind != "rival"]
        self._export_layers("alternatives", lambda: {"alternatives": geodata.alternatives(instance, routes)})

    def _export_layers(self, what: str, layers: Callable[[], Layers]) -> None:
        credit = self._workspace.document.instance.credit

        def write(path: Path, job: Job) -> None:
            geodata.write(path, layers(), credit, job.tick)

        self._export(f"Export {what}", geodata.KINDS, write, ending=f" {what}")

    def report(self) -> None:
        workspace = self._workspace
        title = "Export report"
        if workspace.answering.fresh is None:
            return
        path = dialogs.file_to_write(self._view, title, self._files.stem, {"html": "Web page"})
        # Taken only now, since the rival may have come while the dialog was open.
        answer = workspace.answering.fresh
        result = workspace.solving.fresh
        if path is None or answer is None or result is None:
            return
        scenario = answer.telling_scenario if workspace.display.scenario is None else workspace.display.scenario
        picture = headless.report_map(workspace.document.instance, answer, scenario)
        in_symbols = mathematics(result.instance, result.solution, workspace.comparison.routes, result.stored)
        named = replace(answer, instance=replace(answer.instance, name=workspace.document.instance.name))

        def write(job: Job) -> None:
            with_plan = in_symbols._replace(plan=thoughts.worked_out(named, job.should_stop))
            report.write(path, named, with_plan, picture, job.tick)

        self._write(title, path.name, write)

    def trace(self) -> None:
        instance = self._workspace.document.instance
        trace = self._workspace.playback.trace
        if trace:
            self._export(
                "Export trace",
                {"json": "Trace"},
                lambda path, job: trace_json.write(instance, trace, path, job.tick),
                ending=" trace",
            )

    def map(self) -> None:
        view = self._view

        def write(path: Path) -> None:
            figures.write(path, view.size(), lambda painter: view.picture.paint(painter, view.marks()))

        if written := dialogs.export_figure(view, "Export map", self._files.stem, write):
            self._files.announced.emit(f"Wrote {written.name}")

    def animation(self) -> None:
        title = "Export animation"
        result = self._workspace.solving.fresh
        if result is None:
            return
        paces = controls.Choice("Pace", animation.PACES)
        if not dialogs.run(dialogs.form_dialog(self._view, title, layouts.form({"Pace": paces}), "Export…")):
            return
        # Read now: the dialog and its controls are deleted while the next one runs.
        pace = paces.key
        path = dialogs.file_to_write(self._view, title, self._files.stem, {"gif": "GIF animation"})
        if path is None:
            return
        film = animation.film(self._view, result, pace)
        if film is not None:
            self._write(title, path.name, lambda job: gif.write(film.frames, film.seconds, film.size, path, job.tick))
