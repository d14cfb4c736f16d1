"""``choquet export``."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path

from choquet_gui.cli import documents, options
from choquet_gui.cli.console import Status, tell
from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.formats import geodata, networks, plan_features
from choquet_gui.core.formats.instance_json import Opened


def add_arguments(command: argparse.ArgumentParser) -> None:
    options.add_file(command)
    options.add_output(command, "OUT.csv|graphml|gr|geojson|gpkg|gpx")
    command.add_argument(
        "--what",
        choices=(*geodata.PARTS, "plan"),
        help="for a map (default: the route and the plan, or all for a GeoPackage)",
    )


def run(given: argparse.Namespace) -> Status:
    opened = documents.open_file(given.file)
    instance = opened.instance
    if given.output.suffix.casefold()[1:] in geodata.KINDS:
        parts = [given.what] if given.what else _usual_parts(opened, given.output)
        layers = {part: _features(opened, part) for part in parts if part != "plan"}
        if "plan" in parts:
            layers |= plan_features.layers(instance, opened.plan)
        geodata.write(given.output, layers, instance.credit)
        written = [given.output]
    else:
        parts = ["network"]
        networks.write(instance, given.output)
        written = networks.files_for(instance, given.output)
    tell(f"Wrote {', '.join(map(str, written))}.")
    if "network" in parts and (warning := networks.turns_lost(instance.network)):
        tell(warning)
    return Status.DONE


def _usual_parts(opened: Opened, path: Path) -> Sequence[str]:
    """Only a GeoPackage has layers, so it gets all that there is."""
    has_path = opened.solution is not None and opened.solution.arcs is not None
    plan = ["plan"] if opened.plan and opened.plan.routes else []
    if path.suffix.casefold() != ".gpkg":
        return ["route", *plan] if has_path or not plan else plan
    return [*geodata.PARTS, *plan] if has_path else ["network", *plan]


def _features(opened: Opened, part: str) -> Iterable[geodata.Feature]:
    instance = opened.instance
    if part == "network":
        return geodata.network(instance)
    solution = geodata.with_path(opened.solution)
    if part == "route":
        return geodata.route(instance, solution)
    from choquet_gui.core.analysis import alternatives

    others = alternatives.beside(instance, solution, alternatives.Limited())
    return geodata.alternatives(instance, [Route.robust(instance, solution), *others])
