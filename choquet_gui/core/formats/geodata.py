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

from choquet_gui.core.analysis import itinerary
from choquet_gui.core.analysis.routes import Route
from choquet_gui.core.cancelling import Tick, no_tick
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import maps, writing
from choquet_gui.core.model import delays, geometry, values
from choquet_gui.core.model.instance import Instance
from choquet_gui.core.model.solution import Solution
from choquet_gui.core.model.values import Floats

KINDS = {"geojson": "GeoJSON", "gpkg": "GeoPackage", "gpx": "GPX track"}
PARTS = ("route", "alternatives", "network")
FORKS = "forks"
"""The only layer of points."""
FORK_PART = "fork"
_CLOSED_PART = "closed stretch"
_ARC_FIELDS = ("name", "road", "osm_way", "bridge", "tunnel", "access_only", "conditional")


class Feature(NamedTuple):
    points: Floats
    properties: dict[str, Any]


def line_of(instance: Instance, arcs: Sequence[int]) -> Floats:
    """The longitudes and latitudes along some consecutive arcs. Without arcs, the start alone."""
    network = instance.network
    if not network.geographic:
        raise ChoquetError(
            "A file for a map needs longitudes and latitudes. Import the network with its coordinates as degrees."
        )
    first = network.tails[arcs[0]] if len(arcs) else instance.start or 0
    parts = [network.xy[[first]]]
    for arc in arcs:
        if network.shapes[arc] is not None:
            parts.append(network.shapes[arc])
        parts.append(network.xy[[network.heads[arc]]])
    line = np.vstack(parts)
    if np.isnan(line).any():
        raise ChoquetError("A node on the way has no coordinates. Give it x and y.")
    return line


def line_between(instance: Instance, arcs: Sequence[int], begins: float, ends: float) -> Floats:
    """The :func:`line_of` some arcs, from a share of the first one's length to a share of the last one's."""
    network = instance.network
    line = line_of(instance, arcs)
    if ends < 1:
        last = geometry.cut(network, arcs[-1], ends)
        line = np.vstack([line[: -1 - len(last.bends_after)], last.point])
    if begins > 0:
        first = geometry.cut(network, arcs[0], begins)
        line = np.vstack([first.point, line[1 + len(first.bends_before) :]])
    return line


def costs_by_name(instance: Instance, costs: Iterable[float]) -> dict[str, float]:
    """Under names that an import takes for scenarios again."""
    return {f"cost:{name}": cost for name, cost in zip(instance.scenarios, costs, strict=True)}


def about(instance: Instance, arcs: Sequence[int]) -> dict[str, Any]:
    """What a person needs of any route: its streets, its length, the costs' unit, and what of it is closed."""
    streets = [stretch.street for stretch in itinerary.stretches(instance, arcs)]
    metres = itinerary.metres(instance, arcs)
    closed = delays.closed(instance, arcs)
    return {
        "streets": " → ".join(streets) or None,
        "length_m": None if metres is None else round(metres, 1),
        "unit": instance.unit or None,
        "closed_sections": int(closed.any(axis=1).sum()),
        "closed_in": _closing_names(instance, arcs),
    }


def _closing_names(instance: Instance, arcs: Sequence[int]) -> str | None:
    closing = np.flatnonzero(delays.closing(instance, arcs))
    return ", ".join(instance.scenarios[scenario] for scenario in closing) or None


def _closed_stretches(instance: Instance, arcs: Sequence[int]) -> list[Feature]:
    """A line for each run of arcs along one street that the same scenarios close."""

    def street_and_closing(arc: int) -> tuple[str, str | None]:
        return instance.network.street(arc), _closing_names(instance, [arc])

    features = []
    for (street, closing), run in itertools.groupby(arcs, street_and_closing):
        if closing:
            along = list(run)
            name = f"{street or itinerary.UNNAMED}: closed in {closing}"
            properties = {"name": name, "part": _CLOSED_PART} | about(instance, along)
            features.append(Feature(line_of(instance, along), properties))
    return features


def with_path(solution: Solution | None) -> Solution:
    """The solution, if it has a path to export."""
    if solution is None or solution.arcs is None:
        raise ChoquetError("There is no path to export. Solve the instance first.")
    return solution


def route(instance: Instance, solution: Solution | None) -> list[Feature]:
    """The route, followed by its closed stretches if it has any."""
    solution = with_path(solution)
    assert solution.arcs is not None
    properties = {"name": instance.name, "scenarios": instance.scenarios} | solution.to_dict()
    properties |= about(instance, solution.arcs) | costs_by_name(instance, solution.costs or ())
    return [Feature(line_of(instance, solution.arcs), properties), *_closed_stretches(instance, solution.arcs)]


def alternatives(instance: Instance, routes: Sequence[Route]) -> list[Feature]:
    return [
        Feature(
            line_of(instance, listed.arcs),
            {"name": listed.name, "proved": listed.proved, "certainty_equivalent": listed.equivalent}
            | about(instance, listed.arcs)
            | costs_by_name(instance, listed.costs.tolist()),
        )
        for listed in routes
    ]


def network(instance: Instance) -> Iterator[Feature]:
    """A line for each arc, with the fields that an import reads back."""
    roads = instance.network
    for arc, extras in enumerate(roads.arc_extras):
        properties = {"from": roads.ids[roads.tails[arc]], "to": roads.ids[roads.heads[arc]], "directed": True}
        properties |= {field: (extras or {}).get(field) for field in _ARC_FIELDS}
        if delayed_in := delays.marked_scenarios(roads, arc):
            properties[delays.FIELD] = json.dumps(delayed_in, ensure_ascii=False)
        properties |= costs_by_name(instance, roads.costs[arc].tolist())
        yield Feature(line_of(instance, [arc]), properties)


def write(path: Path, layers: dict[str, Iterable[Feature]], credit: str = "", tick: Tick = no_tick) -> None:
    """The suffix chooses the format. Only a GeoPackage keeps the layers apart."""
    kind = path.suffix.casefold()[1:]
    features = itertools.chain(*layers.values())
    if kind == "gpkg":
        with maps.needing_extra():
            from choquet_gui.core.formats.maps import geopackage
        geopackage.write(path, layers, credit, tick, of_points=[FORKS])
    elif kind == "gpx" and "network" not in layers:
        writing.write_lines(path, _gpx(features, credit), tick)
    elif kind == "geojson":
        writing.write_lines(path, _geojson(features, credit), tick)
    else:
        raise ChoquetError(f"{path.name}: this cannot be written in that format. End the name in .geojson or .gpkg.")


def _geojson(features: Iterable[Feature], credit: str) -> Iterator[str]:
    """A line for each feature, so that none need wait in memory."""
    attribution = f', "attribution": {json.dumps(credit)}' if credit else ""
    yield f'{{"type": "FeatureCollection"{attribution}, "features": ['
    separator = ""
    for feature in features:
        yield separator + json.dumps(_geojson_feature(feature), ensure_ascii=False)
        separator = ","
    yield "]}"


def _geojson_feature(feature: Feature) -> dict[str, Any]:
    line = feature.points.tolist()
    if len(line) > 1:
        geojson_geometry = {"type": "LineString", "coordinates": line}
    else:
        geojson_geometry = {"type": "Point", "coordinates": line[0]}
    given = {key: value for key, value in feature.properties.items() if value is not None}
    properties = {key: values.CLOSED if value == math.inf else value for key, value in given.items()}
    return {"type": "Feature", "geometry": geojson_geometry, "properties": properties}


def _gpx(features: Iterable[Feature], credit: str) -> Iterator[str]:
    def text(words: str) -> str:
        return html.escape(re.sub("[\x00-\x1f\ufffe\uffff]", " ", words), quote=False)

    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<gpx version="1.1" creator="Choquet Explorer" xmlns="http://www.topografix.com/GPX/1/1">'
    yield f"<metadata><desc>{text(credit)}</desc></metadata>"
    tracks = []
    # A closed stretch is a waypoint, since a second track would be offered as a way to go. Waypoints come first.
    for feature in features:
        if feature.properties.get("part") in (_CLOSED_PART, FORK_PART):
            east, north = feature.points[0].tolist()
            yield f'<wpt lat="{north:.7f}" lon="{east:.7f}"><name>{text(feature.properties["name"])}</name></wpt>'
        else:
            tracks.append(feature)
    for points, properties in tracks:
        yield f"<trk><name>{text(properties['name'])}</name>"
        if closing := properties.get("closed_in"):
            yield f"<desc>Uses roads that are closed in {text(closing)}.</desc>"
        yield "<trkseg>"
        yield from (f'<trkpt lat="{north:.7f}" lon="{east:.7f}"/>' for east, north in points.tolist())
        yield "</trkseg></trk>"
    yield "</gpx>"
