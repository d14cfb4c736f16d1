"""OpenStreetMap extracts."""

import itertools
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from choquet_gui.core import limits
from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.formats import files
from choquet_gui.core.formats.maps import MODES, osm_places, osm_rules
from choquet_gui.core.formats.maps.junctions import Lines, cut
from choquet_gui.core.formats.reading import OSM_CREDIT, Reading, Role
from choquet_gui.core.formats.tabular.columns import Column
from choquet_gui.core.formats.tabular.source import Nodes, Source
from choquet_gui.core.model import geometry
from choquet_gui.core.model.network import objects
from choquet_gui.core.model.towns import Centre
from choquet_gui.core.model.values import Floats, Ints

_PER_DEGREE = 10_000_000


@dataclass
class _Ways:
    """``points`` has an id, an x and a y for each node of each way. ``rules`` has a direction and two speeds a way."""

    points: "array[int]" = field(default_factory=lambda: array("q"))
    sizes: list[int] = field(default_factory=list)
    rules: list[tuple[int, float, float]] = field(default_factory=list)
    extras: list[dict[str, Any]] = field(default_factory=list)
    restrictions: int = 0

    def add(self, way: Any, mode: str) -> bool:
        """Keep a way if the mode may use it. Returns whether it is a road of any kind."""
        # By count: running off the end costs a C++ exception for every way.
        tags = dict(itertools.islice(way.tags, len(way.tags)))
        if "highway" not in tags or not osm_rules.allows(mode, tags):
            return "highway" in tags
        nodes = way.nodes
        self.sizes.append(len(nodes))
        for at in range(self.sizes[-1]):
            place = (node := nodes[at]).location
            self.points.fromlist([node.ref, place.x, place.y])
        speeds = (osm_rules.speed(mode, tags, side) for side in ("forward", "backward"))
        self.rules.append((osm_rules.direction(mode, tags), next(speeds), next(speeds)))
        extras = {"name": tags.get("name") or tags.get("ref"), "road": tags["highway"], "osm_way": way.id}
        extras["bridge"] = tags.get("bridge", "no") != "no"
        self.extras.append({key: value for key, value in extras.items() if value})
        return True


def _objects(path: Path, processor: Any, reading: Reading) -> Iterator[Any]:
    try:
        for count, one in enumerate(processor, 1):
            if not count % 1024:
                reading.advance(1024)
            yield one
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise ChoquetError(
            f"{path.name}: this OpenStreetMap file is damaged ({str(error)[:200]}). Download it again."
        ) from error


def _gather(path: Path, mode: str, reading: Reading) -> tuple[_Ways, Ints, Floats, list[Centre]]:
    """The usable ways, the ids and the places of their nodes, and the towns. A node that the file lacks is at NaN."""
    data = files.read_bytes(path, reading.tick)
    # From memory, since osmium would fetch a name that looks like an address.
    buffer, ways = osmium.io.FileBuffer(data, "pbf" if b"OSMHeader" in data[:20] else "osm"), _Ways()
    wanted = (
        osmium.FileProcessor(buffer)
        .with_locations()
        .with_filter(osmium.filter.EntityFilter(osmium.osm.NODE | osmium.osm.WAY | osmium.osm.RELATION))
        .with_filter(osmium.filter.KeyFilter("place").enable_for(osmium.osm.NODE))
        .with_filter(osmium.filter.KeyFilter("highway", "type", "place"))
    )
    centres = []
    for element in _objects(path, wanted, reading):
        try:
            if element.is_relation():
                ways.restrictions += element.tags.get("type", "").startswith("restriction")
            elif element.is_way() and ways.add(element, mode):
                continue
            elif centre := osm_places.centre_of(element):
                centres.append(centre)
        except UnicodeDecodeError as error:
            raise ChoquetError(f"{path.name}: a tag of {element.id} is not text. Download the file again.") from error
    points = np.frombuffer(ways.points, dtype=np.int64).reshape(-1, 3)
    ids, xy = points[:, 0], points[:, 1:] / _PER_DEGREE
    missing = (abs(xy) > (180, 90)).any(axis=1)
    if missing.all() or (ids < 0).any():
        # Overpass may put nodes after their ways, and an editor gives new ones negative ids.
        needed = set(ids[missing].tolist())
        nodes = _objects(path, osmium.FileProcessor(buffer, osmium.osm.NODE), reading)
        found = {node.id: (node.lon, node.lat) for node in nodes if node.id in needed and node.location.valid()}
        xy[missing] = np.array([found.get(node, (np.nan, np.nan)) for node in ids[missing].tolist()]).reshape(-1, 2)
    else:
        xy[missing] = np.nan
    return ways, ids, xy, centres


def read(paths: Sequence[Path], reading: Reading) -> Source:
    if len(paths) > 1:
        raise ChoquetError(f"{paths[1].name}: only one extract can be imported at a time.")
    path, mode, box = paths[0], reading.options.mode or "car", reading.options.bbox
    reading.offers |= {"mode", "bbox"}
    ways, ids, xy, centres = _gather(path, mode, reading)
    present, owner = ~np.isnan(xy[:, 0]), np.repeat(np.arange(len(ways.sizes)), ways.sizes)
    if gone := len(np.unique(owner[~present])):
        reading.remarks.append(f"Ways that are cut short, as the file lacks some of their nodes: {gone:,}.")
    extent = geometry.extent_text(xy)
    if box:
        present &= ((xy >= box[:2]) & (xy <= box[2:])).all(axis=1)
    # A gap parts a way in two, and a node that is named twice running counts once.
    run = np.cumsum(~present | (np.diff(owner, prepend=-1) != 0))
    present &= (np.diff(ids, prepend=0) != 0) | (np.diff(run, prepend=0) != 0)
    pieces = cut(Lines(xy[present], run[present]), ids[present])
    if not len(pieces.first):
        where = f" in that box. Its roads span {extent}" if box and extent else ""
        raise ChoquetError(f"{path.name}: it has no roads for the mode {mode} (--mode, --bbox){where}.")
    ids, xy, way = ids[present], xy[present], owner[present][pieces.first]
    rules, lengths = np.array(ways.rules)[way], pieces.lengths(xy, degrees=True)
    along, against = np.flatnonzero(rules[:, 0] >= 0), np.flatnonzero(rules[:, 0] <= 0)
    limits.check_size(arcs=len(along) + len(against))
    piece, speeds = np.append(along, against), np.append(rules[along, 1], rules[against, 2])
    tails, heads = (
        np.append(pieces.first[along], pieces.last[against]),
        np.append(pieces.last[along], pieces.first[against]),
    )
    nodes, firsts, numbers = np.unique(ids[np.append(tails, heads)], return_index=True, return_inverse=True)
    names = list(map(str, nodes.tolist()))
    columns = {
        end: Column.of(names).take(part) for end, part in zip(("from", "to"), numbers.reshape(2, -1), strict=True)
    }
    costs = {"travel_time": lengths[piece] / (speeds / 3.6), "length": lengths[piece]}
    columns |= {name: Column.of_numbers(cost.round(3)) for name, cost in costs.items()}
    lines = pieces.lines(xy)
    reading.remarks.append(
        f"{MODES[mode]} (--mode). Turn restrictions in the file, none of which is applied: {ways.restrictions:,}."
    )
    return Source(
        path.name,
        np.array([one.get("osm_way", 0) for one in ways.extras])[way[piece]],
        columns,
        "way",
        roles={"from": Role.FROM, "to": Role.TO, "travel_time": Role.COST},
        units={"travel_time": "s", "length": "m"},
        decimal="point",
        exact_ids=True,
        nodes=Nodes(names, xy[np.append(tails, heads)[firsts]]),
        geographic=True,
        shapes=objects(list(itertools.chain(lines[along], (line[::-1] for line in lines[against])))),
        extras=objects(ways.extras)[way[piece]],
        oriented=True,
        credit=OSM_CREDIT,
        centres=centres,
    )
