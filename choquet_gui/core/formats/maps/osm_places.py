"""The towns and districts of an OpenStreetMap extract: what carries a ``place`` and a ``name``."""

import numpy as np
import osmium

from choquet_gui.core.model.towns import REACH, Centre


def centre_of(element: osmium.osm.OSMObject) -> Centre | None:
    """The centre of the town or district that an element marks, or None. For an outline it is the middle of its box."""
    kind = element.tags.get("place")
    if kind not in REACH:
        return None
    name = " ".join(element.tags.get("name", "").split())
    locations = [element.location] if element.is_node() else [node.location for node in element.nodes]
    points = np.array([(location.lon, location.lat) for location in locations if location.valid()])
    if not name or not len(points) or (element.is_way() and not element.is_closed()):
        return None
    x, y = (points.min(axis=0) + points.max(axis=0)) / 2
    return Centre(name, kind, float(x), float(y))
