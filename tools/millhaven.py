"""Remakes the example Millhaven, an invented town with a river: python -m tools.millhaven

It is written as an OpenStreetMap extract and a flood map, and imported as a user's own would be.
Places are in metres east and north of a point in the Atlantic.
"""

import itertools
import math
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import quoteattr

import numpy as np
import rasterio
from rasterio.transform import Affine

from choquet_gui import cli, core
from choquet_gui.core.model import geometry, values
from choquet_gui.core.model.network import objects

EXAMPLE = Path(__file__).parents[1] / "resources" / "examples" / "millhaven.json"
NOTES = "An invented town. Its river floods one day in ten, and King Street has no left turn onto Ford Road."

_ORIGIN = np.array([-30.0, 0.0])
_BLOCK = np.array([170.0, 150.0])
_AVENUES = (
    *("West End", "Orchard Road", "Chapel Street", "King Street", "Baker Street", "Tanners Row", "West Quay"),
    *("East Quay", "Dyers Row", "Queen Street", "Elm Road", "College Road", "Abbey Road", "East End"),
)
_WEST_STREETS = (
    *("Meadow Lane", "Pond Street", "Smith Street", "Ford Road", "Market Street", "Church Street"),
    *("Cross Street", "Mill Road", "Vine Street", "Quarry Lane", "Viaduct Road", "Hill Top"),
)
_EAST_STREETS = (
    *("Reed Lane", "Dock Street", "Rope Walk", "Ford Road", "Station Road", "School Street"),
    *("Park Street", "Mill Road", "Lime Street", "Kiln Lane", "Viaduct Road", "North Walk"),
)
_WEST_BANK = _AVENUES.index("West Quay")
_MAIN_ROADS = {"Ford Road", "Viaduct Road", "King Street", "Queen Street"}
_THROUGH_ROADS = {"Mill Road", "West Quay", "East Quay"}
_RIVER_GAP = 130
"""What the river adds to the distance between the two quays."""
_CELL = 10


class Corner(NamedTuple):
    avenue: int
    street: int

    @property
    def node(self) -> int:
        return 100 * (self.street + 1) + self.avenue


class Way(NamedTuple):
    name: str
    corners: list[Corner]
    tags: dict[str, str]


def _meander(north: values.Floats) -> values.Floats:
    return 90 * np.sin(north / 330)


def _place(corner: Corner) -> values.Floats:
    """Streets follow the river's bends near its banks, and no block is quite square."""
    east, north = np.array(corner) * _BLOCK
    from_river = corner.avenue - _WEST_BANK - 0.5
    east += _RIVER_GAP * (from_river > 0) + _meander(north) * math.exp(-abs(from_river) / 5)
    north += 35 * math.sin(east / 420) + 0.02 * from_river * (north - 800)
    return np.array([east, north]) + np.random.default_rng(corner.node).normal(0, 7, size=2)


def _degrees(metres: values.Floats) -> values.Floats:
    return _ORIGIN + metres / geometry.METRES_PER_DEGREE


def _way(name: str, corners: list[Corner], **tags: str) -> Way:
    if name in _MAIN_ROADS:
        return Way(name, corners, {"highway": "primary", "maxspeed": "40"} | tags)
    if name in _THROUGH_ROADS:
        return Way(name, corners, {"highway": "secondary", "maxspeed": "30"} | tags)
    return Way(name, corners, {"highway": "residential", "maxspeed": "20"} | tags)


def _ways() -> Iterator[Way]:
    """A way for each side of a block, so that a ban can name its two ways."""
    random = np.random.default_rng(4)
    for avenue, street in itertools.product(range(len(_AVENUES)), range(len(_WEST_STREETS))):
        here = Corner(avenue, street)
        ways = []
        if street + 1 < len(_WEST_STREETS):
            ways.append(_way(_AVENUES[avenue], [here, Corner(avenue, street + 1)]))
        name = (_WEST_STREETS if avenue < _WEST_BANK else _EAST_STREETS)[street]
        eastwards = [here, Corner(avenue + 1, street)]
        if avenue == _WEST_BANK and name in ("Ford Road", "Mill Road"):
            ways.append(_way(name, eastwards))
        elif avenue == _WEST_BANK and name == "Viaduct Road":
            ways.append(_way(name, eastwards, bridge="yes"))
        elif avenue not in (_WEST_BANK, len(_AVENUES) - 1):
            one_way = {"oneway": "yes"} if name in ("Market Street", "School Street") else {}
            ways.append(_way(name, eastwards, **one_way))
        # Some side streets are missing, as in any town.
        yield from (way for way in ways if way.tags["highway"] != "residential" or random.random() > 0.1)


def _tags(tags: dict[str, str]) -> str:
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())


def _node(node: int, metres: values.Floats, **tags: str) -> str:
    east, north = _degrees(metres)
    return f'<node id="{node}" lat="{north:.6f}" lon="{east:.6f}">{_tags(tags)}</node>'


def _no_left_turn(ways: list[Way]) -> str:
    """From King Street, going south, onto Ford Road."""
    junction = Corner(_AVENUES.index("King Street"), _WEST_STREETS.index("Ford Road"))
    corners = [way.corners for way in ways]
    way_in = 1 + corners.index([junction, junction._replace(street=junction.street + 1)])
    way_out = 1 + corners.index([junction, junction._replace(avenue=junction.avenue + 1)])
    members = (
        f'<member type="way" ref="{way_in}" role="from"/><member type="node" ref="{junction.node}" role="via"/>'
        f'<member type="way" ref="{way_out}" role="to"/>'
    )
    return f'<relation id="1">{members}{_tags({"type": "restriction", "restriction": "no_left_turn"})}</relation>'


def _write_extract(path: Path) -> None:
    ways = list(_ways())
    corners = sorted({corner for way in ways for corner in way.corners}, key=lambda corner: corner.node)
    lines = [_node(corner.node, _place(corner)) for corner in corners]
    lines.append(_node(9001, _place(Corner(2, 8)), place="suburb", name="Old Town"))
    lines.append(_node(9002, _place(Corner(11, 7)), place="suburb", name="Eastbank"))
    lines.append(_node(9003, _place(Corner(4, 1)), place="town", name="Millhaven"))
    for number, way in enumerate(ways, start=1):
        nodes = "".join(f'<nd ref="{corner.node}"/>' for corner in way.corners)
        lines.append(f'<way id="{number}">{nodes}{_tags(way.tags | {"name": way.name})}</way>')
    lines.append(_no_left_turn(ways))
    path.write_text("\n".join(['<osm version="0.6">', *lines, "</osm>"]), encoding="utf-8")


def _write_flood(path: Path) -> None:
    """The water is deepest in the river, and spreads further in the low south."""
    west, top = -200, 1900
    east, north = np.meshgrid(np.arange(west, 2700, _CELL), np.arange(top, -250, -_CELL))
    river = (_WEST_BANK + 0.5) * _BLOCK[0] + _RIVER_GAP / 2 + _meander(north)
    width = np.interp(north, [0, 700, 1650], [300, 150, 80])
    depths = (1.5 * (1 - abs(east - river) / width)).clip(0).round(2)
    corner_east, corner_north = _degrees(np.array([west, top]))
    cell = _CELL / geometry.METRES_PER_DEGREE
    grid = {"width": depths.shape[1], "height": depths.shape[0], "count": 1, "dtype": "float32", "crs": "EPSG:4326"}
    with rasterio.open(path, "w", transform=Affine(cell, 0, corner_east, 0, -cell, corner_north), **grid) as raster:
        raster.write(depths.astype(np.float32), 1)
        raster.units = ["m"]


def _imported(folder: Path) -> core.Instance:
    extract, flood, file = (str(folder / name) for name in ("Millhaven.osm", "flood.tif", "Millhaven.json"))
    _write_extract(Path(extract))
    _write_flood(Path(flood))
    ends = "--start", "King Street & Cross Street", "--goal", "Queen Street & Station Road"
    cli.main(["import", extract, *ends, "-o", file])
    cli.main(["hazard", file, flood, "--flood", "--spare-bridges", "--chance", "0.1", "-o", file])
    return core.load(file)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        town = _imported(Path(folder))
    # Nothing here comes from OpenStreetMap, so its ids and its credit go.
    streets = [{key: part for key, part in extras.items() if key != "osm_way"} for extras in town.network.arc_extras]
    network = replace(town.network, arc_extras=objects(streets), costs=town.network.costs.round(1))
    extras = {key: part for key, part in town.extras.items() if key != "credit"}
    core.save(replace(town, network=network, notes=NOTES, extras=extras), EXAMPLE)


if __name__ == "__main__":
    main()
