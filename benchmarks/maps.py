"""Importing OpenStreetMap extracts, beside OSMnx."""

import importlib.util
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import common
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.maps import osm_rules
from choquet_gui.core.formats.reading import Reading

EXTRACTS = common.SHARED / "maps" / "osm"
_SMALL = "monaco.osm.gz"
_IDS_PER_COPY = 2**36


class _Node(NamedTuple):
    id: int
    longitude: float
    latitude: float


class _Way(NamedTuple):
    id: int
    tags: dict[str, str]
    nodes: list[_Node]


class _Import(NamedTuple):
    """``memory`` is the added peak, in bytes."""

    seconds: float
    memory: float
    arcs: float


def _roads(extract: Path) -> Iterator[_Way]:
    """The roads for cars that lie wholly within an extract."""
    import osmium

    for way in osmium.FileProcessor(extract).with_locations():
        if not isinstance(way, osmium.osm.Way) or "highway" not in way.tags:
            continue
        tags = dict(way.tags)
        if osm_rules.allows("car", tags) and all(node.location.valid() for node in way.nodes):
            yield _Way(way.id, tags, [_Node(node.ref, node.lon, node.lat) for node in way.nodes])


def _write_roads(extract: Path, path: Path, copies: int = 1) -> Path:
    """Write an extract's roads and nothing else, in copies that lie a degree apart."""
    import osmium

    ways = list(_roads(extract))
    nodes = sorted({node for way in ways for node in way.nodes})
    with osmium.SimpleWriter(path) as writer:
        for copy in range(copies):
            for node in nodes:
                location = node.longitude + copy, node.latitude
                writer.add_node(osmium.osm.mutable.Node(id=node.id + copy * _IDS_PER_COPY, location=location))
        for copy in range(copies):
            shift = copy * _IDS_PER_COPY
            for way in ways:
                references = [node.id + shift for node in way.nodes]
                writer.add_way(osmium.osm.mutable.Way(id=way.id + shift, nodes=references, tags=way.tags))
    return path


def _ours(path: Path, small: Path) -> _Import:
    """Each side first reads a small file, so that neither is timed loading its libraries."""
    networks.read([small], Reading())
    before = common.peak_bytes()
    seconds, instance = common.timed(networks.read, [path], Reading())
    return _Import(seconds, common.peak_bytes() - before, instance.network.arc_count)


def _osmnx(path: Path, small: Path) -> _Import:
    import osmnx

    osmnx.graph_from_xml(small)
    before = common.peak_bytes()
    seconds, graph = common.timed(osmnx.graph_from_xml, path, retain_all=True)
    return _Import(seconds, common.peak_bytes() - before, len(graph.edges))


def _median(reader: Callable[[Path, Path], _Import], path: Path, small: Path, turns: int) -> _Import:
    return _Import(*np.median([common.in_child(reader, path, small) for _ in range(turns)], axis=0))


def _rows(folder: Path) -> Iterator[list[str]]:
    small = _write_roads(EXTRACTS / _SMALL, folder / "small.osm")
    for name, copies in (("liechtenstein-latest", 1), ("poa_osm", 1), ("poa_osm", 10)):
        (extract,) = EXTRACTS.glob(f"{name}*.pbf")
        pbf = _write_roads(extract, folder / f"{name}{copies}.osm.pbf", copies)
        xml = _write_roads(extract, pbf.with_suffix(""), copies)
        xml_turns = 3 if copies == 1 else 1
        from_pbf = _median(_ours, pbf, small, turns=3)
        from_xml = _median(_ours, xml, small, xml_turns)
        by_osmnx = _median(_osmnx, xml, small, xml_turns)
        yield [
            f"{name} × {copies}",
            f"{from_pbf.arcs:,.0f}",
            f"{1e6 * from_pbf.seconds / from_pbf.arcs:.1f} µs, {from_pbf.memory / from_pbf.arcs:,.0f} B",
            f"{by_osmnx.seconds:.1f} s",
            f"{from_pbf.seconds / by_osmnx.seconds:.3f}",
            f"{from_xml.seconds / by_osmnx.seconds:.3f}",
        ]


def imports(seed: int) -> None:
    if not EXTRACTS.is_dir() or not importlib.util.find_spec("osmnx"):
        print(f"Skipped: this needs the extracts in {EXTRACTS}, and pip install osmnx.\n")
        return
    header = "Roads", "Arcs", "An arc, from PBF", "OSMnx", "PBF over OSMnx", "XML over OSMnx"
    with tempfile.TemporaryDirectory() as folder:
        common.table(header, _rows(Path(folder)))
