"""OpenStreetMap extracts."""

import itertools
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import files
from choquet_gui.core.formats.maps import MODES, junctions, osm_places, osm_rules
from choquet_gui.core.formats.maps.junctions import Lines, Pieces
from choquet_gui.core.formats.reading import OSM_CREDIT, Reading, Role
from choquet_gui.core.formats.tabular.columns import Column
from choquet_gui.core.formats.tabular.source import Nodes, Source
from choquet_gui.core.model import geometry
from choquet_gui.core.model.network import Objects, objects
from choquet_gui.core.model.towns import Centre
from choquet_gui.core.model.values import Floats, Ints

_UNITS_PER_DEGREE = 10_000_000
"""Osmium keeps coordinates as whole numbers of this fraction of a degree."""
_ELEMENTS_PER_TICK = 1024


@dataclass
class _Extract:
    """What is kept of a file: the ways that the mode may use, the towns, and the number of turn restrictions."""

    vertices: "array[int]" = field(default_factory=lambda: array("q"))
    """An id, an x and a y for each node of each way."""
    sizes: list[int] = field(default_factory=list)
    """Each way's number of nodes. The lists below also have an entry for each way."""
    directions: list[int] = field(default_factory=list)
    forward_speeds: list[float] = field(default_factory=list)
    backward_speeds: list[float] = field(default_factory=list)
    extras: list[dict[str, Any]] = field(default_factory=list)
    centres: list[Centre] = field(default_factory=list)
    restrictions: int = 0

    def add(self, element: osmium.osm.OSMObject, mode: str) -> None:
        if element.is_relation():
            if element.tags.get("type", "").startswith("restriction"):
                self.restrictions += 1
            return
        if element.is_way():
            # The tags are taken by count, since running off their end costs a C++ exception for every way.
            tags = dict(itertools.islice(element.tags, len(element.tags)))
            if "highway" in tags:
                if osm_rules.allows(mode, tags):
                    self._add_road(element, tags, mode)
                return
        if centre := osm_places.centre_of(element):
            self.centres.append(centre)

    def _add_road(self, way: osmium.osm.Way, tags: dict[str, str], mode: str) -> None:
        nodes = way.nodes
        size = len(nodes)
        self.sizes.append(size)
        # By index, for the same reason as the tags.
        for index in range(size):
            node = nodes[index]
            location = node.location
            self.vertices.fromlist([node.ref, location.x, location.y])
        self.directions.append(osm_rules.direction(mode, tags))
        self.forward_speeds.append(osm_rules.speed(mode, tags, "forward"))
        self.backward_speeds.append(osm_rules.speed(mode, tags, "backward"))
        extras = {
            "name": tags.get("name") or tags.get("ref"),
            "road": tags["highway"],
            "osm_way": way.id,
            "bridge": tags.get("bridge", "no") != "no",
            "tunnel": tags.get("tunnel", "no") != "no",
        }
        self.extras.append({key: value for key, value in extras.items() if value})


class _Vertices(NamedTuple):
    """The nodes of all ways, in order: each one's id, its place (NaN if the file lacks it), and its way's position."""

    ids: Ints
    xy: Floats
    way: Ints


class _Arcs(NamedTuple):
    """The pieces that may be used along their way, then those that may be used against it. The ends are vertices."""

    tails: Ints
    heads: Ints
    way: Ints
    lengths: Floats
    speeds: Floats
    shapes: Objects


def read(paths: Sequence[Path], reading: Reading) -> Source:
    """A row for each direction in which the mode may go from one junction to the next."""
    if len(paths) > 1:
        raise ChoquetError(f"{paths[1].name}: only one extract can be imported at a time.")
    path = paths[0]
    mode = reading.options.mode or "car"
    reading.extra_options |= {"mode", "bbox"}
    extract, vertices = _gather(path, mode, reading)
    extent = geometry.extent_text(vertices.xy)
    vertices, lines = _usable_runs(vertices, reading)
    pieces = junctions.cut(lines, vertices.ids)
    if not len(pieces.first):
        where = f" in that box. Its roads span {extent}" if reading.options.bbox and extent else ""
        raise ChoquetError(f"{path.name}: it has no roads for the mode {mode} (--mode, --bbox){where}.")
    arcs = _arcs(extract, vertices, pieces)
    reading.remarks.append(
        f"{MODES[mode]} (--mode). Turn restrictions in the file, none of which is applied: {extract.restrictions:,}."
    )
    return _source(path.name, extract, vertices, arcs)


def _elements(path: Path, processor: osmium.FileProcessor, reading: Reading) -> Iterator[osmium.osm.OSMObject]:
    try:
        for count, element in enumerate(processor, start=1):
            if count % _ELEMENTS_PER_TICK == 0:
                reading.advance(_ELEMENTS_PER_TICK)
            yield element
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise ChoquetError(
            f"{path.name}: this OpenStreetMap file is damaged ({str(error)[:200]}). Download it again."
        ) from error


def _gather(path: Path, mode: str, reading: Reading) -> tuple[_Extract, _Vertices]:
    data = files.read_bytes(path, reading.tick)
    # Osmium reads from memory, since it would fetch a file name that looks like an address.
    buffer = osmium.io.FileBuffer(data, "pbf" if b"OSMHeader" in data[:20] else "osm")
    processor = (
        osmium.FileProcessor(buffer)
        .with_locations()
        .with_filter(osmium.filter.EntityFilter(osmium.osm.NODE | osmium.osm.WAY | osmium.osm.RELATION))
        .with_filter(osmium.filter.KeyFilter("place").enable_for(osmium.osm.NODE))
        .with_filter(osmium.filter.KeyFilter("highway", "type", "place"))
    )
    extract = _Extract()
    for element in _elements(path, processor, reading):
        try:
            extract.add(element, mode)
        except UnicodeDecodeError as error:
            raise ChoquetError(f"{path.name}: a tag of {element.id} is not text. Download the file again.") from error

    table = np.frombuffer(extract.vertices, dtype=np.int64).reshape(-1, 3)
    ids = table[:, 0]
    xy = table[:, 1:] / _UNITS_PER_DEGREE
    # Osmium puts a node that it has not seen off the globe.
    missing = (abs(xy) > (180, 90)).any(axis=1)
    xy[missing] = np.nan
    if missing.all() or (ids < 0).any():
        # Overpass may put nodes after their ways, and an editor gives new ones negative ids.
        xy[missing] = _look_up_places(path, buffer, ids[missing].tolist(), reading)
    way = np.repeat(np.arange(len(extract.sizes)), extract.sizes)
    return extract, _Vertices(ids, xy, way)


def _look_up_places(path: Path, buffer: osmium.io.FileBuffer, ids: list[int], reading: Reading) -> Floats:
    """The places of some nodes, from a second pass over the file. Those that it lacks are NaN."""
    places = dict.fromkeys(ids, (np.nan, np.nan))
    for node in _elements(path, osmium.FileProcessor(buffer, osmium.osm.NODE), reading):
        if node.id in places and node.location.valid():
            places[node.id] = node.lon, node.lat
    return np.array([places[node] for node in ids]).reshape(-1, 2)


def _usable_runs(vertices: _Vertices, reading: Reading) -> tuple[_Vertices, Lines]:
    """The vertices that have a place inside the box, and their lines. A vertex that is left out parts its way."""
    kept = ~np.isnan(vertices.xy[:, 0])
    cut_short = len(np.unique(vertices.way[~kept]))
    if cut_short:
        reading.remarks.append(f"Ways that are cut short, as the file lacks some of their nodes: {cut_short:,}.")
    if box := reading.options.bbox:
        kept &= junctions.in_box(vertices.xy, box)
    begins_way = np.diff(vertices.way, prepend=-1) != 0
    run = np.cumsum(begins_way | ~kept)
    # A node that a way names twice in a row counts once.
    repeats = (np.diff(vertices.ids, prepend=0) == 0) & (np.diff(run, prepend=0) == 0)
    kept &= ~repeats
    usable = _Vertices(vertices.ids[kept], vertices.xy[kept], vertices.way[kept])
    return usable, Lines(usable.xy, run[kept])


def _arcs(extract: _Extract, vertices: _Vertices, pieces: Pieces) -> _Arcs:
    way = vertices.way[pieces.first]
    directions = np.array(extract.directions)[way]
    along = np.flatnonzero(directions != osm_rules.AGAINST)
    against = np.flatnonzero(directions != osm_rules.ALONG)
    limits.check_size(arcs=len(along) + len(against))
    piece_of_arc = np.append(along, against)
    forward_speeds = np.array(extract.forward_speeds)[way[along]]
    backward_speeds = np.array(extract.backward_speeds)[way[against]]
    shapes = pieces.shapes(vertices.xy)
    return _Arcs(
        tails=np.append(pieces.first[along], pieces.last[against]),
        heads=np.append(pieces.last[along], pieces.first[against]),
        way=way[piece_of_arc],
        lengths=pieces.lengths(vertices.xy, degrees=True)[piece_of_arc],
        speeds=np.append(forward_speeds, backward_speeds),
        shapes=objects([*shapes[along], *(shape[::-1] for shape in shapes[against])]),
    )


def _source(name: str, extract: _Extract, vertices: _Vertices, arcs: _Arcs) -> Source:
    end_vertices = np.append(arcs.tails, arcs.heads)
    osm_ids, first_end, node_of_end = np.unique(vertices.ids[end_vertices], return_index=True, return_inverse=True)
    tails, heads = node_of_end.reshape(2, -1)
    ids = list(map(str, osm_ids.tolist()))
    id_column = Column.of(ids)
    metres_per_second = arcs.speeds / 3.6
    columns = {
        "from": id_column.take(tails),
        "to": id_column.take(heads),
        "travel_time": Column.of_numbers((arcs.lengths / metres_per_second).round(3)),
        "length": Column.of_numbers(arcs.lengths.round(3)),
    }
    way_ids = np.array([extras.get("osm_way", 0) for extras in extract.extras])
    return Source(
        name,
        way_ids[arcs.way],
        columns,
        row_word="way",
        roles={"from": Role.FROM, "to": Role.TO, "travel_time": Role.COST},
        units={"travel_time": "s", "length": "m"},
        decimal="point",
        exact_ids=True,
        nodes=Nodes(ids, vertices.xy[end_vertices[first_end]]),
        geographic=True,
        shapes=arcs.shapes,
        extras=objects(extract.extras)[arcs.way],
        oriented=True,
        credit=OSM_CREDIT,
        centres=extract.centres,
    )
