"""Reading an OpenStreetMap file into what one mode of travel needs of it."""

import codecs
import itertools
import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import files
from choquet_gui.core.formats.maps import osm_landings, osm_places, osm_quantities, osm_rules
from choquet_gui.core.formats.maps.junctions import Lines
from choquet_gui.core.formats.reading import Reading
from choquet_gui.core.model.towns import Centre
from choquet_gui.core.model.values import Floats, Ints

_UNITS_PER_DEGREE = 10_000_000
"""Osmium keeps coordinates as whole numbers of this fraction of a degree."""
_ELEMENTS_PER_TICK = 1024


class Caveat(Enum):
    """What a way's tags say that a network cannot hold."""

    ACCESS_ONLY = auto()
    CONDITIONAL = auto()
    REVERSIBLE = auto()


class Member(NamedTuple):
    """A member of a relation. ``kind`` is "n" for a node and "w" for a way."""

    role: str
    kind: str
    id: int


class Relation(NamedTuple):
    id: int
    tags: dict[str, str]
    members: list[Member]


class Way(NamedTuple):
    """What a turn restriction needs to know of a way: its end nodes, and its direction, or None if it has none."""

    first: int
    last: int
    direction: int | None


class Vertices(NamedTuple):
    """The nodes of all ways, in order: each one's id, its place (NaN if the file lacks it), and its way's position."""

    ids: Ints
    xy: Floats
    way: Ints


@dataclass
class Extract:
    """What is kept of a file: the ways that the mode may use, what limits their use, and the towns."""

    mode: str
    vertices: "array[int]" = field(default_factory=lambda: array("q"))
    """An id, an x and a y for each node of each way."""
    sizes: list[int] = field(default_factory=list)
    """Each way's number of nodes. The next five lists also have an entry for each way."""
    way_ids: list[int] = field(default_factory=list)
    directions: list[int] = field(default_factory=list)
    forward_speeds: list[float] = field(default_factory=list)
    backward_speeds: list[float] = field(default_factory=list)
    extras: list[dict[str, Any]] = field(default_factory=list)
    ferries: dict[int, float | None] = field(default_factory=dict)
    """The duration of each ferry in seconds, if it has one, by its way's position."""
    unused: dict[int, Way] = field(default_factory=dict)
    """The roads that are left out, by id. A turn restriction may name one."""
    caveats: defaultdict[Caveat, list[int]] = field(default_factory=lambda: defaultdict(list))
    """The ids of the ways to which each applies."""
    barriers: list[int] = field(default_factory=list)
    """The ids of the nodes that the mode cannot pass."""
    restrictions: list[Relation] = field(default_factory=list)
    centres: list[Centre] = field(default_factory=list)

    def add(self, element: osmium.osm.OSMObject) -> None:
        if element.is_relation():
            if element.tags.get("type", "").startswith("restriction"):
                members = [Member(member.role, member.type, member.ref) for member in element.members]
                self.restrictions.append(Relation(element.id, _tags(element), members))
            return
        tags = _tags(element)
        if element.is_way() and ("highway" in tags or osm_rules.is_ferry(tags)):
            self._consider_way(element, tags)
            return
        if element.is_node() and osm_rules.stops(self.mode, tags):
            self.barriers.append(element.id)
        if "place" in tags and (centre := osm_places.centre_of(element)):
            self.centres.append(centre)

    def _consider_way(self, way: osmium.osm.Way, tags: dict[str, str]) -> None:
        direction = osm_rules.passage(self.mode, tags)
        if direction is None:
            self._leave_out(way, tags)
        else:
            self.add_way(way.id, _vertices_of(way), tags, direction)

    def _leave_out(self, way: osmium.osm.Way, tags: dict[str, str]) -> None:
        nodes = way.nodes
        if size := len(nodes):
            direction = osm_rules.passage_if_ordered(self.mode, tags)
            self.unused[way.id] = Way(nodes[0].ref, nodes[size - 1].ref, direction)
        if tags.get("highway") not in osm_rules.CLASSES[self.mode]:
            return
        if tags.get("oneway") == "reversible":
            self.caveats[Caveat.REVERSIBLE].append(way.id)
        elif osm_rules.has_conditions(self.mode, tags):
            self.caveats[Caveat.CONDITIONAL].append(way.id)

    def add_way(self, way_id: int, vertices: list[int], tags: dict[str, str], direction: int) -> None:
        is_ferry = osm_rules.is_ferry(tags)
        if is_ferry:
            self.ferries[len(self.sizes)] = osm_quantities.seconds(tags.get("duration", ""))
        self.sizes.append(len(vertices) // 3)
        self.vertices.fromlist(vertices)
        self.way_ids.append(way_id)
        self.directions.append(direction)
        self.forward_speeds.append(osm_rules.speed(self.mode, tags, "forward"))
        self.backward_speeds.append(osm_rules.speed(self.mode, tags, "backward"))
        is_for_access_only = osm_rules.is_for_access_only(self.mode, tags)
        if is_for_access_only:
            self.caveats[Caveat.ACCESS_ONLY].append(way_id)
        has_conditions = osm_rules.has_conditions(self.mode, tags)
        if has_conditions:
            self.caveats[Caveat.CONDITIONAL].append(way_id)
        extras = {
            "name": tags.get("name") or tags.get("ref"),
            "road": "ferry" if is_ferry else tags["highway"],
            "osm_way": way_id,
            "bridge": tags.get("bridge", "no") != "no",
            # A passage through a building lies at street level, and floods with the street.
            "tunnel": tags.get("tunnel", "no") not in ("no", "building_passage"),
            "ferry": is_ferry,
            "access_only": is_for_access_only,
            "conditional": has_conditions,
        }
        self.extras.append({key: value for key, value in extras.items() if value})


def _tags(element: osmium.osm.OSMObject) -> dict[str, str]:
    # The tags are taken by count, since running off their end costs a C++ exception for every element.
    tags = element.tags
    return dict(itertools.islice(tags, len(tags)))


def _vertices_of(way: osmium.osm.Way) -> list[int]:
    """An id, an x and a y for each of a way's nodes."""
    nodes = way.nodes
    vertices: list[int] = []
    # By index, for the same reason as the tags.
    for index in range(len(nodes)):
        node = nodes[index]
        location = node.location
        vertices += node.ref, location.x, location.y
    return vertices


class _ServiceRoad(NamedTuple):
    vertices: list[int]
    tags: dict[str, str]
    direction: int


class OsmFile:
    """A file in memory, which can be gone through more than once."""

    def __init__(self, path: Path, reading: Reading) -> None:
        self._name = path.name
        self._reading = reading
        data = files.read_bytes(path, reading.tick)
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            # Whatever saved it so may have left a declaration that names UTF-8.
            data = re.sub(r"^\s*<\?xml[^>]*>", "", reading.decoded(path, data, encoding=None)).encode()
        # Osmium reads from memory, since it would fetch a file name that looks like an address.
        self._buffer = osmium.io.FileBuffer(data, "pbf" if b"OSMHeader" in data[:20] else "osm")

    def extract(self, mode: str) -> tuple[Extract, Vertices]:
        """What a mode needs, and the nodes of its ways."""
        processor = (
            osmium.FileProcessor(self._buffer)
            .with_locations()
            .with_filter(osmium.filter.EntityFilter(osmium.osm.NODE | osmium.osm.WAY | osmium.osm.RELATION))
            .with_filter(osmium.filter.KeyFilter("place", *osm_rules.NODE_KEYS).enable_for(osmium.osm.NODE))
            .with_filter(osmium.filter.KeyFilter("highway", "route", "place").enable_for(osmium.osm.WAY))
            .with_filter(osmium.filter.KeyFilter("type").enable_for(osmium.osm.RELATION))
        )
        extract = Extract(mode)
        try:
            for element in self._elements(processor):
                extract.add(element)
            if mode == "car" and extract.ferries:
                self._add_approaches(extract)
        except UnicodeDecodeError as error:
            raise ChoquetError(f"{self._name}: one of its tags is not text. Download the file again.") from error
        return extract, self._vertices(extract)

    def _add_approaches(self, extract: Extract) -> None:
        """Add the service roads that lead to a ferry where no other road does."""
        vertices = self._vertices(extract)
        is_afloat = np.isin(vertices.way, list(extract.ferries))
        road_nodes = vertices.ids[~is_afloat]
        is_end = Lines(vertices.xy, vertices.way).ends() & ~np.isnan(vertices.xy[:, 0])
        is_landing = is_afloat & is_end & ~np.isin(vertices.ids, road_nodes)
        if not is_landing.any():
            return
        nearby = self._service_roads(osm_landings.Surroundings(vertices.xy[is_landing].tolist()))
        nodes_of_way = {way: road.vertices[::3] for way, road in nearby.items()}
        their_nodes = np.array([node for nodes in nodes_of_way.values() for node in nodes], dtype=np.int64)
        on_roads = set(np.intersect1d(their_nodes, road_nodes).tolist())
        for way in osm_landings.approaches(vertices.ids[is_landing].tolist(), nodes_of_way, on_roads):
            extract.add_way(way, *nearby[way])

    def _service_roads(self, surroundings: osm_landings.Surroundings) -> dict[int, _ServiceRoad]:
        """By id, the service roads in some area that are open to cars, from another pass over the file."""
        processor = (
            osmium.FileProcessor(self._buffer, osmium.osm.NODE | osmium.osm.WAY)
            .with_locations()
            .with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
            .with_filter(osmium.filter.TagFilter(("highway", "service")))
        )
        roads = {}
        for way in self._elements(processor):
            start = way.nodes[0].location if len(way.nodes) else None
            if start is None or not start.valid() or not surroundings.holds(start.lon, start.lat):
                continue
            tags = _tags(way)
            direction = osm_rules.passage_to_ferry(tags)
            if direction is not None:
                roads[way.id] = _ServiceRoad(_vertices_of(way), tags, direction)
        return roads

    def _elements(self, processor: osmium.FileProcessor) -> Iterator[osmium.osm.OSMObject]:
        try:
            for count, element in enumerate(processor, start=1):
                if count % _ELEMENTS_PER_TICK == 0:
                    self._reading.advance(_ELEMENTS_PER_TICK)
                yield element
        except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
            raise ChoquetError(
                f"{self._name}: this OpenStreetMap file is damaged ({str(error)[:200]}). Download it again."
            ) from error

    def _vertices(self, extract: Extract) -> Vertices:
        table = np.frombuffer(extract.vertices, dtype=np.int64).reshape(-1, 3)
        # A copy, since the array cannot grow while a view of it lives.
        ids = table[:, 0].copy()
        xy = table[:, 1:] / _UNITS_PER_DEGREE
        # Osmium puts a node that it has not seen off the globe.
        missing = (abs(xy) > (180, 90)).any(axis=1)
        xy[missing] = np.nan
        if missing.all() or (ids < 0).any():
            # Overpass may put nodes after their ways, and an editor gives new ones negative ids.
            xy[missing] = self._places(ids[missing].tolist())
        way = np.repeat(np.arange(len(extract.sizes)), extract.sizes)
        return Vertices(ids, xy, way)

    def _places(self, ids: list[int]) -> Floats:
        """The places of some nodes, from another pass over the file. Those that it lacks are NaN."""
        places = dict.fromkeys(ids, (np.nan, np.nan))
        for node in self._elements(osmium.FileProcessor(self._buffer, osmium.osm.NODE)):
            if node.id in places and node.location.valid():
                places[node.id] = node.lon, node.lat
        return np.array([places[node] for node in ids]).reshape(-1, 2)
