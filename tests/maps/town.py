"""Small maps for the tests. A place is (east, north) in steps of a thousandth of a degree from 10° E, 0° N."""

import json
from xml.sax.saxutils import quoteattr

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import rasterio
import shapely
from rasterio.transform import from_origin

from benchmarks.common import SHARED

STEP = 111.195
"""In metres."""
MAPS = SHARED / "maps"
needs_maps = pytest.mark.skipif(not MAPS.is_dir(), reason="real maps are found through CHOQUET_SHARED")


def degrees(places):
    return np.array(places, dtype=float) / 1000 + (10, 0)


def osm(path, nodes, ways, more="", node_tags=None):
    """Write an extract. A way is a pair of its nodes and its tags, and ways are numbered from 101. ``more`` is XML."""
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for node, (east, north) in zip(nodes, degrees(list(nodes.values())), strict=True):
        lines.append(f'<node id="{node}" lat="{north:.7f}" lon="{east:.7f}">')
        lines.extend([*_tag_lines((node_tags or {}).get(node, {})), "</node>"])
    for way, (refs, tags) in enumerate(ways, start=101):
        lines.append(f'<way id="{way}">')
        lines.extend(f'<nd ref="{ref}"/>' for ref in refs)
        lines.extend(_tag_lines({"highway": "residential"} | tags))
        lines.append("</way>")
    path.write_text("\n".join([*lines, more, "</osm>"]), encoding="utf-8")
    return path


def _tag_lines(tags):
    """A tag whose value is None is left out."""
    return [f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items() if value is not None]


def restriction(members, tags, number=1):
    """A relation for the ``more`` of :func:`osm`. In "from 101, via 5, to 102", an id over 100 is that of a way."""
    lines = [f'<relation id="{number}">']
    for member in members.split(","):
        role, ref = member.split()
        lines.append(f'<member type="{"way" if int(ref) > 100 else "node"}" ref="{ref}" role="{role}"/>')
    return "".join([*lines, *_tag_lines({"type": "restriction"} | tags), "</relation>"])


def town(path):
    """From 1 to 3: along the river by 2, in 4 steps, or over the hill by 4 and 5, in 8. All at 36 km/h."""
    nodes = {1: (0, 0), 2: (2, 0), 3: (4, 0), 4: (0, 2), 5: (4, 2), 6: (2, -1), 7: (-1, 2), 8: (5, 2)}
    streets = {"River Road": [1, 2, 3], "West Lane": [1, 4], "Höhenweg": [7, 4, 5, 8], "East Lane": [5, 3]}
    ways = [(refs, {"name": name, "maxspeed": "36"}) for name, refs in streets.items()]
    return osm(path, nodes, [*ways, ([2, 6], {"name": "Old Bridge", "maxspeed": "36", "bridge": "yes"})])


def place(node, position, name, kind):
    """A node with the tag ``place``, for the ``more`` of :func:`osm`."""
    east, north = degrees(position)
    tags = f'<tag k="place" v="{kind}"/><tag k="name" v={quoteattr(name)}/>'
    return f'<node id="{node}" lat="{north:.7f}" lon="{east:.7f}">{tags}</node>'


def valley(path, more=""):
    """Aldorf at node 2 and Bedorf at node 5, 4.4 km apart. Each has a High Street, and the Pass Road joins them."""
    nodes = {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (40, 0), 5: (41, 0), 6: (42, 0)}
    nodes |= {7: (1, 1), 8: (41, 1), 9: (1, -1), 10: (41, -1), 11: (-1, 0), 12: (43, 0), 13: (0, 1), 14: (42, 1)}
    streets = [("High Street", [1, 2, 3]), ("Pass Road", [3, 4]), ("High Street", [4, 5, 6])]
    streets += [("Mill Lane", [2, 7]), ("Mill Lane", [5, 8]), ("Abbey Walk", [2, 9]), ("Zoo Walk", [5, 10])]
    streets += [("West End", [11, 1, 13]), ("East End", [12, 6, 14])]
    places = place(901, (1, 0.1), "Aldorf", "village") + place(902, (41, 0.1), "Bedorf", "village")
    return osm(path, nodes, [(refs, {"name": name}) for name, refs in streets], places + more)


def layer(path, shapes, crs="EPSG:4326", name=None, **attributes):
    """Write a layer in the format of the path's suffix. Each attribute is a list with a cell for each shape."""
    project = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    shapes = shapely.transform(shapes, lambda points: np.column_stack(project(*degrees(points).T)))
    columns = [np.array(cells, dtype=object if isinstance(cells[0], str) else None) for cells in attributes.values()]
    pyogrio.raw.write(
        path, shapely.to_wkb(shapes), columns, list(attributes), layer=name, crs=crs, geometry_type=shapes[0].geom_type
    )
    return path


def lines(path, places, **more):
    return layer(path, [shapely.LineString(line) for line in places], **more)


def areas(path, boxes, **more):
    return layer(path, [shapely.box(*box) for box in boxes], **more)


def raster(path, cells, corner=(-1.5, 3.5), **more):
    """Cells one step wide, from the north-west corner. By default, the cell in row 3 and column 1 is round node 1."""
    cells = np.array(cells, dtype="float32")
    rows, columns = cells.shape
    profile = {"crs": "EPSG:4326", "transform": from_origin(*degrees(corner), 0.001, 0.001)} | more
    with rasterio.open(path, "w", "GTiff", width=columns, height=rows, count=1, dtype="float32", **profile) as file:
        file.write(cells, 1)
    return path


def flood(path, depth, east=3, north=0):
    """One wet cell: by default on River Road, between 2 and 3."""
    cells = np.zeros((6, 8))
    cells[3 - north, 1 + east] = depth
    return raster(path, cells)


def arcs_of(path, scenario=0):
    """The costs of an instance file's arcs in one scenario, under keys such as "1>2"."""
    document = json.loads(path.read_text(encoding="utf-8"))
    return {f"{arc['from']}>{arc['to']}": arc["costs"][scenario] for arc in document["arcs"]}
