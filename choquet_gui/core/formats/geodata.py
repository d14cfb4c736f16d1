"""Routes and networks for other maps: GeoJSON, GeoPackage and GPX."""

import html
import itertools
import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import maps, writing
from choquet_gui.core.model import values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats

KINDS = {"geojson": "GeoJSON", "gpkg": "GeoPackage", "gpx": "GPX track"}
PARTS = ("route", "alternatives", "network")


class Feature(NamedTuple):
    points: Floats
    properties: dict[str, Any]


def line_of(instance: Instance, arcs: Sequence[int]) -> Floats:
    network = instance.network
    if not network.geographic:
        raise ChoquetError(
            "A file for a map needs longitudes and latitudes. Import the network with its coordinates as degrees."
        )
    first = network.tails[arcs[0]] if len(arcs) else instance.start or 0
    parts = ((network.shapes[arc], network.xy[[network.heads[arc]]]) for arc in arcs)
    line = np.vstack([network.xy[[first]], *(part for pair in parts for part in pair if part is not None)])
    if np.isnan(line).any():
        raise ChoquetError("A node on the way has no coordinates. Give it x and y.")
    return line


def costs_by_name(instance: Instance, costs: Iterable[float]) -> dict[str, float]:
    """Under names that an import takes for scenarios again."""
    return {f"cost:{name}": cost for name, cost in zip(instance.scenarios, costs, strict=True)}


def route(instance: Instance, solution: Solution | None) -> list[Feature]:
    if solution is None or solution.arcs is None:
        raise ChoquetError("There is no path to export. Solve the instance first.")
    own = {"name": instance.name, "scenarios": instance.scenarios} | solution.to_dict()
    return [Feature(line_of(instance, solution.arcs), own | costs_by_name(instance, solution.costs or ()))]


def alternatives(instance: Instance, routes: Sequence[Route]) -> list[Feature]:
    return [
        Feature(
            line_of(instance, one.arcs),
            {"name": one.name, "proved": one.proved, "certainty_equivalent": one.equivalent}
            | costs_by_name(instance, one.costs.tolist()),
        )
        for one in routes
    ]


def network(instance: Instance) -> Iterator[Feature]:
    own = instance.network
    for arc, extras in enumerate(own.arc_extras):
        ends = {"from": own.ids[own.tails[arc]], "to": own.ids[own.heads[arc]], "directed": True}
        known = {field: (extras or {}).get(field) for field in ("name", "road", "osm_way", "bridge")}
        yield Feature(line_of(instance, [arc]), ends | known | costs_by_name(instance, own.costs[arc].tolist()))


def write(path: Path, layers: dict[str, Iterable[Feature]], credit: str = "", tick: Tick = no_tick) -> None:
    """The suffix chooses the format. Only a GeoPackage keeps the layers apart."""
    kind, features = path.suffix.casefold()[1:], itertools.chain(*layers.values())
    if kind == "gpkg":
        maps.module("geopackage").write(path, layers, credit, tick)
    elif kind == "gpx" and "network" not in layers:
        writing.write_lines(path, _gpx(features, credit), tick)
    elif kind == "geojson":
        writing.write_lines(path, _geojson(features, credit), tick)
    else:
        raise ChoquetError(f"{path.name}: this cannot be written in that format. End the name in .geojson or .gpkg.")


def _geojson(features: Iterable[Feature], credit: str) -> Iterator[str]:
    yield (
        json.dumps({"type": "FeatureCollection"} | ({"attribution": credit} if credit else {}))[:-1] + ', "features": ['
    )
    for at, (points, properties) in enumerate(features):
        line = points.tolist()
        shape = (
            {"type": "LineString", "coordinates": line} if len(line) > 1 else {"type": "Point", "coordinates": line[0]}
        )
        plain = {
            key: values.CLOSED if value == math.inf else value for key, value in properties.items() if value is not None
        }
        yield "," * bool(at) + json.dumps(
            {"type": "Feature", "geometry": shape, "properties": plain}, ensure_ascii=False
        )
    yield "]}"


def _gpx(features: Iterable[Feature], credit: str) -> Iterator[str]:
    def text(words: str) -> str:
        return html.escape(re.sub("[\x00-\x1f\ufffe\uffff]", " ", words), quote=False)

    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<gpx version="1.1" creator="Choquet Explorer" xmlns="http://www.topografix.com/GPX/1/1">'
    yield f"<metadata><desc>{text(credit)}</desc></metadata>"
    for points, properties in features:
        yield f"<trk><name>{text(properties['name'])}</name><trkseg>"
        yield from (f'<trkpt lat="{north:.7f}" lon="{east:.7f}"/>' for east, north in points.tolist())
        yield "</trkseg></trk>"
    yield "</gpx>"
