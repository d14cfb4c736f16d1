"""Importing OpenStreetMap extracts, beside OSMnx."""

import importlib.util
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks import common
from choquet_gui.core.formats import networks
from choquet_gui.core.formats.maps import osm_rules
from choquet_gui.core.formats.reading import Reading

EXTRACTS = common.SHARED / "maps" / "osm"
_SMALL = "monaco.osm.gz"


def _write_roads(extract: Path, path: Path, copies: int = 1) -> Path:
    """The extract's whole roads for cars and nothing else, in copies side by side."""
    import osmium

    ways = [
        (way.id, dict(way.tags), [(node.ref, node.lon, node.lat) for node in way.nodes])
        for way in osmium.FileProcessor(extract).with_locations()
        if isinstance(way, osmium.osm.Way)
        and "highway" in way.tags
        and osm_rules.allows("car", dict(way.tags))
        and all(node.location.valid() for node in way.nodes)
    ]
    with osmium.SimpleWriter(path) as writer:
        for copy in range(copies):
            for node, east, north in sorted({node for *_, nodes in ways for node in nodes}):
                writer.add_node(osmium.osm.mutable.Node(id=node + (copy << 36), location=(east + copy, north)))
        for copy in range(copies):
            for way, tags, nodes in ways:
                refs = [node + (copy << 36) for node, *_ in nodes]
                writer.add_way(osmium.osm.mutable.Way(id=way + (copy << 36), nodes=refs, tags=tags))
    return path


def _ours(path: Path, small: Path) -> tuple[float, int, int]:
    """Each side first reads a small file, so that neither is timed loading its libraries."""
    networks.read([small], Reading())
    before = common.peak_bytes()
    seconds, instance = common.timed(networks.read, [path], Reading())
    return seconds, common.peak_bytes() - before, instance.network.arc_count


def _osmnx(path: Path, small: Path) -> tuple[float, int, int]:
    import osmnx

    osmnx.graph_from_xml(small)
    before = common.peak_bytes()
    seconds, graph = common.timed(osmnx.graph_from_xml, path, retain_all=True)
    return seconds, common.peak_bytes() - before, len(graph.edges)


def imports(seed: int) -> None:
    if not EXTRACTS.is_dir() or not importlib.util.find_spec("osmnx"):
        print(f"Skipped: this needs the extracts in {EXTRACTS}, and pip install osmnx.\n")
        return

    def rows(folder: Path) -> Iterator[list[object]]:
        small = _write_roads(EXTRACTS / _SMALL, folder / "small.osm")
        for name, copies in (("liechtenstein-latest", 1), ("poa_osm", 1), ("poa_osm", 10)):
            (extract,) = EXTRACTS.glob(f"{name}*.pbf")
            pbf = _write_roads(extract, folder / f"{name}{copies}.osm.pbf", copies)
            ours = np.median([common.in_child(_ours, pbf, small) for _ in range(3)], axis=0)
            row = [
                f"{name} × {copies}",
                f"{ours[2]:,.0f}",
                f"{1e6 * ours[0] / ours[2]:.1f} µs, {ours[1] / ours[2]:,.0f} B",
            ]
            xml = _write_roads(extract, pbf.with_suffix(""), copies)
            same, theirs = (
                np.median([common.in_child(work, xml, small)[0] for _ in range(3 if copies == 1 else 1)])
                for work in (_ours, _osmnx)
            )
            yield [*row, f"{theirs:.1f} s", f"{ours[0] / theirs:.3f}", f"{same / theirs:.3f}"]

    with tempfile.TemporaryDirectory() as folder:
        header = "Roads", "Arcs", "An arc, from PBF", "OSMnx", "PBF over OSMnx", "XML over OSMnx"
        common.table(header, rows(Path(folder)))
